"""Top eigenvectors of several matrices that differ only in their diagonals, found in the lanes of one product."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import tiled_lanczos
from sdplite.kernels.lanczos import CHUNK
from sdplite.kernels.tiles import ROWS

STREAMS_PER_BLOCK = 8  # of noise positions; fixed, since a run's noise must not depend on the processor
SPARE_VECTORS = 8  # a Lanczos basis grows by this many, so that it seldom has to


def _whole_tiles(count: int) -> int:
    return -(-count // ROWS) * ROWS


class TiledLaplacians:
    """Run r has the matrix coupling + diag(diagonals[r]), in the layout of `kernels.tiled_lanczos`.

    `beyond_laplacian[r]` holds the matrix's row sums. A run's seed and its number in `streams` decide the noise that
    Lanczos starts from, whichever others run beside it. None is the stream of a run that is part of no grid.
    """

    def __init__(
        self,
        coupling: sparse.csr_array,
        diagonals: Sequence[Array],
        beyond_laplacian: Sequence[Array],
        streams: Sequence[int | None],
    ) -> None:
        self.runs = len(streams)
        self._shift, self._beyond_laplacian = np.array(diagonals), np.array(beyond_laplacian)
        self.width = width = 1 << (self.runs - 1).bit_length()
        size, lengths = coupling.shape[0], np.diff(coupling.indptr)
        rows = _whole_tiles(size)
        # Long rows first, so that a slice's rows are about equally long. Sorting within chunks keeps neighbours near.
        self._order = np.lexsort((lengths, np.arange(size) // CHUNK))[::-1].astype(np.uint32)
        self._place = np.argsort(self._order).astype(np.uint32)
        place, padding = self._place.astype(np.int64), rows * width

        longest = np.pad(lengths[self._order], (0, rows - size)).reshape(-1, ROWS).max(axis=1)
        starts = np.r_[0, np.cumsum(longest, dtype=np.int64) * ROWS]
        row, column = np.repeat(place, lengths), place[coupling.indices]
        slots = starts[row // ROWS] + row % ROWS + ROWS * (np.arange(len(row)) - coupling.indptr[:-1].repeat(lengths))
        offsets = self._offsets(column, slots, starts[-1], padding)
        self._coupling = starts, offsets, self._values(coupling.data, slots, starts[-1], np.float32)

        once = row < column
        slots, count = np.arange(once.sum()), _whole_tiles(once.sum())
        tails, heads = (self._offsets(end[once], slots, count, padding) for end in (row, column))
        self._edges = tails, heads, self._values(-coupling.data[once], slots, count, np.float64)

        self._noise = np.zeros((size, width), np.uint32)
        self._noise[:, : self.runs] = np.column_stack([self._noise_positions(stream) for stream in streams])
        self._diagonal = aligned_zeros((rows, width), np.float32)
        self._basis = aligned_zeros((1, rows + ROWS, width), np.float32)

    def _noise_positions(self, stream: int | None) -> Array:
        size = len(self._order)
        if stream is None:
            return np.arange(size)[::-1]
        block, within = divmod(stream, STREAMS_PER_BLOCK)
        return (block * size + self._order.astype(np.int64)) * STREAMS_PER_BLOCK + within

    def _offsets(self, rows: Array, slots: Array, count: int, padding: int) -> Array:
        offsets = np.full(count, padding, np.uint32)
        offsets[slots] = rows * self.width
        return offsets

    def _values(self, data: Array, slots: Array, count: int, dtype: DTypeLike) -> Any:
        if data.size and (data == data.flat[0]).all():
            return data.astype(dtype).flat[0]
        values = aligned_zeros((count,), dtype)
        values[slots] = data
        return values

    def top_vectors(self, multipliers: Array, steps: int, seeds: Sequence[int]) -> tuple[Array, ...]:
        """Each run's unit Ritz vector u of its matrix M − diag(multipliers), then uᵀMu and the uᵢ², all in float64."""
        if len(self._basis) <= steps:
            self._basis = aligned_zeros((steps + SPARE_VECTORS, *self._basis.shape[1:]), np.float32)
        basis, lanes = self._basis, (*seeds, *[0] * (self.width - self.runs))
        tiled_lanczos.begin(self._shift, multipliers, self._order, self._diagonal, basis, self._noise.ravel(), lanes)
        alpha, beta, inverse = tiled_lanczos.tiled_steps(self._coupling, self._diagonal, basis, steps, lanes)
        squares = tiled_lanczos.top_vectors(alpha, beta, inverse, basis, lanes)
        energies = tiled_lanczos.edge_energies(self._edges, basis, lanes)
        return tiled_lanczos.unit_vectors(basis, squares, energies, self._place, self._beyond_laplacian)
