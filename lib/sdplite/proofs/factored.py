"""What a factor with a sparse repair, or multipliers, prove about an operator. Nothing here has the size n².

For the lower bound, Z = VVᵀ + S nearly meets the equations. `Stages` bounds a change ξ of single entries with which it
meets them exactly. If S stays semidefinite and the inequalities hold for every such ξ, then Z + ξ is feasible.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.linalg.stopping import Stop, never
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.operator import Operator, Terms
from sdplite.problems.result import Bound, weakest
from sdplite.proofs.certifier import Certifier, lowered
from sdplite.proofs.redundancy import Dependence
from sdplite.proofs.restriction import EnclosedData, restricted
from sdplite.proofs.rounding import Enclosure, enclose_dot, enclose_product, overestimate
from sdplite.proofs.substitution import Stages, TooEntangledError

SPARE_PAIRS = 8  # for each equation with a low-rank term, and at least one for each row


def enclosed_slack(problem: Operator, multipliers: Array, cost_weight: float = 1.0) -> SparseLowRank:
    """A matrix below Σ yᵢFᵢ − `cost_weight`·F₀. If it is semidefinite and y ≥ 0 on the inequalities, y is feasible."""
    weights = enclose_product(problem.coefficients_by_term, np.r_[-cost_weight, multipliers])
    terms = problem.terms
    diagonal, pairs, low_rank = map(Enclosure, terms.split(weights.middle), terms.split(weights.radius))
    below = lowered(diagonal, terms.on_pairs(pairs.middle), terms.on_pairs(pairs.radius))
    return SparseLowRank(below.diagonal, below.off_diagonal, terms.vectors, low_rank.lowest)


def dual_value(problem: Operator, multipliers: Array) -> float:
    """cᵀy, rounded up, or ∞ if y is negative on an inequality."""
    value = float(enclose_dot(problem.rhs, multipliers).highest)
    return value if math.isfinite(value) and (multipliers[problem.at_most] >= 0).all() else math.inf


class FactoredProof:
    """For points X = B·(VVᵀ + S)·Bᵀ with this `basis` B, or with none. Raises TooEntangledError if it cannot serve.

    `problem` has the data for Z. The unknowns of the equations are changes of the measures of the `entries`: of the
    problem's rows and pairs, and of some spare pairs.
    """

    def __init__(self, problem: Operator, basis: sparse.csr_array | None, stop: Stop = never) -> None:
        self._stop = stop
        self.data = EnclosedData.exact(problem) if basis is None else restricted(problem, basis)
        self.problem = problem = self.data.problem
        self.equations = np.flatnonzero(~problem.at_most)
        self.left_out = np.zeros(0, int)  # equations that repeat others only nearly
        terms = problem.terms
        self._first_vector = terms.order + len(terms.tails)
        rows, radii = problem.coefficients[self.equations + 1], self.data.radii[self.equations + 1]
        weights = rows[:, self._first_vector :]
        self._has_vectors = np.diff(weights.indptr) > 0
        spare_tails, spare_heads = self._spare_pairs(weights)
        self.entries = (
            terms
            if not len(spare_tails)
            else Terms(np.r_[terms.tails, spare_tails], np.r_[terms.heads, spare_heads], terms.vectors)
        )
        unknowns = self._first_vector + len(spare_tails)
        matrix, errors = (sparse.csr_array(part[:, : self._first_vector]) for part in (rows, radii))
        for part in (matrix, errors):
            part.resize((len(self.equations), unknowns))
        first = None
        if self._has_vectors.any():
            matrix, errors = self._with_low_rank_terms(matrix, errors, weights)
            first = (self._has_vectors, np.arange(unknowns) >= self._first_vector) if len(spare_tails) else None
        self._matrix, self._errors = matrix, errors
        self.stages = Stages(matrix, errors, first, self._independent)

    def _spare_pairs(self, weights: sparse.csr_array) -> tuple[Array, Array]:
        """Pairs that no sparse matrix has, on which the low-rank equations can be met without upsetting the others."""
        terms, found = self.problem.terms, [np.zeros(0, np.int64)]
        count = max(SPARE_PAIRS, terms.order // max(int(self._has_vectors.sum()), 1))
        for vector in terms.vectors.T[weights.indices[weights.indptr[:-1][self._has_vectors]]]:
            members = np.flatnonzero(np.abs(vector) >= np.abs(vector).mean())
            # Multiples of two irrational numbers spread the pairs evenly.
            turns = np.outer([math.sqrt(2), math.sqrt(3)], np.arange(count) + count * len(found)) % 1
            ends = np.sort(members[(turns * len(members)).astype(int)], axis=0)
            found.append((ends[0] * terms.order + ends[1])[ends[0] < ends[1]])
        keys = np.concatenate(found)
        if len(keys):
            keys = np.setdiff1d(keys, terms.tails.astype(np.int64) * terms.order + terms.heads)
        keys = keys if len(keys) >= 2 * self._has_vectors.sum() else keys[:0]
        tails, heads = np.divmod(keys, terms.order)
        return tails.astype(np.int32), heads.astype(np.int32)

    def _with_low_rank_terms(
        self, matrix: sparse.csr_array, errors: sparse.csr_array, weights: sparse.csr_array
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """A term uuᵀ gives the unknown of the entry (i, j) the coefficient uᵢuⱼ."""
        used = np.unique(weights.indices)
        weights, vectors, radii = weights[:, used], self.entries.vectors[:, used], self.data.vector_radii[:, used]
        left, right = (np.r_[np.arange(self.entries.order), ends] for ends in (self.entries.tails, self.entries.heads))
        products = sparse.csr_array((vectors[left] * vectors[right]).T)
        sizes = np.abs(vectors) + radii
        doubts = radii[left] * sizes[right] + sizes[left] * radii[right]
        doubts = np.where(sizes[left] * sizes[right] > 0, overestimate(doubts), 0.0)
        rounding = (np.diff(weights.indptr).max() + 3) * UNIT_ROUNDOFF
        errors = errors + abs(weights) @ (sparse.csr_array(doubts.T) + rounding * abs(products))
        errors = errors + rounding * sparse.diags_array(self._has_vectors.astype(float)) @ abs(matrix)
        return sparse.csr_array(matrix + weights @ products), sparse.csr_array(1.01 * errors)

    def _independent(self, equations: Array) -> Array:
        """Without those that repeat others. That can be told only of equations whose every coefficient is known."""
        if self._has_vectors[equations].any() or self._errors[equations].count_nonzero():
            return equations
        rows, numbers = self._matrix[equations], self.equations[equations]
        dependence = Dependence(rows, self.problem.rhs[numbers], np.zeros(rows.shape[1], np.int64), self._stop)
        if self._stop() and not (dependence.independent | dependence.redundant).all():
            raise TooEntangledError("the run ended before the repeated equations were found")
        self.left_out = numbers[dependence.redundant & ~dependence.exact]
        return equations[~dependence.redundant]

    def correction(self, loads: Array) -> SparseLowRank:
        """A sparse matrix that about makes up what the equations miss, if the constraints have these ⟨Fᵢ, Z⟩."""
        return self._on_entries(self.stages.solve((self.problem.rhs - loads)[self.equations]))

    def _on_entries(self, measures: Array) -> SparseLowRank:
        order = self.entries.order
        off_diagonal = self.entries.on_pairs(measures[order:] / 2)
        if not off_diagonal.data.all():
            off_diagonal = off_diagonal.copy()
            off_diagonal.eliminate_zeros()
        return SparseLowRank(measures[:order], off_diagonal)

    def measures(self, matrix: SparseLowRank) -> Array:
        """Each term's inner product with a sparse matrix. Only those of the vectors are rounded."""
        terms = self.problem.terms
        has_pairs = matrix.off_diagonal.nnz and len(terms.tails)
        pairs = 2 * matrix.off_diagonal[terms.tails, terms.heads] if has_pairs else np.zeros(len(terms.tails))
        return np.r_[matrix.diagonal, pairs, np.einsum("ij,ij->j", terms.vectors, matrix @ terms.vectors)]

    def values(self, factor: Array, repair: SparseLowRank) -> Enclosure:
        """Each ⟨Fᵢ, VVᵀ + S⟩, from i = 0, for a float64 factor V."""
        terms, rank = self.problem.terms, factor.shape[1]
        middle = terms.measure(factor)
        lengths = np.sqrt(overestimate(middle[: terms.order]))
        sizes = np.r_[lengths**2, 2 * lengths[terms.tails] * lengths[terms.heads], np.zeros(terms.vectors.shape[1])]
        of_terms = Enclosure(middle, overestimate((rank + 1) * UNIT_ROUNDOFF * sizes)).plus(self.measures(repair))
        for number in range(terms.vectors.shape[1]):
            place = self._first_vector + number
            of_terms.middle[place], of_terms.radius[place] = self._along_vector(number, factor, repair)
        doubt = self.data.radii @ (np.abs(of_terms.middle) + of_terms.radius) + self._sizes @ of_terms.radius
        return self._widened(enclose_product(self.problem.coefficients, of_terms.middle), doubt)

    def _along_vector(self, number: int, factor: Array, repair: SparseLowRank) -> Enclosure:
        """uᵀ(VVᵀ + S)u. Its sums are long and cancel, so they are compensated."""
        vector, radius = self.problem.terms.vectors[:, number], self.data.vector_radii[:, number]
        along = Enclosure(*np.array([enclose_dot(column, vector) for column in factor.T]).T)
        along = along.widened(overestimate(radius @ np.abs(factor)))
        squares = enclose_dot(along.middle, along.middle).widened(
            overestimate(along.radius @ (2 * np.abs(along.middle) + along.radius))
        )
        image = enclose_product(repair.off_diagonal, vector).plus(
            diagonal := repair.diagonal * vector, UNIT_ROUNDOFF * np.abs(diagonal)
        )
        reach = SparseLowRank(np.abs(repair.diagonal), abs(repair.off_diagonal)) @ radius
        doubt = image.radius @ np.abs(vector) + reach @ (2 * np.abs(vector) + radius)
        return squares.plus(*enclose_dot(image.middle, vector).widened(overestimate(doubt)))

    @cached_property
    def _sizes(self) -> sparse.csr_array:
        return abs(self.problem.coefficients)

    def _widened(self, values: Enclosure, doubt: Array) -> Enclosure:
        """A matrix without any term is exactly 0."""
        is_there = np.diff(self._sizes.indptr) + np.diff(self.data.radii.indptr) > 0
        return values.widened(np.where(is_there, overestimate(doubt), 0.0))

    def lower(self, factor: Array, repair: SparseLowRank, certifier: Certifier, room: float = 1.0) -> Bound | None:
        """The value of an exactly feasible matrix near VVᵀ + S, rounded down. Its point is the constraints' loads."""
        problem, terms = self.problem, self.problem.terms
        values = self.values(factor, repair)
        misses = Enclosure(values.middle[1:], values.radius[1:]).plus(-problem.rhs)
        residual = (np.abs(misses.middle) + misses.radius)[self.equations]
        if not np.isfinite(residual).all() or residual[self.stages.is_empty].any():
            return None
        reach = self.stages.reach(residual)
        box = self._on_entries(reach)
        sizes = np.abs(terms.vectors) + self.data.vector_radii
        of_terms = np.r_[reach[: self._first_vector], overestimate(np.einsum("ij,ij->j", sizes, box @ sizes))]
        values = self._widened(values, self._sizes @ of_terms + self.data.radii @ of_terms)
        if not (values.highest[1:] <= problem.rhs)[problem.at_most].all() or not np.isfinite(values.lowest[0]):
            return None
        below = lowered(Enclosure(repair.diagonal, box.diagonal), repair.off_diagonal, box.off_diagonal)
        if not (certificate := certifier.certify(below, room)):
            return None
        certified = weakest(certificate.certified, "conditional" if len(self.left_out) else "exact")
        return Bound(float(values.lowest[0]), values.middle, certified, certificate.certified == "probabilistic")
