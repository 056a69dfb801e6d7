"""The decrease step (2.6): the LP or SOCP over all 2 × 2 blocks, by a predictor-corrector method made for it.

It starts at Y = I, and its Schur matrix has only one row for each constraint of the SDP.
"""

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.schur import Schur
from sdplite.linalg.steps import centring_target, step_length
from sdplite.linalg.stopping import Stop, StoppedError, never
from sdplite.methods.dd_sdd.cones import Cone
from sdplite.methods.dd_sdd.pairs import Pairs

MOST_ITERATIONS = 60  # a safeguard: several times what a step takes
STEP_FRACTION = 0.95  # of the way to the boundary, so that the next iteration has room
# The dual start is the cost plus a multiple of I, after Mehrotra (1992).
SHIFT_FACTOR = 1.5  # times the least multiple that reaches the cone
SHIFT_SHARE_OF_COST = 0.1  # is added, so that a cost on the cone's boundary moves inside too
ROUNDING = 1e-14  # a gap this small, relative to the cost at I, cannot be told from 0
LARGEST_GROWTH = 1e3  # of tr Y; the subproblem is probably unbounded, and every iterate is a valid answer


def cheapest_blocks(pairs: Pairs, cone: Cone, accuracy: float, stop: Stop = never, rhs: Array | None = None) -> Array:
    """Blocks whose cost is within `accuracy` times the decrease of the least. They meet `rhs`, or else what I meets."""
    cost = cone.slacks(pairs.adjoint(np.eye(1, pairs.count, pairs.count - 1)[0]))
    x = cone.variables(pairs.identity)
    *rhs_at_identity, first_cost = pairs.apply(pairs.identity)
    rhs = np.array(rhs_at_identity) if rhs is None else rhs
    unit = cone.slacks(pairs.identity / pairs.share)
    shift = SHIFT_FACTOR * cone.shrinking(unit, cost, dual=True) + SHIFT_SHARE_OF_COST * np.sqrt(np.mean(cost**2))
    z = cost + shift * unit
    infeasibility = 1.0  # the share of the shift that is still in z
    for _ in range(MOST_ITERATIONS):
        gap = np.vdot(x, z)
        decrease = first_cost - np.vdot(x, cost)
        is_accurate = gap <= accuracy * abs(decrease) and infeasibility <= accuracy
        seems_unbounded = x[:2].sum() > LARGEST_GROWTH * pairs.program.order
        if is_accurate or seems_unbounded or not gap > ROUNDING * abs(first_cost) or stop():
            break
        scaling = cone.scaling(x, z)
        residual = -infeasibility * shift * unit
        try:
            schur = Schur(pairs.schur(scaling)[:-1, :-1], stop)
        except (np.linalg.LinAlgError, StoppedError):
            break
        # The goal is where x would go if the multipliers stayed. Their change then restores the constraints.
        goal = affine_goal = -cone.response(x, z, scaling, residual)
        for corrector in (False, True):
            change = schur.solve(rhs - pairs.apply(cone.blocks(goal))[:-1])
            combination = cone.slacks(pairs.adjoint(np.concatenate([change, [0.0]])))
            dx = goal - x + cone.response(x, z, scaling, combination)
            dz = residual - combination
            primal_step = step_length(cone.shrinking(x, dx, dual=False), STEP_FRACTION)
            dual_step = step_length(cone.shrinking(z, dz, dual=True), STEP_FRACTION)
            if not corrector:
                predicted_gap = np.vdot(x + primal_step * dx, z + dual_step * dz)
                target = centring_target(gap, predicted_gap, cone.degree * x.shape[1])
                goal = affine_goal + cone.goal(z, dx, dz, target)
        if not (np.isfinite(dx).all() and np.isfinite(dz).all()):
            break
        x += primal_step * dx
        z += dual_step * dz
        infeasibility *= 1 - dual_step
    return cone.blocks(x)
