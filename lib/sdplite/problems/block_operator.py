"""A user's SDP as an operator, in memory that is linear in its data. The two are equivalent in exact arithmetic."""

from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems import faces
from sdplite.problems.entries import Entries, low_rank_terms, slack_entries, without_constant_blocks
from sdplite.problems.factored import FactoredMatrix
from sdplite.problems.operator import Terms, TermsOperator, pair_numbers
from sdplite.problems.parallel import parallel_rows
from sdplite.problems.raising import TraceLimit, trace_limit
from sdplite.problems.scaling import equilibrate_entries
from sdplite.problems.sdp import BlockSDP, LowRankTerms

UNEVEN_DIAGONAL = 16  # fixed diagonal entries that differ by a larger factor are scaled to one size


class BlockOperator(TermsOperator):
    """The user's Y has X in the `rows` that are kept, with Yᵢⱼ = `units[i]`·`units[j]`·Xᵢⱼ. The objective is the same.

    - An equation with a slack of its own becomes an inequality. Rows that nothing else touches go.
    - A block of equal entries becomes a low-rank term.
    - Parallel constraints become one, which is an equation if they oppose each other.
    - Rows are scaled by powers of 2.
    """

    def __init__(self, sdp: BlockSDP) -> None:
        self.sdp = sdp
        entries, low_rank = without_constant_blocks(Entries.of(sdp), low_rank_terms(sdp))
        at_most = np.zeros(sdp.constraints, bool) if sdp.at_most is None else sdp.at_most.copy()

        is_slack = np.zeros(len(entries.values), bool)
        is_slack[slack_entries(entries, low_rank, at_most)] = True
        if is_slack.all() and not low_rank.vectors.any():  # the operator needs a row
            is_slack[:] = False
        self._slacks, entries = entries.where(is_slack), entries.where(~is_slack)
        at_most[self._slacks.matrices - 1] = True
        signs = np.ones(sdp.constraints + 1)
        signs[self._slacks.matrices] = np.sign(self._slacks.values)

        is_used = np.asarray(low_rank.vectors.any(axis=1))
        is_used[entries.rows] = is_used[entries.columns] = True
        is_used[0] |= not is_used.any()
        self.rows, number = np.flatnonzero(is_used), np.cumsum(is_used) - 1
        entries = Entries(
            entries.matrices, number[entries.rows], number[entries.columns], entries.values * signs[entries.matrices]
        )
        low_rank = LowRankTerms(
            low_rank.matrices, low_rank.vectors[self.rows], low_rank.weights * signs[low_rank.matrices]
        )
        rhs = sdp.rhs * signs[1:]

        self.units = _exact_units(entries, low_rank, rhs, at_most)
        values = entries.values * self.units[entries.rows] * self.units[entries.columns]
        tails, heads, entry_terms = pair_numbers(len(self.rows), entries.rows, entries.columns, entries.matrices > 0)
        terms = Terms(tails, heads, low_rank.vectors * self.units[:, None])
        low_rank_numbers = np.arange(len(terms) - len(low_rank.weights), len(terms))
        places = np.r_[entries.matrices, low_rank.matrices], np.r_[entry_terms, low_rank_numbers]
        coefficients = sparse.csr_array((np.r_[values, low_rank.weights], places), (sdp.constraints + 1, len(terms)))

        kept, at_most = self._merge_parallel(coefficients[1:], rhs, at_most, signs[1:])
        if len(kept) < sdp.constraints:
            coefficients = coefficients[np.r_[0, kept + 1]]
        super().__init__(terms, coefficients, rhs[kept], at_most, _kept_blocks(sdp.block_sizes, is_used))

    def _merge_parallel(self, rows: sparse.csr_array, rhs: Array, at_most: Array, signs: Array) -> tuple[Array, Array]:
        """The constraints that stay, and which of them are inequalities."""
        leaders, factors = parallel_rows(rows, rhs)
        is_leader = leaders == np.arange(len(rhs))
        kept = np.flatnonzero(is_leader)
        self._merged_into, self._factors = (np.cumsum(is_leader) - 1)[leaders], factors * signs
        # The user's constraint that takes a negative multiplier: an equation, or an opposite inequality.
        self._for_negative = np.full(len(kept), -1)
        takers = np.flatnonzero(~at_most | (factors < 0))[::-1]
        self._for_negative[self._merged_into[takers]] = takers
        self._for_positive = kept
        return kept, self._for_negative < 0

    def users_multipliers(self, multipliers: Array) -> Array:
        takers = np.where((multipliers < 0) & ~self.at_most, self._for_negative, self._for_positive)
        users = np.zeros(self.sdp.constraints)
        users[takers] = multipliers / self._factors[takers]
        return users

    def users_constraints(self, constraints: Array) -> Array:
        return self._for_positive[constraints]

    def own_basis(self, users: sparse.csr_array) -> sparse.csr_array | None:
        """Or None for the identity."""
        basis = sparse.csr_array(sparse.diags_array(1 / self.units) @ users[self.rows])
        is_identity = basis.shape[1] == self.order and not (basis != sparse.eye_array(self.order)).nnz
        return None if is_identity else basis

    def assess(self, matrix: FactoredMatrix) -> tuple[float, float]:
        """The objective of a user's Y, and its largest violation, relative to the larger of ‖Fᵢ‖ and |cᵢ|."""
        terms, factor = self.terms, matrix.factor
        repair = matrix.repair.off_diagonal + sparse.diags_array(matrix.repair.diagonal)
        if (basis := self.own_basis(matrix.basis)) is not None:
            factor, repair = basis @ factor, basis @ repair @ basis.T
        pairs = 2 * sparse.csr_array(repair)[terms.tails, terms.heads] if len(terms.tails) else []
        measures = np.r_[repair.diagonal(), pairs, np.einsum("ij,ij->j", terms.vectors, repair @ terms.vectors)]
        values = self.coefficients @ (terms.measure(factor) + measures)
        violations = np.abs(self.violations(values[1:])[self._merged_into] * self._factors)
        slacks = (matrix.slacks - self.users_slacks(values[1:]))[self._slacks.rows]
        violations[self._slacks.matrices - 1] += np.abs(slacks * self._slacks.values)
        return float(values[0]), self.sdp.relative_size(violations)

    def own_multipliers(self, users: Array) -> Array:
        return np.bincount(self._merged_into, users * self._factors, len(self.rhs))

    def own_factor(self, users: Array) -> Array:
        return users[self.rows] / self.units[:, None]

    @cached_property
    def embedding(self) -> sparse.csr_array:
        """E with Y = E·X·Eᵀ, but for the slacks."""
        return sparse.csr_array((self.units, (self.rows, np.arange(self.order))), (self.sdp.order, self.order))

    def users_slacks(self, loads: Array) -> Array:
        """Y's diagonal in the rows that were slacks, and 0 in the others, if the constraints have these ⟨Fᵢ, X⟩."""
        constraints, slacks = self._slacks.matrices - 1, np.zeros(self.sdp.order)
        users_loads = (loads[self._merged_into] * self._factors)[constraints]
        slacks[self._slacks.rows] = np.maximum((self.sdp.rhs[constraints] - users_loads) / self._slacks.values, 0)
        return slacks

    @cached_property
    def _trace(self) -> TraceLimit:
        return trace_limit(self)

    @property
    def trace_bound(self) -> float:
        return self._trace.bound

    @property
    def has_fixed_trace(self) -> bool:  # type: ignore[override]
        return self._trace.is_fixed

    @property
    def trace_multipliers(self) -> Array | None:
        return self._trace.multipliers

    @cached_property
    def face_signs(self) -> Array:
        return faces.face_signs(self)

    @cached_property
    def null_vectors(self) -> Array:
        return faces.few_null_vectors(self)


def _kept_blocks(sizes: tuple[int, ...], is_used: Array) -> tuple[int, ...]:
    counts = np.bincount(np.repeat(np.arange(len(sizes)), np.abs(sizes)), is_used).astype(int)
    return tuple((np.sign(sizes) * counts)[counts > 0].tolist())


def _exact_units(entries: Entries, low_rank: LowRankTerms, rhs: Array, at_most: Array) -> Array:
    """Powers of 2 in which X's rows are of about one size. They are all 1 if scaling by them would underflow."""
    order = len(low_rank.vectors)
    exponents = equilibrate_entries(order, rhs, *entries)
    limits = _diagonal_limits(entries, low_rank, rhs, at_most)
    if (is_limited := np.isfinite(limits)).any():
        logs = np.log2(limits[is_limited]) - 2 * exponents[is_limited]
        if np.ptp(logs) > np.log2(UNEVEN_DIAGONAL):
            exponents[is_limited] += np.round((logs - np.median(logs)) / 2).astype(np.int64)
    with np.errstate(all="ignore"):
        units = np.ldexp(1.0, exponents)
        left, right = units[entries.rows], units[entries.columns]
        is_exact = np.array_equal(entries.values * left * right / right / left, entries.values)
        is_exact &= np.array_equal(low_rank.vectors * units[:, None] / units[:, None], low_rank.vectors)
    return units if is_exact else np.ones(order)


def _diagonal_limits(entries: Entries, low_rank: LowRankTerms, rhs: Array, at_most: Array) -> Array:
    """What a constraint of its own makes of each Xᵢᵢ. A cap may be loose, so caps count only if every row has one."""
    lengths = np.bincount(np.r_[entries.matrices, low_rank.matrices], minlength=1)
    own = entries.where((entries.matrices > 0) & (lengths[entries.matrices] == 1) & (entries.rows == entries.columns))
    sizes, is_cap = rhs[own.matrices - 1] / own.values, at_most[own.matrices - 1]
    is_limit = (sizes > 0) & ~(is_cap & (own.values < 0))
    limits = np.full(len(low_rank.vectors), np.inf)
    np.minimum.at(limits, own.rows[is_limit], sizes[is_limit])
    if not np.isfinite(limits).all():
        limits[:] = np.inf
        limits[own.rows[is_limit & ~is_cap]] = sizes[is_limit & ~is_cap]
    return limits
