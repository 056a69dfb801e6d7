"""The Schur matrix Mᵢⱼ = tr(AᵢXAⱼZ⁻¹) of sparse constraints, and products that skip the zeros of a block.

A *piece* is the part of one constraint in one block, by its entries on and above the diagonal, the latter halved.
"""

from typing import Any, NamedTuple

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel, reducing_kernel

TILE = 32  # a transpose goes tile by tile, to stay in the cache
# Rough nanoseconds of a dense product: per call, per entry, and per entry and unit of rank. A sparse term takes one.
DENSE_CALL, DENSE_ENTRY, DENSE_TERM = 200, 0.7, 0.06


class Pieces(NamedTuple):
    """Pieces are sorted by block, and then by constraint. All integers but the first two arrays are unsigned."""

    block_start: Array  # of each block in a flat matrix
    block_order: Array
    first_piece: Array  # of each block, and one past the last
    constraint: Array  # of each piece
    first_entry: Array  # of each piece, and one past the last
    row: Array  # of each entry
    column: Array
    value: Array


@kernel
def _factor_piece(pieces: Pieces, piece: int, primal: Array, inverse: Array, left: Array, right: Array) -> int:
    """Write XAZ⁻¹ as leftᵀ·right, with a row for each row that A uses, and return how many those are."""
    order, used = len(primal), 0
    slot = np.full(order, -1)
    for entry in range(pieces.first_entry[piece], pieces.first_entry[piece + 1]):
        row, column, value = pieces.row[entry], pieces.column[entry], pieces.value[entry]
        for own, other in ((row, column), (column, row)):
            if slot[own] < 0:
                slot[own], used = used, used + 1
                for k in range(order):
                    left[used - 1, k], right[used - 1, k] = primal[own, k], 0.0
            target, source = right[slot[own]], inverse[other]
            for k in range(order):
                target[k] += value * source[k]
    return used


@reducing_kernel
def _pair_with_matrix(pieces: Pieces, first: Any, last: Any, symmetric: Array, out: Array) -> None:
    row, column, value = pieces.row, pieces.column, pieces.value
    for piece in range(first, last):
        total = 0.0
        for entry in range(pieces.first_entry[piece], pieces.first_entry[piece + 1]):
            total += value[entry] * symmetric[row[entry], column[entry]]
        out[pieces.constraint[piece]] += total


@kernel
def _pair_with_factors(pieces: Pieces, first: Any, last: Any, left: Array, right: Array, out: Array) -> None:
    for piece in range(first, last):
        total = 0.0
        for entry in range(pieces.first_entry[piece], pieces.first_entry[piece + 1]):
            row, column, both = pieces.row[entry], pieces.column[entry], 0.0
            for k in range(len(left)):
                both += left[k, row] * right[k, column] + left[k, column] * right[k, row]
            total += pieces.value[entry] * both
        out[pieces.constraint[piece]] += total


@kernel
def add_transpose(matrix: Array) -> None:
    """Replace a square matrix A by A + Aᵀ."""
    order = len(matrix)
    for top in range(0, order, TILE):
        for side in range(0, top + 1, TILE):
            for i in range(top, min(top + TILE, order)):
                for j in range(side, min(side + TILE, i + 1)):
                    matrix[i, j] = matrix[j, i] = matrix[i, j] + matrix[j, i]


@kernel
def add_schur(pieces: Pieces, primal: Array, inverse: Array, schur: Array, part: int, parts: int) -> None:
    """Add to the lower triangle of `schur`, in the rows that are `part` modulo `parts`. X and Z⁻¹ are flat.

    XAᵢZ⁻¹ is formed whole, or only at the entries that are needed, by operation count (Fujisawa, Kojima and Nakata,
    1997). A piece is paired with those before it, so the fullest constraints should come last.
    """
    largest = pieces.block_order.max() ** 2
    buffers = np.empty((3, largest))
    for block in range(len(pieces.block_order)):
        start, order = pieces.block_start[block], pieces.block_order[block]
        size, shape = order * order, (order, order)
        own_primal, own_inverse = (
            primal[start : start + size].reshape(shape),
            inverse[start : start + size].reshape(shape),
        )
        left, right = buffers[0, :size].reshape(shape), buffers[1, :size].reshape(shape)
        whole, first = buffers[2, :size].reshape(shape), np.int64(pieces.first_piece[block])
        for piece in range(first, np.int64(pieces.first_piece[block + 1])):
            if np.int64(pieces.constraint[piece]) % parts != part:
                continue
            used = _factor_piece(pieces, piece, own_primal, own_inverse, left, right)
            needed, out = pieces.first_entry[piece + 1] - pieces.first_entry[first], schur[pieces.constraint[piece]]
            if needed * used > DENSE_CALL + size * (DENSE_ENTRY + DENSE_TERM * used):
                np.dot(left[:used].T, right[:used], whole)
                add_transpose(whole)
                _pair_with_matrix(pieces, first, piece + 1, whole, out)
            else:
                _pair_with_factors(pieces, first, piece + 1, left[:used], right[:used], out)


@kernel
def sparse_product(mostly_zero: Array, matrix: Array) -> Array:
    """The product of two dense arrays, of which the first holds few numbers."""
    out = np.zeros_like(matrix)
    for i in range(len(matrix)):
        target = out[i]
        for j in range(len(matrix)):
            value = mostly_zero[i, j]
            if value != 0:
                source = matrix[j]
                for k in range(len(source)):
                    target[k] += value * source[k]
    return out


@reducing_kernel
def sampled_product(left: Array, right: Array, places: Array, out: Array) -> None:
    """Only the entries of left·rightᵀ at these flat places."""
    for place in places:
        one, other, total = left[place // len(left)], right[place % len(left)], 0.0
        for k in range(len(one)):
            total += one[k] * other[k]
        out[place] = total
