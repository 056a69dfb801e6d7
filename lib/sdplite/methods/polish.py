"""Newton steps that finish a small Max-Cut problem on which coordinate ascent crawls.

That happens when weights span many orders of magnitude: two rows tied by a heavy edge cannot move one at a time. This
is the primal-dual method of Helmberg, Rendl, Vanderbei and Wolkowicz (1996), on dense matrices.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from sdplite.linalg.steps import matrix_shrinking, step_length
from sdplite.methods.contract import Candidate
from sdplite.problems.maxcut import MaxCut

LARGEST_POLISHED = 1500  # vertices; beyond, one step takes seconds
LEAST_SWEEPS, ENTRIES_PER_SWEEP = (
    2000,
    50,
)  # measured: Newton's method costs this many sweeps, and one more per entries of X
MOST_STEPS = 100
START_MARGIN = 0.1  # by which the first slack is diagonally dominant
TO_BOUNDARY = 0.9  # the share of the way that a step goes
LONG_STEP = 0.8  # after steps this long the path is easy to follow, so the next aims further along it
FIRST_AIM, BOLD_AIM, CAUTIOUS_AIM = 0.3, 0.2, 0.5  # shares of the present gap


def sweeps_worth_a_polish(problem: MaxCut) -> float:
    """After this many, the sweeps have cost more than Newton's method would."""
    if problem.nodes > LARGEST_POLISHED or problem.has_inequalities:
        return np.inf
    return LEAST_SWEEPS + problem.nodes**2 // ENTRIES_PER_SWEEP


def polish(problem: MaxCut) -> Iterator[Candidate]:
    coupling, nodes = problem.coupling.toarray(), problem.nodes
    primal = np.eye(nodes)
    excess = (1 + START_MARGIN) * problem.radius + START_MARGIN * problem.radius.mean()
    aim = FIRST_AIM
    for _ in range(MOST_STEPS):
        slack = np.diag(excess) - coupling
        try:
            primal_root, slack_root = np.linalg.cholesky(primal), np.linalg.cholesky(slack)
            inverse = linalg.cho_solve((slack_root, True), np.eye(nodes))
            target = aim * np.vdot(primal, slack) / nodes
            change = np.linalg.solve(inverse * primal, target * inverse.diagonal() - 1)
        except np.linalg.LinAlgError:
            return
        dual = problem.diagonal + excess
        yield Candidate(primal_root, dual, problem.value(primal_root), estimated_bound=dual.sum())
        direction = target * inverse - primal - (inverse * change) @ primal
        direction = (direction + direction.T) / 2
        primal_step = step_length(matrix_shrinking(primal_root, direction), TO_BOUNDARY)
        dual_step = step_length(matrix_shrinking(slack_root, np.diag(change)), TO_BOUNDARY)
        primal += primal_step * direction
        excess = excess + dual_step * change
        aim = BOLD_AIM if min(primal_step, dual_step) > LONG_STEP else CAUTIOUS_AIM
