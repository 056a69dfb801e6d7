"""The top of a sparse symmetric matrix's spectrum, by Lanczos on one vector."""

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import lanczos
from sdplite.kernels.lanczos import Matrix
from sdplite.kernels.tridiagonal import top_ritz_pairs

THREADED_FROM = 30_000  # rows; below this, waking a second thread costs more than it saves


def kernel_matrix(off_diagonal: sparse.csr_array, diagonal: Array, dtype: DTypeLike) -> Matrix:
    """The arrays that the kernels take. Values and diagonal are copies, for the caller to overwrite."""
    indptr, indices = (np.asarray(a, np.int32).view(np.uint32) for a in (off_diagonal.indptr, off_diagonal.indices))
    return indptr, indices, off_diagonal.data.astype(dtype), diagonal.astype(dtype)


class Krylov:
    """A Lanczos process of at most `capacity` steps. Without `keep_basis` it stores three vectors and has no Ritz vector.

    It reads `matrix` afresh at every step, so the caller may change the values between two starts.
    """

    def __init__(self, matrix: Matrix, capacity: int, keep_basis: bool = True) -> None:
        self.matrix, self.capacity = matrix, capacity
        self.size, dtype = len(matrix[3]), matrix[3].dtype
        self.basis = aligned_zeros((capacity + 1 if keep_basis else 3, self.size), dtype)
        self.alpha, self.norms = np.zeros(capacity), np.zeros(capacity + 1)
        self.floor = 1e-5 if dtype == np.float32 else 1e-13  # a relative residual that is only rounding error
        self.steps = self.products = 0
        self._sums = np.zeros(-(-self.size // lanczos.CHUNK))

    def start(self, vector: Array) -> None:
        self.basis[0] = vector
        self._rewind()

    def start_randomly(self, rng: np.random.Generator) -> None:
        lanczos.fill_noise(self.basis[0], rng.bit_generator.random_raw() >> 1)
        self._rewind()

    def _rewind(self) -> None:
        self.norms[0], self.steps = np.sqrt(lanczos.dot(self.basis[0], self.basis[0])), 0

    @property
    def invariant(self) -> bool:
        """Whether the subspace has stopped growing, which makes its Ritz pairs exact."""
        return self.norms[self.steps] == 0

    def extend_to(self, steps: int) -> None:
        first, last = self.steps, min(steps, self.capacity)
        if self.invariant or last <= first:
            return
        if self.size < THREADED_FROM:
            self.steps = lanczos.lanczos_steps(self.matrix, self.basis, self.alpha, self.norms, first, last, self.floor)
        while self.steps < last and not self.invariant:
            self._threaded_step()
        self.products += self.steps - first

    def _threaded_step(self) -> None:
        k, norms = self.steps, self.norms
        previous, current, new = (self.basis[row % len(self.basis)] for row in (max(k - 1, 0), k, k + 1))
        carry = norms[k] / norms[k - 1] if k else 0.0
        self.alpha[k], norm = lanczos.threaded_step(self.matrix, previous, current, new, norms[k], carry, self._sums)
        norms[k + 1] = norm if norm > self.floor * (abs(self.alpha[k]) + (norms[k] if k else 0)) else 0
        self.steps += 1

    def ritz(self) -> tuple[float, float, Array]:
        """The top Ritz value, the norm of its residual, and its vector's coordinates."""
        bisections = 32 if self.basis.dtype == np.float32 else 50
        alpha, beta = self.alpha.reshape(-1, 1), self.norms[1:].reshape(-1, 1)
        values, coordinates = top_ritz_pairs(alpha, beta, self.steps, bisections)
        return values[0], self.norms[self.steps] * abs(coordinates[-1, 0]), coordinates[:, 0]

    def vector(self, coordinates: Array) -> Array:
        """The unit vector with these coordinates, in float64."""
        weights = (coordinates / self.norms[: self.steps]).astype(self.basis.dtype)
        vector = (weights @ self.basis[: self.steps]).astype(np.float64)
        vector /= np.sqrt(lanczos.dot(vector, vector))
        return vector

    def top_vector(self, steps: int, rng: np.random.Generator) -> Array:
        """The top Ritz vector after a fixed number of steps from a random start."""
        self.start_randomly(rng)
        self.extend_to(min(steps, self.size))
        return self.vector(self.ritz()[2])


def relative_error_after(steps: int, size: int, failure: float) -> float:
    """Kuczyński and Woźniakowski (1992), for a PSD matrix and a Gaussian start.

    After k steps the Ritz value is below (1 − ε)·λmax with probability at most 1.648·√n·exp(−√ε·(2k − 1)).
    """
    return float((np.log(1.648 * np.sqrt(size) / failure) / (2 * steps - 1)) ** 2)


def steps_for(error: float, size: int, failure: float) -> int:
    """The inverse of `relative_error_after`."""
    return int(np.ceil((np.sqrt(relative_error_after(1, size, failure) / error) + 1) / 2))
