"""One update of Newton's method, kept inside a bracket, for several convex functions of a step length."""

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel

SMALL_DECREMENT = 0.1  # Newton's; a short step alone proves nothing near a barrier, where the curvature is huge


@kernel
def newton_update(
    step: Array, slope: Array, curvature: Array, low: Array, high: Array, searching: Array, tol: float
) -> bool:
    """Move each `step` that is still `searching`, and return whether any is. An infinite slope means too far.

    A search ends at a point that it has evaluated, so inside the domain. `high` starts above 1, the longest step.
    """
    going = False
    for k in range(len(step)):
        if not searching[k]:
            continue
        if slope[k] > 0 or slope[k] != slope[k]:
            high[k] = step[k]
        else:
            low[k] = step[k]
        proposal = step[k] - slope[k] / curvature[k]
        if abs(proposal - step[k]) <= tol * step[k] and slope[k] ** 2 <= SMALL_DECREMENT**2 * curvature[k]:
            searching[k] = False
        elif low[k] >= min((1 - tol**2) * high[k], 1.0):
            searching[k], step[k] = False, low[k]
        else:
            step[k] = min(proposal if low[k] < proposal < high[k] else 0.5 * (low[k] + high[k]), 1.0)
            going = True
    return going
