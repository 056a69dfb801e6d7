"""The smoothed square root h of the Frank-Wolfe paper, (10), summed over a vector."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import reducing_kernel


@reducing_kernel
def value_and_gradient(x: Array, alpha: Array, gradient: Array) -> float:
    """f(x) = Σ xᵢyᵢ + 1/(4yᵢ) at the minimiser yᵢ = min(αᵢ, 1/(2√xᵢ)), which is also the gradient: (11)."""
    value = 0.0
    for i in range(len(x)):
        slope = 0.5 / np.sqrt(x[i])
        gradient[i] = slope = slope if slope < alpha[i] else alpha[i]
        value += x[i] * slope + 0.25 / slope
    return value


@reducing_kernel
def derivatives_along(x: Array, atom: Array, alpha: Array, step: float) -> tuple[float, float]:
    """The first two derivatives of γ ↦ −f(x + γ·(atom − x)) at `step`."""
    first = second = 0.0
    for i in range(len(x)):
        change = atom[i] - x[i]
        slope = 0.5 / np.sqrt(x[i] + step * change)
        curved = slope < alpha[i]
        first -= (slope if curved else alpha[i]) * change
        second += 2 * slope * (slope * change) ** 2 if curved else 0.0
    return first, second
