"""Who finds the points of a conic program: SCS, a method of ours on a block SDP, or a solver of CVXPY's."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any

from sdplite.arrays import Array
from sdplite.methods.interior_point.method import InteriorPoint
from sdplite.methods.scs_points import AIM, FINEST, SHORTEST_TIME, next_accuracy, scs_points
from sdplite.problems.conic.blocks import with_short_cones
from sdplite.problems.conic.forms import Form, InequalityForm, smaller_form
from sdplite.problems.conic.presolve import Slacks
from sdplite.problems.conic.program import ConicPoints, ConicProgram
from sdplite.problems.result import Status
from sdplite.problems.sdp import join_blocks
from sdplite.solvers.run import Run
from sdplite.solvers.sdp import solve_sdp

OPPOSITE: dict[Status, Status] = {"infeasible": "unbounded", "unbounded": "infeasible"}
POLISHED = 1e-9  # without a `tol`: a gap at which residuals are below 10⁻⁸, as code written for Clarabel expects
CANCELLATION = 1000  # a misfit may be that much smaller than the constant that `Slacks` takes out of it
WIDEST_USEFUL_GAP = 1.0  # a run that stalls with a narrower one has an inaccurate answer, and has not failed


class Finder(ABC):
    """Nothing that a finder says is trusted."""

    name: str
    is_rough = False  # its points lie on the boundary, and their error is as large as the accuracy allows
    finest = 1e-13  # the best accuracy that is worth asking for

    @abstractmethod
    def find(self, program: ConicProgram, accuracy: float, run: Run, start: ConicPoints | None = None) -> ConicPoints:
        """Points within the run's limits. `start` is an earlier answer for the same matrix and cones."""

    def limited(self, iterations: int) -> "Finder":
        """For a side task. Only a rough finder needs a limit."""
        return self

    def tightened(self, accuracy: float, gap: float, tol: float) -> float:
        """The accuracy to ask for after one that gave this gap."""
        finer = next_accuracy(accuracy, gap, tol)
        if not self.is_rough and gap < math.inf:  # the gap is in proportion, but a constant may have inflated it
            finer = min(finer, accuracy * AIM * tol / gap)
        return max(finer, self.finest)


@dataclass(frozen=True)
class SCSFinder(Finder):
    most_iterations: float = math.inf  # in one call
    name = "scs"
    is_rough = True
    finest = FINEST

    def find(self, program: ConicProgram, accuracy: float, run: Run, start: ConicPoints | None = None) -> ConicPoints:
        iterations = int(min(self.most_iterations, run.max_iterations - run.iterations))
        return scs_points(program, accuracy, start, run.seconds_left, iterations)

    def limited(self, iterations: int) -> Finder:
        return SCSFinder(min(self.most_iterations, iterations))


@dataclass(eq=False)
class PosedFinder(Finder):
    """`solve_sdp` with this method and these options, on the smaller form of the program."""

    method: Any
    options: dict[str, Any] = field(default_factory=dict)
    _last: tuple[ConicProgram, Form, Slacks, Array] | None = None
    name = "sdplite"

    def pose(self, program: ConicProgram) -> tuple[Form, Slacks, Array]:
        """The form, the change of variables before it, and where the program's rows are in the form's own program."""
        if self._last is None or self._last[0] is not program:
            slacks = Slacks(program)
            nested, rows = with_short_cones(slacks.program)
            self._last = program, smaller_form(nested), slacks, rows
        return self._last[1:]

    def find(self, program: ConicProgram, accuracy: float, run: Run, start: ConicPoints | None = None) -> ConicPoints:
        form, slacks, rows = self.pose(program)
        sdp = form.sdp
        if slacks.program.constant != program.constant and self.method in ("auto", "interior-point"):
            accuracy = min(accuracy, max(accuracy / CANCELLATION, POLISHED))
        options: dict[str, Any] = self.options | {
            "time_limit": max(run.seconds_left, SHORTEST_TIME),
            "max_iterations": run.max_iterations - run.iterations,
        }
        # The search has anchors of its own, which do most with accurate points.
        method = InteriorPoint(accurate_points=True) if self.method == "interior-point" else self.method
        result = solve_sdp(sdp, method=method, tol=accuracy, progress=run.progress, **options)

        status, matrix, multipliers = result.status, result.Y, result.multipliers
        if status == "stalled" and result.gap < WIDEST_USEFUL_GAP:
            status = "approximate"
        flat = None if matrix is None else join_blocks(matrix)
        if status in OPPOSITE:
            flat, multipliers = (None, result.ray) if status == "infeasible" else (result.ray, None)
        # The SDP is a conic program too, with Y for x. In the inequality form it is the dual of the given one.
        points = ConicPoints(status, flat, multipliers, result.iterations, posed=result)
        shape = sdp.constraints, sdp.matrices.shape[1]
        if swapped := isinstance(form, InequalityForm):
            points = replace(points, status=OPPOSITE.get(status, status), variables=multipliers, duals=flat)

        def restore(first: Array, second: Array) -> tuple[Array, Array]:
            variables, duals = form.points(second, first) if swapped else form.points(first, second)
            return slacks.restore(variables[: len(program.cost)], duals[rows])

        return points.restored(restore, shape[::-1] if swapped else shape)


@dataclass(frozen=True)
class InstalledFinder(Finder):
    """A solver that CVXPY has installed, with its own options. They, and not `accuracy`, say how far it goes."""

    name: str
    options: dict[str, Any] = field(default_factory=dict)
    finest = math.inf

    def find(self, program: ConicProgram, accuracy: float, run: Run, start: ConicPoints | None = None) -> ConicPoints:
        from sdplite.solvers.conic.installed import installed_points  # it needs CVXPY

        return installed_points(program, self.name, self.options, run.seconds_left)
