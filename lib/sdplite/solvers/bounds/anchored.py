"""The bounds of a run on a block SDP's operator, from points that need not be feasible. Their points are the user's."""

import math
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from sdplite.arrays import FINEST_FLOAT32_TOL, Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.methods.contract import Candidate
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.factored import FactoredMatrix
from sdplite.problems.result import Bound, Result, Status
from sdplite.proofs.factored import dual_value, enclosed_slack
from sdplite.proofs.substitution import TooEntangledError
from sdplite.solvers.bounds import sdp_messages
from sdplite.solvers.bounds.sdp_result import sdp_result
from sdplite.solvers.bounds.spectral import AIM, LONG_RUN, SpectralBounds
from sdplite.solvers.dual_anchor import DualAnchor, find_dual_anchor
from sdplite.solvers.primal_anchor import PrimalAnchors
from sdplite.solvers.primal_repair import Point, PrimalRepair
from sdplite.solvers.run import GRACE, Run

# The room that a repair leaves for rounding errors, beside X's diagonal. It grows if a proof fails.
FIRST_MARGIN, MARGIN_GROWTH, WIDEST_MARGIN = 1e-13, 30, 1e-6
FACE_WEIGHT = 30  # over tol: a face's constraint costs nothing, and the larger its multiplier, the better
FINEST_FACE_TOL = 1e-7  # but a larger one would drown the slack in rounding errors
MOST_ANCHOR_ITERATIONS = 30  # at one look; a better anchor gets no more than the method itself
LONGEST_MOVE = 1e6  # along an anchor that does not raise the bound


class AnchoredBounds(SpectralBounds):
    """Beside the proved points it keeps the latest, in case none can be proved."""

    problem: BlockOperator

    def __init__(self, problem: BlockOperator, tol: float, run: Run, rng: np.random.Generator) -> None:
        super().__init__(tol, run, problem.sdp.zero_scale, rng)
        self.problem = problem
        self.ray: Array | None = None
        self.suspected: Status | None = None
        self._margin = FIRST_MARGIN
        self._obstacle = ""
        self._latest_factor: Array | None = None
        self._latest_dual: Array | None = None
        self._has_tried_a_ray = False
        self._iterations_seen = 0
        if not problem.norms[0]:
            self._prove(np.zeros(len(problem.rhs)), 0.0, tol, math.inf)
        if not problem.rhs.any():
            self.offer_factor(np.zeros((problem.order, 1)), None)

    @property
    def finished(self) -> bool:
        return self.ray is not None or super().finished

    @cached_property
    def anchors(self) -> PrimalAnchors | None:
        try:
            return PrimalAnchors(PrimalRepair(self.problem, self.run.out_of_time), self.rng)
        except TooEntangledError as error:
            self._obstacle = str(error)
            return None

    @cached_property
    def dual_anchor(self) -> DualAnchor | None:
        return find_dual_anchor(self.problem)

    @property
    def is_promising(self) -> bool:
        """Whether both bounds can be expected."""
        return self.dual_anchor is not None and self.anchors is not None

    def offer(self, points: Candidate) -> None:
        """Points from another solver. Their dual point is first tried as it is, with what room `tol` leaves."""
        self.dense = False
        with np.errstate(all="ignore"):
            self.offer_factor(points.primal, points.dual)
        value = self.lower.value + AIM * self.tol * self._size(self.lower.value)
        self._latest_dual = dual = np.where(self.problem.at_most, np.maximum(points.dual, 0), points.dual)
        if not self.finished and (room := value - self.problem.rhs @ dual) > 0:
            self._prove(dual, value, room, time.perf_counter() + GRACE)
        if self.finished:
            self.record()
        else:
            self.conclude(points)

    def examine(self, candidate: Candidate) -> None:
        if not candidate.is_ray:
            super().examine(candidate)
            if self.lower.point is None and self._latest_dual is not None and not self.finished:
                self._offer_ray(self._latest_dual)  # without a feasible point, the multipliers grow along a ray
        elif (dual := candidate.dual_point()) is not None:
            self._offer_ray(dual)
        else:
            self.suspected = "unbounded"

    def offer_factor(self, factor: Array, dual: Array | None) -> float:
        self._latest_factor = factor
        if (anchors := self.anchors) is None:
            return -math.inf
        repair = anchors.repair
        if not self.dense:
            terms = self.problem.cost_scale * float(np.vdot(factor, factor))  # about their size, before they cancel
            value = self._size(self.objective) if math.isfinite(self.objective) else terms
            factor = repair.restored(factor, dual, precise=self.tol * min(value, terms) < FINEST_FLOAT32_TOL * terms)
        factor = repair.within_face(factor)
        size = float(np.square(factor).sum(axis=1).mean()) or repair.inner.typical_diagonal
        while (point := self._feasible(anchors, factor, dual, self._margin * size)) is not None:
            if not point.value > self.lower.value:
                return point.value
            if (bound := repair.proof.lower(point.factor, point.repair, self.certifier)) is not None:
                basis = self.problem.embedding if repair.basis is None else self.problem.embedding @ repair.basis
                matrix = FactoredMatrix(basis, point.factor, point.repair, self.problem.users_slacks(bound.point[1:]))
                self.keep_lower(replace(bound, point=matrix))
                return bound.value
            if self._margin >= WIDEST_MARGIN:
                break
            self._margin *= MARGIN_GROWTH
        if anchors.misses is not None and not self._has_tried_a_ray:
            self._has_tried_a_ray = True
            self._offer_ray(anchors.misses)
        return -math.inf

    def _feasible(self, anchors: PrimalAnchors, factor: Array, dual: Array | None, rounding: float) -> Point | None:
        corrected = anchors.repair.corrected(factor, rounding)
        point = anchors.feasible(corrected, rounding)
        iterations, self._iterations_seen = self.run.iterations - self._iterations_seen, self.run.iterations
        if point is None or dual is None or self.run.iterations < LONG_RUN:
            return point
        loss = corrected.value - point.value
        if iterations and 2 * loss > self.tol * self._size(point.value) and anchors.is_dear(corrected, dual, loss):
            anchors.improve(min(iterations, MOST_ANCHOR_ITERATIONS), rounding)
            return anchors.feasible(corrected, rounding)
        return point

    def _offer_ray(self, ray: Array) -> None:
        """Farkas: no X is feasible if Σ yᵢFᵢ ⪰ 0 and cᵀy < 0. The constraints' least misses are nearly such a y."""
        problem, anchor = self.problem, self.dual_anchor
        ray = np.where(problem.at_most, np.maximum(ray, 0), ray)
        if self.lower.point is not None or not (value := problem.rhs @ ray) < 0:
            return
        if anchor is not None and anchor.is_direction:
            ray = anchor.moved(ray, min(anchor.share_for(problem.rhs, ray, value / 2), LONGEST_MOVE))
        limits = self.run.seconds_left, self.run.out_of_time
        if dual_value(problem, ray) < 0 and (
            certificate := self.certifier.certify(enclosed_slack(problem, ray, 0.0), self.tol, None, *limits)
        ):
            self.ray = problem.users_multipliers(ray)
            self.upper = Bound(math.inf, None, certificate.certified)

    def _on_the_face(self, dual: Array) -> Array:
        problem = self.problem
        if not problem.face_signs.any():
            return dual
        weight = FACE_WEIGHT * problem.cost_scale / max(self.tol, FINEST_FACE_TOL)
        return dual + weight * problem.face_signs * problem.constraint_scales

    def estimate(self, dual: Array, factor: Array | None, by_lapack: bool) -> float:
        self._latest_dual = dual
        problem, anchor, dual = self.problem, self.dual_anchor, self._on_the_face(dual)
        slack = problem.slack(dual)
        sizes = slack.row_sizes if anchor is None else anchor.sizes
        least = self.certifier.spectrum.least_near(slack, sizes, factor, self.lanczos_steps, by_lapack)
        if least >= 0:
            return float(problem.rhs @ dual)
        return math.inf if anchor is None else float(problem.rhs @ anchor.moved(dual, -least))

    def claim(self, dual: Array, value: float) -> tuple[SparseLowRank, Bound]:
        problem, anchor, dual = self.problem, self.dual_anchor, self._on_the_face(dual)
        if anchor is not None:
            dual = anchor.moved(dual, min(anchor.share_for(problem.rhs, dual, value), LONGEST_MOVE))
        users = problem.users_multipliers(dual)
        dual = problem.own_multipliers(users)  # the same, unless they have underflowed
        return enclosed_slack(problem, dual), Bound(dual_value(problem, dual), users)

    def result(self, method: str) -> Result:
        problem, anchors = self.problem, self.anchors if self._latest_factor is not None else None
        status: Status = "infeasible" if self.ray is not None else self.run.ended_by or "stalled"
        notes = (
            [sdp_messages.explain(status, True, True, self.suspected)] if self.ray is not None or self.suspected else []
        )
        if self.ray is None and self.lower.point is None and self._latest_factor is not None:
            nothing = SparseLowRank(np.zeros(problem.order), problem.terms.on_pairs(np.zeros(len(problem.terms.tails))))
            slacks = problem.users_slacks(problem.apply(self._latest_factor))
            self.lower = Bound(-math.inf, FactoredMatrix(problem.embedding, self._latest_factor, nothing, slacks), "no")
            has_no_anchor = anchors is not None and anchors.has_searched and anchors.first is None
            notes.append(sdp_messages.no_lower_bound(self._obstacle, has_no_anchor))
        if self.ray is None and self.upper.point is None and self._latest_dual is not None:
            self.upper = Bound(math.inf, problem.users_multipliers(self._latest_dual), "no")
            notes.append(sdp_messages.NO_DUAL_ANCHOR if self.dual_anchor is None else "")
        if self.gap > self.tol and status == "stalled" and not any(notes):
            notes.append(sdp_messages.NO_PROGRESS)
        if self.lower.certified == "conditional" and anchors is not None:
            notes.append(sdp_messages.left_out(problem.users_constraints(anchors.repair.proof.left_out)))
        return sdp_result(self, problem.sdp, method, status, self.ray, notes, problem)
