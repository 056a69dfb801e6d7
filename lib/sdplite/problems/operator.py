"""Every kind of problem as a method sees it: max ⟨F₀, X⟩ over X ⪰ 0, with ⟨Fᵢ, X⟩ = cᵢ or ≤ cᵢ."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.graphs import edge_products, squared_distances, symmetric_rows
from sdplite.linalg.elimination import Elimination
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.sdp import BlockSDP, LowRankTerms, symmetric_rows_of


@dataclass(frozen=True, eq=False)
class Terms:
    """The simple matrices that all Fᵢ are combinations of, in this order:

    - eᵢeᵢᵀ for each row i;
    - eᵢeⱼᵀ + eⱼeᵢᵀ for each pair i < j of `tails` and `heads`, or with `differences` (eᵢ − eⱼ)(eᵢ − eⱼ)ᵀ;
    - uuᵀ for each column u of `vectors`.
    """

    tails: Array
    heads: Array
    vectors: Array
    differences: bool = False
    order: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", len(self.vectors))

    def __len__(self) -> int:
        return self.order + len(self.tails) + self.vectors.shape[1]

    def split(self, values: Array) -> list[Array]:
        """A number for each term, as those of the rows, of the pairs and of the vectors."""
        first_vector = self.order + len(self.tails)
        return [values[: self.order], values[self.order : first_vector], values[first_vector:]]

    def measure(self, factor: Array) -> Array:
        """Each term's inner product with VVᵀ, in float64."""
        factor = np.ascontiguousarray(factor, np.float64)
        if self.differences:
            pairs = squared_distances(self.tails, self.heads, factor)
        else:
            pairs = 2 * edge_products(self.tails, self.heads, factor)
        along = self.vectors.T @ factor
        return np.concatenate([np.einsum("ij,ij->i", factor, factor), pairs, np.einsum("ij,ij->i", along, along)])

    def measure_diagonal(self, diagonal: Array | float) -> Array:
        """Each term's inner product with a diagonal matrix."""
        diagonal = np.broadcast_to(diagonal, self.order)
        pairs = diagonal[self.tails] + diagonal[self.heads] if self.differences else np.zeros(len(self.tails))
        return np.r_[diagonal, pairs, diagonal @ np.square(self.vectors)]

    @cached_property
    def neighbours(self) -> tuple[Array, Array, Array]:
        """The pairs' numbers as a symmetric CSR matrix: (numbers, indices, indptr)."""
        numbers, indices, indptr = symmetric_rows(self.order, self.tails, self.heads, np.arange(float(len(self.tails))))
        return numbers.astype(np.uint32), indices, indptr

    def on_pairs(self, values: Array) -> sparse.csr_array:
        """The symmetric matrix with these values at the pairs."""
        numbers, indices, indptr = self.neighbours
        return sparse.csr_array((values[numbers], indices, indptr), shape=(self.order, self.order))

    def combine(self, weights: Array) -> SparseLowRank:
        diagonal, pairs, low_rank = self.split(weights)
        off_diagonal = self.on_pairs(-pairs if self.differences else pairs)
        if self.differences:
            diagonal = diagonal - off_diagonal @ np.ones(self.order)
        used = low_rank != 0
        return SparseLowRank(diagonal, off_diagonal, self.vectors[:, used], low_rank[used])


class Operator(ABC):
    """X has this `order`, and diagonal `blocks` of these sizes, negative for a diagonal one. c is `rhs`.

    Where `at_most` is true the constraint is an inequality, and its multiplier must not be negative. A subclass gives
    the `terms` and their `coefficients`, which are formed only if a method needs them.
    """

    title: str  # of this kind of problem, for messages
    has_fixed_trace = False  # whether tr X must equal `trace_bound`

    def __init__(self, order: int, rhs: Array, at_most: Array | bool, blocks: tuple[int, ...] | None = None) -> None:
        self.order, self.rhs, self.blocks = order, rhs, blocks or (order,)
        self.at_most = np.broadcast_to(at_most, len(rhs))

    @property
    @abstractmethod
    def terms(self) -> Terms: ...

    @property
    @abstractmethod
    def coefficients(self) -> sparse.csr_array:
        """Row i says how much of each term Fᵢ has."""

    @property
    def trace_bound(self) -> float:
        """The most that tr X can be, or infinity."""
        return math.inf

    @property
    def trace_multipliers(self) -> Array | None:
        """ŷ with Σ ŷᵢFᵢ ⪰ I, if a dual point must bring its own share of them."""
        return None

    @cached_property
    def coefficients_by_term(self) -> sparse.csr_array:
        return sparse.csr_array(self.coefficients.T)

    @cached_property
    def cost(self) -> SparseLowRank:
        """F₀."""
        return self.terms.combine(self.coefficients[:1].toarray()[0])

    @cached_property
    def shift(self) -> float:
        """A number with F₀ + shift·I ⪰ 0."""
        return max(-self.cost.least_eigenvalue_bound, 0.0)

    def apply(self, left: Array, right: Array | None = None) -> Array:
        """Each ⟨Fᵢ, (UVᵀ + VUᵀ)/2⟩, for factors or vectors U and V. With one argument, V = U."""
        left = np.reshape(left, (self.order, -1))
        if right is None or right is left:
            return self.evaluate(left)[1]
        right = np.reshape(right, left.shape)
        # Polarisation, with both factors at one size so that nothing is lost by cancellation.
        balance = math.sqrt((np.linalg.norm(left) or 1.0) / (np.linalg.norm(right) or 1.0))
        left, right = left / balance, right * balance
        return (self.coefficients @ (self.terms.measure(left + right) - self.terms.measure(left - right)))[1:] / 4

    def adjoint(self, multipliers: Array) -> SparseLowRank:
        """Σ yᵢFᵢ."""
        return self.terms.combine(np.r_[0.0, multipliers] @ self.coefficients)

    def slack(self, multipliers: Array) -> SparseLowRank:
        """Σ yᵢFᵢ − F₀."""
        return self.terms.combine(np.r_[-1.0, multipliers] @ self.coefficients)

    def evaluate(self, factor: Array) -> tuple[float, Array]:
        """⟨F₀, VVᵀ⟩, and each ⟨Fᵢ, VVᵀ⟩."""
        values = self.coefficients @ self.terms.measure(factor)
        return float(values[0]), values[1:]

    def violations(self, loads: Array) -> Array:
        """By how much each ⟨Fᵢ, X⟩ misses its constraint, with its sign."""
        return np.where(self.at_most, np.maximum(loads - self.rhs, 0), loads - self.rhs)

    @cached_property
    def norms(self) -> Array:
        """About each ‖Fᵢ‖ in the Frobenius norm, from i = 0: the terms are taken to be orthogonal."""
        return np.sqrt(self.coefficients.power(2) @ np.square(self.term_norms))

    @property
    def term_norms(self) -> Array:
        pairs = np.full(len(self.terms.tails), 2.0 if self.terms.differences else math.sqrt(2))
        return np.r_[np.ones(self.order), pairs, np.square(self.terms.vectors).sum(axis=0)]

    @cached_property
    def traces(self) -> Array:
        """Each tr Fᵢ, from i = 0."""
        return self.coefficients @ self.terms.measure_diagonal(1.0)

    @cached_property
    def constrained_pairs(self) -> int:
        """After this many pairs, the others are only in the cost."""
        used = self.coefficients[1:].indices - self.order
        return int(used[used < len(self.terms.tails)].max(initial=-1).clip(-1)) + 1

    @cached_property
    def cost_scale(self) -> float:
        """About the size of the optimal slack's eigenvalues."""
        cost = self.cost
        low_rank = (cost.weights * np.square(cost.vectors).sum(axis=0)).max(initial=0)  # the slack must outweigh it
        return max(float(self.norms[0]) / math.sqrt(self.order), float(low_rank)) or 1.0

    @cached_property
    def constraint_scales(self) -> Array:
        """Factors that make the constraints about equally sensitive to a change in V."""
        return 1 / np.where(self.norms[1:] > 0, self.norms[1:], 1.0)

    @cached_property
    def typical_diagonal(self) -> float:
        """About the size of X's diagonal entries."""
        return self.trace_bound / self.order

    @cached_property
    def face_signs(self) -> Array:
        """±1 for each constraint ⟨Fᵢ, X⟩ = 0 with ±Fᵢ ⪰ 0, which holds X in a face of the cone, and otherwise 0."""
        return np.zeros(len(self.rhs))

    @property
    def first_penalty(self) -> float:
        """A fair weight for the squared misses of the constraints, once X, the cost and they have a size of 1."""
        return 1.0

    @property
    def start_length(self) -> float:
        """A fair length for the rows of a random first factor."""
        return math.sqrt(self.typical_diagonal)

    @cached_property
    def null_vectors(self) -> Array:
        """Orthonormal columns u for which the constraints are known to force Xu = 0."""
        return np.zeros((self.order, 0))

    @cached_property
    def elimination(self) -> Elimination | None:
        """For the matrices with the terms' pattern, if factorising them is the better way to precondition."""
        return None

    def as_block_sdp(self) -> BlockSDP:
        """The same problem, entry by entry but for its low-rank terms."""
        terms, entries = self.terms, self.coefficients.tocoo()
        rows, columns = (np.r_[np.arange(self.order), ends] for ends in (terms.tails, terms.heads))
        is_entry = entries.col < len(rows)
        matrix, term, values = entries.row[is_entry], entries.col[is_entry], entries.data[is_entry]
        places: tuple[Array, ...] = matrix, rows[term], columns[term], values
        if terms.differences:
            matrix, tails, heads, values = (part[term >= self.order] for part in places)
            on_diagonal = (part[term < self.order] for part in places)
            pieces = (
                on_diagonal,
                (matrix, tails, heads, -values),
                (matrix, tails, tails, values),
                (matrix, heads, heads, values),
            )
            places = tuple(map(np.concatenate, zip(*pieces)))
        vectors = terms.vectors[:, entries.col[~is_entry] - len(rows)]
        low_rank = LowRankTerms(entries.row[~is_entry], vectors, entries.data[~is_entry]) if vectors.size else None
        matrices = symmetric_rows_of(self.blocks, len(self.rhs) + 1, *places)
        return BlockSDP(self.blocks, matrices, self.rhs, "sdp", self.at_most if self.at_most.any() else None, low_rank)


class TermsOperator(Operator):
    """An operator that is given by its terms and coefficients."""

    title = "a general SDP"

    def __init__(
        self,
        terms: Terms,
        coefficients: sparse.csr_array,
        rhs: Array,
        at_most: Array,
        blocks: tuple[int, ...] | None = None,
    ) -> None:
        super().__init__(terms.order, rhs, at_most, blocks)
        self._terms, self._coefficients = terms, coefficients

    @property
    def terms(self) -> Terms:
        return self._terms

    @property
    def coefficients(self) -> sparse.csr_array:
        return self._coefficients

    @cached_property
    def typical_diagonal(self) -> float:
        """From the multiple of I that fits the constraints best, or else from the entries that they fix."""
        traces, rhs = self.traces[1:] * self.constraint_scales, self.rhs * self.constraint_scales
        counts = ~self.at_most if traces[~self.at_most].any() else np.ones(len(rhs), bool)
        if (multiples := (rhs / np.where(traces != 0, traces, np.inf))[counts & (traces != 0)]).max(initial=0) > 0:
            return float(np.median(multiples[multiples > 0]))
        return float(np.sqrt(np.square(rhs).mean())) if rhs.any() else 1.0


def pair_numbers(order: int, rows: Array, columns: Array, is_first: Array) -> tuple[Array, Array, Array]:
    """The distinct pairs among these entries, and each entry's term. Pairs with an entry that `is_first` come first."""
    is_pair = rows != columns
    keys, pair_of_entry = np.unique(rows[is_pair].astype(np.int64) * order + columns[is_pair], return_inverse=True)
    ranked = np.argsort(np.bincount(pair_of_entry, is_first[is_pair], len(keys)) == 0, kind="stable")
    number = np.empty(len(keys), np.int64)
    number[ranked] = np.arange(len(keys))
    terms = rows.astype(np.int64)
    terms[is_pair] = order + number[pair_of_entry]
    tails, heads = np.divmod(keys[ranked], order)
    return tails.astype(np.int32), heads.astype(np.int32), terms
