"""Sparse symmetric constraints Aₖ in the basis U, as Ãₖ = U·Aₖ·Uᵀ, for an upper triangular U.

Constraints are the tuple (starts, rows, columns, values) of their upper triangles, with diagonal entries halved:
Aₖ = Σ v·(eₐe_bᵀ + e_beₐᵀ). Kernels take `lower` = Uᵀ. The pair i < j has the number j(j − 1)/2 + i.
"""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel, reducing_kernel

Entries = tuple[Array, Array, Array, Array]


@kernel
def scaled_diagonals(entries: Entries, lower: Array, out: Array) -> None:
    """out[k] = diag Ãₖ."""
    starts, rows, columns, values = entries
    for k in range(len(starts) - 1):
        out[k] = 0
        for entry in range(starts[k], starts[k + 1]):
            left, right, value = lower[rows[entry]], lower[columns[entry]], 2 * values[entry]
            for i in range(rows[entry] + 1):
                out[k, i] += value * left[i] * right[i]


@kernel
def scaled_pairs(entries: Entries, lower: Array, first: int, last: int, out: Array) -> None:
    """Row k of `out` gets 2·Ãₖ[i, j] for the pairs with first ≤ j < last. Ãₖ is zero beyond Aₖ's last column."""
    starts, rows, columns, values = entries
    for k in range(len(out)):
        out[k] = 0
        for entry in range(starts[k], starts[k + 1]):
            left, right, value = lower[rows[entry]], lower[columns[entry]], 2 * values[entry]
            for j in range(first, min(last, int(np.int64(columns[entry])) + 1)):
                target = out[k, (j * (j - 1) - first * (first - 1)) // 2 :]
                by_left, by_right = value * right[j], value * left[j]
                for i in range(j):
                    target[i] += by_left * left[i] + by_right * right[i]


@reducing_kernel
def sparse_gram(entries: Entries, point: Array, first: int, last: int, out: Array) -> None:
    """out[k, l] = out[l, k] = tr(AₖXAₗX) for the point X, for first ≤ k < last and l ≤ k."""
    starts, rows, columns, values = entries
    terms = np.empty(len(values))
    for k in range(first, last):
        count = starts[k + 1]
        terms[:count] = 0
        for entry in range(starts[k], starts[k + 1]):
            left, right, value = point[rows[entry]], point[columns[entry]], 2 * values[entry]
            for other in range(count):
                terms[other] += value * (
                    left[rows[other]] * right[columns[other]] + left[columns[other]] * right[rows[other]]
                )
        for m in range(k + 1):
            result = 0.0
            for other in range(starts[m], starts[m + 1]):
                result += values[other] * terms[other]
            out[k, m] = out[m, k] = result


@reducing_kernel
def weigh_panel(panel: Array, weights: Array, offset: int, first: int, last: int, out: Array, cross: Array) -> None:
    """out = panel·weights[0]. cross[k, i] gains Σⱼ panel[k, ij]·weights[1, ij], and cross[k, j] by weights[2].

    The panel's first pair is number `offset` in `weights`.
    """
    for k in range(len(out)):
        start, sums = 0, cross[k]
        for j in range(first, last):
            source, target, at_j = panel[k, start:], out[k, start:], 0.0
            own, of_i, of_j = weights[0, offset + start :], weights[1, offset + start :], weights[2, offset + start :]
            for i in range(j):
                target[i] = own[i] * source[i]
            for i in range(j):
                sums[i] += of_i[i] * source[i]
                at_j += of_j[i] * source[i]
            sums[j] += at_j
            start += j


@kernel
def add_submatrix(matrix: Array, rows: Array, part: Array) -> None:
    """matrix[np.ix_(rows, rows)] += part, which in NumPy costs as much as factoring a small Schur matrix."""
    for k in range(len(rows)):
        target = matrix[rows[k]]
        for m in range(len(rows)):
            target[np.uint64(rows[m])] += part[k, m]
