"""The bounds of a run on a block SDP. A candidate's points are X and the multipliers of the presolved problem."""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.blocks import BlockMethod
from sdplite.methods.contract import Candidate, Method, NoInteriorError, Request
from sdplite.problems.result import Bound, Result, Status, relative_gap
from sdplite.problems.sdp import BlockSDP
from sdplite.proofs.checks import AGREEMENT
from sdplite.proofs.dimacs import dimacs_error
from sdplite.proofs.sdp import SDPProof
from sdplite.solvers.bounds import sdp_messages
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.bounds.sdp_result import sdp_result
from sdplite.solvers.presolve import Presolve
from sdplite.solvers.run import Run

MOST_KEPT, KEPT_ENTRIES = 40, 2e7  # earlier iterates, and their entries in all
INSIDE_SHARE = 0.5  # of tol, that moving y inside may cost
WIDER_GAPS = np.logspace(-2, -9, 8)  # what further runs aim at, if a run has proved less than they would


class SDPBounds(Bounds):
    """The run ends at the relative gap `tol`, at the absolute `width`, or at a proved ray.

    Beside the proved points it keeps the pair with the least DIMACS error, in case no proof closes.
    """

    prefers_accuracy = False

    def __init__(self, sdp: BlockSDP, tol: float, run: Run, width: float = 0.0, split: bool = False) -> None:
        super().__init__(tol, run, sdp.zero_scale)
        self.users, self.sdp = sdp, (sdp := sdp.plain())
        self.width = width
        self.presolve = Presolve(sdp, split, SDPProof(sdp, run.out_of_time))
        self.proof = self.presolve.proof
        self.ending: Status | None = None
        self.ray: Array | None = None
        self._suspected: Status | None = None
        self._unbounded_along: Array | None = None
        self._nearest: tuple[float, Array, Array] | None = None
        self._unproved_multipliers: list[Array] = []
        self._earlier: deque[Candidate] = deque(maxlen=int(np.clip(KEPT_ENTRIES / sdp.matrices.shape[1], 1, MOST_KEPT)))
        for ray in self.proof.dependence.contradictions:
            self._offer_dual_ray(ray)
        if self.proof.dependence.contradictions and self.ending is None:
            self.ending, self._suspected = "stalled", "infeasible"
        if not sdp.rhs.any():
            self.keep_lower(self.proof.lower(np.zeros(sdp.matrices.shape[1])))
        if not sdp.matrices[:1].nnz:
            self.keep_upper(self.proof.upper(np.zeros(sdp.constraints)))

    @property
    def finished(self) -> bool:
        return self.ending is not None or super().finished or self.upper.value - self.lower.value <= self.width

    def step_seconds(self, method: Method) -> float:
        return method.step_seconds_for(self.sdp) if isinstance(method, BlockMethod) else 0.0

    def candidates_of(self, method: Method, request: Request) -> Iterator[Candidate]:
        assert isinstance(method, BlockMethod)
        return method.on_standard_form(self.presolve.problem, request)

    def follow(self, candidates: Iterator[Candidate], last_iteration: float = math.inf) -> None:
        with np.errstate(all="ignore"):  # an overflow fails a proof
            try:
                super().follow(candidates, last_iteration)
            except NoInteriorError:
                self.ending = "no_interior"
            except np.linalg.LinAlgError:
                self.ending = "stalled"
            if not self.finished and not self.run.out_of_time():
                self._go_back_for_a_lower_bound()
                self._draw_multipliers_inside()

    def is_due(self, candidate: Candidate) -> bool:
        return True

    def examine(self, candidate: Candidate) -> None:
        if candidate.is_ray:
            self._offer_rays(*self._users_points(candidate))
            return
        self.objective = self.presolve.users_value(candidate.objective)
        if candidate.estimated_bound is not None and candidate.steps:
            self._earlier.append(candidate)
        if candidate.estimated_bound is None:
            self.offer(*self._users_points(candidate))
            estimates = {}
        else:
            estimates = {"estimated_upper": self.presolve.users_value(candidate.estimated_bound)}
            if self._may_finish(estimates["estimated_upper"]):
                self.offer(*self._users_points(candidate))
        if candidate.steps:
            self.record(**estimates)

    def _may_finish(self, estimated_upper: float) -> bool:
        """Whether the method's two values meet the tolerance, with each other or with a bound that is proved."""
        pairs = (
            (self.objective, estimated_upper),
            (self.lower.value, estimated_upper),
            (self.objective, self.upper.value),
        )
        return math.isfinite(estimated_upper) and any(
            relative_gap(min(ends), max(ends), self.zero_scale) <= self.tol for ends in pairs
        )

    def conclude(self, candidate: Candidate) -> None:
        if candidate.is_ray:
            self._offer_rays(*self._users_points(candidate))
            self._suspected = "infeasible" if candidate.primal_point() is None else "unbounded"
        else:
            self.objective = self.presolve.users_value(candidate.objective)
            self.offer(*self._users_points(candidate))
            self.record()

    def _go_back_for_a_lower_bound(self) -> None:
        """The last iterates may be too near the boundary for a proof. A tighter `tol` must not lose earlier ones."""
        while self._earlier and not self.finished and not self.run.out_of_time():
            before = self.lower, self.upper
            self.offer(*self._users_points(candidate := self._earlier.pop()))
            is_past = self.presolve.users_value(candidate.objective) <= self.lower.value or before[0] is not self.lower
            if is_past and math.isfinite(self.gap):
                return

    def try_wider_gaps(self, method: Method) -> None:
        """A run that aims at a wider gap stays further inside the cone. A tighter `tol` must not lose its proof."""
        wanted = self.tol
        for wider in WIDER_GAPS[wanted < WIDER_GAPS].tolist():
            if self.finished or self.run.ended_by or self._suspected or math.isinf(self.upper.value):
                return
            if self.gap > wider:
                self.tol = wider
                self.pursue(method)
                self.tol = wanted
            if self.gap > wider:
                return

    def _draw_multipliers_inside(self) -> None:
        """Move a y that would meet `tol`, but lies too near the boundary for a proof, toward the proved one.

        If every feasible Y has the same value, the best slack is 0 and rounding makes it indefinite.
        """
        if not (self._unproved_multipliers and math.isfinite(self.gap)):
            return
        lower, width = self.lower.value, self.upper.value - self.lower.value
        nearest = min(self._unproved_multipliers, key=lambda multipliers: abs(self.sdp.rhs @ multipliers - lower))
        share = INSIDE_SHARE * self.tol * (abs(lower) or self.zero_scale) / width
        self.offer(None, nearest + share * (self.upper.point - nearest))
        self.record()

    @property
    def nearest(self) -> tuple[Array, Array] | None:
        """The Y and y with the least DIMACS error."""
        return None if self._nearest is None else self._nearest[1:]

    def offer(self, primal: Array | None, multipliers: Array | None) -> None:
        """Prove what can be proved of the user's Y and y."""
        if primal is not None and self._value_of(primal) > self.lower.value:
            self.keep_lower(self._lower_from(primal))
        if multipliers is not None and self.sdp.rhs @ multipliers < self.upper.value:
            self.keep_upper(bound := self.proof.upper(multipliers))
            if bound is None:
                self._unproved_multipliers.append(multipliers)
        if self._unbounded_along is not None and self.lower.point is not None:
            self.ending, self.ray = "unbounded", self._unbounded_along
        if primal is not None and multipliers is not None and not self.finished:
            error = dimacs_error(self.sdp, primal, multipliers)
            if self._nearest is None or error < self._nearest[0]:
                self._nearest = error, primal, multipliers

    def _lower_from(self, primal: Array) -> Bound | None:
        """`verify` starts from the projected Y. Where rounding error shows in the bound, take what it will find."""
        bound = self.proof.lower(primal)
        if bound is None or math.isclose(self._value_of(bound.point), bound.value, rel_tol=AGREEMENT / 4):
            return bound
        again = self.proof.lower(bound.point)
        return replace(bound, point=primal) if again is None else replace(bound, value=again.value)

    def _value_of(self, primal: Array) -> float:
        return float((self.sdp.matrices[:1] @ primal)[0])

    def _users_points(self, candidate: Candidate) -> tuple[Array | None, Array | None]:
        primal, dual = candidate.primal_point(), candidate.dual_point()
        return (
            None if primal is None else self.presolve.users_point(primal),
            None if dual is None else self.presolve.users_multipliers(dual),
        )

    def _offer_rays(self, primal: Array | None, dual: Array | None) -> None:
        if dual is not None:
            self._offer_dual_ray(dual)
        if primal is not None and self.upper.point is None and self._unbounded_along is None:
            if self.proof.proves_unbounded(primal):
                self._unbounded_along, self._suspected = primal, "unbounded"
            self.offer(None, None)

    def _offer_dual_ray(self, ray: Array) -> None:
        if self.lower.point is None and self.proof.proves_infeasible(ray):
            self.ending, self.ray = "infeasible", ray

    def _settle_for_approximate(self) -> bool:
        """Take the pair of points that meets `tol` in its DIMACS errors and proves the most, if there is one.

        An interval that some `tol` would call solved is given up for that only if the method `prefers_accuracy`.
        """
        may_settle = self.gap >= 1 or self.prefers_accuracy
        _, primal, multipliers = self._nearest if self._nearest and may_settle else (math.inf, None, None)
        lowers, uppers = (self.lower, Bound(-math.inf, primal, "no")), (self.upper, Bound(math.inf, multipliers, "no"))
        for lower, upper in itertools.product(lowers, uppers):
            if (
                isinstance(lower.point, np.ndarray)
                and upper.point is not None
                and dimacs_error(self.sdp, lower.point, upper.point) <= self.tol
            ):
                self.lower = lower if lower is self.lower else self._lower_from(lower.point) or lower
                self.upper = upper if upper is self.upper else self.proof.upper(upper.point) or upper
                return True
        return False

    def _status(self) -> Status:
        if self.ending in ("infeasible", "unbounded"):
            return self.ending
        if self.gap <= self.tol or self.upper.value - self.lower.value <= self.width:
            return "solved"
        if self.ending is None and self.run.ended_by is not None:
            return self.run.ended_by
        with np.errstate(all="ignore"):
            return "approximate" if self._settle_for_approximate() else self.ending or "stalled"

    def result(self, method: str) -> Result:
        status = self._status()
        if self.ray is not None:
            self.upper = Bound(math.inf, None)
        elif self._nearest is not None:  # points that prove nothing are still better than none
            self.lower = Bound(-math.inf, self._nearest[1], "no") if self.lower.point is None else self.lower
            self.upper = Bound(math.inf, self._nearest[2], "no") if self.upper.point is None else self.upper
        has_lower, has_upper = math.isfinite(self.lower.value), math.isfinite(self.upper.value)
        notes = [sdp_messages.explain(status, has_lower, has_upper, self._suspected)]
        if self.lower.certified == "conditional":
            notes.append(sdp_messages.left_out(self.proof.left_out))
        return sdp_result(self, self.users, method, status, self.ray, notes)
