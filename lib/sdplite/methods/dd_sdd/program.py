"""The paper's problem, min ⟨C, X⟩ with ⟨Aₖ, X⟩ = bₖ, seen from a point X = UᵀU.

In the basis U a matrix X′ is Y with X′ = UᵀYU, the constraints are Ãₖ = UAₖUᵀ, and the current point is Y = I. Matrices
are flat, as in `BlockSDP`. Only U is ever updated: X itself becomes too ill-conditioned to factor.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sdplite.arrays import Array
from sdplite.kernels.congruence import scaled_diagonals, sparse_gram
from sdplite.linalg.schur import symmetric_product
from sdplite.linalg.stopping import LOOP_FLOP_COST, Stop, batches
from sdplite.problems.sdp import block_starts, diagonal_places, join_blocks, split_blocks


def _sandwich(upper: Array, matrix: Array, transposed: bool = False) -> Array:
    """U·M·Uᵀ, or Uᵀ·M·U, for a symmetric M and a triangular U in Fortran order."""
    half = blas.dtrmm(1.0, upper, matrix.T, trans_a=transposed)
    return blas.dtrmm(1.0, upper, half, side=1, trans_a=not transposed, overwrite_b=1).T


class FullBlock:
    """One matrix block, whose part of U is `upper`.

    `touching` lists the constraints with entries in it: the dense ones, then by falling `last_column`.
    """

    def __init__(self, order: int, constraints: sparse.csr_array) -> None:
        self.order = order
        self.upper = np.eye(order, order="F")
        counts = np.diff(constraints.indptr)
        # Pairing a constraint with all the others entry by entry must beat four dense products.
        dense = counts * float(constraints.nnz) > order**3 / 2
        last_column = np.zeros(len(counts), int)
        np.maximum.at(last_column, np.repeat(np.arange(len(counts)), counts), constraints.indices % order)
        last_column[dense] = order
        self.touching = np.flatnonzero(counts)[np.argsort(-last_column[counts > 0], kind="stable")]
        self.last_column = last_column[self.touching]
        self.dense_count = int(dense.sum())
        self.dense = constraints[self.touching[: self.dense_count]].toarray().reshape(-1, order, order)
        self.sparse = constraints[self.touching[self.dense_count :]]
        rows, columns = np.divmod(self.sparse.indices, order)
        kept = rows <= columns
        starts = np.r_[0, np.cumsum(kept)][self.sparse.indptr]
        values = self.sparse.data * np.where(rows == columns, 0.5, 1.0)
        self.entries = (
            starts.astype(np.uint32),
            rows[kept].astype(np.uint32),
            columns[kept].astype(np.uint32),
            values[kept],
        )

    def point(self) -> Array:
        return self.upper.T @ self.upper

    def scale(self, matrix: Array) -> Array:
        return _sandwich(self.upper, matrix)

    def unscale(self, matrix: Array) -> Array:
        return _sandwich(self.upper, matrix, transposed=True)

    def root(self, matrix: Array) -> Array | None:
        root, failed = lapack.dpotrf(matrix.T)
        return None if failed or not np.isfinite(root[-1, -1]) else root

    def rebase(self, root: Array) -> None:
        self.upper = blas.dtrmm(1.0, root, self.upper, overwrite_b=1)

    def carry(self, root: Array, matrix: Array) -> Array:
        return _sandwich(lapack.dtrtri(root)[0], matrix, transposed=True)

    def scaled_constraints(self, stop: Stop) -> tuple[Array, Array]:
        """Ãₖ for the dense constraints, and diag Ãₖ for all that touch the block."""
        dense = np.empty_like(self.dense)
        for rows in batches(self.dense_count, 4 * self.order**3, stop):
            np.matmul(self.upper @ self.dense[rows], self.upper.T, out=dense[rows])
        diagonals = np.empty((len(self.touching), self.order))
        diagonals[: self.dense_count] = dense.diagonal(axis1=1, axis2=2)
        scaled_diagonals(self.entries, self.upper.T, diagonals[self.dense_count :])
        return dense, diagonals

    def centering_terms(self, point: Array, stop: Stop) -> tuple[Array, Array]:
        """⟨Ãₖ, W ∘ Ãₗ⟩, where W is 1 on the diagonal and 1/(n − 1) off it, and diag Ãₖ."""
        dense, diagonals = self.scaled_constraints(stop)
        count = self.dense_count
        gram = np.empty((len(self.touching),) * 2)
        sparse_count = len(gram) - count
        pairings = self.sparse.nnz**2 / max(sparse_count, 1)  # of one constraint's entries with all others
        for rows in batches(sparse_count, LOOP_FLOP_COST * pairings, stop):
            sparse_gram(self.entries, point, rows.start, rows.stop, gram[count:, count:])
        if count:
            gram[:count, :count] = symmetric_product(dense.reshape(count, -1), dense.reshape(count, -1), stop)
        if count and sparse_count:
            for rows in batches(count, 4 * self.order**3, stop):
                images = self.upper.T @ dense[rows] @ self.upper
                gram[count:, rows] = self.sparse @ images.reshape(len(images), -1).T
            gram[:count, count:] = gram[count:, :count].T
        gram += (self.order - 2) * symmetric_product(diagonals, diagonals, stop)
        return gram / (self.order - 1), diagonals


class DiagonalBlock:
    """The scalar variables. `upper` is the diagonal of U."""

    def __init__(self, order: int, constraints: sparse.csr_array) -> None:
        self.order = order
        self.upper = np.ones(order)
        self.touching = np.flatnonzero(np.diff(constraints.indptr))
        self.constraints = constraints[self.touching].toarray()

    def point(self) -> Array:
        return self.upper**2

    def scale(self, matrix: Array) -> Array:
        return matrix * self.upper**2

    unscale = scale

    def root(self, matrix: Array) -> Array | None:
        return np.sqrt(matrix) if (matrix > 0).all() else None

    def rebase(self, root: Array) -> None:
        self.upper = self.upper * root

    def carry(self, root: Array, matrix: Array) -> Array:
        return matrix / root**2

    def centering_terms(self, point: Array, stop: Stop) -> tuple[Array, Array]:
        diagonals = self.constraints * point
        return symmetric_product(diagonals, diagonals, stop), diagonals


class Program:
    """The data and the basis. Constraints must be independent, and full blocks of order at least 2.

    The working cost is `slack` = C − Σ yₖAₖ for the last `multipliers` y. On the feasible set it differs from C by a
    constant, but unlike C it stays far from the span of the constraints as X nears the boundary.
    """

    def __init__(self, block_sizes: tuple[int, ...], cost: Array, constraints: sparse.csr_array, rhs: Array) -> None:
        self.block_sizes = block_sizes
        self.cost = cost
        self.constraints = constraints
        self.rhs = rhs.copy()
        starts = block_starts(block_sizes)
        by_column = constraints.tocsc()
        self.transposed = sparse.csr_array(by_column.T)
        self.blocks = [
            (FullBlock if size > 0 else DiagonalBlock)(abs(size), by_column[:, start:stop].tocsr())
            for size, start, stop in zip(block_sizes, starts, starts[1:])
        ]
        self.diagonal = diagonal_places(block_sizes)
        self.order = len(self.diagonal)
        self.identity = np.zeros(len(cost))
        self.identity[self.diagonal] = 1
        self.multipliers = np.zeros(len(rhs))
        self.slack = cost

    def split(self, flat: Array) -> list[Array]:
        return split_blocks(self.block_sizes, flat)

    @cached_property
    def point(self) -> Array:
        return join_blocks([block.point() for block in self.blocks])

    @property
    def value(self) -> float:
        return float(self.cost @ self.point)

    @property
    def residual(self) -> Array:
        return self.rhs - self.constraints @ self.point

    def scale(self, flat: Array) -> Array:
        """A constraint or a cost in the basis."""
        return join_blocks([block.scale(piece) for block, piece in zip(self.blocks, self.split(flat))])

    def unscale(self, flat: Array) -> Array:
        """A point of the basis in the original one."""
        return join_blocks([block.unscale(piece) for block, piece in zip(self.blocks, self.split(flat))])

    def roots(self, flat: Array) -> list[Array] | None:
        """Cholesky factors of each block, or None if the matrix is not definite."""
        roots = []
        for block, piece in zip(self.blocks, self.split(flat)):
            if (root := block.root(piece)) is None:
                return None
            roots.append(root)
        return roots

    def move_to(self, roots: list[Array]) -> None:
        """Make the point with these factors the new I."""
        for block, root in zip(self.blocks, roots):
            block.rebase(root)
        self.__dict__.pop("point", None)

    def restart_at(self, point: Array) -> bool:
        """Take the basis from a point's own factorisation, if it has one."""
        if (roots := self.roots(point)) is not None:
            for block, root in zip(self.blocks, roots):
                block.upper = root
            self.__dict__.pop("point", None)
        return roots is not None

    def carry(self, roots: list[Array], flat: Array) -> Array:
        """A direction of the old basis in the one that `move_to(roots)` makes."""
        return join_blocks([block.carry(*pair) for block, *pair in zip(self.blocks, roots, self.split(flat))])

    def adopt(self, multipliers: Array) -> None:
        """Take the working cost from these multipliers."""
        self.multipliers = multipliers
        self.slack = self.cost - self.transposed @ multipliers


def log_determinant(roots: list[Array]) -> float:
    return 2 * float(sum(np.log(root.diagonal() if root.ndim == 2 else root).sum() for root in roots))
