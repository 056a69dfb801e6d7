"""The one loop for conic programs: find points, get anchors, prove, and tighten the accuracy."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from sdplite.problems.conic.auxiliary import DualPhaseOne, PhaseOne, Shifted, guess_null_spaces, on_its_face
from sdplite.problems.conic.presolve import WELL_SCALED, Presolve, balancing_exponents
from sdplite.problems.conic.program import ConicPoints, ConicProgram
from sdplite.problems.errors import RefusalError
from sdplite.problems.result import Bound, Result, Status, relative_gap
from sdplite.proofs.conic import DualSide, PrimalSide
from sdplite.proofs.conic_face import with_null_spaces
from sdplite.proofs.rounding import UNIT_ROUNDOFF
from sdplite.solvers.conic.finders import Finder
from sdplite.solvers.conic.repair import Repair
from sdplite.solvers.run import Run

CONVERGED = ("solved", "approximate")
RAYS = ("infeasible", "unbounded")
# An anchor's margin as a share of the mean eigenvalue of s or y, and the steps that SCS gets for it. Tried in turn.
ANCHOR_TRIES = ((0.3, 25), (0.1, 50))
SMALL_MARGIN = 1e-3  # for a finder that is accurate
ANCHOR_ACCURACY = 1e-3  # for a margin of 1
SEARCH_ACCURACY = 1e-8  # for faces and rays, whose zeros must stand out
SEARCH_STEPS = 2000  # of a rough finder
CLEARLY_INFEASIBLE = 1e-6  # a least t of phase one that a solver's error does not explain
NO_EXCESS = 1e-9  # and one that it does
MOST_ADDED_EQUATIONS = 2000  # for null vectors: many repeat others, which is slow to prove
EVALUATION = 32 * UNIT_ROUNDOFF  # of the objective's terms: the interval also holds a rounded evaluation at x


class Search:
    """Bounds for a program, from any number of finders in turn.

    If the cost is a `logarithm`, as in a geometric program, `tol` is for the relative gap of its exponential.
    If the program `is_face` of the user's, no equation may be left out as redundant, and no bounds are recorded.
    """

    def __init__(
        self, program: ConicProgram, tol: float, run: Run, logarithm: bool = False, is_face: bool = False
    ) -> None:
        self.program, self.tol, self.run, self.logarithm = program, tol, run, logarithm
        self.presolve = Presolve(program)
        self._is_face = is_face
        self.primal = Repair(PrimalSide(program, self.presolve.tight), exact_only=is_face)
        self.dual = Repair(DualSide(program))
        self.nearest, self.nearest_error = ConicPoints("stalled"), math.inf  # the best points, as their finder says
        self.posed: Result | None = None
        self.method = ""
        self._suspicions: dict[str, ConicPoints] = {}
        self.rays: dict[Status, Bound] = {}  # the proved ones
        self._around_zero = False
        self._tried: set[tuple[str, str]] = set()
        if not program.cost.any():
            self.dual.offer(np.zeros(len(program.rhs)))
        if not program.rhs.any():
            self.primal.offer(np.zeros(len(program.cost)))

    @property
    def interval(self) -> tuple[float, float]:
        lower, upper = self.dual.best.value, self.primal.best.value
        if self._around_zero:
            lower, upper = min(lower, 0.0), max(upper, 0.0)
        if self.primal.is_proved and self.program.cost.any():
            terms = np.abs(self.program.cost) @ np.abs(self.primal.best.point)
            slop = EVALUATION * (terms + abs(self.program.constant)) if terms else 0.0
            return lower - slop, upper + slop
        return lower, upper

    @property
    def gap(self) -> float:
        lower, upper = self.interval
        gap = relative_gap(lower, upper, self.program.zero_scale)
        return upper - lower if self.logarithm else gap

    @property
    def verdict(self) -> Status | None:
        """What is proved, if that settles the matter."""
        if self.gap <= self.tol:
            return "solved"
        if self.primal.is_proved:
            return "unbounded" if "unbounded" in self.rays else None
        return "infeasible" if "infeasible" in self.rays else None

    @property
    def suspected(self) -> ConicPoints | None:
        """A ray that a finder has reported, and that no proved point refutes."""
        for status, side in (("infeasible", self.primal), ("unbounded", self.dual)):
            if status in self._suspicions and not side.is_proved:
                return self._suspicions[status]
        return None

    @property
    def finished(self) -> bool:
        return self.verdict is not None or self.run.ended_by is not None

    def follow(self, finder: Finder, accuracy: float, once: bool = False) -> None:
        """Ask the finder for ever more accurate points, or just `once`."""
        found = None
        while not self.finished:
            found = self._find(finder, self.presolve.program, accuracy, start := found)
            if start is not None and start.memory is not None and not found.iterations and accuracy > finder.finest:
                accuracy = finder.tightened(accuracy, math.inf, self.tol)  # the last points had this accuracy already
                continue
            points = self.presolve.restored(found)
            self._note(finder, points, accuracy)
            thorough = found.status != "iteration_limit" if finder.is_rough else not once
            self._prove(finder, found, points, thorough)
            if not self._is_face:
                self.run.record(**dict(zip(("lower", "upper"), self.interval)))
            if self.finished or once:
                return
            if self._rebalance(points):
                found = None
            elif found.status != "solved" or accuracy <= finder.finest:
                return
            elif math.isinf(self.gap) and accuracy <= self.tol:
                return  # without an anchor, accuracy alone seldom brings a proof
            else:
                accuracy = finder.tightened(accuracy, self.gap, self.tol)

    def conclude(self) -> None:
        """An optimum within rounding of 0, as in a perfect fit, may be solved once its interval is widened to 0."""
        if self.verdict is None and self.run.ended_by is None:
            self._around_zero = True
            self._around_zero = self.gap <= self.tol

    def _find(
        self, finder: Finder, program: ConicProgram, accuracy: float, start: ConicPoints | None = None
    ) -> ConicPoints:
        found = finder.find(program, accuracy, self.run, start)
        self.run.iterations += found.iterations
        self.run.interrupted |= found.status == "interrupted"
        if not all(point is None or np.isfinite(point).all() for point in (found.variables, found.duals)):
            return ConicPoints("stalled")
        return found

    def _note(self, finder: Finder, points: ConicPoints, accuracy: float) -> None:
        self.method, self.posed = (finder.name if points.posed is None else points.posed.method), points.posed
        error = accuracy if points.status in CONVERGED else math.inf
        if points.variables is not None and points.status not in RAYS and error <= self.nearest_error:
            self.nearest, self.nearest_error = points, error

    def _first_time(self, finder: Finder, task: str) -> bool:
        is_new = (finder.name, task) not in self._tried
        self._tried.add((finder.name, task))
        return is_new and not self.finished

    def _prove(self, finder: Finder, found: ConicPoints, points: ConicPoints, thorough: bool) -> None:
        """Prove what the points allow, by ever more costly means. Only a `thorough` proof solves further programs."""
        if points.status in RAYS:
            self._offer_ray(finder, points)
            points = ConicPoints("stalled")
        failed = [side for side in (self.primal, self.dual) if not side.offer(side.own(points))]
        for side in failed:
            if not finder.is_rough and not self.finished:
                side.offer_on_a_face(side.own(points))
        if not thorough:
            return
        # `solve_sdp` has its own anchors.
        if failed and points.posed is None and points.status in CONVERGED and self._first_time(finder, "anchors"):
            self._find_anchors(finder, found, failed)
            failed = [side for side in failed if not side.offer(side.own(points))]
        for side in failed:
            if not side.anchors and self._first_time(finder, "dual" if side is self.dual else "primal"):
                self._look_inside(finder.limited(SEARCH_STEPS), side)
                side.offer(side.own(points))

    def _find_anchors(self, finder: Finder, found: ConicPoints, sides: list[Repair]) -> None:
        """Solve the program again, roughly, with a margin on the sides that need one."""
        if found.variables is None or found.duals is None:
            return
        program = self.presolve.program
        means = [program.cones.averaged(vector) for vector in (program.slack(found.variables), found.duals)]
        for margin, steps in ANCHOR_TRIES if finder.is_rough else [(SMALL_MARGIN, 0)]:
            margins = (margin * mean * (side in sides) for side, mean in zip((self.primal, self.dual), means))
            shifted = Shifted(program, *margins)
            found = self._find(finder.limited(steps), shifted.program, ANCHOR_ACCURACY * margin, found)
            anchors = self.presolve.restored(shifted.restored(found))
            sides = [side for side in sides if not side.offer_anchor(side.own(anchors))]
            if not sides or self.finished:
                return

    def _look_inside(self, finder: Finder, side: Repair) -> None:
        """Find the side's innermost point, or a ray that shows that it has none."""
        if side is self.primal and not side.is_proved:
            self._solve_on_face(finder)
        if self.finished or (side is self.dual and self.suspected and self.suspected.status == "infeasible"):
            return
        phase_one, found = (DualPhaseOne if side is self.dual else PhaseOne)(self.presolve.program), None
        for accuracy in (ANCHOR_ACCURACY, SEARCH_ACCURACY) if finder.is_rough else (SEARCH_ACCURACY,):
            found = self._find(finder, phase_one.program, accuracy, found)
            excess, innermost, ray = phase_one.read(found)
            point, converged = side.own(self.presolve.restored(innermost)), found.status in CONVERGED
            if side.offer_anchor(point) or self.finished:
                return
        if excess <= CLEARLY_INFEASIBLE and side.offer_anchor(point, on_a_face=True):
            return
        may_have_a_face = side is self.primal and excess <= CLEARLY_INFEASIBLE and self.suspected is None
        if may_have_a_face and self._solve_with_null_spaces(finder, ray):
            return
        # Points that a solver calls optimal outweigh a slight excess.
        if excess > (CLEARLY_INFEASIBLE if self.nearest.status in CONVERGED else NO_EXCESS):
            self._offer_ray(finder, self.presolve.restored(ray), suspect=converged)
        elif side is self.primal and not self.program.cost.any() and self.nearest.status not in CONVERGED:
            self.nearest, self.nearest_error = ConicPoints("approximate", point, self.dual.best.point), self.tol

    def _solve_on_face(self, finder: Finder) -> None:
        """Zeros on a diagonal hide the interior from a solver, and can make a program infeasible without a ray."""
        if (face := on_its_face(self.program)) is self.program:
            return
        presolve = Presolve(face)
        points = presolve.restored(self._find(finder, presolve.program, SEARCH_ACCURACY))
        if points.status == "infeasible":
            self._suspicions.setdefault("infeasible", ConicPoints("infeasible"))
        elif points.status != "unbounded":
            self.primal.offer_on_a_face(points.variables)

    def _solve_with_null_spaces(self, finder: Finder, ray: ConicPoints) -> bool:
        """Search the face that this ray of phase one exposes. Its points are feasible, but its duals prove nothing."""
        if (duals := self.presolve.restored(ray).duals) is None:
            return False
        spaces = guess_null_spaces(self.program.cones, duals)
        if sum(space.vectors.size for space in spaces) > MOST_ADDED_EQUATIONS:
            return False
        if (face := with_null_spaces(self.program, spaces)) is None:
            return False
        inner = Search(face, self.tol / 2, self.run, self.logarithm, is_face=True)
        with contextlib.suppress(RefusalError):  # the added equations may be too many for the method
            inner.follow(finder, inner.tol)
        return inner.primal.is_proved and self.primal.keep(inner.primal.best)

    def _offer_ray(self, finder: Finder, points: ConicPoints, suspect: bool = True) -> None:
        """A ray is a point of the program without its cost, or without its b, and is repaired like any other."""
        status, is_dual = points.status, points.status == "infeasible"
        if status not in RAYS or status in self.rays or (self.primal if is_dual else self.dual).is_proved:
            return
        if suspect:
            self._suspicions[status] = points
        if is_dual:  # a variable that nearly repeats others may still be what makes the program feasible
            side = Repair(DualSide(self.program.without_cost()), exact_only=True)
        else:
            side = Repair(PrimalSide(self.program.without_rhs(), self.presolve.tight))
        if (ray := side.own(points)) is None:
            return
        ray = ray / (np.abs(ray).max(initial=0) or 1.0)
        for offer in (side.offer, side.offer_rounded, side.offer_on_a_face):
            if not side.is_beyond_zero:
                offer(ray)
        if not side.is_beyond_zero and self._first_time(finder, status):
            program, inside = self.presolve.program.without_cost().without_rhs(), self.presolve.program.cones.identity
            shifted = Shifted(program, inside * (not is_dual), inside * is_dual)
            anchors = shifted.restored(self._find(finder.limited(SEARCH_STEPS), shifted.program, ANCHOR_ACCURACY))
            side.offer_anchor(side.own(self.presolve.restored(replace(anchors, status=status))))
            side.offer(ray)
        if side.is_beyond_zero:
            self.rays[status] = side.best

    def _rebalance(self, points: ConicPoints) -> bool:
        """Presolve once more, if the points show that second-order cones were scaled for the wrong size."""
        if points.variables is None or points.status == "unbounded" or ("", "balance") in self._tried:
            return False
        exponents = balancing_exponents(self.program, self.program.slack(points.variables))
        if np.abs(exponents - self.presolve.exponents).max(initial=0) <= WELL_SCALED:
            return False
        self._tried = {("", "balance")}
        self.presolve = Presolve(self.program, points.variables)
        return True
