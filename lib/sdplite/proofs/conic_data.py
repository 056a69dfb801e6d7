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


def _exact_mean(left: sparse.csr_array, right: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array, float]:
    """Two matrices whose sum is exactly weight·(left + right). The weight is ½, unless halving would underflow."""
    rounded = left + right
    kept = rounded - left
    error = (left - (rounded - kept)) + (right - kept)  # Knuth's exact error of a sum
    weight = 0.5 if all(np.array_equal(part.data / 2 * 2, part.data) for part in (rounded, error)) else 1.0
    return weight * rounded, weight * error, weight


class ExactProgram:
    """Row k of `program` is the mean of the given rows `rows[k]` and `mirrors[k]`, which are equal outside matrices.

    Where such a mean rounds, what was lost multiplies a copy of its variable, or for b a variable that is fixed at −1.
    These variables come last, and their equations first.
    """

    def __init__(self, given: ConicProgram, rows: Array, mirrors: Array) -> None:
        self._rows, self._mirrors, self._shape = rows, mirrors, given.matrix.shape
        matrix, rhs = _with_finite_bounds(given.matrix, given.rhs, given.cones)
        data = sparse.hstack([matrix, sparse.csr_array(rhs[:, None])], format="csr")
        mean, lost, self._weight = _exact_mean(data[rows], data[mirrors])
        copied = np.unique(lost.indices)
        self._copies = count = len(copied)
        if count:
            originals = sparse.eye_array(data.shape[1], format="csr")[copied]
            mean = sparse.vstack([-originals, mean], format="csr")
        matrix, rhs = mean[:, :-1], mean[:, -1:].toarray().ravel()
        if count:
            matrix = sparse.hstack([matrix, sparse.vstack([sparse.eye_array(count), lost[:, copied]])], format="csr")
        matrix.sum_duplicates()
        cones = replace(given.cones, zeros=count + given.cones.zeros)
        self.program = ConicProgram(np.r_[given.cost, np.zeros(count)], matrix, rhs, cones, given.constant)

    def given_variables(self, variables: Array) -> Array:
        return variables[: self._shape[1]]

    def given_duals(self, duals: Array) -> Array:
        shares = self._weight * duals[self._copies :]
        return np.bincount(np.r_[self._rows, self._mirrors], np.r_[shares, shares], self._shape[0])
