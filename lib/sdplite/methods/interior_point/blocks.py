"""Arithmetic on flat block-diagonal matrices. Each run of blocks gets the class that is fastest for its order."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sdplite.arrays import Array
from sdplite.kernels.schur import add_transpose, sampled_product, sparse_product
from sdplite.linalg.schur import used_columns
from sdplite.linalg.steps import estimated_shrinking, vector_shrinking
from sdplite.linalg.stopping import Stop, batches, check, never

LARGE = 48  # from this order on, BLAS calls for each block beat one NumPy call for a stack of them
SPARSE = 0.06  # below this share of entries, skipping the zeros beats BLAS
SAMPLE_STRIDE = 7  # every seventh row is enough to tell whether a block is sparse


class Group(ABC):
    """`count` blocks of one `order`, which fill `span` of a flat matrix. Arguments and results have `shape`."""

    def __init__(self, start: int, count: int, order: int) -> None:
        self.count = count
        self.order = order
        self.span = slice(start, start + count * order**2)
        self.shape: tuple[int, ...] = (count, order, order)

    def of(self, flat: Array) -> Array:
        return flat[self.span].reshape(self.shape)

    @abstractmethod
    def factor(self, matrix: Array) -> Array:
        """Whatever `inverse` and `shrinking` need. Raises LinAlgError unless the matrix is definite."""

    @abstractmethod
    def inverse(self, factor: Array) -> Array: ...

    @abstractmethod
    def shrinking(self, factor: Array, direction: Array, accuracy: float) -> float:
        """One over the longest step along `direction` that keeps the factored matrix definite."""

    def product(self, left: Array, right: Array) -> Array:
        """The first factor may be mostly zero."""
        return left @ right

    def symmetric_product(self, left: Array, right: Array) -> Array:
        """AB + (AB)ᵀ."""
        product = left @ right
        return product + product.swapaxes(1, 2)

    def constrained_product(self, left: Array, right: Array) -> Array:
        """AB for a symmetric A, or its transpose, at least at the entries that some constraint reads."""
        return self.product(left, right)


class Scalars(Group):
    def factor(self, matrix: Array) -> Array:
        if not (matrix > 0).all():
            raise np.linalg.LinAlgError("a scalar is not positive")
        return matrix

    def inverse(self, factor: Array) -> Array:
        return 1 / factor

    def shrinking(self, factor: Array, direction: Array, accuracy: float) -> float:
        return vector_shrinking(factor, direction)

    def product(self, left: Array, right: Array) -> Array:
        return left * right

    def symmetric_product(self, left: Array, right: Array) -> Array:
        return 2 * left * right


class SmallBlocks(Group):
    """NumPy loops over the stack in compiled code. The factor is L⁻¹, for the Cholesky factor L."""

    def factor(self, matrix: Array) -> Array:
        return np.linalg.inv(np.linalg.cholesky(matrix))

    def inverse(self, factor: Array) -> Array:
        return factor.swapaxes(1, 2) @ factor

    def shrinking(self, factor: Array, direction: Array, accuracy: float) -> float:
        return max(-float(np.linalg.eigvalsh(factor @ direction @ factor.swapaxes(1, 2)).min()), 0.0)


class LargeBlock(Group):
    """The factor is Cholesky's, in Fortran's order. Only SciPy's BLAS is used: NumPy's threads would fight it."""

    def __init__(self, start: int, order: int, constrained_places: Array, stop: Stop) -> None:
        super().__init__(start, 1, order)
        self.shape = (order, order)
        self.stop = stop
        in_block = (self.span.start <= constrained_places) & (constrained_places < self.span.stop)
        self.places = constrained_places[in_block] - start

    def factor(self, matrix: Array) -> Array:
        root, failed = lapack.dpotrf(matrix.T, lower=1)
        if failed or not np.isfinite(root.diagonal()).all():
            raise np.linalg.LinAlgError("a block is not definite")
        return root

    def inverse(self, factor: Array) -> Array:
        triangle = lapack.dpotri(factor, lower=1)[0].T
        np.fill_diagonal(triangle, triangle.diagonal() / 2)
        add_transpose(triangle)
        return triangle

    def shrinking(self, factor: Array, direction: Array, accuracy: float) -> float:
        return estimated_shrinking(factor, direction, accuracy)

    def product(self, left: Array, right: Array) -> Array:
        sample = left[::SAMPLE_STRIDE]
        if np.count_nonzero(sample) < SPARSE * sample.size:
            return sparse_product(left, right)
        return self._dense_product(left, right)

    def symmetric_product(self, left: Array, right: Array) -> Array:
        product = self._dense_product(left, right)
        add_transpose(product)
        return product

    def constrained_product(self, left: Array, right: Array) -> Array:
        if len(self.places) > SPARSE * left.size:
            return self.product(left, right)
        product = np.zeros(left.size)
        sampled_product(np.ascontiguousarray(right.T), left, self.places, product)
        return product

    def _dense_product(self, left: Array, right: Array) -> Array:
        product = np.empty(self.shape)
        for rows in batches(self.order, 2 * self.order**2, self.stop):
            blas.dgemm(1.0, right.T, left[rows].T, 0.0, product[rows].T, overwrite_c=1)
        return product


class Blocks:
    """The operations of `Group`, on whole flat matrices. Each may end in `StoppedError`."""

    def __init__(self, block_sizes: tuple[int, ...], constraints: sparse.csr_array, stop: Stop = never) -> None:
        self.stop = stop
        self.groups: list[Group] = []
        places = used_columns(constraints)
        start = 0
        for size, run in itertools.groupby(block_sizes):
            count = len(list(run))
            if size < 0:
                self.groups.append(Scalars(start, -size * count, 1))
            elif size < LARGE:
                self.groups.append(SmallBlocks(start, count, size))
            else:
                self.groups += [LargeBlock(start + k * size**2, size, places, stop) for k in range(count)]
            start = self.groups[-1].span.stop

    def _in_turn(self) -> Iterator[Group]:
        for group in self.groups:
            check(self.stop)
            yield group

    def factor(self, matrix: Array) -> list[Array]:
        return [group.factor(group.of(matrix)) for group in self._in_turn()]

    def inverse(self, factors: list[Array]) -> Array:
        return _joined([group.inverse(factor) for group, factor in zip(self._in_turn(), factors)])

    def shrinking(self, factors: list[Array], direction: Array, accuracy: float) -> float:
        return max(
            group.shrinking(factor, group.of(direction), accuracy) for group, factor in zip(self._in_turn(), factors)
        )

    def product(self, left: Array, right: Array) -> Array:
        return _joined([group.product(group.of(left), group.of(right)) for group in self._in_turn()])

    def symmetric_product(self, left: Array, right: Array) -> Array:
        return _joined([group.symmetric_product(group.of(left), group.of(right)) for group in self._in_turn()])

    def constrained_product(self, left: Array, right: Array) -> Array:
        return _joined([group.constrained_product(group.of(left), group.of(right)) for group in self._in_turn()])


def _joined(parts: list[Array]) -> Array:
    return parts[0].ravel() if len(parts) == 1 else np.concatenate([part.ravel() for part in parts])
