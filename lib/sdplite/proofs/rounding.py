"""Arithmetic that knows its own error. An `Enclosure` holds the exact answer; exact answers stay exact."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.kernels.compensated import UNDERFLOW, enclose_rows

SAFETY = 1.01  # one percent covers 10¹³ roundings of an error bound, which no array that fits in memory reaches


class Enclosure(NamedTuple):
    """Entry by entry, the exact value is within `radius` of `middle`. After an overflow both ends are NaN."""

    middle: Any
    radius: Any = 0.0

    @property
    def lowest(self) -> Any:
        return np.where(self.radius == 0, self.middle, np.nextafter(self.middle - self.radius, -np.inf))[()]

    @property
    def highest(self) -> Any:
        return np.where(self.radius == 0, self.middle, np.nextafter(self.middle + self.radius, np.inf))[()]

    def plus(self, other: Any, radius: Any = 0.0) -> "Enclosure":
        """The sum with a value that is within `radius` of `other`."""
        rounded = self.middle + other
        kept = rounded - self.middle
        error = (self.middle - (rounded - kept)) + (other - kept)  # Knuth's exact error of a sum
        return Enclosure(rounded, SAFETY * (np.abs(error) + self.radius + radius))

    def widened(self, radius: Any) -> "Enclosure":
        return Enclosure(self.middle, SAFETY * (self.radius + radius))


def overestimate(size: Any) -> Any:
    """A number above the exact value of sums and products of non-negative numbers, given their rounded result."""
    return SAFETY * size + UNDERFLOW


def _for_the_kernel(values: Any) -> Array:
    """Another layout, or an array that is read-only, would have it compiled again."""
    array = np.ascontiguousarray(values, np.float64)
    return array if array.flags.writeable else array.copy()


def enclose_product(matrix: sparse.csr_array, vector: Array, start: Array | float = 0.0) -> Enclosure:
    """start + matrix·vector.

    >>> float(enclose_product(sparse.csr_array([[1e16, 1.0, -1e16]]), np.ones(3)).middle[0])
    1.0
    """
    pattern = np.asarray(matrix.indptr, np.int64), np.asarray(matrix.indices, np.int64)
    numbers = map(_for_the_kernel, (matrix.data, vector, start + np.zeros(matrix.shape[0])))
    return Enclosure(*enclose_rows(*pattern, *numbers))


def exactly_zero(matrix: sparse.csr_array, vector: Array, product: Enclosure) -> Array:
    """Which entries of matrix·vector are exactly 0. Rational arithmetic decides where its enclosure cannot."""
    is_zero = (product.middle == 0) & (product.radius == 0)
    for row in np.flatnonzero(
        (np.abs(product.middle) <= product.radius) & (product.radius > 0) & (product.radius < np.inf)
    ):
        own = slice(*matrix.indptr[row : row + 2])
        factors = zip(matrix.data[own].tolist(), vector[matrix.indices[own]].tolist())
        is_zero[row] = not sum(Fraction(left) * Fraction(right) for left, right in factors) and not product.middle[row]
    return is_zero


def enclose_dot(left: Array, right: Array | float = 1.0, start: float = 0.0) -> Enclosure:
    """start + Σ leftᵢ·rightᵢ."""
    numbers = map(_for_the_kernel, (left, right + np.zeros(len(left)), [start]))
    middle, radius = enclose_rows(np.array([0, len(left)], np.int64), np.arange(len(left), dtype=np.int64), *numbers)
    return Enclosure(middle[0], radius[0])


def below(value: float, roundings: float) -> float:
    """A number under the exact value of an expression without cancellation that took this many roundings."""
    return float(value - abs(value) * SAFETY * (roundings + 2) * UNIT_ROUNDOFF)


def above(value: float, roundings: float) -> float:
    return -below(-value, roundings)


def root_exponents(sizes: Array) -> Array:
    """Whole numbers e with 4ᵉ near each size. Scaling by powers of 2 does not round."""
    return np.frexp(sizes)[1] // 2
