"""A large semidefinite matrix, as a factor and its sparse repair."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank


@dataclass(frozen=True, eq=False)
class FactoredMatrix:
    """Y = B·(VVᵀ + S)·Bᵀ + diag(`slacks`), for the `factor` V and the semidefinite `repair` S.

    The sparse `basis` B carries the presolve's rows and units, and any face that Y must lie in, to the user's.
    """

    basis: sparse.csr_array
    factor: Array
    repair: SparseLowRank
    slacks: Array

    def blocks(self, block_sizes: tuple[int, ...]) -> list[Array]:
        repair = self.repair.off_diagonal + sparse.diags_array(self.repair.diagonal)
        rest = sparse.csr_array(self.basis @ repair @ self.basis.T + sparse.diags_array(self.slacks))
        factor = self.basis @ self.factor
        whole = SparseLowRank(rest.diagonal(), rest, factor, np.ones(factor.shape[1]))
        return blocks_of(whole, block_sizes)


def blocks_of(matrix: SparseLowRank, block_sizes: tuple[int, ...]) -> list[Array]:
    """Its diagonal blocks: a square array for each full one, a vector for each diagonal one."""
    blocks, first = [], 0
    for size in block_sizes:
        rows = slice(first, first := first + abs(size))
        vectors = matrix.vectors[rows] if len(matrix.weights) else matrix.vectors
        if size > 0:
            blocks.append(
                SparseLowRank(matrix.diagonal[rows], matrix.off_diagonal[rows, rows], vectors, matrix.weights).toarray()
            )
        else:
            blocks.append(matrix.diagonal[rows] + (np.square(vectors) @ matrix.weights if len(matrix.weights) else 0))
    return blocks
