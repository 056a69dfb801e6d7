"""Constraints that repeat a combination of others.

One that does so to within `REDUNDANT`, entry by entry and right-hand side included, is taken as meant to be redundant.
Unless it does so exactly, that is an exception to proving everything in exact arithmetic: a lower bound is then for the
problem without it, and is called `conditional`.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy import linalg, sparse

from sdplite.arrays import Array
from sdplite.linalg.schur import gram_matrix
from sdplite.problems.parallel import parallel_rows
from sdplite.problems.scaling import scale_matrix
from sdplite.proofs.rounding import enclose_product

REDUNDANT = 1e-14  # of the sum of the sizes of an entry's terms
DEPENDENT = 1e-13  # the squared sine of a row's angle to the span of the others
CONTRADICTORY = 1e-9  # a combination's right-hand side beside its terms, from which it is more than rounding error
OWN_ENTRY = 1e-4  # the least size, in a row of length 1, at which an entry of its own makes the row independent
NOISE_LEVELS = 1e-7, 1e-11, 0  # weights of a combination that are taken for rounding error, on each try
REFITS = 3
SMALLEST_NORMAL = np.finfo(float).tiny
LARGEST_DENOMINATOR = 10**6  # of the weights of an exact combination, beside a power of 2
MOST_FOR_ELIMINATION = 12  # rows of a combination whose exact weights are sought by Gauss's method


class Dependence:
    """Which equations of matrix·x = rhs are `independent`, which others `redundant`, and which of those `exact`.

    `contradictions` are combinations y of the equations that seem to give 0 = rhsᵀy < 0. Once `stop` says so, no more
    equations are found to be redundant.
    """

    def __init__(
        self, matrix: sparse.csr_array, rhs: Array, column_exponents: Array, stop: Callable[[], bool] = lambda: False
    ) -> None:
        self._rows, exponents = scale_matrix(matrix, column_exponents)
        self.contradictions: list[Array] = []
        is_empty = np.diff(matrix.indptr) == 0
        is_copy = parallel_rows(matrix.sorted_indices(), rhs)[0] != np.arange(len(rhs))
        self.redundant = is_copy & ~is_empty | is_empty & (rhs == 0)
        self.exact, self.independent = self.redundant.copy(), ~self.redundant
        if stop() or not len(suspects := self._without_an_entry_of_their_own()):
            return
        gram = gram_matrix(self._rows[suspects])
        root, pivots, rank, _ = linalg.lapack.dpstrf(gram, tol=DEPENDENT)
        kept, others = np.split(pivots - 1, [rank])
        self.independent[suspects[others]] = False
        guesses = (
            linalg.cho_solve((root[:rank, :rank], False), gram[np.ix_(kept, others)])
            if rank
            else np.zeros((0, len(others)))
        )
        given_rhs, rhs = rhs, np.ldexp(rhs, exponents)
        is_blurred = (given_rhs != 0) & (np.abs(rhs) < SMALLEST_NORMAL)  # scaling rounds where it underflows
        is_blurred[matrix.tocoo().row[(matrix.data != 0) & (np.abs(self._rows.data) < SMALLEST_NORMAL)]] = True
        for row, guess in zip(suspects[others], guesses.T):
            if stop():
                break
            if (found := self._combination(row, suspects[kept], guess)) is None:
                continue
            members, weights, entries = found
            missed, terms = weights @ rhs[members], np.abs(weights) @ np.abs(rhs[members])
            limits = sparse.csr_array(rhs[members][None])
            self.redundant[row] = _vanishes(limits, weights) and not is_blurred[members].any()
            self.exact[row] = self.redundant[row] and _is_exact(sparse.vstack([entries, limits], format="csr"), weights)
            if abs(missed) > CONTRADICTORY * terms:
                self.contradictions.append(np.zeros(len(rhs)))
                self.contradictions[-1][members] = np.ldexp(-np.sign(missed) * weights, exponents[members])

    def _without_an_entry_of_their_own(self) -> Array:
        """Only these rows can be part of a dependence."""
        left = np.flatnonzero(self.independent)
        rows = self._rows[left]
        own = (np.bincount(rows.indices, minlength=1)[rows.indices] == 1) & (np.abs(rows.data) > OWN_ENTRY)
        return left[np.diff(np.r_[0, np.cumsum(own)][rows.indptr]) == 0]

    def _combination(self, row: int, others: Array, weights: Array) -> tuple[Array, Array, sparse.csr_array] | None:
        """Rows and weights, the last being `row` with −1, whose sum vanishes, and those rows as columns.

        `weights` is a first guess.
        """
        for noise in NOISE_LEVELS:
            used = np.abs(weights) > noise
            members, trial = np.r_[others[used], row], np.r_[weights[used], -1.0]
            chosen = self._rows[members]
            columns, places = np.unique(chosen.indices, return_inverse=True)
            entries = sparse.csc_array((chosen.data, places, chosen.indptr), (len(columns), len(members))).tocsr()
            for _ in range(REFITS):
                if _vanishes(entries, trial):
                    return members, trial, entries
                # Refit with each entry measured against its own terms, as the test does.
                sizes = np.maximum(abs(entries) @ np.abs(trial), SMALLEST_NORMAL)
                design = entries[:, :-1].toarray() * trial[:-1] / sizes[:, None]
                trial[:-1] *= 1 - np.linalg.lstsq(design, enclose_product(entries, trial).middle / sizes)[0]
        return None


def _vanishes(entries: sparse.csr_array, weights: Array) -> bool:
    sums = enclose_product(entries, weights)
    return bool((np.abs(sums.middle) + sums.radius <= REDUNDANT * (abs(entries) @ np.abs(weights))).all())


def _is_exact(entries: sparse.csr_array, weights: Array) -> bool:
    """Whether some rational weights near these, the last of which is −1, make every row's sum exactly 0."""
    rows = [
        list(zip(entries.indices[first:last].tolist(), map(Fraction, entries.data[first:last].tolist())))
        for first, last in zip(entries.indptr, entries.indptr[1:])
    ]

    def vanishes(exact: list[Fraction]) -> bool:
        return not any(sum(value * exact[member] for member, value in row) for row in rows)

    mantissas, exponents = np.frexp(weights)
    simple = [
        Fraction(mantissa).limit_denominator(LARGEST_DENOMINATOR) * Fraction(2) ** exponent
        for mantissa, exponent in zip(mantissas.tolist(), exponents.tolist())
    ]
    return vanishes(simple) or (len(weights) <= MOST_FOR_ELIMINATION and vanishes(_solved(entries.toarray())))


def _solved(entries: Array) -> list[Fraction]:
    """The weights with which the best conditioned rows vanish exactly, by Gauss's method."""
    count = entries.shape[1] - 1
    best = linalg.qr(entries[:, :count].T, mode="r", pivoting=True)[1][:count] if count else []
    rows = [list(map(Fraction, row)) for row in entries[best].tolist()]
    for column in range(len(rows)):
        pivot = max(rows[column:], key=lambda row: abs(row[column]))
        rows.remove(pivot)
        pivot = [value / (pivot[column] or 1) for value in pivot]
        rows = [[value - row[column] * other for value, other in zip(row, pivot)] for row in rows]
        rows.insert(column, pivot)
    return [row[-1] for row in rows] + [Fraction(0)] * (count - len(rows)) + [Fraction(-1)]
