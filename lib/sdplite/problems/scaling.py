"""Units for an SDP's variables in which its data are of about one size. They are powers of 2, so nothing rounds."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.sdp import BlockSDP, entry_ends

MIXED_UNITS = 12  # binary orders of magnitude between the entries of data that may be in mixed units


def entry_exponents(block_sizes: tuple[int, ...], exponents: Array) -> Array:
    """eᵢ + eⱼ for each entry of a flat matrix: the congruence with diag(2ᵉ) multiplies it by 2 to that power."""
    parts = np.split(exponents, np.cumsum(np.abs(block_sizes))[:-1])
    return np.concatenate(
        [(part[:, None] + part).ravel() if size > 0 else 2 * part for size, part in zip(block_sizes, parts)]
    )


def scale_matrix(matrix: sparse.csr_array, column_exponents: Array) -> tuple[sparse.csr_array, Array]:
    """The matrix with its columns scaled by these powers of 2, and its rows by those returned, to lengths near 1."""
    rows, shifts = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), column_exponents[matrix.indices]
    largest = _largest_by(rows, np.where(matrix.data != 0, np.frexp(matrix.data)[1] + shifts, -np.inf), matrix.shape[0])
    row_exponents = -largest.astype(np.int64)
    squares = np.bincount(rows, np.ldexp(matrix.data, shifts + row_exponents[rows]) ** 2, matrix.shape[0])
    row_exponents -= np.frexp(squares)[1] // 2
    values = np.ldexp(matrix.data, shifts + row_exponents[rows])
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape), row_exponents


def _largest_by(groups: Array, values: Array, count: int) -> Array:
    """The largest value of each group, or 0 if it has none."""
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, groups, values)
    return np.where(largest > -np.inf, largest, 0.0)


def _fit_logarithms(order: int, rhs: Array, rows: Array, left: Array, right: Array, logs: Array) -> Array:
    """Curtis and Reid's least-squares fit, which gives the same scaled problem whatever units the data came in.

    The vector c counts as one more column. The cost counts little: it only settles what the constraints leave open.
    """
    from scipy.sparse.linalg import cg  # slow to import, and seldom needed

    asked = np.flatnonzero(rhs) + 1
    rows, logs = np.r_[rows, asked], np.r_[logs, np.log2(np.abs(rhs[asked - 1]))]
    left, right = (np.r_[ends, np.full(len(asked), order)] for ends in (left, right))
    weights = np.where(rows == 0, 0.1, 1.0) / np.sqrt(np.bincount(rows)[rows])
    places = np.tile(np.arange(len(rows)), 3), np.r_[left, right, order + 1 + rows]
    design = sparse.csr_array((np.tile(weights, 3), places), shape=(len(rows), order + len(rhs) + 2))
    normal = design.T @ design
    jacobi = sparse.diags_array(1 / np.maximum(normal.diagonal(), 1e-300))
    fit = cg(normal, -design.T @ (weights * logs), rtol=1e-7, maxiter=300, M=jacobi)[0]
    return np.round(fit[:order] - fit[order])


def _has_mixed_units(logs: Array) -> bool:
    """Whether entries differ widely in size. A few tiny ones, like a rounded cosine of 90°, are no sign of that."""
    typical, least_usual = np.quantile(logs, [0.5, 0.15])
    return bool(logs.max() - least_usual > MIXED_UNITS or typical - logs.min() > 3 * MIXED_UNITS)


def equilibrate(sdp: BlockSDP) -> Array:
    """For each row of Y an exponent e, such that the data are well scaled for the variable Yᵢⱼ/2^(eᵢ + eⱼ)."""
    entries = sdp.matrices.tocoo()
    left, right = entry_ends(sdp.block_sizes, entries.col)
    kept = (entries.data != 0) & (left <= right)
    return equilibrate_entries(sdp.order, sdp.rhs, entries.row[kept], left[kept], right[kept], entries.data[kept])


def equilibrate_entries(order: int, rhs: Array, rows: Array, left: Array, right: Array, values: Array) -> Array:
    """The same from the upper triangles, as the matrix, the two ends and the value of each entry."""
    logs = np.log2(np.abs(values))
    exponents, constrained = np.zeros(order), rows > 0
    if constrained.any() and _has_mixed_units(logs[constrained]):
        exponents = _fit_logarithms(order, rhs, rows, left, right, logs)
    rows, left, right, logs = rows[constrained], left[constrained], right[constrained], logs[constrained]
    for _ in range(10):  # Ruiz's iteration: each variable should matter in some constraint
        scaled = logs + exponents[left] + exponents[right]
        scaled -= _largest_by(rows, scaled, len(rhs) + 1)[rows]
        largest = _largest_by(np.r_[left, right], np.r_[scaled, scaled], order)
        if (largest > -2).all():
            break
        exponents -= np.round(largest / 2)
    return exponents.astype(np.int64)
