"""Sparse Cholesky factorisation: sparse columns in minimum-degree order, and then a dense tail for LAPACK."""

import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from sdplite.arrays import Array
from sdplite.kernels import elimination as kernels
from sdplite.kernels.substitution import substitute_backward, substitute_forward
from sdplite.linalg.sliced import csr_pattern

LARGEST_ORDER, LARGEST_TAIL = 40_000, 10_000  # of a factorisation and its dense part: 1 GB together
# Rough seconds per operation. Only their ratios matter: they choose the cheaper of two ways.
DENSE_FLOP, SPARSE_ENTRY, ORDERING_ENTRY = 3e-11, 5e-10, 2e-10


def ordering_seconds(order: int) -> float:
    """What it takes to make an `Elimination`; infinite if that would need too much memory."""
    return ORDERING_ENTRY * order**2 if order <= LARGEST_ORDER else np.inf


@dataclass(frozen=True, eq=False)
class PartialFactor:
    """The sparse columns of L in LΣLᵀ, with Σ = ±1, and the upper triangle of the Schur complement that they leave.

    `pivots` is the diagonal of LΣ, and `entries` has a value for each place in the elimination's `pattern`.
    """

    pivots: Array
    entries: Array
    tail: Array


class Elimination:
    """An order of elimination for all symmetric matrices with this pattern off the diagonal.

    Row i comes in `place[i]`. Sparse column j has its entries in the rows `pattern[starts[j] : starts[j + 1]]`.
    """

    def __init__(self, off_diagonal: sparse.csr_array) -> None:
        self.place, self.starts, pattern = kernels.minimum_degree(*csr_pattern(off_diagonal))
        # Adding column·order to its rows lets one sort put every column's rows in rising order.
        offsets = np.repeat(np.arange(len(self.starts) - 1) * len(self.place), np.diff(self.starts))
        self.pattern = (np.sort(offsets + pattern) - offsets).astype(np.uint32)

    @property
    def tail_order(self) -> int:
        return len(self.place) + 1 - len(self.starts)

    @property
    def seconds(self) -> float:
        """What one factorisation takes; infinite if it would need too much memory."""
        needed = DENSE_FLOP * self.tail_order**3 / 3 + SPARSE_ENTRY * np.square(np.diff(self.starts)).sum() / 2
        return needed if self.tail_order <= LARGEST_TAIL else np.inf

    @property
    def entries(self) -> int:
        """Of the factor."""
        return len(self.pattern) + self.tail_order**2 // 2

    def row_lengths(self) -> Array:
        """For each row of the matrix, at least as many entries as it has in the factor."""
        lengths = np.bincount(self.pattern, minlength=len(self.place))
        lengths[len(self.starts) - 1 :] += self.tail_order
        return lengths[self.place]

    def with_border(self, width: int) -> "Elimination":
        """For the matrices that have this many more rows and columns, which are full."""
        bordered, columns = copy.copy(self), len(self.starts) - 1
        border = np.arange(len(self.place), len(self.place) + width, dtype=np.uint32)
        bordered.place = np.r_[self.place, border]
        bordered.pattern = np.insert(self.pattern, np.repeat(self.starts[1:], width), np.tile(border, columns))
        bordered.starts = self.starts + width * np.arange(columns + 1)
        return bordered

    def eliminate(self, diagonal: Array, off_diagonal: sparse.csr_array, negatives: int = 0) -> PartialFactor | None:
        """None if a pivot is 0 or NaN, or if more than `negatives` of them are negative."""
        pivots, entries = np.empty(len(self.starts) - 1), np.empty(len(self.pattern))
        tail = np.empty((self.tail_order,) * 2)
        matrix = (*csr_pattern(off_diagonal), off_diagonal.data, diagonal)
        order = self.place, self.starts, self.pattern
        completed = kernels.eliminate_columns(matrix, order, negatives, (pivots, entries, tail))
        return PartialFactor(pivots, entries, tail) if completed else None


class SparseCholesky:
    """Solves systems with a positive definite matrix, or raises LinAlgError if it is not."""

    def __init__(self, elimination: Elimination, diagonal: Array, off_diagonal: sparse.csr_array) -> None:
        if (factor := elimination.eliminate(diagonal, off_diagonal)) is None:
            raise np.linalg.LinAlgError("a pivot is not positive")
        self._place = elimination.place
        self._columns = elimination.starts, elimination.pattern, factor.entries, factor.pivots
        self._tail_root, failed = lapack.dpotrf(factor.tail.T, lower=1, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError("a pivot is not positive")

    def solve(self, block: Array) -> Array:
        """M⁻¹·block in float64, for a block whose width is a multiple of 16."""
        work = np.empty(block.shape)
        work[self._place] = block
        substitute_forward(self._columns, work)
        if len(self._tail_root):
            tail = work[-len(self._tail_root) :]
            tail[:] = lapack.dpotrs(self._tail_root, tail, lower=1)[0]
        substitute_backward(self._columns, work)
        return work[self._place]
