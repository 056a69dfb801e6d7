"""The row kernels of `lanczos` on all threads, for large matrices. Each returns its chunks' shares of a sum."""

import numpy as np
from numba import prange

from sdplite.arrays import Array
from sdplite.kernels import lanczos
from sdplite.kernels.jit import kernel, threaded_kernel
from sdplite.kernels.lanczos import CHUNK, Matrix


@kernel
def _bounds(chunk: int, size: int) -> tuple[int, int]:
    first = int(np.int64(chunk)) * CHUNK
    return first, min(first + CHUNK, size)


@threaded_kernel
def product(matrix: Matrix, vector: Array, scale: float, previous: Array, carry: float, out: Array) -> Array:
    (starts, indices, values, diagonal), shares = matrix, np.empty(-(-len(out) // CHUNK))
    for chunk in prange(len(shares)):
        first, last = _bounds(chunk, len(out))
        rows = starts, indices, values, diagonal
        shares[chunk] = lanczos.product_rows(rows, vector, scale, previous, carry, out, first, last)
    return shares


@threaded_kernel
def subtract(out: Array, multiple: float, vector: Array) -> Array:
    shares = np.empty(-(-len(out) // CHUNK))
    for chunk in prange(len(shares)):
        first, last = _bounds(chunk, len(out))
        shares[chunk] = lanczos.subtract_rows(out, multiple, vector, first, last)
    return shares


@threaded_kernel
def combine(basis: Array, weights: Array, out: Array) -> Array:
    shares = np.empty(-(-len(out) // CHUNK))
    for chunk in prange(len(shares)):
        first, last = _bounds(chunk, len(out))
        shares[chunk] = lanczos.combine_rows(basis, weights, out, first, last)
    return shares


@threaded_kernel
def scale(matrix: Matrix, by: Array, scaled: Matrix) -> None:
    (starts, indices, values, diagonal), new_values, new_diagonal = matrix, scaled[2], scaled[3]
    for chunk in prange(-(-len(by) // CHUNK)):
        first, last = _bounds(chunk, len(by))
        old, new = (starts, indices, values, diagonal), (starts, indices, new_values, new_diagonal)
        lanczos.scale_rows(old, by, new, first, last)
