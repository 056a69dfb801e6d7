"""Forming the Schur matrix Mᵢⱼ = tr(AᵢXAⱼZ⁻¹): by a kernel where the constraints are sparse, and by BLAS where not."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from sdplite.arrays import Array
from sdplite.kernels.schur import Pieces, add_schur
from sdplite.kernels.threads import share_out
from sdplite.linalg.stopping import FLOPS_PER_BATCH, LOOP_FLOP_COST, Stop, batches, check, never
from sdplite.methods.interior_point.blocks import Group

DENSE = 0.25  # the share of a group's entries from which BLAS on dense constraints beats the sparse kernel
# Without a definite feasible X, some Mᵢᵢ cancels to nothing and its yᵢ would grow until Z⁻¹ is all rounding error.
DAMPING = 1e-19  # of the size of Mᵢᵢ's terms; a constraint without such cancellation does not notice it
WORK_PER_THREAD = 10**6  # pairs of a constraint and an entry: about a millisecond, which repays waking a thread
LARGEST_REUSED = 2000  # up to this order, the system takes a good part of a step to hand out fresh memory for M
LEAST_ROWS_PER_BATCH = 16  # of the kernel, so that each thread gets several


def _pieces(groups: list[Group], constraints: sparse.csr_array) -> Pieces:
    """The constraints' entries in these groups, as the kernel takes them."""
    starts = np.concatenate([np.arange(group.span.start, group.span.stop, group.order**2) for group in groups])
    orders = np.concatenate([np.full(group.count, group.order) for group in groups])
    entries = constraints.tocoo()
    block = np.maximum(np.searchsorted(starts, entries.col, side="right") - 1, 0)
    row, column = np.divmod(entries.col - starts[block], orders[block])
    kept = np.flatnonzero((row >= 0) & (row <= column))  # this also drops the entries of other groups
    kept = kept[np.argsort(block[kept], kind="stable")]
    block, constraint, row, column = block[kept], entries.row[kept], row[kept], column[kept]
    first_entry = np.flatnonzero(np.diff(block, prepend=-1) | np.diff(constraint, prepend=-1))
    first_piece = np.searchsorted(block[first_entry], np.arange(len(starts) + 1))
    indices = first_piece, constraint[first_entry], np.r_[first_entry, len(kept)], row, column
    values = entries.data[kept] * np.where(row == column, 0.5, 1.0)
    return Pieces(starts, orders, *(index.astype(np.uint32) for index in indices), values)  # type: ignore[call-arg]


def _batch_count(pieces: Pieces, constraints: int) -> int:
    """Within a block, the kernel pairs each entry with every other, or with the whole block if that is less."""
    entries = np.diff(pieces.first_entry[pieces.first_piece]).astype(float)
    flops = LOOP_FLOP_COST * entries @ np.minimum(entries, pieces.block_order**2)
    return 1 + min(int(flops / FLOPS_PER_BATCH), constraints // LEAST_ROWS_PER_BATCH)


class SchurAssembly:
    def __init__(self, groups: list[Group], constraints: sparse.csr_array, stop: Stop = never) -> None:
        self.stop = stop
        self.size = size = constraints.shape[0]
        self._reused = np.empty((size, size)) if size <= LARGEST_REUSED else None
        self.magnitudes = abs(constraints)
        self.dense: list[tuple[Group, Array]] = []
        sparse_groups = []
        for group in groups:
            own = constraints[:, group.span]
            if own.nnz > DENSE * size * own.shape[1]:
                self.dense.append((group, own.toarray().reshape(size, *group.shape)))
            else:
                sparse_groups.append(group)
        self.pieces = _pieces(sparse_groups, constraints) if sparse_groups else None
        self.batch_count = 0 if self.pieces is None else _batch_count(self.pieces, size)

    def __call__(self, primal: Array, inverse: Array) -> Array:
        """M, of which only the lower triangle counts, from the flat X and Z⁻¹. The next call may overwrite it."""
        if (schur := self._reused) is None:
            schur = np.zeros((self.size, self.size))
        else:
            schur.fill(0)
        if self.pieces is not None:
            self._add_sparse(self.pieces, primal, inverse, schur)
        for group, matrices in self.dense:
            self._add_dense(matrices, group.of(primal), group.of(inverse), schur)
        schur.flat[:: self.size + 1] += (
            DAMPING * (self.magnitudes @ np.abs(primal)) * (self.magnitudes @ np.abs(inverse))
        )
        return schur

    def _add_sparse(self, pieces: Pieces, primal: Array, inverse: Array, schur: Array) -> None:
        def add_part(batch: int, thread: int, threads: int) -> None:
            add_schur(pieces, primal, inverse, schur, batch * threads + thread, self.batch_count * threads)

        for batch in range(self.batch_count):
            check(self.stop)
            share_out(add_part, self.size * len(pieces.value) // WORK_PER_THREAD, batch)

    def _add_dense(self, matrices: Array, primal: Array, inverse: Array, schur: Array) -> None:
        flat = matrices.reshape(self.size, -1)
        order = matrices.shape[-1]
        for rows in batches(self.size, flat.shape[1] * (2 * self.size + 4 * order), self.stop):
            images = primal * matrices[rows] * inverse if order == 1 else primal @ matrices[rows] @ inverse
            blas.dgemm(1.0, flat.T, images.reshape(len(images), -1).T, 1.0, schur[rows].T, trans_a=1, overwrite_c=1)
