"""Rows that repeat another exactly, up to their sign. The proofs rely on this."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array


def repeated_rows(matrix: sparse.csr_array, rhs: Array) -> tuple[Array, Array]:
    """For each row of [matrix, rhs], an `original` row and a sign such that it is exactly that row times the sign.

    >>> repeated_rows(sparse.csr_array([[1.0, 2.0], [1.0, 2.0], [-1.0, -2.0]]), np.array([3.0, 4.0, -3.0]))
    (array([0, 1, 0]), array([ 1.,  1., -1.]))
    """
    weights = np.random.default_rng(0).uniform(1, 2, matrix.shape[1] + 1)
    prints = matrix @ weights[1:] + rhs * weights[0]
    _, firsts, groups = np.unique(np.abs(prints), return_index=True, return_inverse=True)
    original = firsts[groups]
    signs = np.where((prints < 0) == (prints[original] < 0), 1.0, -1.0)
    if len(copies := np.flatnonzero(original != np.arange(len(rhs)))):
        # Equal fingerprints only suggest that the rows are equal.
        models = sparse.diags_array(signs[copies]) @ matrix[original[copies]]
        differs = (abs(matrix[copies] - models).sum(axis=1) != 0) | (rhs != signs * rhs[original])[copies]
        original[copies[differs]] = copies[differs]
        signs[copies[differs]] = 1
    return original, signs
