"""Estimates of a symmetric matrix's least eigenvalue. They come from Ritz values, so they are too high, and no bounds.

The matrix M is always measured against positive `sizes` s: the eigenvalues meant are those of diag(s)^−½·M·diag(s)^−½.
With sizes like M's row sums, neither a hub nor a heavy edge widens the spectrum, which would slow Lanczos down.
"""

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.krylov import Krylov
from sdplite.linalg.sliced import SlicedMatrix
from sdplite.linalg.symmetric import SparseLowRank

WEAKEST_DIRECTION = 1e-10  # of a factor, beside its strongest; a weaker one is rounding error


class Spectrum:
    """It keeps the kernels' form of the last matrix, for the next one that differs only on its diagonal."""

    def __init__(self, rng: np.random.Generator, dtype: DTypeLike = np.float64) -> None:
        self.rng, self.dtype = rng, dtype
        self._kept: tuple[sparse.csr_array, Array, SlicedMatrix] | None = None

    def negated(self, matrix: SparseLowRank, sizes: Array) -> SlicedMatrix:
        """The scaled matrix with its sign turned, since Lanczos looks for the top of a spectrum."""
        if self._kept is None or self._kept[0] is not matrix.off_diagonal or self._kept[1] is not sizes:
            unscaled = SlicedMatrix(matrix.off_diagonal, np.zeros(matrix.order))
            sliced = unscaled if self.dtype == np.float64 else unscaled.with_precision(self.dtype)
            unscaled.scale_into(sizes**-0.5, sliced)
            np.negative(sliced.arrays[2], out=sliced.arrays[2])
            self._kept = matrix.off_diagonal, sizes, sliced
        sliced = self._kept[2]
        sliced.set_diagonal(-matrix.diagonal / sizes)
        sliced.low_rank = None
        if len(matrix.weights):
            scaled = matrix.vectors.T * np.sqrt(np.abs(matrix.weights))[:, None] * sizes**-0.5
            sliced.low_rank = -np.sign(matrix.weights), np.array([sliced.inward(vector) for vector in scaled])
        return sliced

    def started(self, matrix: SparseLowRank, sizes: Array, capacity: int) -> Krylov:
        """A Lanczos process on the `negated` matrix, from a Gaussian start."""
        krylov = Krylov(self.negated(matrix, sizes), capacity, keep_basis=False)
        krylov.start(self.rng.standard_normal(matrix.order))
        return krylov

    def least_value(self, matrix: SparseLowRank, sizes: Array, steps: int) -> float:
        krylov = self.started(matrix, sizes, min(steps, 2 * matrix.order))
        krylov.extend_to(steps)
        return -krylov.ritz()[0]

    def least_direction(self, matrix: SparseLowRank, steps: int) -> Array:
        """A vector on which the matrix is about as negative as it gets, beside the sizes of its rows."""
        sizes = matrix.row_sizes
        return Krylov(self.negated(matrix, sizes), steps).top_vector(steps, self.rng) * sizes**-0.5

    def least_near(
        self, matrix: SparseLowRank, sizes: Array, factor: Array | None, steps: int, by_lapack: bool
    ) -> float:
        """The least eigenvalue by LAPACK, or else the lower of what Lanczos and the span of a `factor` show."""
        if by_lapack:
            scaled = matrix.toarray() / np.sqrt(sizes) / np.sqrt(sizes)[:, None]
            return float(np.linalg.eigvalsh(scaled)[0]) if np.isfinite(scaled).all() else -np.inf
        least = self.least_value(matrix, sizes, steps)
        return least if factor is None else min(least, least_in_span(matrix, sizes, factor))


def least_in_span(matrix: SparseLowRank, sizes: Array, factor: Array) -> float:
    """The least Ritz value on the span of V. Near an optimum, the slack's lowest eigenvectors lie there."""
    gram, quadratic = (factor.T * sizes) @ factor, factor.T @ (matrix @ factor)
    if not (np.isfinite(gram).all() and np.isfinite(quadratic).all()):
        return np.inf
    weights, directions = np.linalg.eigh(gram)
    reliable = weights > WEAKEST_DIRECTION * weights[-1]
    whitening = directions[:, reliable] / np.sqrt(weights[reliable])
    return float(np.linalg.eigvalsh(whitening.T @ quadratic @ whitening).min(initial=np.inf))
