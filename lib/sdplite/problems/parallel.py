"""Constraints that are exactly one another, up to a sign and a power of 2."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array


def parallel_rows(matrix: sparse.csr_array, rhs: Array) -> tuple[Array, Array]:
    """For each row its `leader`, the first row that is parallel to it, and the `factor` with row = factor·leader.

    The right-hand side counts as one more column. Indices must be sorted.
    """
    count, lengths = len(rhs), np.diff(matrix.indptr)
    leaders, factors = np.arange(count), np.ones(count)
    pivots = np.where(lengths > 0, np.r_[matrix.data, 1.0][matrix.indptr[:-1]], 1.0)
    units = np.ldexp(np.sign(pivots), np.frexp(pivots)[1])
    entry_units = np.repeat(units, lengths)
    with np.errstate(over="ignore", invalid="ignore"):
        rows = sparse.csr_array((matrix.data / entry_units, matrix.indices, matrix.indptr), matrix.shape)
        limits = rhs / units
        # Equal rows have equal sums with any weights. These have no pattern, so other rows seldom do.
        sums = rows @ np.sin(np.arange(1.0, matrix.shape[1] + 1) ** 1.5) + limits
    by_sum = np.argsort(sums, kind="stable")
    is_new = np.r_[True, sums[by_sum][1:] != sums[by_sum][:-1]]
    if is_new.all() or not np.array_equal(rows.data * entry_units, matrix.data):  # an underflow would blur them
        return leaders, factors
    firsts = by_sum[np.maximum.accumulate(np.where(is_new, np.arange(count), 0))][~is_new]
    others = by_sum[~is_new]
    is_same = (np.diff((rows[others] != rows[firsts]).indptr) == 0) & (limits[others] == limits[firsts])
    is_same &= (limits * units == rhs)[others] & (limits * units == rhs)[firsts]
    leaders[others[is_same]] = firsts[is_same]
    return leaders, units / units[leaders]
