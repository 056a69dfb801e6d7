"""Schur systems: dense, positive semidefinite, and often nearly singular."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sdplite.arrays import Array
from sdplite.linalg.stopping import LOOP_FLOP_COST, Stop, batches, check, never

RIDGES = (0, 1e-14, 1e-12, 1e-9, 1e-6)  # tried in turn on a unit diagonal; a larger one would spoil the direction
TINY = 1e-300  # stands for a diagonal entry of 0, so that scaling by its root stays finite
TINY_ROOT = 1e-150  # the same for a number whose reciprocal is multiplied by data of any size
MOST_DENSE_ENTRIES = 10**7  # of a sparse matrix that are made dense at once: 80 MB
FRESH_ENTRY_COST = 1000  # in operations of BLAS, at worst: the system must first provide the memory
TILED_FROM = 3000  # the order from which a factorisation takes too long to go uninterrupted
TILE = 768  # large enough for BLAS to run at full speed


def _cholesky(matrix: Array, stop: Stop) -> Array | None:
    """R with RᵀR = `matrix`, written over the upper triangle of a Fortran array. None if it is not definite."""
    if len(matrix) < TILED_FROM:
        root, failed = lapack.dpotrf(matrix, overwrite_a=1, clean=0)
        return None if failed else root
    for first in range(0, len(matrix), TILE):  # a row of tiles, from the rows of R above it
        rows = slice(first, first + TILE)
        above = np.asfortranarray(matrix[:first, rows])
        pivot = blas.dsyrk(-1.0, above, 1.0, matrix[rows, rows], trans=1) if first else matrix[rows, rows]
        root, failed = lapack.dpotrf(pivot, clean=0)
        if failed:
            return None
        matrix[rows, rows] = root
        for start in range(first + TILE, len(matrix), TILE):
            check(stop)
            columns = slice(start, start + TILE)
            tile = blas.dgemm(-1.0, above, matrix[:first, columns], 1.0, matrix[rows, columns], trans_a=1)
            matrix[rows, columns] = blas.dtrsm(1.0, root, tile, trans_a=1, overwrite_b=1)
    return matrix


class Schur:
    """A factored positive semidefinite system. Where rounding has made it singular, its diagonal is raised a little."""

    def __init__(self, matrix: Array, stop: Stop = never) -> None:
        self.scale = 1 / np.sqrt(np.maximum(matrix.diagonal(), TINY))
        scaled = np.empty_like(matrix, order="C")
        for ridge in RIDGES:
            for rows in batches(len(matrix), FRESH_ENTRY_COST * len(matrix), stop):
                np.multiply(matrix[rows], self.scale, out=scaled[rows])
                scaled[rows] *= self.scale[rows, None]
            np.fill_diagonal(scaled, 1 + ridge)
            root = _cholesky(scaled.T, stop)
            if root is not None and np.isfinite(root.diagonal()).all():
                self.root = root
                return
            check(stop)
        raise np.linalg.LinAlgError("the Schur matrix is not definite")

    def solve(self, rhs: Array) -> Array:
        return self.scale * lapack.dpotrs(self.root, self.scale * rhs)[0] if len(rhs) else rhs


def symmetric_product(left: Array, right: Array, stop: Stop) -> Array:
    """left·rightᵀ, which the caller knows to be symmetric."""
    product = np.empty((len(left), len(left)))
    for rows in batches(len(left), left.size, stop):
        product[rows, : rows.stop] = left[rows] @ right[: rows.stop].T
        product[: rows.start, rows] = product[rows, : rows.start].T
    return product


def used_columns(rows: sparse.csr_array) -> Array:
    return np.flatnonzero(np.bincount(rows.indices))


def gram_matrix(rows: sparse.csr_array) -> Array:
    """AAᵀ as a dense, exactly symmetric matrix, by a dense product if A is full enough."""
    used, counts = np.unique(rows.indices, return_counts=True)
    if LOOP_FLOP_COST * float(counts @ counts.astype(float)) < rows.shape[0] ** 2 * len(used):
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

    def __init__(self, matrix: Array, border: Array, stop: Stop = never) -> None:
        self.border = border
        if border.size:
            # M alone may be singular. Adding FWFᵀ, of about M's size, mends that and leaves the solution as it is.
            diagonal = np.where(matrix.diagonal() > 0, matrix.diagonal(), matrix.diagonal().max() or 1.0)
            self.weights = 1 / np.maximum((border**2 / diagonal[:, None]).sum(axis=0), TINY_ROOT)
            matrix = matrix + blas.dgemm(1.0, border * self.weights, border, trans_b=1)
        self.main = Schur(matrix, stop)
        if border.size:
            half = blas.dtrsm(1.0, self.main.root, border * self.main.scale[:, None], trans_a=1)
            self.complement = Schur(blas.dgemm(1.0, half, half, trans_a=1), stop)

    def solve(self, first: Array, second: Array) -> tuple[Array, Array]:
        """y and u, for r and s."""
        if not self.border.size:
            return self.main.solve(first), second
        first = first + self.border @ (self.weights * second)
        free = self.complement.solve(self.main.solve(first) @ self.border - second)
        return self.main.solve(first - self.border @ free), free
