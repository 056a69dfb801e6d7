"""The sparse product and the Lanczos recurrence for one vector, in float32 or float64.

A symmetric matrix is the tuple (indptr, indices, values, diagonal): CSR arrays of the off-diagonal part, with unsigned
32-bit indices, and the diagonal. Lanczos vectors are stored unnormalised, with `norms` beside them, which saves a pass
over memory. Vector k lives in row k mod len(basis), so three rows are enough when only eigenvalues are wanted.
"""

import numpy as np
from numba import prange, uint64

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel, reducing_kernel, threaded_kernel

Matrix = tuple[Array, Array, Array, Array]
CHUNK = 4096  # rows per task: fixed, so that sums do not depend on the number of threads
ONE = np.uint64(1)


@kernel
def fill_noise(flat: Array, seed: int) -> None:
    """Centred uniform noise from a hash of (seed, position), which vectorises, unlike a generator with a state."""
    low, high = np.uint32(seed & 0xFFFFFFFF), np.uint32(seed >> 32)
    for i in range(len(flat)):
        bits = np.uint32(np.uint32(i) + low)
        bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x7FEB352D)) ^ high
        bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(15))) * np.uint32(0x846CA68B))
        bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x7FEB352D))
        flat[i] = np.float32(np.int32(bits)) * np.float32(2.0**-31)


@kernel
def product_rows(
    matrix: Matrix, vector: Array, scale: float, previous: Array, carry: float, out: Array, first: int, last: int
) -> None:
    """out = scale·(matrix @ vector) − carry·previous on the rows first..last − 1."""
    indptr, indices, values, diagonal = matrix
    zero, times, minus = out.dtype.type(0), out.dtype.type(scale), out.dtype.type(carry)
    entry = uint64(indptr[first])
    for i in range(uint64(first), uint64(last)):
        stop = uint64(indptr[i + ONE])
        even, odd = diagonal[i] * vector[i], zero  # two sums hide the latency of one
        while entry + ONE < stop:
            even += values[entry] * vector[indices[entry]]
            odd += values[entry + ONE] * vector[indices[entry + ONE]]
            entry += ONE + ONE
        if entry < stop:
            even += values[entry] * vector[indices[entry]]
            entry += ONE
        out[i] = times * (even + odd) - minus * previous[i]


@reducing_kernel
def dot(left: Array, right: Array) -> float:
    result = left.dtype.type(0)
    for i in range(len(left)):
        result += left[i] * right[i]
    return result


@reducing_kernel
def _subtract(out: Array, multiple: float, vector: Array) -> float:
    """out −= multiple·vector; returns the new squared norm."""
    square, times = out.dtype.type(0), out.dtype.type(multiple)
    for i in range(len(out)):
        out[i] -= times * vector[i]
        square += out[i] * out[i]
    return square


@kernel
def lanczos_steps(matrix: Matrix, basis: Array, alpha: Array, norms: Array, first: int, last: int, floor: float) -> int:
    """Take the steps first..last − 1, and return how many have been taken in all.

    The tridiagonal matrix has the diagonal `alpha` and the off-diagonal `norms[1:]`. The recurrence ends early, with a
    last norm of 0, when that norm falls below `floor` relative to its row: the subspace is then invariant.
    """
    kept, size = basis.shape
    for k in range(first, last):
        previous, current, new = basis[max(k - 1, 0) % kept], basis[k % kept], basis[(k + 1) % kept]
        product_rows(matrix, current, 1 / norms[k], previous, norms[k] / norms[k - 1] if k else 0.0, new, 0, size)
        alpha[k] = dot(new, current) / norms[k]
        norms[k + 1] = np.sqrt(_subtract(new, alpha[k] / norms[k], current))
        if norms[k + 1] <= floor * (abs(alpha[k]) + (norms[k] if k else 0.0)):
            norms[k + 1] = 0.0
            return k + 1
    return last


@threaded_kernel
def threaded_step(
    matrix: Matrix, previous: Array, current: Array, new: Array, norm: float, carry: float, sums: Array
) -> tuple[float, float]:
    """One step of `lanczos_steps` on all threads; returns α and the new norm. `sums` has one entry per chunk."""
    indptr, indices, values, diagonal = matrix
    for chunk in prange(len(sums)):
        first, last = chunk * CHUNK, min((chunk + 1) * CHUNK, len(new))
        product_rows((indptr, indices, values, diagonal), current, 1 / norm, previous, carry, new, first, last)
        sums[chunk] = dot(new[first:last], current[first:last])
    alpha = _add_up(sums) / norm
    for chunk in prange(len(sums)):
        first, last = chunk * CHUNK, min((chunk + 1) * CHUNK, len(new))
        sums[chunk] = _subtract(new[first:last], alpha / norm, current[first:last])
    return alpha, np.sqrt(_add_up(sums))


@kernel
def _add_up(sums: Array) -> float:
    result = 0.0
    for part in sums:
        result += part
    return result


@kernel
def scale_both_sides(indptr: Array, indices: Array, values: Array, scale: Array, out: Array) -> None:
    """The off-diagonal values of diag(scale)·matrix·diag(scale)."""
    for i in range(len(scale)):
        for entry in range(indptr[i], indptr[i + 1]):
            out[entry] = scale[i] * values[entry] * scale[indices[entry]]
