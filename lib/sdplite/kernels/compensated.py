"""Sums of products in twice the working precision, with a bound on their error (Ogita, Rump and Oishi, 2005)."""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import strict_kernel

EPSILON = 2.0**-52  # twice the unit roundoff
ROUNDED_UP = 1.01  # covers the few roundings in forming the bound itself
UNDERFLOW = 1e-290  # the error of a smaller product may not be a floating-point number, but it is less than this


@intrinsic
def _exact_fma(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """left·right + addend with one rounding, in software if the processor cannot."""
    return addend(left, right, addend), lambda context, builder, _, values: builder.fma(*values)


@strict_kernel
def _two_sum(left: float, right: float) -> tuple[float, float]:
    """Knuth's rounded sum and its exact error."""
    rounded = left + right
    kept = rounded - left
    return rounded, (left - (rounded - kept)) + (right - kept)


@strict_kernel
def enclose_rows(indptr: Array, indices: Array, values: Array, vector: Array, start: Array) -> tuple[Array, Array]:
    """start + M·vector for a CSR matrix M, and for each row a bound on its error, which is 0 if nothing was rounded."""
    middle, radius = zeros(len(start), np.float64), zeros(len(start), np.float64)
    for row in range(len(start)):
        rounded, errors, error_sizes, lost = start[row], 0.0, 0.0, 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            left, right = values[entry], vector[indices[entry]]
            product = left * right
            product_error = _exact_fma(left, right, -product)
            rounded, sum_error = _two_sum(rounded, product)
            errors += product_error + sum_error
            error_sizes += abs(product_error) + abs(sum_error)
            if abs(product) < UNDERFLOW and left != 0 and right != 0:
                lost += UNDERFLOW
        middle[row], last_error = _two_sum(rounded, errors)
        if error_sizes > 0:  # adding up the errors has rounded too
            lost += (indptr[row + 1] - indptr[row] + 2) * EPSILON * error_sizes + UNDERFLOW
        radius[row] = ROUNDED_UP * (abs(last_error) + lost)
    return middle, radius
