"""Bounds on eˣ from sums, products and quotients alone. No standard says how accurate a library's `exp` is."""

from typing import Any

import numpy as np

HALVINGS = 10
LARGEST = 700.0  # eˣ neither overflows nor underflows up to here, and LARGEST/2^HALVINGS is below 0.7
TERMS = 18  # the rest of the series is below 0.7¹⁹/19!·e^0.7, which is less than one rounding
# Horner's rule takes 3·TERMS roundings, of positive numbers. Each squaring doubles the count and adds one.
# With the last three operations that is under 58,000 roundings, or 6.5·10⁻¹².
RELATIVE_ERROR = 1e-11


def _exp(exponent: Any) -> Any:
    """eˣ = (e^(x/1024))¹⁰²⁴, for x clipped to ±LARGEST. The series is summed for |x|, so that nothing cancels."""
    small = np.minimum(np.abs(exponent), LARGEST) / 2**HALVINGS
    power = np.ones_like(small)
    for term in range(TERMS, 0, -1):
        power = 1 + power * small / term
    for _ in range(HALVINGS):
        power = power * power
    return np.where(exponent < 0, 1 / power, power)


def exp_above(exponent: Any) -> Any:
    """At least eˣ.

    >>> bool(exp_below(1.0) < 2.718281828459045 < exp_above(1.0) < 2.7182818285)
    True
    """
    return np.where(exponent > LARGEST, np.inf, _exp(exponent) * (1 + RELATIVE_ERROR))


def exp_below(exponent: Any) -> Any:
    """At most eˣ."""
    return np.where(exponent < -LARGEST, 0.0, _exp(exponent) * (1 - RELATIVE_ERROR))
