"""From a point that nearly solves linear equations to the proof that an exact solution is near."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from sdplite.arrays import Array
from sdplite.linalg.schur import gram_matrix
from sdplite.problems.scaling import scale_matrix
from sdplite.proofs.definite import cholesky_allowance, proved_root
from sdplite.proofs.rounding import UNIT_ROUNDOFF, enclose_product, overestimate

MOST_PROJECTIONS = 8
NEGLIGIBLE = 1e-17  # a distance that is below the rounding error of the point itself


class _Gram:
    """AAᵀ for rows of length near 1, with a proof that it is at least `least`·I, unless `root` is None."""

    def __init__(self, rows: sparse.csr_array) -> None:
        sizes = abs(rows)
        # An entry of k terms is off by at most k·u times the sum of their sizes.
        errors = overestimate(UNIT_ROUNDOFF * (np.diff(rows.indptr) + 1) * (sizes @ sizes.sum(axis=0)))
        self.disjoint = np.bincount(rows.indices).max() == 1
        self.root: Array | None
        if self.disjoint:  # so AAᵀ is diagonal
            self.root = rows.power(2).sum(axis=1)
            self.least = float((self.root - errors).min()) / 2
        else:
            gram = gram_matrix(rows)
            self.least = cholesky_allowance(gram.diagonal())
            self.root = proved_root(gram, errors + self.least)

    def solve(self, vector: Array) -> Array:
        """About (AAᵀ)⁻¹·vector."""
        return vector / self.root if self.disjoint else lapack.dpotrs(self.root, vector, lower=1)[0]


def nearby_solution(
    matrix: sparse.csr_array, rhs: Array, point: Array, exponents: Array, movable: Array | None = None
) -> tuple[Array, float] | None:
    """A correction Δ and a distance δ: point + Δ + 2^exponents ∘ ξ solves the equations exactly, for some ‖ξ‖ ≤ δ.

    Only `movable` entries change. Δ is a projection in the metric that the exponents give. With the smallest singular
    value σ of the scaled equations and the residual r that is left, δ = ‖r‖/σ. None if no σ can be proved.
    """
    residual, correction = enclose_product(matrix, -point, rhs), np.zeros(len(point))
    unmet = (residual.middle != 0) | (residual.radius != 0)
    if not unmet.any():
        return correction, 0.0
    if movable is not None:
        matrix = sparse.csr_array(matrix * movable)
        matrix.eliminate_zeros()
    if not (present := np.diff(matrix.indptr) > 0).all():
        if unmet[~present].any():
            return None
        matrix = matrix[present]
    first_residual, first_radius = residual.middle[present], residual.radius[present]
    rows, row_exponents = scale_matrix(matrix, exponents)
    if (gram := _Gram(rows)).root is None or not gram.least > 0:
        return None
    left, size = first_residual, np.inf
    for _ in range(MOST_PROJECTIONS):
        correction += np.ldexp(gram.solve(np.ldexp(left, row_exponents)) @ rows, exponents)
        left, radius = enclose_product(matrix, -correction, first_residual)
        scaled = overestimate(np.ldexp(np.abs(left) + radius + first_radius, row_exponents))
        last_size, size = size, float(np.sqrt(overestimate(scaled @ scaled) / gram.least))
        if not NEGLIGIBLE < size < last_size / 2:
            break
    return (correction, overestimate(size)) if np.isfinite(size) else None
