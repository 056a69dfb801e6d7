"""The gradient of the soft-max penalty in Shinde's baseline."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import inlined_kernel, reducing_kernel, strict_kernel

FLOOR = -60.0  # of an exponent. It changes nothing in float64, and keeps subnormal numbers out of the oracle.
SQUARINGS, DEGREE = 8, 11  # the first brings |x| below 1/4, where a polynomial of this degree is exact to 16 digits
ALL_BUT_THE_SIGN = 0x7FFFFFFFFFFFFFFF


@strict_kernel
def exponentiate(x: Array) -> None:
    """x = exp(x) to 12 digits for FLOOR ≤ x ≤ 0, as (a Taylor polynomial at x/256)²⁵⁶, which vectorises."""
    for i in range(len(x)):
        small, power = x[i] / (1 << SQUARINGS), 1.0
        for degree in range(DEGREE, 0, -1):
            power = 1 + small * (1 / degree) * power
        for _ in range(SQUARINGS):
            power *= power
        x[i] = power


@inlined_kernel
def _largest_size(x: Array) -> float:
    """max |xᵢ|. The bits of sizes are ordered as the sizes are, and a maximum of integers vectorises."""
    bits, largest = x.view(np.int64), np.zeros(1, np.int64)
    most = 0
    for i in range(len(bits)):
        most = max(most, bits[i] & ALL_BUT_THE_SIGN)
    largest[0] = most
    return largest.view(np.float64)[0]


@reducing_kernel
def soft_max_gradient(excess: Array, sharpness: float, weight: float) -> Array:
    """Of v ↦ (weight/M)·log Σ(exp(Mvᵢ) + exp(−Mvᵢ)) at v = `excess`, for M = `sharpness`."""
    peak, gradient = sharpness * _largest_size(excess), np.empty(len(excess))
    for i in range(len(excess)):
        gradient[i] = max(sharpness * abs(excess[i]) - peak, FLOOR)
    exponentiate(gradient)
    product, least, total = np.exp(max(-2 * peak, 2 * FLOOR)), np.exp(FLOOR), 0.0  # of the two terms of each vᵢ
    for i in range(len(excess)):
        larger, smaller = gradient[i], max(product / gradient[i], least)
        total += larger + smaller
        gradient[i] = larger - smaller if excess[i] > 0 else smaller - larger
    for i in range(len(excess)):
        gradient[i] *= weight / total
    return gradient
