"""The one form of a large symmetric matrix: sparse plus low rank."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array


@dataclass(frozen=True, eq=False)
class SparseLowRank:
    """diag(`diagonal`) + `off_diagonal` + U·diag(`weights`)·Uᵀ, for the n × k matrix U of `vectors`.

    It multiplies with `@`, adds, subtracts and scales. SciPy's `eigsh` takes it as it is.

    >>> ones = SparseLowRank(np.zeros(2), sparse.csr_array((2, 2)), np.ones((2, 1)), np.ones(1))
    >>> ((3 * ones - ones) @ np.array([1.0, 2.0])).tolist()
    [6.0, 6.0]
    """

    diagonal: Array
    off_diagonal: sparse.csr_array
    vectors: Array = field(default_factory=lambda: np.zeros((0, 0)))
    weights: Array = field(default_factory=lambda: np.zeros(0))

    __array_ufunc__ = None  # so that NumPy leaves `array @ matrix` to this class
    dtype = np.dtype(np.float64)

    @property
    def order(self) -> int:
        return len(self.diagonal)

    @property
    def shape(self) -> tuple[int, int]:
        return self.order, self.order

    def __matmul__(self, block: Array) -> Array:
        product = self.off_diagonal @ block + (self.diagonal * block.T).T
        if len(self.weights):
            product += (self.vectors * self.weights) @ (self.vectors.T @ block)
        return product

    matvec = __matmul__

    def __rmatmul__(self, block: Array) -> Array:
        return (self @ block.T).T

    def __mul__(self, number: float) -> "SparseLowRank":
        return SparseLowRank(number * self.diagonal, number * self.off_diagonal, self.vectors, number * self.weights)

    __rmul__ = __mul__

    def __neg__(self) -> "SparseLowRank":
        return self * -1.0

    def __add__(self, other: "SparseLowRank") -> "SparseLowRank":
        parts = [part for part in (self, other) if len(part.weights)] or [self]
        vectors, weights = np.hstack([part.vectors for part in parts]), np.concatenate([part.weights for part in parts])
        return SparseLowRank(self.diagonal + other.diagonal, self.off_diagonal + other.off_diagonal, vectors, weights)

    def __sub__(self, other: "SparseLowRank") -> "SparseLowRank":
        return self + -other

    def raised(self, amounts: Array | float) -> "SparseLowRank":
        """With these amounts added to the diagonal."""
        return replace(self, diagonal=self.diagonal + amounts)

    def toarray(self) -> Array:
        matrix = self.off_diagonal.toarray()
        np.fill_diagonal(matrix, self.diagonal)
        if len(self.weights):
            matrix += (self.vectors * self.weights) @ self.vectors.T
        return matrix

    @cached_property
    def radii(self) -> Array:
        """Of the sparse part's Gershgorin discs."""
        return abs(self.off_diagonal) @ np.ones(self.order)

    @cached_property
    def row_sizes(self) -> Array:
        """Positive numbers s, such that the entries of diag(s)^−½·M·diag(s)^−½ are of size 1 at most."""
        sizes = np.maximum(np.abs(self.diagonal), self.radii)
        if len(self.weights):
            sizes = np.maximum(sizes, np.square(self.vectors) @ np.abs(self.weights))
        return np.where(sizes > 0, sizes, 1.0)

    @property
    def least_eigenvalue_bound(self) -> float:
        """No eigenvalue is lower, by Gershgorin's theorem. Rounding errors are not allowed for."""
        lowering = np.minimum(self.weights, 0) @ np.square(self.vectors).sum(axis=0)
        return float((self.diagonal - self.radii).min() + lowering)
