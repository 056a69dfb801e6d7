"""Schur systems: dense, positive semidefinite, and often nearly singular."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sdplite.arrays import Array

RIDGES = (0, 1e-14, 1e-12, 1e-9, 1e-6)  # tried in turn on a unit diagonal; a larger one would spoil the direction
TINY = 1e-300  # stands for a diagonal entry of 0, so that scaling by its root stays finite
TINY_ROOT = 1e-150  # the same for a number whose reciprocal is multiplied by data of any size
SPARSE_FLOP_COST = 30  # BLAS does about this many operations in the time that a sparse product takes for one
MOST_DENSE_ENTRIES = 10**7  # of a sparse matrix that are made dense at once: 80 MB


class Schur:
    """A factored positive semidefinite system. Where rounding has made it singular, its diagonal is raised a little."""

    def __init__(self, matrix: Array) -> None:
        self.scale = 1 / np.sqrt(np.maximum(matrix.diagonal(), TINY))
        for ridge in RIDGES:
            scaled = matrix * self.scale
            scaled *= self.scale[:, None]
            np.fill_diagonal(scaled, 1 + ridge)
            self.root, failed = lapack.dpotrf(scaled.T, overwrite_a=1, clean=0)
            if not failed and np.isfinite(self.root.diagonal()).all():
                return
        raise np.linalg.LinAlgError("the Schur matrix is not definite")

    def solve(self, rhs: Array) -> Array:
        return self.scale * lapack.dpotrs(self.root, self.scale * rhs)[0] if len(rhs) else rhs


def used_columns(rows: sparse.csr_array) -> Array:
    return np.flatnonzero(np.bincount(rows.indices))


def gram_matrix(rows: sparse.csr_array) -> Array:
    """AAᵀ as a dense, exactly symmetric matrix, by a dense product if A is full enough."""
    used, counts = np.unique(rows.indices, return_counts=True)
    if SPARSE_FLOP_COST * float(counts @ counts.astype(float)) < rows.shape[0] ** 2 * len(used):
        upper = np.triu((rows @ rows.T).toarray())
    else:
        upper = np.zeros((rows.shape[0],) * 2, order="F")
        columns = sparse.csc_array(rows)[:, used]
        width = max(MOST_DENSE_ENTRIES // max(rows.shape[0], 1), 1)
        for first in range(0, len(used), width):
            upper = blas.dsyrk(1.0, columns[:, first : first + width].toarray(), 1.0, upper, overwrite_c=1)
    return np.ascontiguousarray(upper + np.triu(upper, 1).T)


class BorderedSchur:
    """The system My + Fu = r, Fᵀy = s, for a Schur matrix M, given by its lower triangle, and a few dense columns F."""

    def __init__(self, matrix: Array, border: Array) -> None:
        self.border = border
        if border.size:
            # M alone may be singular. Adding FWFᵀ, of about M's size, mends that and leaves the solution as it is.
            diagonal = np.where(matrix.diagonal() > 0, matrix.diagonal(), matrix.diagonal().max() or 1.0)
            self.weights = 1 / np.maximum((border**2 / diagonal[:, None]).sum(axis=0), TINY_ROOT)
            matrix = matrix + blas.dgemm(1.0, border * self.weights, border, trans_b=1)
        self.main = Schur(matrix)
        if border.size:
            half = blas.dtrsm(1.0, self.main.root, border * self.main.scale[:, None], trans_a=1)
            self.complement = Schur(blas.dgemm(1.0, half, half, trans_a=1))

    def solve(self, first: Array, second: Array) -> tuple[Array, Array]:
        """y and u, for r and s."""
        if not self.border.size:
            return self.main.solve(first), second
        first = first + self.border @ (self.weights * second)
        free = self.complement.solve(self.main.solve(first) @ self.border - second)
        return self.main.solve(first - self.border @ free), free
