"""Factors V of semidefinite matrices X = VVᵀ."""

import numpy as np
from scipy import linalg

from sdplite.arrays import UNIT_ROUNDOFF, Array


def factor_of(gram: Array) -> Array:
    """V with VVᵀ = X to rounding error, if X is semidefinite, by Cholesky's method with pivoting."""
    negligible = 2 * UNIT_ROUNDOFF * max(gram.diagonal().max(), 0)
    root, pivots, rank, _ = linalg.lapack.dpstrf(gram, tol=negligible, lower=1)
    factor = np.zeros((len(gram), max(rank, 1)))
    factor[pivots - 1, :rank] = np.tril(root)[:, :rank]
    return factor


def factor_of_blocks(blocks: list[Array]) -> Array:
    """A factor whose VVᵀ has these diagonal blocks. A vector stands for a diagonal block."""
    factors = [
        factor_of((block + block.T) / 2) if block.ndim == 2 else np.sqrt(np.maximum(block, 0))[:, None]
        for block in blocks
    ]
    width = max(factor.shape[1] for factor in factors)
    return np.vstack([np.pad(factor, ((0, 0), (0, width - factor.shape[1]))) for factor in factors])
