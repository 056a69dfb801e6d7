"""Sparse Cholesky elimination, for as long as the matrix stays sparse. LAPACK factors the dense tail that is left."""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel, subroutine
from sdplite.kernels.lanczos import ONE, Matrix

DENSE_FROM = 0.12  # of the remaining rows: a column this full is cheaper in the dense tail
NEARLY_AS_CHEAP = 8  # a degree within an eighth of the lowest
GONE = np.iinfo(np.int32).max


@intrinsic
def _count_bits(typing: Any, word: Any) -> Any:
    return word(word), lambda context, builder, _, values: builder.ctpop(values[0])


def minimum_degree(indptr: Array, indices: Array) -> tuple[Array, Array, Array]:
    """Each vertex's place in a minimum-degree order, and the pattern (starts, places) of the sparse columns."""
    nodes, degree = len(indptr) - 1, np.diff(indptr).astype(np.int32)
    place, starts = np.empty(nodes, np.uint32), np.zeros(nodes + 1, np.int64)
    done, pattern = _order_sparse_columns(indptr, indices, degree, place, starts)
    place[degree != GONE] = np.arange(done, nodes)
    return place, starts[: done + 1], place.take(pattern[: starts[done]])


@kernel
def _order_sparse_columns(
    indptr: Array, indices: Array, degree: Array, place: Array, starts: Array
) -> tuple[int, Array]:
    """How many there are, and the vertices in them. The elimination graph is kept as rows of bits: n²/8 bytes."""
    nodes = len(degree)
    bits = zeros((nodes, (nodes + 63) // 64), np.uint64)
    for i in range(nodes):
        for entry in range(indptr[i], indptr[i + 1]):
            bits[i, indices[entry] >> 6] |= ONE << np.uint64(indices[entry] & 63)
    pattern, done = zeros(len(indices) + nodes, np.uint32), 0
    while done < nodes:
        lowest = GONE
        for i in range(nodes):
            lowest = degree[i] if degree[i] < lowest else lowest
        if lowest > DENSE_FROM * (nodes - done):
            break
        for pivot in range(nodes):  # one scan takes every vertex that is nearly as cheap
            if degree[pivot] > lowest + lowest // NEARLY_AS_CHEAP:
                continue
            used = starts[done]
            if used + nodes > len(pattern):
                longer = zeros(2 * len(pattern), np.uint32)
                for entry in range(used):
                    longer[entry] = pattern[entry]
                pattern = longer
            place[pivot], starts[done + 1] = done, _eliminate(bits, degree, pivot, pattern, used)
            done += 1
    return done, pattern


@subroutine
def _eliminate(bits: Array, degree: Array, pivot: int, pattern: Array, used: int) -> int:
    """Append the pivot's neighbours to `pattern` and join them to each other."""
    first, degree[pivot] = used, GONE
    for word in range(bits.shape[1]):
        left = bits[pivot, word]
        while left:
            rest = left & (left - ONE)
            pattern[used] = 64 * word + _count_bits((left ^ rest) - ONE)
            used, left = used + 1, rest
    for entry in range(first, used):
        i, count = pattern[entry], np.uint64(0)
        for word in range(bits.shape[1]):
            bits[i, word] |= bits[pivot, word]
            count += _count_bits(bits[i, word])
        for gone in (np.int64(i), pivot):
            bits[i, gone >> 6] ^= ONE << np.uint64(gone & 63)
        degree[i] = count - 2
    return used


@kernel
def eliminate_columns(
    matrix: Matrix, order: tuple[Array, Array, Array], negatives: int, factor: tuple[Array, Array, Array]
) -> bool:
    """Fill in the `factor` of `linalg.elimination`, for an `order` whose columns are sorted.

    Returns False at a pivot that is 0 or NaN, or that is negative after `negatives` others were.
    """
    indptr, indices, values, diagonal = matrix
    place, starts, pattern = order
    pivots, lower, tail = factor
    nodes, sparse = len(place), len(starts) - 1
    vertex, work, position = zeros(nodes, np.int64), zeros(nodes, np.float64), zeros(sparse, np.uint64)
    # Linked lists of the finished columns, by the row of their next entry.
    first_waiting, next_waiting = zeros(nodes, np.int64), zeros(nodes, np.int64)
    for i in range(nodes):
        vertex[place[i]], first_waiting[i] = i, -1
    for j in range(nodes):
        work[j] = diagonal[vertex[j]]
        for entry in range(indptr[vertex[j]], indptr[vertex[j] + 1]):
            if place[indices[entry]] > j:
                work[place[indices[entry]]] = values[entry]
        column = first_waiting[j]
        while column >= 0:
            following = next_waiting[column]
            multiple = lower[position[column]] if pivots[column] > 0 else -lower[position[column]]
            for entry in range(position[column], np.uint64(starts[column + 1])):
                work[pattern[entry]] -= multiple * lower[entry]
            position[column] += ONE
            if position[column] < starts[column + 1]:
                row = pattern[position[column]]
                next_waiting[column], first_waiting[row] = first_waiting[row], column
            column = following
        if j >= sparse:
            for row in range(j, nodes):
                tail[j - sparse, row - sparse], work[row] = work[row], 0.0
            continue
        negatives -= work[j] < 0
        if negatives < 0 or not abs(work[j]) > 0:
            return False
        root = np.sqrt(abs(work[j]))
        pivots[j] = root if work[j] > 0 else -root
        for entry in range(starts[j], starts[j + 1]):
            lower[entry], work[pattern[entry]] = work[pattern[entry]] / root, 0.0
        if starts[j] < starts[j + 1]:
            position[j], row = starts[j], pattern[starts[j]]
            next_waiting[j], first_waiting[row] = first_waiting[row], j
    return True
