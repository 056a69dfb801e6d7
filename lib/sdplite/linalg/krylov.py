"""The top of a sparse symmetric matrix's spectrum, by Lanczos on one vector."""

import math

import numpy as np

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import lanczos, threaded
from sdplite.kernels.tridiagonal import top_ritz_pairs
from sdplite.linalg.sliced import SlicedMatrix


class Krylov:
    """A Lanczos process of at most `capacity` steps. Without `keep_basis` it stores three vectors, and gives none.

    It reads `matrix` afresh at every step, so the caller may change the values between two starts.
    """

    def __init__(self, matrix: SlicedMatrix, capacity: int, keep_basis: bool = True) -> None:
        self.matrix, self.capacity = matrix, capacity
        self.basis = aligned_zeros((capacity + 1 if keep_basis else 3, matrix.padded), matrix.dtype)
        self.alpha, self.norms = np.zeros(capacity), np.zeros(capacity + 1)
        self.floor = 1e-5 if matrix.dtype == np.float32 else 1e-13  # a relative residual that is only rounding error
        self.steps = self.products = 0

    def start(self, vector: Array) -> None:
        self.matrix.inward(vector, self.basis[0])
        self._rewind()

    def start_randomly(self, rng: np.random.Generator) -> None:
        lanczos.fill_noise(self.basis[0, : self.matrix.size], rng.bit_generator.random_raw() >> 1)
        self._rewind()

    def _rewind(self) -> None:
        first = self.basis[0]
        self.norms[0], self.steps = math.sqrt(lanczos.subtract_rows(first, 0.0, first, 0, len(first))), 0

    @property
    def invariant(self) -> bool:
        """Whether the subspace has stopped growing, as far as the `floor` can tell."""
        return self.norms[self.steps] == 0

    def extend_to(self, steps: int) -> None:
        first, last, arrays = self.steps, min(steps, self.capacity), self.matrix.arrays
        if self.invariant or last <= first:
            return
        if not self.matrix.threaded:
            state = self.basis, self.alpha, self.norms
            self.steps = lanczos.lanczos_steps(arrays, self.matrix.low_rank, *state, first, last, self.floor)
        while self.steps < last and not self.invariant:
            self._step()
        self.products += self.steps - first

    def _step(self) -> None:
        k, norms, basis = self.steps, self.norms, self.basis
        previous, current, new = basis[max(k - 1, 0) % len(basis)], basis[k % len(basis)], basis[(k + 1) % len(basis)]
        carry = norms[k] / norms[k - 1] if k else 0.0
        alpha = threaded.product(self.matrix.arrays, current, 1 / norms[k], previous, carry, new) / norms[k]
        for weight, vector in zip(*self.matrix.low_rank or ((), ())):
            along = float(np.einsum("i,i", vector, current)) / norms[k]
            threaded.subtract(new, -weight * along, vector)
            alpha += weight * along**2
        norm = math.sqrt(threaded.subtract(new, alpha / norms[k], current))
        self.alpha[k], norms[k + 1] = alpha, norm if norm > self.floor * (abs(alpha) + (norms[k] if k else 0)) else 0
        self.steps += 1

    def ritz(self) -> tuple[float, float, Array]:
        """The top Ritz value, the norm of its residual, and its vector's coordinates."""
        bisections = 32 if self.basis.dtype == np.float32 else 50
        alpha, beta = self.alpha.reshape(-1, 1), self.norms[1:].reshape(-1, 1)
        values, coordinates = top_ritz_pairs(alpha, beta, self.steps, bisections, (0,))
        return values[0], self.norms[self.steps] * abs(coordinates[-1, 0]), coordinates[:, 0]

    def vector(self, coordinates: Array) -> Array:
        """The vector with these coordinates, in the matrix's precision and of length 1 to that precision."""
        weights, out = coordinates / self.norms[: self.steps], np.empty(self.matrix.padded, self.basis.dtype)
        if self.matrix.threaded:
            square = threaded.combine(self.basis, weights, out)
        else:
            square = lanczos.combine_rows(self.basis, weights, out, 0, len(out))
        out *= 1 / math.sqrt(square)
        return self.matrix.outward(out)

    def top_vector(self, steps: int, rng: np.random.Generator) -> Array:
        """The top Ritz vector after a fixed number of steps from a random start, normalised in float64."""
        self.start_randomly(rng)
        self.extend_to(min(steps, self.matrix.size))
        vector = self.vector(self.ritz()[2]).astype(np.float64)
        return vector / math.sqrt(np.einsum("i,i", vector, vector))


def relative_error_after(steps: int, size: int, failure: float) -> float:
    """Kuczyński and Woźniakowski (1992), for a PSD matrix and a Gaussian start.

    After k steps the Ritz value is below (1 − ε)·λmax with probability at most 1.648·√n·exp(−√ε·(2k − 1)).
    """
    return float((np.log(1.648 * np.sqrt(size) / failure) / (2 * steps - 1)) ** 2)


def steps_for(error: float, size: int, failure: float) -> int:
    """The inverse of `relative_error_after`."""
    return int(np.ceil((np.sqrt(relative_error_after(1, size, failure) / error) + 1) / 2))
