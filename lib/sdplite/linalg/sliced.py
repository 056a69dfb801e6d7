"""A sparse symmetric matrix in the layouts that the kernels take."""

import copy

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import lanczos, threaded
from sdplite.kernels.lanczos import CHUNK, Matrix
from sdplite.kernels.simd import BLOCK

THREADED_FROM = 30_000  # rows; from here on, sums go by chunks that threads can share


def csr_pattern(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """`indptr` and `indices` as unsigned 32-bit numbers, which spare the kernels a test for negative indices."""
    return np.asarray(matrix.indptr, np.int32).view(np.uint32), np.asarray(matrix.indices, np.int32).view(np.uint32)


class SlicedMatrix:
    """Rows of similar length side by side, as `kernels.lanczos` describes. Callers never see the order inside."""

    _order: Array | slice
    _place: Array | slice

    def __init__(self, off_diagonal: sparse.csr_array, diagonal: Array, dtype: DTypeLike = np.float64) -> None:
        self.size = size = len(diagonal)
        self.padded, self.threaded = -(-size // BLOCK) * BLOCK, size >= THREADED_FROM
        lengths = np.diff(off_diagonal.indptr)
        order = np.lexsort((lengths, np.arange(size) // CHUNK))  # sorting within chunks keeps neighbours near
        place = np.empty(size, np.uint32)
        place[order] = np.arange(size)
        unmoved = bool((order == np.arange(size)).all())
        self._order, self._place = (slice(size), slice(size)) if unmoved else (order, place.astype(np.intp))
        widths = np.pad(lengths[order], (0, self.padded - size)).reshape(-1, BLOCK).max(axis=1)
        starts = np.r_[0, np.cumsum(widths, dtype=np.int64) * BLOCK]
        indices, values = aligned_zeros((starts[-1],), np.uint32), aligned_zeros((starts[-1],), dtype)
        lanczos.fill_slices((*csr_pattern(off_diagonal), off_diagonal.data), order, place, (starts, indices, values))
        self.arrays: Matrix = starts, indices, values, aligned_zeros((self.padded,), dtype)
        self.dtype = values.dtype
        # (a, U) adds Σ aₖuₖuₖᵀ for Lanczos. The rows uₖ are in the kernels' order.
        self.low_rank: tuple[Array, Array] | None = None
        self.set_diagonal(diagonal)

    def inward(self, vector: Array, out: Array | None = None) -> Array:
        """A vector in the kernels' order and length."""
        out = np.zeros(self.padded, self.dtype) if out is None else out
        out[: self.size] = vector[self._order]
        return out

    def outward(self, vector: Array) -> Array:
        return vector[self._place]

    def set_diagonal(self, diagonal: Array) -> None:
        self.inward(diagonal, self.arrays[3])

    def with_precision(self, dtype: DTypeLike) -> "SlicedMatrix":
        """A matrix of zeros that shares this one's pattern."""
        twin = copy.copy(self)
        starts, indices, values, diagonal = self.arrays
        twin.arrays = starts, indices, aligned_zeros(values.shape, dtype), aligned_zeros(diagonal.shape, dtype)
        twin.dtype = np.dtype(dtype)
        return twin

    def scale_into(self, scale: Array, twin: "SlicedMatrix") -> None:
        """Make `twin` diag(scale)·self·diag(scale)."""
        if self.threaded:
            threaded.scale(self.arrays, self.inward(scale), twin.arrays)
        else:
            lanczos.scale_rows(self.arrays, self.inward(scale), twin.arrays, 0, self.padded)

    def image_and_form(self, vector: Array) -> tuple[Array, float]:
        """Mv and vᵀMv."""
        inside, image = self.inward(vector), np.empty(self.padded, self.dtype)
        if self.threaded:
            form = threaded.product(self.arrays, inside, 1.0, inside, 0.0, image)
        else:
            form = lanczos.product_rows(self.arrays, inside, 1.0, inside, 0.0, image, 0, self.padded)
        return self.outward(image), float(form)
