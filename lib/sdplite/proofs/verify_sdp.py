"""The check of a block SDP's result, whose solution has dense blocks or a factor."""

import contextlib
import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.factored import FactoredMatrix
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.problems.result import RULES, Bound, Result, weakest
from sdplite.problems.sdp import BlockSDP, block_starts, join_blocks
from sdplite.problems.solutions import FactoredSolution
from sdplite.proofs.certifier import FACTORISATION
from sdplite.proofs.checks import AGREEMENT, ROUNDING, Proved, certifier_for, numbers, require
from sdplite.proofs.dimacs import dimacs_error
from sdplite.proofs.factored import FactoredProof, dual_value, enclosed_slack
from sdplite.proofs.sdp import SDPProof
from sdplite.proofs.substitution import TooEntangledError

SLACK_ERROR = 1e-10  # of an entry of the stored slack, beside the sizes of its terms
DIMACS_ERROR = 1e-6  # by which another machine's rounding may raise the DIMACS errors, relatively
ROOM_SHARE = 0.25  # of the gap: a guess at the slack's least eigenvalue, which only chooses the test
DENSE_COPIES = 10  # of a flat matrix, that a proof on dense blocks holds
NOTHING = "nothing: no dual point is proved"
NO_LOWER, NO_UPPER = Bound(-math.inf, None, "no"), Bound(math.inf, None, "no")


def _flat_blocks(sdp: BlockSDP, blocks: Any, name: str) -> Array:
    require(blocks is not None and len(blocks) == len(sdp.block_sizes), f"{name} is malformed")
    shapes = ((size, size) if size > 0 else (-size,) for size in sdp.block_sizes)
    return join_blocks([numbers(block, shape, name) for block, shape in zip(blocks, shapes)])


def _sparse(matrix: Any, shape: tuple[int, int], name: str) -> sparse.csr_array:
    """A copy that is sure to be well formed, with no entry twice."""
    require(sparse.issparse(matrix) and matrix.shape == shape and matrix.dtype.kind in "iuf", f"{name} is malformed")
    matrix = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    require(np.isfinite(matrix.data).all(), f"{name} holds a number that is not finite")
    return matrix


class _Check:
    """An upper bound may come from either kind of proof, whichever kind the solution is."""

    def __init__(self, sdp: BlockSDP, result: Result) -> None:
        self.sdp, self.result = sdp, result
        self.is_factored = isinstance(result.solution, FactoredSolution)
        self.certifier = certifier_for(result)
        self.remarks: list[str] = []
        self.rests_on = NOTHING

    @cached_property
    def operator(self) -> BlockOperator:
        return BlockOperator(self.sdp)

    @cached_property
    def plain(self) -> BlockSDP:
        require(self.sdp.is_exactly_plain, "dense blocks prove nothing about a problem whose entries are rounded")
        return self.sdp.plain()

    @cached_property
    def dense(self) -> SDPProof:
        return SDPProof(self.plain)

    @property
    def _dense_is_possible(self) -> bool:
        flat = int(block_starts(self.sdp.block_sizes)[-1]) + self.sdp.constraints**2
        return not self.is_factored or (self.sdp.is_exactly_plain and 8 * DENSE_COPIES * flat <= 1e9 * MAX_MEMORY)

    def _require_objective(self, found: float, size: float, lower: Bound) -> None:
        """It may have been moved into the interval, from within a rounding error of it."""
        claimed = self.result.objective
        is_same = math.isclose(claimed, found, rel_tol=AGREEMENT, abs_tol=ROUNDING * size)
        is_moved = (
            claimed in (self.result.lower, self.result.upper)
            and lower.point is not None
            and not self.result.lower <= found <= self.result.upper
        )
        require(
            is_same or is_moved, f"the objective is given as {claimed:.12g}, but the stored points give {found:.12g}"
        )

    def _note_left_out(self, constraints: Array) -> None:
        if len(constraints):
            self.remarks.append(
                f"the lower bound leaves out {len(constraints)} constraints that repeat others only to 14 digits"
            )

    def dense_lower(self) -> tuple[Bound, float]:
        """With the point's residual."""
        if self.result.Y is None:
            return NO_LOWER, math.inf
        primal, cost = _flat_blocks(self.plain, self.result.Y, "Y"), self.plain.matrices[:1]
        lower = self.dense.lower(primal) or NO_LOWER
        self._require_objective((cost @ primal)[0], (abs(cost) @ np.abs(primal))[0], lower)
        if lower.certified == "conditional":
            self._note_left_out(self.dense.left_out)
        return lower, self.plain.residual(primal)

    def factored_lower(self) -> tuple[Bound, float]:
        require(tuple(self.result.block_sizes) == self.sdp.block_sizes, "its blocks are not the problem's")
        if (stored := self.result.primal) is None:
            return NO_LOWER, math.inf
        factor = numbers(stored.factor, (-1, -1), "the factor")
        order = len(factor)
        off_diagonal = _sparse(stored.repair.off_diagonal, (order, order), "the repair")
        require(
            not (off_diagonal != off_diagonal.T).nnz and not off_diagonal.diagonal().any(),
            "the repair is not symmetric",
        )
        require(not len(stored.repair.weights), "the repair is not sparse")
        repair = SparseLowRank(numbers(stored.repair.diagonal, (order,), "the repair"), off_diagonal)
        slacks = numbers(stored.slacks, (self.sdp.order,), "the list of slacks")
        matrix = FactoredMatrix(_sparse(stored.basis, (self.sdp.order, order), "the basis"), factor, repair, slacks)
        require(not slacks[self.operator.rows].any() and slacks.min() >= 0, "the list of slacks is malformed")
        lower = NO_LOWER
        if math.isfinite(self.result.lower):
            with contextlib.suppress(TooEntangledError):
                proof = FactoredProof(self.operator, self.operator.own_basis(matrix.basis))
                lower = proof.lower(factor, repair, self.certifier) or NO_LOWER
                self._note_left_out(proof.left_out)
        objective, residual = self.operator.assess(matrix)
        size = self.operator.norms[0] * float(np.square(self.operator.own_factor(matrix.basis @ factor)).sum())
        self._require_objective(objective, size, lower)
        return lower, residual

    def upper(self) -> Bound:
        if self.result.multipliers is None:
            return NO_UPPER
        multipliers = numbers(self.result.multipliers, (self.sdp.constraints,), "the list of multipliers")
        self._require_slack(multipliers)
        best = NO_UPPER
        if not math.isfinite(self.result.upper) and self.is_factored:
            return best
        for is_sparse in (self.is_factored, not self.is_factored):
            found = self._by_certifier(multipliers, 1.0) if is_sparse else self._by_blocks(multipliers)
            best = found if found is not None and found.value < best.value else best
            if best.value <= self.result.upper:
                break
        return best

    def _by_blocks(self, multipliers: Array) -> Bound | None:
        if self._dense_is_possible and (bound := self.dense.upper(multipliers)) is not None:
            self.rests_on = FACTORISATION
            return bound
        return None

    def _by_certifier(self, multipliers: Array, cost_weight: float) -> Bound | None:
        own = self.operator.own_multipliers(multipliers)
        room = ROOM_SHARE * min(self.result.gap, self.result.tol)
        if not (certificate := self.certifier.certify(enclosed_slack(self.operator, own, cost_weight), room)):
            return None
        self.rests_on = certificate.rests_on
        return Bound(dual_value(self.operator, own), multipliers, certificate.certified)

    def _require_slack(self, multipliers: Array) -> None:
        if self.is_factored:
            stored, probe = self.result.sparse_slack, np.random.default_rng().standard_normal(self.sdp.order)
            require(isinstance(stored, SparseLowRank) and stored.order == len(probe), "the slack matrix is malformed")
            image = self.sdp.sparse_slack(multipliers) @ probe
            is_right = np.abs(stored @ probe - image).max() <= SLACK_ERROR * np.abs(image).max()
        else:
            misfit = np.abs(
                _flat_blocks(self.plain, self.result.slack, "the slack matrix") - self.plain.slack(multipliers)
            )
            is_right = (misfit <= SLACK_ERROR * (np.abs(np.r_[1, multipliers]) @ abs(self.plain.matrices))).all()
        require(is_right, "the slack matrix is not Σ yᵢFᵢ − F₀")

    def infeasible(self) -> Bound:
        ray = numbers(self.result.ray, (self.sdp.constraints,), "the ray")
        self.remarks.append("no Y is feasible")
        if not self.is_factored and self.dense.proves_infeasible(ray):
            self.rests_on = FACTORISATION
            return Bound(-math.inf, ray)
        found = self._by_certifier(ray, 0.0) or NO_UPPER
        require(found.value < 0, "the ray does not show that the problem is infeasible")
        return found

    def unbounded(self, lower: Bound) -> Bound:
        ray = numbers(self.result.ray, (block_starts(self.plain.block_sizes)[-1],), "the ray")
        require(
            lower.point is not None and self.dense.proves_unbounded(ray),
            "the ray does not show that the problem is unbounded",
        )
        self.remarks.append("the objective has no upper limit")
        self.rests_on = FACTORISATION
        return Bound(math.inf, ray, "conditional" if len(self.dense.left_out) else "exact")

    def approximate(self) -> None:
        result, error = self.result, math.inf
        if result.Y is not None and result.multipliers is not None:
            error = dimacs_error(
                self.plain, _flat_blocks(self.plain, result.Y, "Y"), np.asarray(result.multipliers, float)
            )
        require(error <= result.tol * (1 + DIMACS_ERROR), f"the DIMACS errors reach {error:.3g}, above {result.tol:g}")
        self.remarks.append(f"the DIMACS errors are at most {error:.3g}, which proves nothing")


def prove_sdp(sdp: BlockSDP, result: Result) -> Proved:
    check = _Check(sdp, result)
    lower, residual = check.factored_lower() if check.is_factored else check.dense_lower()
    upper = check.upper()
    proofs = [lower, upper]
    if result.status == "infeasible":
        proofs = [check.infeasible()]
    elif result.status == "unbounded":
        proofs = [lower, check.unbounded(lower)]
    elif result.status == "approximate":
        check.approximate()
    certified, zero_scale = weakest(*(proof.certified for proof in proofs)), sdp.zero_scale
    if result.rules < RULES:  # `certified` then described the dual side alone
        certified, zero_scale = "no" if check.rests_on == NOTHING else "exact", sdp.former_zero_scale
    by_chance = any(proof.by_chance or proof.certified == "probabilistic" for proof in proofs)
    return Proved(
        lower.value, upper.value, zero_scale, check.rests_on, residual, "\n".join(check.remarks), certified, by_chance
    )
