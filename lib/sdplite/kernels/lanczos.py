"""The sparse product and the Lanczos recurrence for one vector, in float32 or float64.

A symmetric matrix is the tuple (starts, indices, values, diagonal). Its off-diagonal part is cut into slices of 16
rows; slice s holds the entries starts[s]..starts[s + 1] − 1 column by column, padded with zeros to its longest row, so
that 16 rows advance with each vector operation. Vectors are padded to whole slices.

Lanczos vectors are stored unnormalised, with `norms` beside them, which saves a pass over memory. Vector k lives in
row k mod len(basis), so three rows are enough when only eigenvalues are wanted.
"""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import inlined_kernel, kernel
from sdplite.kernels.simd import BLOCK, fma, gather_block, load_block, prefetch, splat, store, total

Matrix = tuple[Array, Array, Array, Array]
CHUNK = 4096  # rows per task: fixed, so that sums do not depend on the number of threads
CACHED_BYTES = 2**20  # a longer vector leaves the nearer caches, so its entries are asked for early
AHEAD = 8 * BLOCK  # by this many entries of the matrix
MATRIX_AHEAD = 4 * AHEAD  # and those entries earlier still, since their indices say what to ask for
ROWS_AHEAD = 16 * BLOCK  # the processor does not foresee even the vectors read in order, among so many scattered reads
ONE = np.uint64(1)


@inlined_kernel
def noise_at(position: int, seed: int) -> np.float32:
    """Centred uniform noise from a hash of (seed, position), which vectorises, unlike a generator with a state."""
    bits = np.uint32(np.uint32(position) + np.uint32(seed & 0xFFFFFFFF))
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x7FEB352D)) ^ np.uint32(seed >> 32)
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(15))) * np.uint32(0x846CA68B))
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x7FEB352D))
    return np.float32(np.int32(bits)) * np.float32(2.0**-31)


@kernel
def fill_noise(flat: Array, seed: int) -> None:
    for i in range(len(flat)):
        flat[i] = noise_at(i, seed)


@kernel
def fill_slices(
    rows: tuple[Array, Array, Array], order: Array, place: Array, sliced: tuple[Array, Array, Array]
) -> None:
    """Copy CSR `rows` into slices, with row and column `order[k]` at k; `place` is the inverse of `order`."""
    (indptr, columns, data), (starts, indices, values) = rows, sliced
    for k in range(len(order)):
        slot = starts[k // BLOCK] + k % BLOCK
        for entry in range(indptr[order[k]], indptr[order[k] + 1]):
            indices[slot], values[slot] = place[columns[entry]], data[entry]
            slot += BLOCK


@kernel
def product_rows(
    matrix: Matrix, vector: Array, scale: float, previous: Array, carry: float, out: Array, first: int, last: int
) -> float:
    """out = scale·(matrix @ vector) − carry·previous on rows first..last − 1; returns their ⟨out, vector⟩."""
    starts, indices, values, diagonal = matrix
    inner = splat(0.0, load_block(vector, 0))
    prefetch_until = len(indices) - AHEAD if vector.size * vector.itemsize > CACHED_BYTES else 0
    for row in range(first, last, BLOCK):
        if prefetch_until:
            prefetch(diagonal, row + ROWS_AHEAD)
            prefetch(previous, row + ROWS_AHEAD)
            prefetch(out, row + ROWS_AHEAD)
        own = load_block(vector, row)
        sums = load_block(diagonal, row) * own
        for entry in range(starts[row // BLOCK], starts[row // BLOCK + 1], BLOCK):
            if entry < prefetch_until:
                prefetch(indices, entry + MATRIX_AHEAD)
                prefetch(values, entry + MATRIX_AHEAD)
                for later in range(BLOCK):
                    prefetch(vector, indices[np.uint64(entry + AHEAD + later)])
            sums += load_block(values, entry) * gather_block(indices, entry, vector)
        sums = fma(scale, sums, -carry * load_block(previous, row))
        store(out, row, sums)
        inner += sums * own
    return total(inner)


@kernel
def subtract_rows(out: Array, multiple: float, vector: Array, first: int, last: int) -> float:
    """out −= multiple·vector on the rows first..last − 1; returns their share of ‖out‖²."""
    squares = splat(0.0, load_block(out, 0))
    for row in range(first, last, BLOCK):
        rest = load_block(out, row) - multiple * load_block(vector, row)
        store(out, row, rest)
        squares += rest * rest
    return total(squares)


@kernel
def combine_rows(basis: Array, weights: Array, out: Array, first: int, last: int) -> float:
    """out = weights @ basis on the rows first..last − 1; returns their share of ‖out‖²."""
    out[first:last] = 0
    square = 0.0
    for k in range(len(weights)):
        square = subtract_rows(out, -weights[k], basis[k], first, last)
    return square


@kernel
def scale_rows(matrix: Matrix, scale: Array, scaled: Matrix, first: int, last: int) -> None:
    """The rows first..last − 1 of diag(scale)·matrix·diag(scale), into a matrix with the same pattern."""
    starts, indices, values, diagonal = matrix
    scaled_values, scaled_diagonal = scaled[2], scaled[3]
    for row in range(first, last, BLOCK):
        own = load_block(scale, row)
        store(scaled_diagonal, row, own * own * load_block(diagonal, row))
        for entry in range(starts[row // BLOCK], starts[row // BLOCK + 1], BLOCK):
            store(scaled_values, entry, own * load_block(values, entry) * gather_block(indices, entry, scale))


@kernel
def lanczos_steps(
    matrix: Matrix,
    low_rank: tuple[Array, Array] | None,
    basis: Array,
    alpha: Array,
    norms: Array,
    first: int,
    last: int,
    floor: float,
) -> int:
    """Take the steps first..last − 1, and return how many have been taken in all.

    `low_rank` has weights w and vectors u, for further terms w·uuᵀ of the matrix.
    The tridiagonal matrix has the diagonal `alpha` and the off-diagonal `norms[1:]`. The recurrence ends early, with a
    last norm of 0, when that norm falls below `floor` relative to its row: the subspace is then invariant.
    """
    kept, size = basis.shape
    for k in range(first, last):
        previous, current, new = basis[max(k - 1, 0) % kept], basis[k % kept], basis[(k + 1) % kept]
        carry = norms[k] / norms[k - 1] if k else 0.0
        alpha[k] = product_rows(matrix, current, 1 / norms[k], previous, carry, new, 0, size) / norms[k]
        if low_rank is not None:
            for term in range(len(low_rank[0])):
                weight, vector, products = low_rank[0][term], low_rank[1][term], splat(0.0, load_block(current, 0))
                for row in range(0, size, BLOCK):
                    products += load_block(vector, row) * load_block(current, row)
                along = total(products) / norms[k]
                subtract_rows(new, -weight * along, vector, 0, size)
                alpha[k] += weight * along**2
        norms[k + 1] = np.sqrt(subtract_rows(new, alpha[k] / norms[k], current, 0, size))
        if norms[k + 1] <= floor * (abs(alpha[k]) + (norms[k] if k else 0.0)):
            norms[k + 1] = 0.0
            return k + 1
    return last
