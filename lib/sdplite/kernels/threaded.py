"""The row kernels of `lanczos` on all threads, for large matrices. Sums are added up from fixed chunks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel
from sdplite.kernels.lanczos import CHUNK, Matrix, combine_rows, product_rows, scale_rows, subtract_rows
from sdplite.kernels.threads import share_out

ROWS_PER_THREAD = 40_000  # for fewer, waking a thread costs more than it saves
LIGHT_ROWS_PER_THREAD = 5 * ROWS_PER_THREAD  # the same for a pass that reads no matrix


@kernel
def chunks_of(size: int, part: int, parts: int) -> range:
    """The first rows of this part's chunks."""
    chunks = -(-size // CHUNK)
    return range(chunks * part // parts * CHUNK, chunks * (part + 1) // parts * CHUNK, CHUNK)


@kernel
def _product(
    matrix: Matrix,
    vector: Array,
    scale: float,
    previous: Array,
    carry: float,
    out: Array,
    sums: Array,
    part: int,
    parts: int,
) -> None:
    for first in chunks_of(len(out), part, parts):
        sums[first // CHUNK] = product_rows(
            matrix, vector, scale, previous, carry, out, first, min(first + CHUNK, len(out))
        )


@kernel
def _subtract(out: Array, multiple: float, vector: Array, sums: Array, part: int, parts: int) -> None:
    for first in chunks_of(len(out), part, parts):
        sums[first // CHUNK] = subtract_rows(out, multiple, vector, first, min(first + CHUNK, len(out)))


@kernel
def _combine(basis: Array, weights: Array, out: Array, sums: Array, part: int, parts: int) -> None:
    for first in chunks_of(len(out), part, parts):
        sums[first // CHUNK] = combine_rows(basis, weights, out, first, min(first + CHUNK, len(out)))


@kernel
def _scale(matrix: Matrix, by: Array, scaled: Matrix, part: int, parts: int) -> None:
    for first in chunks_of(len(by), part, parts):
        scale_rows(matrix, by, scaled, first, min(first + CHUNK, len(by)))


def _summed(task: Callable[..., None], rows: int, *arguments: Any) -> float:
    sums = np.empty(-(-rows // CHUNK))
    share_out(task, rows // ROWS_PER_THREAD, *arguments, sums)
    return float(sums.sum())


def product(matrix: Matrix, vector: Array, scale: float, previous: Array, carry: float, out: Array) -> float:
    return _summed(_product, len(out), matrix, vector, scale, previous, carry, out)


def subtract(out: Array, multiple: float, vector: Array) -> float:
    sums = np.empty(-(-len(out) // CHUNK))
    share_out(_subtract, len(out) // LIGHT_ROWS_PER_THREAD, out, multiple, vector, sums)
    return float(sums.sum())


def combine(basis: Array, weights: Array, out: Array) -> float:
    return _summed(_combine, len(out), basis, weights, out)


def scale(matrix: Matrix, by: Array, scaled: Matrix) -> None:
    share_out(_scale, len(by) // ROWS_PER_THREAD, matrix, by, scaled)
