"""The top eigenpair of the small tridiagonal matrices that Lanczos produces."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel
from sdplite.kernels.simd import fma, smaller, splat, store
from sdplite.kernels.tiles import Lanes, load_row

GERSHGORIN = 2.01  # no eigenvalue is further above the diagonal than two off-diagonal entries; the rest is for rounding
LEAST_SIZE = 1e-100  # keeps the interval of a zero matrix open
INVERSE_ITERATIONS = 3  # the shift is so near the eigenvalue that these reach the working precision


@kernel
def top_ritz_pairs(alpha: Array, beta: Array, steps: int, bisections: int, lanes: Lanes) -> tuple[Array, Array]:
    """For each column, the top eigenvalue and unit eigenvector of the tridiagonal matrix of order `steps`.

    `alpha[k]` is its diagonal and `beta[k] ≥ 0` joins rows k and k + 1; both have one column per lane. The eigenvalue
    is the upper end of the bisection's interval.
    """
    width = len(lanes)
    low, high, shifts = zeros(width, np.float64), zeros(width, np.float64), zeros(width, np.float64)
    for lane in range(width):
        largest, size = alpha[0, lane], LEAST_SIZE
        for k in range(steps):
            largest = max(largest, alpha[k, lane])
            size = max(max(size, abs(alpha[k, lane])), beta[k, lane])
        low[lane], high[lane] = largest, largest + GERSHGORIN * size

    least, pivots = zeros(width, np.float64), zeros((steps, width), np.float64)
    for bisection in range(bisections + 1):
        for lane in range(width):
            shifts[lane] = 0.5 * (low[lane] + high[lane]) if bisection < bisections else high[lane]
        shift = load_row(shifts, 0, lanes)
        smallest = pivot = shift - load_row(alpha, 0, lanes)
        store(pivots, 0, pivot)
        for at in range(width, steps * width, width):
            joint = load_row(beta, at - width, lanes)
            pivot = shift - load_row(alpha, at, lanes) - joint * joint / pivot
            store(pivots, at, pivot)
            smallest = smaller(pivot, smallest)
        store(least, 0, smallest)
        for lane in range(width):
            is_definite = least[lane] > 0  # shift·I − T
            low[lane], high[lane] = (low[lane], shifts[lane]) if is_definite else (shifts[lane], high[lane])

    # Inverse iteration from e₁ projects the start vector, so repeated copies of a converged eigenvalue cannot cancel.
    vectors, scales = zeros((steps, width), np.float64), zeros(width, np.float64)
    zero = load_row(scales, 0, lanes)
    store(vectors, 0, splat(1.0, zero))
    for _ in range(INVERSE_ITERATIONS):
        entry = load_row(vectors, 0, lanes)
        for at in range(0, (steps - 1) * width, width):
            ratio = load_row(beta, at, lanes) / load_row(pivots, at, lanes)
            entry = fma(ratio, entry, load_row(vectors, at + width, lanes))
            store(vectors, at + width, entry)
        entry = square = zero
        for at in range((steps - 1) * width, -1, -width):
            inverse = 1.0 / load_row(pivots, at, lanes)
            entry = fma(load_row(beta, at, lanes) * inverse, entry, load_row(vectors, at, lanes) * inverse)
            store(vectors, at, entry)
            square = fma(entry, entry, square)
        store(scales, 0, square)
        for lane in range(width):
            scales[lane] = 1 / np.sqrt(scales[lane])
        for at in range(0, steps * width, width):
            store(vectors, at, load_row(scales, 0, lanes) * load_row(vectors, at, lanes))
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
