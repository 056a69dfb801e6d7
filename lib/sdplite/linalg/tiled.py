"""Top eigenvectors of several matrices with one sparsity pattern, found in the lanes of one product."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import tiled_lanczos
from sdplite.kernels.lanczos import CHUNK
from sdplite.kernels.tiles import ROWS, Lanes

STREAMS_PER_BLOCK = 8  # of noise positions; fixed, since a run's noise must not depend on the processor
NOISE_VARIANCE = 1 / 3  # of one entry, which is uniform on [−1, 1]
SPARE_VECTORS = 8  # a Lanczos basis grows by this many, so that it seldom has to


def _whole_tiles(count: int) -> int:
    return -(-count // ROWS) * ROWS


class _TiledLanczos:
    """A pattern in the layout of `kernels.tiled_lanczos`, and a Lanczos basis with a lane for each run.

    The pattern may have one more column than rows. That one stands for a vertex whose entry is always 0.
    A run's seed and its number in `streams` decide the noise that it starts from, whichever others run beside it. None
    is the stream of a run that is part of no grid.
    """

    bisections = 24  # the tridiagonal matrix comes from float32, and has no more bits than that

    def __init__(self, pattern: sparse.csr_array, streams: Sequence[int | None]) -> None:
        self.runs = len(streams)
        self.width = 1 << (self.runs - 1).bit_length()
        size, lengths = pattern.shape[0], np.diff(pattern.indptr)
        rows = _whole_tiles(size)
        # Long rows first, so that a slice's rows are about equally long. Sorting within chunks keeps neighbours near.
        self._order = np.lexsort((lengths, np.arange(size) // CHUNK))[::-1].astype(np.uint32)
        self._place = np.argsort(self._order).astype(np.uint32)
        self._zero_row = rows

        place = np.r_[self._place.astype(np.int64), self._zero_row]
        longest = np.pad(lengths[self._order], (0, rows - size)).reshape(-1, ROWS).max(axis=1)
        self._starts = np.r_[0, np.cumsum(longest, dtype=np.int64) * ROWS]
        row, within_row = np.repeat(place[:size], lengths), np.arange(pattern.nnz) - pattern.indptr[:-1].repeat(lengths)
        self._slots = self._starts[row // ROWS] + row % ROWS + ROWS * within_row
        self._columns = self._offsets(place[pattern.indices], self._slots, self._starts[-1], self._zero_row)

        self._noise = np.zeros((size, self.width), np.uint32)
        self._noise[:, : self.runs] = np.column_stack([self._noise_positions(stream) for stream in streams])
        self._diagonal = aligned_zeros((rows, self.width), np.float32)
        self._basis = aligned_zeros((1, rows + ROWS, self.width), np.float32)

    def _noise_positions(self, stream: int | None) -> Array:
        size = len(self._order)
        if stream is None:
            return np.arange(size)[::-1]
        block, within = divmod(stream, STREAMS_PER_BLOCK)
        return (block * size + self._order.astype(np.int64)) * STREAMS_PER_BLOCK + within

    def _offsets(self, rows: Array, slots: Array, count: int, padding_row: int) -> Array:
        offsets = np.full(count, padding_row * self.width, np.uint32)
        offsets[slots] = rows * self.width
        return offsets

    def _lanes(self, seeds: Sequence[int]) -> Lanes:
        return (*seeds, *[0] * (self.width - self.runs))

    def _run(self, values: Any, steps: int, seeds: Lanes, memory: float = 0.0, centring: Array | None = None) -> Array:
        """Leave the Ritz vectors in the basis's first place, and return their squared lengths."""
        if len(self._basis) <= steps:
            last = self._basis[0]
            self._basis = aligned_zeros((steps + SPARE_VECTORS, *last.shape), np.float32)
            self._basis[0] = last
        basis, coupling = self._basis, (self._starts, self._columns, values)
        tiled_lanczos.start_from_noise(basis, memory, self._noise, seeds)
        alpha, beta, inverse = tiled_lanczos.tiled_steps(coupling, self._diagonal, centring, basis, steps, seeds)
        return tiled_lanczos.top_vectors(alpha, beta, inverse, basis, self.bisections, seeds)


class TiledLaplacians(_TiledLanczos):
    """Run r has the matrix coupling + diag(diagonals[r]), whose row sums are `beyond_laplacian[r]`."""

    def __init__(
        self,
        coupling: sparse.csr_array,
        diagonals: Sequence[Array],
        beyond_laplacian: Sequence[Array],
        streams: Sequence[int | None],
    ) -> None:
        super().__init__(coupling, streams)
        self._shift, self._beyond_laplacian = np.array(diagonals), np.array(beyond_laplacian)
        self._couplings = _values(coupling.data, self._slots, self._starts[-1], np.float32)
        row, column = np.repeat(self._place, np.diff(coupling.indptr)), self._place[coupling.indices]
        once = row < column
        slots, count = np.arange(once.sum()), _whole_tiles(once.sum())
        tails, heads = (self._offsets(end[once], slots, count, self._zero_row) for end in (row, column))
        self._edges = tails, heads, _values(-coupling.data[once], slots, count, np.float64)

    def top_vectors(self, multipliers: Array, steps: int, seeds: Sequence[int]) -> tuple[Array, ...]:
        """Each run's unit Ritz vector u of its matrix M − diag(multipliers), then uᵀMu and the uᵢ², all in float64."""
        lanes = self._lanes(seeds)
        tiled_lanczos.set_diagonals(self._shift, multipliers, self._order, self._diagonal)
        squares = self._run(self._couplings, steps, lanes)
        energies = tiled_lanczos.edge_energies(self._edges, self._basis, lanes)
        vectors = tiled_lanczos.unit_rows(self._basis, squares, self._place, self.runs)
        return vectors, *tiled_lanczos.values_and_loads(vectors, squares, energies, self._beyond_laplacian)


def _values(data: Array, slots: Array, count: int, dtype: DTypeLike) -> Any:
    if data.size and (data == data[0]).all():
        return data.astype(dtype)[0]
    values = aligned_zeros((count,), dtype)
    values[slots] = data
    return values


class PinnedLaplacians(_TiledLanczos):
    """I − 11ᵀ/n − L(w) without the row and column of vertex 0, for each run's own edge weights w.

    `numbered` is the adjacency matrix, with k + 1 for edge k. Lanczos starts from noise, plus `memory` times its last
    answer scaled to the same length.
    """

    bisections = 32  # large weights leave the top eigenvalues close together, beside the matrix's norm

    def __init__(self, numbered: sparse.csr_array, streams: Sequence[int], memory: float) -> None:
        nodes, edges = numbered.shape[0], numbered.nnz // 2
        pattern = sparse.csr_array(numbered[1:][:, np.roll(np.arange(nodes), -1)])
        super().__init__(pattern, streams)
        self._memory = memory * float(np.sqrt((nodes - 1) * NOISE_VARIANCE))
        self._weights = aligned_zeros((edges + 1, self.width), np.float32)  # a last row of zeros is for the padding
        self._edges = self._starts, self._offsets(pattern.data - 1, self._slots, self._starts[-1], edges)
        self._values = aligned_zeros((self._starts[-1], self.width), np.float32)
        self._centring = np.zeros(len(self._diagonal), np.float32)
        self._centring[: nodes - 1] = 1 / np.sqrt(nodes)
        self._place_of_all = np.r_[self._zero_row, self._place].astype(np.uint32)

    def top_vectors(self, multipliers: Array, steps: int, seeds: Sequence[int]) -> Array:
        """Each run's unit Ritz vector for the weights `multipliers`, in float64, with a 0 for vertex 0."""
        lanes = self._lanes(seeds)
        tiled_lanczos.set_laplacians(multipliers, self._weights, self._edges, self._values, self._diagonal, lanes)
        squares = self._run(self._values, steps, lanes, self._memory, self._centring)
        return tiled_lanczos.unit_rows(self._basis, squares, self._place_of_all, self.runs)
