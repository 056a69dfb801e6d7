"""From the data of a modelling language to an equivalent `ConicProgram`, without any rounding.

There a semidefinite cone has a row for each entry of a square matrix S, and asks for S + Sᵀ ⪰ 0.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.errors import InputError


def _with_finite_bounds(matrix: sparse.csr_array, rhs: Array, cones: Cones) -> tuple[sparse.csr_array, Array]:
    """aᵀx ≤ ∞ becomes 0 ≤ 1. aᵀx ≤ −∞ becomes 0 ≤ −1, and aᵀx = ±∞ becomes 0 = ±1."""
    if not (infinite := np.isinf(rhs)).any():
        return matrix, rhs
    if infinite[cones.linear :].any():
        raise InputError("only a scalar equation or inequality may have an infinite constant")
    return sparse.csr_array(sparse.diags_array(1.0 - infinite) @ matrix), np.where(infinite, np.sign(rhs), rhs)


def _is_same(left: sparse.csr_array, right: sparse.csr_array) -> bool:
    return all(np.array_equal(getattr(left, part), getattr(right, part)) for part in ("indptr", "indices", "data"))


def _exact_mean(left: sparse.csr_array, right: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array, float]:
    """Two matrices whose sum is exactly weight·(left + right). The weight is ½, unless halving would underflow."""
    rounded = left + right
    kept = rounded - left
    error = (left - (rounded - kept)) + (right - kept)  # Knuth's exact error of a sum
    weight = 0.5 if all(np.array_equal(part.data / 2 * 2, part.data) for part in (rounded, error)) else 1.0
    return weight * rounded, weight * error, weight


def _with_copies(mean: sparse.csr_array, lost: sparse.csr_array) -> tuple[sparse.csr_array, Array, int]:
    """A and b for the rows (mean + lost)·(x, −1), and the number of variables and equations that this takes.

    `lost` multiplies copies of the entries of (x, −1). The copies come last, and the equations that tie them first.
    """
    copied = np.unique(lost.indices)
    data = sparse.vstack([-sparse.eye_array(mean.shape[1], format="csr")[copied], mean], format="csr")
    copies = sparse.vstack([sparse.eye_array(len(copied)), lost[:, copied]])
    return sparse.hstack([data[:, :-1], copies], format="csr"), data[:, -1:].toarray().ravel(), len(copied)


class ExactProgram:
    """Row k of `program` is the mean of the given rows `rows[k]` and `mirrors[k]`, which are equal outside matrices."""

    def __init__(self, given: ConicProgram, rows: Array, mirrors: Array) -> None:
        self._rows, self._mirrors, self._shape = rows, mirrors, given.matrix.shape
        self._weight, self._copies = 0.5, 0
        whole, whole_rhs = _with_finite_bounds(given.matrix, given.rhs, given.cones)
        matrix, rhs = whole[rows], whole_rhs[rows]
        if not (_is_same(matrix, whole[mirrors]) and np.array_equal(rhs, whole_rhs[mirrors])):
            data = sparse.hstack([whole, sparse.csr_array(whole_rhs[:, None])], format="csr")
            mean, lost, self._weight = _exact_mean(data[rows], data[mirrors])
            matrix, rhs, self._copies = _with_copies(mean, lost)
        matrix.eliminate_zeros()
        matrix.sort_indices()
        cones = replace(given.cones, zeros=self._copies + given.cones.zeros)
        self.program = ConicProgram(np.r_[given.cost, np.zeros(self._copies)], matrix, rhs, cones, given.constant)

    def given_variables(self, variables: Array) -> Array:
        return variables[: self._shape[1]]

    def given_duals(self, duals: Array) -> Array:
        shares = self._weight * duals[self._copies :]
        return np.bincount(np.r_[self._rows, self._mirrors], np.r_[shares, shares], self._shape[0])
