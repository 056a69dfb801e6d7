"""Triangular solves with the sparse columns of a Cholesky factor, on rows whose width is a multiple of 16."""

from numba import uint64

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel
from sdplite.kernels.simd import BLOCK, load_block, store

Columns = tuple[Array, Array, Array, Array]  # starts, rows, entries, pivots


@kernel
def substitute_forward(columns: Columns, work: Array) -> None:
    starts, rows, entries, pivots = columns
    width = uint64(work.shape[1])
    for j in range(len(pivots)):
        for column in range(uint64(0), width, uint64(BLOCK)):
            own = (1 / pivots[j]) * load_block(work, uint64(j) * width + column)
            store(work, uint64(j) * width + column, own)
            for entry in range(uint64(starts[j]), uint64(starts[j + 1])):
                at = rows[entry] * width + column
                store(work, at, load_block(work, at) - entries[entry] * own)


@kernel
def substitute_backward(columns: Columns, work: Array) -> None:
    starts, rows, entries, pivots = columns
    width = uint64(work.shape[1])
    for j in range(len(pivots) - 1, -1, -1):
        for column in range(uint64(0), width, uint64(BLOCK)):
            own = load_block(work, uint64(j) * width + column)
            for entry in range(uint64(starts[j]), uint64(starts[j + 1])):
                own -= entries[entry] * load_block(work, rows[entry] * width + column)
            store(work, uint64(j) * width + column, (1 / pivots[j]) * own)
