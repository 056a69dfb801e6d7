"""Coordinate ascent on the rows of a factor V, whose width is a multiple of 16. C's off-diagonal part is in CSR."""

import itertools
from typing import Any

import numpy as np
from numba import uint64

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel, subroutine
from sdplite.kernels.lanczos import CHUNK, ONE
from sdplite.kernels.simd import BLOCK, fma, load_block, prefetch, splat, store, total, widen
from sdplite.kernels.threads import share_out

Rows = tuple[Array, Array, Array]
GROUP = 32  # rows that move together
NO_PULL = 1e-15  # a row whose neighbours pull less than this stays where it is
AHEAD = np.uint64(24)  # entries between asking for a neighbour's row and reading it
CACHED_BYTES = 1 << 20  # smaller factors sit in the cache anyway


@subroutine
def _gather(rows: Rows, factor: Array, i: int, column: int) -> Any:
    """Sixteen columns of Σⱼ≠ᵢ Cᵢⱼvⱼ."""
    indptr, indices, values = rows
    rank, start = uint64(factor.shape[1]), uint64(column)
    first, stop = uint64(indptr[i]), uint64(indptr[i + 1])
    if factor.nbytes > CACHED_BYTES and stop + AHEAD < uint64(len(indices)):
        for later in range(first + AHEAD, stop + AHEAD):
            prefetch(factor, indices[later] * rank + start)
    even = odd = splat(0.0, load_block(factor, 0))
    middle = first + ((stop - first) >> ONE)
    for entry in range(first, middle):  # two sums hide the latency of each
        other = entry + (middle - first)
        even += values[entry] * load_block(factor, indices[entry] * rank + start)
        odd += values[other] * load_block(factor, indices[other] * rank + start)
    for entry in range(middle + (middle - first), stop):
        even += values[entry] * load_block(factor, indices[entry] * rank + start)
    return even + odd


@subroutine
def gather_two_blocks(rows: Rows, factor: Array, i: int, column: int) -> Any:
    """Thirty-two columns, in one pass over the row."""
    indptr, indices, values = rows
    rank, start, block = uint64(factor.shape[1]), uint64(column), uint64(BLOCK)
    first, stop = uint64(indptr[i]), uint64(indptr[i + 1])
    if factor.nbytes > CACHED_BYTES and stop + AHEAD < uint64(len(indices)):
        for later in range(first + AHEAD, stop + AHEAD):
            prefetch(factor, indices[later] * rank + start)
            prefetch(factor, indices[later] * rank + start + block)
    left = right = splat(0.0, load_block(factor, 0))
    for entry in range(first, stop):
        left += values[entry] * load_block(factor, indices[entry] * rank + start)
        right += values[entry] * load_block(factor, indices[entry] * rank + start + block)
    return left, right


@kernel
def sweep(rows: Rows, order: Array, floor: Array, factor: Array, excess: float, colours: Array) -> None:
    """Move each row to its best position g / max(‖g‖, floor), overshoot by `excess`, and return to the sphere.

    Row k of `rows` and of `floor` belongs to the vertex `order[k]`. `colours` bounds sets of rows that no edge joins.
    So these can move in groups, whose square roots and divisions overlap. A positive `floor`, −Cᵢᵢ under diag X ≤ 1,
    lets a row stay inside the ball.
    """
    rank, real = factor.shape[1], factor.dtype.type
    pull, numbers = zeros((GROUP, rank), factor.dtype), zeros((5, GROUP), factor.dtype)
    one, two, back, tiny = real(1), real(2), real(excess), real(NO_PULL)
    for colour in range(len(colours) - 1):
        first, last = colours[colour], colours[colour + 1]
        for start in range(first, last, GROUP):
            size = GROUP if start + GROUP < last else last - start
            for k in range(size):
                for column in range(0, rank - BLOCK, 2 * BLOCK):
                    left, right = gather_two_blocks(rows, factor, start + k, column)
                    store(pull, k * rank + column, left)
                    store(pull, k * rank + column + BLOCK, right)
                if rank % (2 * BLOCK):
                    store(pull, (k + 1) * rank - BLOCK, _gather(rows, factor, start + k, rank - BLOCK))
                squares = crosses = owns = splat(0.0, load_block(factor, 0))
                for column in range(0, rank, BLOCK):
                    part, own = (
                        load_block(pull, k * rank + column),
                        load_block(factor, order[start + k] * rank + column),
                    )
                    squares += part * part
                    crosses += part * own
                    owns += own * own
                numbers[0, k], numbers[1, k], numbers[2, k] = total(squares), total(crosses), total(owns)
            for k in range(size):
                length, least = np.sqrt(numbers[0, k]), floor[uint64(start + k)]
                reach = length if length > least else least
                moves, forward = reach > tiny, (one + back) / (reach if reach > tiny else tiny)
                norm = np.sqrt(
                    forward * (forward * numbers[0, k] - two * back * numbers[1, k]) + back * back * numbers[2, k]
                )
                shrink = one / (one if length < least and norm < one else norm)
                numbers[3, k], numbers[4, k] = forward * shrink if moves else real(0), back * shrink if moves else -one
            for k in range(size):
                for column in range(0, rank, BLOCK):
                    offset = order[start + k] * rank + column
                    back_part = -numbers[4, k] * load_block(factor, offset)
                    store(factor, offset, fma(numbers[3, k], load_block(pull, k * rank + column), back_part))


def threaded_sweep(rows: Rows, order: Array, floor: Array, factor: Array, excess: float, colours: Array) -> None:
    """`sweep` on all threads, with the same result."""

    def move_part(first: int, last: int, part: int, parts: int) -> None:
        groups = -(-(last - first) // GROUP)
        start, stop = first + groups * part // parts * GROUP, first + groups * (part + 1) // parts * GROUP
        sweep(rows, order, floor, factor, excess, np.array([start, min(stop, last)]))

    for first, last in itertools.pairwise(colours.tolist()):
        share_out(move_part, (last - first) // CHUNK, first, last)


@kernel
def survey_rows(
    rows: Rows, order: Array, factor: Array, first: int, weights: Array, alignment: Array, out: Array
) -> None:
    """For the rows from `first` on, with gᵢ = Σⱼ≠ᵢ Cᵢⱼvⱼ: raise `alignment[i]` to sᵢ = gᵢ·vᵢ.

    Each row of `out` gets weights[i]·vᵢ and then weights[i]·(gᵢ − sᵢvᵢ).
    """
    rank = factor.shape[1]
    for k in range(len(out)):
        i, crosses = order[first + k], splat(0.0, widen(load_block(factor, 0)))
        for column in range(0, rank, BLOCK):
            part = _gather(rows, factor, first + k, column)
            store(out, (2 * k + 1) * rank + column, part)
            crosses += widen(part) * widen(load_block(factor, i * rank + column))
        alignment[i] = max(total(crosses), alignment[i])
        for column in range(0, rank, BLOCK):
            own, offset = weights[i] * load_block(factor, i * rank + column), 2 * k * rank + column
            store(out, offset, own)
            store(out, offset + rank, weights[i] * load_block(out, offset + rank) - alignment[i] * own)


@kernel
def reordered_rows(matrix: Rows, order: Array, divisors: Array, values: Array) -> Rows:
    """The CSR matrix whose row k is row `order[k]` over its divisor. It gets its entries' precision from `values`."""
    (starts, columns, data), slot = matrix, 0
    indptr, indices = zeros(len(order) + 1, np.uint32), zeros(len(data), np.uint32)
    for k in range(len(order)):
        for entry in range(starts[order[k]], starts[order[k] + 1]):
            indices[slot], values[slot] = columns[entry], data[entry] / divisors[order[k]]
            slot += 1
        indptr[k + 1] = slot
    return indptr, indices, values
