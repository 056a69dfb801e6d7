"""What a matrix Y, multipliers y or a ray prove about a block SDP, from the problem's data alone."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.schur import used_columns
from sdplite.problems.parallel import parallel_rows
from sdplite.problems.regrouping import Regrouping, split_variables
from sdplite.problems.result import Bound
from sdplite.problems.scaling import entry_exponents, equilibrate, scale_matrix
from sdplite.problems.sdp import BlockSDP, diagonal_places, entry_ends, symmetric_part
from sdplite.proofs.definite import blocks_are_semidefinite
from sdplite.proofs.dual_face import DualFace, dual_face
from sdplite.proofs.equations import nearby_solution
from sdplite.proofs.redundancy import Dependence
from sdplite.proofs.rounding import Enclosure, enclose_dot, enclose_product, overestimate, root_exponents

RAY_NOISE, RAY_BITS = 1e-7, 24  # a tidied ray drops entries below this share of its largest, and keeps this many bits
MAIN_ROW_SHARES = 0, 1e-7, 1e-3  # of a primal ray's largest diagonal entry; rows with less are taken for noise
FITTING_STEPS, WORST_MISFIT = 50, 0.7  # for multipliers with Σ yᵢFᵢ near I; any misfit below 1 leaves it definite
LEAST_EXPONENT = -2000  # below that of any float


class SDPProof:
    """Points are the user's, with matrices flat. Inside, blocks are split as far as the data allow."""

    def __init__(self, users: BlockSDP, stop: Callable[[], bool] = lambda: False) -> None:
        self.regrouping = Regrouping(users.symmetrised(), split=True)
        self.sdp = sdp = self.regrouping.sdp
        self.sizes, self.diagonal = sdp.block_sizes, diagonal_places(sdp.block_sizes)
        self.cost, self.constraints = sdp.matrices[:1], sdp.matrices[1:]
        self.exponents = equilibrate(sdp)
        self.dependence = Dependence(self.constraints, sdp.rhs, entry_exponents(self.sizes, self.exponents), stop)

    @property
    def left_out(self) -> Array:
        """The constraints that repeat others only nearly, and that a lower bound leaves out all the same."""
        return np.flatnonzero(self.dependence.redundant & ~self.dependence.exact)

    def lower(self, primal: Array) -> Bound | None:
        """The value of an exactly feasible matrix near Y, rounded down, if there is provably one.

        The bound's point is Y after its projection. With c = 0 the bound is at least 0, the value of the zero matrix.
        """
        value, nearby = self._value_nearby(primal[self.regrouping.places], self.sdp.rhs)
        if not self.sdp.rhs.any() and not value > 0:
            return Bound(0.0, np.zeros(len(primal)))
        if not math.isfinite(value):
            return None
        projected = primal.copy()
        projected[self.regrouping.places] = nearby
        return Bound(value, projected, "conditional" if len(self.left_out) else "exact")

    def upper(self, multipliers: Array) -> Bound | None:
        """cᵀy, rounded up, if Σ yᵢFᵢ − F₀ ⪰ 0 is proved for this y, or for one a rounding error further inside."""
        for trial in self._further_inside(multipliers, cost_weight=1.0):
            if math.isfinite(value := self._dual_value_nearby(trial, cost_weight=1.0)):
                return Bound(value, trial)
        return None

    def proves_infeasible(self, ray: Array) -> bool:
        """Farkas: Σ yᵢFᵢ ⪰ 0 and cᵀy < 0, for this y or for one with its rounding noise taken out."""
        if not self.sdp.rhs @ ray < 0:
            return False
        sizes = np.abs(np.ldexp(ray, -self._scaled_constraints[1]))
        mantissas, exponents = np.frexp(np.where(sizes > RAY_NOISE * sizes.max(), ray / abs(ray[sizes.argmax()]), 0))
        tidied = np.ldexp(np.round(mantissas * 2**RAY_BITS), exponents - RAY_BITS)
        trials = (*self._further_inside(ray, cost_weight=0.0), tidied)
        return any(self._dual_value_nearby(trial, cost_weight=0.0) < 0 for trial in trials)

    def proves_unbounded(self, ray: Array) -> bool:
        """D ⪰ 0 with ⟨Fᵢ, D⟩ = 0 and ⟨F₀, D⟩ > 0, near this D or near its main rows. A feasible Y is needed too."""
        ray = ray[self.regrouping.places]
        if not (self.cost @ ray)[0] > 0:
            return False
        sizes = np.ldexp(ray[self.diagonal], -2 * self.exponents)
        main_rows = (sizes > share * sizes.max() for share in MAIN_ROW_SHARES)
        return any(
            self._value_nearby(np.where(self._entries_within(rows), ray, 0), 0 * self.sdp.rhs)[0] > 0
            for rows in {rows.tobytes(): rows for rows in main_rows}.values()
        )

    def _entries_within(self, rows: Array) -> Array:
        return entry_exponents(self.sizes, rows.astype(np.int8)) == 2

    def _value_nearby(self, primal: Array, rhs: Array) -> tuple[float, Array]:
        """Project Y onto the constraints, and prove that the exact solution next to it is semidefinite.

        Returns its value, or −∞, and the projection.
        """
        primal = symmetric_part(self.sizes, primal)
        diagonal, kept = primal[self.diagonal], ~self.dependence.redundant
        if not (np.isfinite(primal).all() and (diagonal >= 0).all()):
            return -math.inf, primal
        present = diagonal > 0  # a row of zeros stays so
        movable = None if present.all() else self._entries_within(present)
        constraints = self.constraints if kept.all() else self.constraints[kept]
        # In Y's own units small rows move little. In the data's, the constraints may be better conditioned.
        own = root_exponents(diagonal)
        for exponents in (own, self.exponents + (own - self.exponents)[present].max(initial=LEAST_EXPONENT)):
            shifts = entry_exponents(self.sizes, exponents)
            if (found := nearby_solution(constraints, rhs[kept], primal, shifts, movable)) is None:
                continue
            correction, distance = found
            nearby = Enclosure(primal).plus(correction)
            if distance:  # a matrix of norm δ is at least −δI
                nearby.radius[self.diagonal[present]] += overestimate(np.ldexp(distance, 2 * exponents[present]))
            if not blocks_are_semidefinite(self.sizes, nearby):
                return -math.inf, primal
            value = enclose_product(self.cost, primal).plus(*enclose_product(self.cost, correction))
            if distance and self.cost.nnz:
                cost, [exponent] = scale_matrix(self.cost, shifts)
                value = value.widened(overestimate(np.ldexp(distance * np.linalg.norm(cost.data), -exponent)))
            return float(value.lowest[0]), nearby.middle
        return -math.inf, primal

    def _dual_value_nearby(self, multipliers: Array, cost_weight: float) -> float:
        """cᵀy if Σ yᵢFᵢ − cost_weight·F₀ ⪰ 0 is proved, or else ∞.

        The slacks of a split variable's halves are opposite, so both must be 0. These equations are met as Y's are.
        """
        if not np.isfinite(multipliers).all():
            return math.inf
        halves, equations = self._free_variables
        value = self._value_on_equations(multipliers, cost_weight, equations, halves)
        if math.isinf(value) and len(halves) and (face := self._dual_face) is not None:
            set_aside = np.flatnonzero(~self._entries_within(face.rows))
            return self._value_on_equations(multipliers, cost_weight, equations[face.equations], set_aside)
        return value

    def _value_on_equations(
        self, multipliers: Array, cost_weight: float, equations: sparse.csr_array, set_aside: Array
    ) -> float:
        """Where the `equations` hold exactly, the slack is semidefinite if it is so with 0 at `set_aside`."""
        equations, costs = equations[:, 1:], equations[:, :1].toarray().ravel()
        exponents = self._scaled_constraints[1]
        if (found := nearby_solution(equations, cost_weight * costs, multipliers, exponents)) is None:
            return math.inf
        slack, value = (
            enclose_product(self._by_entry, np.r_[-cost_weight, multipliers]),
            enclose_dot(self.sdp.rhs, multipliers),
        )
        if found[1]:
            moved = np.bincount(equations.indices, minlength=len(multipliers)) > 0
            correction, radius = found[0], np.where(moved, overestimate(np.ldexp(found[1], exponents)), 0)
            reach = abs(self._by_entry) @ np.r_[0, radius]
            reached = (self._by_entry != 0) @ np.r_[False, moved]
            slack = slack.plus(*enclose_product(self._by_entry, np.r_[0, correction]))
            slack = slack.widened(np.where(reached, overestimate(reach), 0))
            value = value.plus(*enclose_dot(self.sdp.rhs, correction))
            if self.sdp.rhs[moved].any():
                value = value.widened(overestimate(np.abs(self.sdp.rhs) @ radius))
        slack.middle[set_aside] = slack.radius[set_aside] = 0
        return float(value.highest) if blocks_are_semidefinite(self.sizes, slack) else math.inf

    def _further_inside(self, multipliers: Array, cost_weight: float) -> Iterator[Array]:
        """y itself, and y moved by a rounding error's worth along a direction that raises the whole slack."""
        yield multipliers
        if self._inward is not None:
            terms = abs(self._by_entry[self.diagonal]) @ np.abs(np.r_[cost_weight, multipliers])
            allowance = len(terms) * (1e-14 + 4e-16 * len(terms))  # as the test of definiteness takes
            yield multipliers + allowance * np.ldexp(terms, 2 * self.exponents).max() * self._inward

    @cached_property
    def _inward(self) -> Array | None:
        """Multipliers with Σ yᵢFᵢ near the identity in the data's units, if there are any."""
        from scipy.sparse.linalg import lsqr  # slow to import, and seldom needed

        rows, exponents = self._scaled_constraints
        left, right = entry_ends(self.sizes, used := used_columns(rows))
        if np.count_nonzero(left == right) < len(self.diagonal):
            return None
        fit, _, _, misfit, *_ = lsqr(rows[:, used].T, (left == right).astype(float), iter_lim=FITTING_STEPS)
        return np.ldexp(fit, exponents) if misfit < WORST_MISFIT else None

    @cached_property
    def _scaled_constraints(self) -> tuple[sparse.csr_array, Array]:
        return scale_matrix(self.constraints, entry_exponents(self.sizes, self.exponents))

    @cached_property
    def _by_entry(self) -> sparse.csr_array:
        return sparse.csr_array(self.sdp.matrices.T)

    @cached_property
    def _free_variables(self) -> tuple[Array, sparse.csr_array]:
        """The places of both halves of each split variable, and the equations on y that they stand for."""
        first, second = split_variables(self.sdp)
        rows = self._by_entry[first]
        rows = rows[np.unique(parallel_rows(rows.sorted_indices(), np.zeros(len(first)))[0])]
        return np.r_[first, second], rows

    @cached_property
    def _dual_face(self) -> DualFace | None:
        """If it leaves out more than the halves."""
        halves, equations = self._free_variables
        face = dual_face(self.sizes, self._by_entry, equations)
        return None if face is None or (face.equations.all() and (~face.rows).sum() == len(halves)) else face
