"""The exact line search that Frank-Wolfe and the homotopy's LCG share."""

from collections.abc import Callable

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.bracket import newton_update

Derivatives = Callable[[Array, Array], tuple[Array, Array]]
STEP_TOLERANCE = 1e-4  # relative; the decrease that is lost goes with its square
MOST_STEPS = 60  # even bisection has then used up the digits of float64


def minimise_steps(derivatives: Derivatives, start: Array, wanted: Array) -> Array:
    """For each `wanted` entry, the minimiser over [0, 1] of a convex function that falls at 0. Others keep `start`.

    `derivatives(steps, which)` gives the slopes and curvatures, with an infinite slope outside the domain.
    """
    step, searching = start.copy(), wanted.copy()
    low, high = np.zeros(len(step)), np.full(len(step), 2.0)
    for _ in range(MOST_STEPS):
        if not newton_update(step, *derivatives(step, searching), low, high, searching, STEP_TOLERANCE):
            return step
    return np.where(searching, low, step)
