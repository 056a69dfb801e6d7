"""The top eigenpair of the small tridiagonal matrices that Lanczos produces."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel


@kernel
def top_ritz_pairs(alpha: Array, beta: Array, steps: int, bisections: int) -> tuple[Array, Array]:
    """For each column, the top eigenvalue and unit eigenvector of the tridiagonal matrix of order `steps`.

    `alpha[k]` is its diagonal and `beta[k] ≥ 0` joins rows k and k + 1; both have one column per lane. The eigenvalue
    is the upper end of the bisection's interval. Lanes are the inner loop, so their divisions overlap.
    """
    lanes = alpha.shape[1]
    low, high = zeros(lanes, np.float64), zeros(lanes, np.float64)
    for lane in range(lanes):
        largest, size = alpha[0, lane], 1e-100
        for k in range(steps):
            largest = max(largest, alpha[k, lane])
            size = max(size, abs(alpha[k, lane]), beta[k, lane])
        low[lane], high[lane] = largest, largest + 2.01 * size  # Gershgorin

    shift, smallest, pivots = zeros(lanes, np.float64), zeros(lanes, np.float64), zeros((steps, lanes), np.float64)
    for bisection in range(bisections + 1):
        for lane in range(lanes):
            shift[lane] = 0.5 * (low[lane] + high[lane]) if bisection < bisections else high[lane]
            smallest[lane] = pivots[0, lane] = shift[lane] - alpha[0, lane]
        for k in range(1, steps):
            for lane in range(lanes):
                pivot = shift[lane] - alpha[k, lane] - beta[k - 1, lane] ** 2 / pivots[k - 1, lane]
                pivots[k, lane] = pivot
                smallest[lane] = pivot if pivot < smallest[lane] else smallest[lane]
        for lane in range(lanes):
            if smallest[lane] > 0:  # shift·I − T is definite
                high[lane] = shift[lane]
            else:
                low[lane] = shift[lane]

    # Inverse iteration from e₁ projects the start vector, so repeated copies of a converged eigenvalue cannot cancel.
    vectors = zeros((steps, lanes), np.float64)
    for lane in range(lanes):
        vectors[0, lane] = 1.0
        for _ in range(3):
            for k in range(1, steps):
                vectors[k, lane] += beta[k - 1, lane] / pivots[k - 1, lane] * vectors[k - 1, lane]
            following, norm = 0.0, 0.0
            for k in range(steps - 1, -1, -1):
                following = vectors[k, lane] = (vectors[k, lane] + beta[k, lane] * following) / pivots[k, lane]
                norm += following * following
            scale = 1 / np.sqrt(norm)
            for k in range(steps):
                vectors[k, lane] *= scale
    return high, vectors


@kernel
def log_growth(alpha: Array, beta: Array, point: float, least_beta: float) -> float:
    """The largest log pₖ(point) of the Lanczos polynomials, from p₀ = 1 on; or −1 if a Ritz value is above the point.

    pₖ is the product of the first k pivots of point·I − T, over that of the first k `beta`. A `beta` counts as at least
    `least_beta`.
    """
    logarithm = largest = 0.0
    pivot = np.inf
    for k in range(len(alpha)):
        pivot = point - alpha[k] - (beta[k - 1] ** 2 / pivot if k else 0.0)
        if not pivot > 0:
            return -1.0
        logarithm += np.log(pivot / max(beta[k], least_beta))
        largest = max(largest, logarithm)
    return largest
