"""An SDP from a list of its entries, which is the quick way to state a large one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdplite.arrays import Array
from sdplite.io.limits import MAX_ORDER
from sdplite.io.repeats import SAME_VALUE_TOLERANCE
from sdplite.problems.errors import InputError
from sdplite.problems.sdp import BlockSDP, LowRankTerms, symmetric_rows_of


def build_sdp(
    order: int | Sequence[int],
    entries: ArrayLike,
    rhs: ArrayLike,
    at_most: ArrayLike | None = None,
    low_rank: Mapping[int, tuple[ArrayLike, ArrayLike]] | None = None,
) -> BlockSDP:
    """max ⟨F₀, X⟩ over X ⪰ 0 with ⟨Fₖ, X⟩ = rhs[k − 1], or ≤ where `at_most` is true (one flag, or one for each).

    `entries` has rows (matrix, i, j, value), with matrix 0 the cost and i and j counted from 0. A row sets both Fᵢⱼ and
    Fⱼᵢ. Rows with the same i and j add up; if both triangles are listed, they must agree. `low_rank={matrix: (U,
    weights)}` adds U·diag(weights)·Uᵀ. `order` may be a list of block sizes, negative for diagonal blocks.

    The least 2X₀₁ with X₀₀ ≤ 1 and X₁₁ ≤ 4 is −4:

    >>> sdp = build_sdp(2, [(0, 0, 1, -1.0), (1, 0, 0, 1.0), (2, 1, 1, 1.0)], [1, 4], at_most=True)
    >>> sdp.order, sdp.constraints, sdp.plain().block_sizes
    (2, 2, (2, -2))
    """
    sizes, rhs = _block_sizes(order), np.atleast_1d(_numbers(rhs, "rhs"))
    if rhs.ndim != 1 or not len(rhs):
        raise InputError(f"rhs must have one number for each of at least one constraint, not the shape {rhs.shape}")
    # A diagonal block counts as that many blocks of order 1.
    block_of_row = np.repeat(np.arange(len(sizes)), np.abs(sizes))
    block_of_row = np.where(np.array(sizes)[block_of_row] > 0, block_of_row, -1 - np.arange(len(block_of_row)))
    matrices = symmetric_rows_of(sizes, len(rhs) + 1, *_one_triangle(*_columns(entries, len(rhs), block_of_row)))
    if not (finite := np.isfinite(matrices.data)).all():
        matrix = np.searchsorted(matrices.indptr, finite.argmin(), side="right") - 1
        raise InputError(f"the repeated entries of matrix {matrix} add up to infinity")
    terms = None if low_rank is None else _terms(low_rank, len(rhs), block_of_row)
    return BlockSDP(sizes, matrices, rhs, "sdp", _flags(at_most, len(rhs)), terms)


def _numbers(source: Any, what: str) -> Array:
    try:
        array = np.asarray(source if hasattr(source, "__len__") or not np.iterable(source) else list(source))
        if array.dtype.kind == "c":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be an array of real numbers") from None
    if not np.isfinite(array).all():
        raise InputError(
            f"{what} holds NaN or infinity, in row {np.argwhere(~np.isfinite(np.atleast_1d(array)))[0, 0]}"
        )
    return array


def _block_sizes(order: Any) -> tuple[int, ...]:
    sizes = np.atleast_1d(_numbers(order, "order"))
    whole = sizes.ndim == 1 and len(sizes) and sizes.all() and (sizes == np.rint(sizes)).all()
    if not whole or np.abs(sizes).sum() > MAX_ORDER or (np.ndim(order) == 0 and order < 0):
        raise InputError(f"order must be a whole number from 1 to {MAX_ORDER}, or a list of block sizes: {order!r}")
    return tuple(int(size) for size in sizes)


def _columns(entries: Any, constraints: int, block_of_row: Array) -> tuple[Array, Array, Array, Array]:
    table = _numbers(entries, "entries")
    table = table if table.size else np.zeros((0, 4))
    if table.ndim != 2 or table.shape[1] != 4:
        raise InputError(f"entries must have rows (matrix, i, j, value), not the shape {table.shape}")
    last_row = len(block_of_row) - 1
    for column, name, most in zip(table.T, ("the matrix", "i", "j"), (constraints, last_row, last_row)):
        if (wrong := (column != np.rint(column)) | (column < 0) | (column > most)).any():
            row = int(wrong.argmax())
            raise InputError(f"entries[{row}]: {name} must be a whole number from 0 to {most}, not {column[row]:g}")
    matrix, rows, columns = table[:, :3].T.astype(np.int64)
    if (outside := block_of_row[rows] != block_of_row[columns]).any():
        raise InputError(f"entries[{outside.argmax()}] lies outside the blocks")
    return matrix, rows, columns, table[:, 3]


def _one_triangle(matrix: Array, rows: Array, columns: Array, values: Array) -> tuple[Array, Array, Array, Array]:
    """Without the entries below the diagonal whose mirror image is listed too."""
    below = rows > columns
    if not (below.any() and (rows < columns).any()):
        return matrix, rows, columns, values
    keys = np.maximum(rows, columns), np.minimum(rows, columns), matrix
    by_place = np.lexsort(keys)
    place = np.empty(len(rows), np.int64)
    place[by_place] = np.cumsum(np.any([np.diff(key[by_place], prepend=-1) for key in keys], axis=0)) - 1
    twice = (np.bincount(place, below) * np.bincount(place, ~below) > 0)[place]
    lower_sums, upper_sums = (np.bincount(place, values * side)[place] for side in (below, ~below))
    if (differs := twice & ~np.isclose(lower_sums, upper_sums, rtol=SAME_VALUE_TOLERANCE, atol=0)).any():
        row = int(differs.argmax())
        sums = f"{upper_sums[row]:g} above the diagonal and {lower_sums[row]:g} below"
        raise InputError(f"entries[{row}]: matrix {matrix[row]} is not symmetric, with {sums}")
    kept = ~(twice & below)
    return matrix[kept], rows[kept], columns[kept], values[kept]


def _flags(at_most: Any, constraints: int) -> Array | None:
    try:
        flags = np.asarray(False if at_most is None else at_most)
    except ValueError:  # a ragged list
        flags = np.empty(0)
    if flags.dtype != bool or flags.shape not in ((), (constraints,)):
        raise InputError(f"at_most must be True or False, or one of these for each of the {constraints} constraints")
    return np.broadcast_to(flags, constraints).copy() if flags.any() else None


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def _terms(low_rank: Any, constraints: int, block_of_row: Array) -> LowRankTerms | None:
    if not isinstance(low_rank, Mapping) or not all(map(_is_pair, low_rank.values())):
        raise InputError("low_rank must be a dictionary {matrix: (U, weights)}")
    order, pieces = len(block_of_row), []
    for matrix, pair in low_rank.items():
        what = f"low_rank[{matrix!r}]"
        if not isinstance(matrix, int | np.integer) or not 0 <= matrix <= constraints:
            raise InputError(f"{what}: the matrix must be a whole number from 0 to {constraints}")
        vectors, weights = (np.atleast_1d(_numbers(part, what)) for part in pair)
        vectors = vectors[:, None] if vectors.ndim == 1 else vectors
        if weights.ndim != 1 or not len(weights) or vectors.shape != (order, len(weights)):
            raise InputError(f"{what}: U must have {order} rows and a column for each weight, not {vectors.shape}")
        if any(np.ptp(block_of_row[vector != 0]) for vector in vectors.T if vector.any()):
            raise InputError(f"{what}: a column of U reaches into several blocks")
        pieces.append((np.full(len(weights), matrix), vectors, weights))
    return LowRankTerms(*(np.concatenate(parts, axis=-1) for parts in zip(*pieces))) if pieces else None
