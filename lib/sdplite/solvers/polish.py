"""Newton steps that finish a small Max-Cut problem on which coordinate ascent crawls.

That happens when weights span many orders of magnitude: two rows tied by a heavy edge cannot move one at a time. This
is the primal-dual method of Helmberg, Rendl, Vanderbei and Wolkowicz (1996), on dense matrices.
"""

import numpy as np
from scipy import linalg

from sdplite.arrays import Array
from sdplite.solvers.bounds import Bounds

LARGEST_POLISHED = 1500


def longest_step(root: Array, direction: Array) -> float:
    """The largest α with RRᵀ + α·direction ⪰ 0, for the lower triangular `root` R."""
    half = linalg.solve_triangular(root, direction, lower=True, check_finite=False)
    scaled = linalg.solve_triangular(root, half.T, lower=True, check_finite=False)
    lowest = linalg.eigvalsh(scaled, subset_by_index=(0, 0), check_finite=False)[0]
    return -1 / lowest if lowest < 0 else np.inf


def polish(bounds: Bounds) -> None:
    problem = bounds.problem
    coupling, nodes = problem.coupling.toarray(), problem.nodes
    primal, excess = np.eye(nodes), 1.1 * problem.radius + 0.1 * problem.radius.mean()
    shrink = 0.3
    for _ in range(100):
        slack = np.diag(excess) - coupling
        try:
            primal_root, slack_root = np.linalg.cholesky(primal), np.linalg.cholesky(slack)
            inverse = linalg.cho_solve((slack_root, True), np.eye(nodes))
            target = shrink * np.vdot(primal, slack) / nodes
            change = np.linalg.solve(inverse * primal, target * inverse.diagonal() - 1)
        except np.linalg.LinAlgError:
            return
        bounds.offer_factor(primal_root)
        if bounds.try_to_finish(problem.diagonal + excess, 0.0) or bounds.run.out_of_time():
            return
        direction = target * inverse - primal - (inverse * change) @ primal
        direction = (direction + direction.T) / 2
        primal_step = min(1, 0.9 * longest_step(primal_root, direction))
        dual_step = min(1, 0.9 * longest_step(slack_root, np.diag(change)))
        primal += primal_step * direction
        excess = excess + dual_step * change
        shrink = 0.2 if min(primal_step, dual_step) > 0.8 else 0.5
