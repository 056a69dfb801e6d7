"""A semidefinite program with several blocks, in the convention of SDPA files."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph

SMALL_WHOLE = 2**10  # a million products of three such numbers add up without rounding


def block_starts(block_sizes: tuple[int, ...]) -> Array:
    """Where each block starts in a flat matrix, and where the last one ends."""
    return np.cumsum([0, *(size * size if size > 0 else -size for size in block_sizes)], dtype=np.int64)


def split_blocks(block_sizes: tuple[int, ...], flat: Array) -> list[Array]:
    """Views of a flat matrix: a square array for each full block, a vector for each diagonal one."""
    pieces = (flat[start:stop] for start, stop in pairwise(block_starts(block_sizes)))
    return [piece.reshape(size, size) if size > 0 else piece for size, piece in zip(block_sizes, pieces)]


def diagonal_places(block_sizes: tuple[int, ...]) -> Array:
    """Where the diagonal of a flat matrix is."""
    sizes = np.array(block_sizes, np.int64)
    orders = np.abs(sizes)
    within = np.arange(orders.sum()) - np.repeat(np.cumsum(orders) - orders, orders)
    return np.repeat(block_starts(block_sizes)[:-1], orders) + within * np.repeat(np.maximum(sizes, 0) + 1, orders)


def entry_ends(block_sizes: tuple[int, ...], places: Array) -> tuple[Array, Array]:
    """The row and the column, counted over all blocks, of these places in a flat matrix."""
    sizes, starts = np.array(block_sizes, np.int64), block_starts(block_sizes)
    block = np.searchsorted(starts, places, side="right") - 1
    row, column = np.divmod(places - starts[block], np.abs(sizes)[block])
    first = (np.cumsum(np.abs(sizes)) - np.abs(sizes))[block]
    return first + np.where(sizes[block] > 0, row, column), first + column


def symmetric_part(block_sizes: tuple[int, ...], flat: Array) -> Array:
    return join_blocks([(block + block.T) / 2 for block in split_blocks(block_sizes, flat)])


def join_blocks(blocks: list[Array]) -> Array:
    return np.concatenate([block.ravel() for block in blocks])


def symmetric_rows_of(
    block_sizes: tuple[int, ...], count: int, matrix: Array, rows: Array, columns: Array, values: Array
) -> sparse.csr_array:
    """`count` flat matrices from one entry for each mirror pair. Rows and columns are counted over all blocks."""
    diagonal, mirrored = diagonal_places(block_sizes), rows != columns
    places = np.r_[diagonal[rows] + columns - rows, (diagonal[columns] + rows - columns)[mirrored]]
    entries = np.r_[values, values[mirrored]].astype(np.float64), (np.r_[matrix, matrix[mirrored]], places)
    matrices = sparse.csr_array(entries, shape=(count, block_starts(block_sizes)[-1]))
    matrices.eliminate_zeros()
    return matrices


class LowRankTerms(NamedTuple):
    """Term k adds `weights[k]`·uuᵀ to the matrix number `matrices[k]`, for the column u = `vectors[:, k]`."""

    matrices: Array
    vectors: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class BlockSDP:
    """max ⟨F₀, Y⟩ subject to ⟨Fᵢ, Y⟩ = cᵢ for i = 1..m and Y ⪰ 0, with Y block diagonal.

    A negative block size marks a diagonal block. A matrix is stored flat: full blocks row by row with both triangles,
    diagonal blocks as their diagonal. Row i of `matrices` is Fᵢ, and `rhs` is c.

    Only `build_sdp` gives the last two fields: which constraints are ≤ cᵢ, and further terms of the Fᵢ.
    Code that works on flat matrices takes the `plain` problem, which has neither.
    """

    block_sizes: tuple[int, ...]
    matrices: sparse.csr_array = field(repr=False)
    rhs: Array = field(repr=False)
    name: str = "sdp"
    at_most: Array | None = field(default=None, repr=False)
    low_rank: LowRankTerms | None = field(default=None, repr=False)

    @classmethod
    def from_entries(
        cls, block_sizes: tuple[int, ...], rhs: Array, places: Array, values: Array, name: str = "sdp"
    ) -> "BlockSDP":
        """Build from rows (matrix, block, i, j) of `places`, all from 0, in range, and one for each mirror pair."""
        matrix, block, row, column = np.asarray(places, dtype=np.int64).reshape(-1, 4).T
        starts = block_starts(block_sizes)
        stride = np.maximum(np.array(block_sizes, dtype=np.int64), 0)[block]
        mirrored = row != column
        flat = np.r_[starts[block] + row * stride + column, (starts[block] + column * stride + row)[mirrored]]
        entries = np.r_[values, values[mirrored]].astype(np.float64), (np.r_[matrix, matrix[mirrored]], flat)
        matrices = sparse.csr_array(entries, shape=(len(rhs) + 1, starts[-1]))
        matrices.eliminate_zeros()
        return cls(tuple(int(size) for size in block_sizes), matrices, np.asarray(rhs, dtype=np.float64), name)

    @property
    def order(self) -> int:
        return sum(abs(size) for size in self.block_sizes)

    @property
    def constraints(self) -> int:
        return len(self.rhs)

    def plain(self) -> "BlockSDP":
        """With a last block of slacks for the inequalities, and low-rank terms entry by entry, which may round."""
        if self.at_most is None and self.low_rank is None:
            return self
        sizes, matrices = self.block_sizes, self.matrices
        if self.low_rank is not None:
            matrices = matrices + self._low_rank_entries(self.low_rank)
        if self.at_most is not None:
            slacks = sparse.eye_array(len(self.rhs) + 1, format="csc")[:, np.flatnonzero(self.at_most) + 1]
            sizes = (*sizes, -slacks.shape[1])
            matrices = sparse.hstack([matrices, slacks.tocsr()], format="csr")
        return BlockSDP(sizes, sparse.csr_array(matrices), self.rhs, self.name)

    def _low_rank_entries(self, terms: LowRankTerms) -> sparse.csr_array:
        pieces = []
        for matrix in np.unique(terms.matrices):
            own = terms.matrices == matrix
            used = np.flatnonzero(terms.vectors[:, own].any(axis=1))
            vectors = terms.vectors[np.ix_(used, own)]
            upper = np.triu((vectors * terms.weights[own]) @ vectors.T)
            rows, columns = upper.nonzero()
            pieces.append((np.full(len(rows), matrix), used[rows], used[columns], upper[rows, columns]))
        return symmetric_rows_of(self.block_sizes, len(self.rhs) + 1, *map(np.concatenate, zip(*pieces)))

    @property
    def is_exactly_plain(self) -> bool:
        """Whether `plain` does not round, since the matrices with low-rank terms hold only small whole numbers."""
        if self.low_rank is None:
            return True
        numbers = (
            self.low_rank.vectors.ravel(),
            self.low_rank.weights,
            self.matrices[np.unique(self.low_rank.matrices)].data,
        )
        return all((part == np.rint(part)).all() and np.abs(part).max(initial=0) <= SMALL_WHOLE for part in numbers)

    @cached_property
    def _norms(self) -> Array:
        """Low-rank terms are taken to be orthogonal to the rest."""
        squares = np.bincount(
            np.repeat(np.arange(len(self.rhs) + 1), np.diff(self.matrices.indptr)),
            self.matrices.data**2,
            len(self.rhs) + 1,
        )
        if (terms := self.low_rank) is not None:
            squares = squares + np.bincount(
                terms.matrices, (terms.weights * np.square(terms.vectors).sum(axis=0)) ** 2, len(squares)
            )
        return np.sqrt(squares[1:])

    def _least_cost(self) -> float:
        """F₀'s smallest entry that is not 0. Those of low-rank terms count apart."""
        costs = [np.abs(self.matrices[:1].data)]
        if (terms := self.low_rank) is not None:
            sizes = np.abs(terms.vectors[:, terms.matrices == 0])
            costs.append(
                np.abs(terms.weights[terms.matrices == 0]) * np.where(sizes > 0, sizes, np.inf).min(axis=0) ** 2
            )
        sizes = np.concatenate(costs)
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        return float(sizes.min()) if len(sizes) else 0.0

    def _sizes_of_y(self) -> Array:
        """Each |cᵢ|/‖Fᵢ‖ that is not 0, or 1 if there is none."""
        present = (self._norms > 0) & (self.rhs != 0)
        return np.abs(self.rhs[present]) / self._norms[present] if present.any() else np.ones(1)

    @cached_property
    def zero_scale(self) -> float:
        """What the gap of an interval around 0 is measured against: the least that one entry of Y is worth, or 1."""
        return min(self._least_cost() * float(self._sizes_of_y().min()), 1.0)

    @property
    def former_zero_scale(self) -> float:
        """That of solution files of versions 1 and 2."""
        return self._least_cost() * float(self._sizes_of_y().max())

    def relative_size(self, violations: Array) -> float:
        """The largest of the constraints' violations, each over the larger of ‖Fᵢ‖ and |cᵢ|."""
        sizes = np.maximum(self._norms, np.abs(self.rhs))
        return float((np.abs(violations) / np.where(sizes > 0, sizes, np.finfo(float).tiny)).max(initial=0))

    def residual(self, primal: Array) -> float:
        return self.relative_size((self.matrices @ primal)[1:] - self.rhs)

    def sparse_slack(self, multipliers: Array) -> SparseLowRank:
        """Σ yᵢFᵢ − F₀ as one matrix."""
        weights = np.r_[-1.0, multipliers]
        values = self.matrices.data * np.repeat(weights, np.diff(self.matrices.indptr))
        rows, columns = entry_ends(self.block_sizes, self.matrices.indices)
        is_pair = rows != columns
        diagonal = np.bincount(rows[~is_pair], values[~is_pair], self.order).astype(float)
        off_diagonal = sparse.csr_array((values[is_pair], (rows[is_pair], columns[is_pair])), (self.order,) * 2)
        if (terms := self.low_rank) is None:
            return SparseLowRank(diagonal, off_diagonal)
        return SparseLowRank(diagonal, off_diagonal, terms.vectors, terms.weights * weights[terms.matrices])

    def slack(self, multipliers: Array) -> Array:
        """Σ yᵢFᵢ − F₀."""
        return np.r_[-1.0, multipliers] @ self.matrices

    def symmetrised(self) -> "BlockSDP":
        """The problem that the upper triangles describe: this one, unless rounding has made the lower ones differ."""
        entries = self.matrices.tocoo()
        left, right = entry_ends(self.block_sizes, entries.col)
        mirror = diagonal_places(self.block_sizes)[right] + left - right
        upper, above = left <= right, left < right
        places = np.r_[entries.row[upper], entries.row[above]], np.r_[entries.col[upper], mirror[above]]
        matrices = sparse.csr_array((np.r_[entries.data[upper], entries.data[above]], places), self.matrices.shape)
        matrices.eliminate_zeros()
        return BlockSDP(self.block_sizes, matrices, self.rhs, self.name)

    def digest(self) -> str:
        matrices = self.matrices.sorted_indices()
        digest = hashlib.sha256(repr(self.block_sizes).encode())
        for column, dtype in ((matrices.indptr, "<i8"), (matrices.indices, "<i8"), (matrices.data, "<f8")):
            digest.update(column.astype(dtype).tobytes())
        digest.update(self.rhs.astype("<f8").tobytes())
        for column in (() if self.at_most is None else (self.at_most,)) + (self.low_rank or ()):
            digest.update(column.astype("<f8").tobytes())
        return digest.hexdigest()

    def as_maxcut(self) -> Graph | None:
        """The graph with F₀ = L/4 up to the diagonal, if the constraints say diag Y = 1 and nothing else."""
        nodes, constraints = self.order, self.matrices[1:]
        if self.at_most is not None or self.low_rank is not None:
            return None
        if self.block_sizes != (nodes,) or self.constraints != nodes or (np.diff(constraints.indptr) != 1).any():
            return None
        on_diagonal = np.array_equal(np.sort(constraints.indices), np.arange(nodes) * (nodes + 1))
        if not on_diagonal or not np.array_equal(constraints.data, self.rhs):
            return None
        cost = self.matrices[:1]
        rows, columns = np.divmod(cost.indices, nodes)
        upper = rows < columns
        entries = np.r_[2 * cost.data[upper], cost.data[rows == columns]].tolist()
        offset = math.fsum(entries)  # a Laplacian's entries add up to 0
        graph = Graph.from_edges(nodes, rows[upper], columns[upper], -4 * cost.data[upper], None, self.name, offset)
        rough = float(cost.data.sum())
        return replace(
            graph,
            offset_error=2 * abs(math.fsum([*entries, -offset])),
            offset_in_digest=0.0 if abs(rough) <= 1e-14 * np.abs(cost.data).sum() else rough,
        )
