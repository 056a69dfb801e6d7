"""One whole solve: presolve, phase I, Algorithm 3.1, and the checks on what it returns."""

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.result import Result, SDPSolution, Status, relative_gap
from sdplite.problems.sdp import BlockSDP, split_blocks
from sdplite.problems.sdp_check import SDPCheck
from sdplite.solvers.dd_sdd.method import Event, Settings, dd_sdd, quickest
from sdplite.solvers.dd_sdd.presolve import Presolve
from sdplite.solvers.dd_sdd.program import Program
from sdplite.solvers.dd_sdd.start import (
    find_start,
    is_thin,
    loosen_trace_bound,
    main_program,
    multipliers_for_free_variables,
)
from sdplite.solvers.run import Run

PATIENCE = 8  # phases without progress before the method gives up
MESSAGES = {
    "infeasible": "no Y meets the constraints; `ray` is a checked certificate",
    "unbounded": "the objective has no upper limit; `ray` is a checked certificate",
    "no_interior": "the method needs a strictly feasible point, and this problem has none to working precision",
    "stalled": "rounding error ended the progress; a larger tol or an interior-point solver may do",
}


class Solve:
    """The best checked points so far. The solve ends at the relative gap `tol`, or at the absolute `width`."""

    def __init__(self, sdp: BlockSDP, settings: Settings, run: Run, tol: float, width: float = 0.0) -> None:
        self.sdp, self.settings, self.run, self.tol, self.width = sdp, settings, run, tol, width
        self.check, self.presolve = SDPCheck(sdp), Presolve(sdp)
        self.lower, self.upper = -np.inf, np.inf
        self.primal: Array | None = None
        self.multipliers: Array | None = None
        self.ray: Array | None = None

    @property
    def solved(self) -> bool:
        return (
            relative_gap(self.lower, self.upper, self.check.data_size) <= self.tol
            or self.upper - self.lower <= self.width
        )

    def observe(self, program: Program, event: Event) -> None:
        """Called after every step, for experiments to override."""

    def _offer_point(self, point: Array) -> None:
        primal = self.presolve.users_point(point[: len(self.presolve.cost)])
        if (lower := self.check.lower(primal)) > self.lower or self.primal is None:
            self.primal, self.lower = primal, lower

    def _offer_multipliers(self, multipliers: Array) -> None:
        users = self.presolve.users_multipliers(multipliers[: len(self.presolve.rhs)])
        if (upper := self.check.upper(users)) < self.upper:
            self.multipliers, self.upper = users, upper

    def _found_ray(self, point: Array) -> bool:
        ray = self.presolve.unconstrained_part(point[: len(self.presolve.cost)])
        users = self.presolve.users_point(ray)
        if (
            np.isfinite(self.lower)
            and SDPCheck(self.presolve.scaled).proves_unbounded(ray)
            and self.check.proves_unbounded(users)
        ):
            self.ray = users / np.linalg.norm(users)
        return self.ray is not None

    def _minimise(self, program: Program) -> Status | None:
        presolve, run = self.presolve, self.run
        bounded, best, idle = len(program.rhs) > len(presolve.rhs), np.inf, 0
        for event in dd_sdd(program, self.settings, lambda: run.ended_by is not None):
            self.observe(program, event)
            if event.kind != "centred":
                continue
            run.iterations += 1
            self._offer_point(program.point)
            self._offer_multipliers(program.multipliers)
            if bounded:
                self._offer_multipliers(multipliers_for_free_variables(program))
            run.record(lower=self.lower, upper=self.upper, objective=presolve.users_value(program.value))
            if self.solved:
                return "solved"
            if bounded:
                if self.upper == np.inf and self._found_ray(program.point):
                    return "unbounded"
                if program.point[-1] * program.constraints[-1, -1] < 0.01 * program.rhs[-1] / program.order < 1e10:
                    loosen_trace_bound(program)
                    idle = 0
            # What is left to gain is about the working cost, which is the duality gap once there is a dual point.
            progress = best - program.value > max(
                1e-5 * abs(float(program.slack @ program.point)), 1e-15 * abs(program.value)
            )
            best, idle = min(best, program.value), 0 if progress else idle + 1
            if idle > PATIENCE:
                return "stalled"
        self._offer_point(program.point)
        return None

    def _status(self) -> Status | None:
        presolve = self.presolve
        if presolve.contradiction is not None:
            self.ray = presolve.contradiction
            return "infeasible" if self.check.proves_infeasible(self.ray) else "stalled"
        self._offer_multipliers(
            presolve.solve_gram(presolve.constraints @ presolve.cost)
        )  # optimal if the cost is constant
        start = find_start(presolve, quickest(self.settings.cone), self.run.out_of_time)
        if start.point is None:
            self.ray = start.ray
            return "stalled" if start.ray is not None and not self.check.proves_infeasible(start.ray) else start.status
        self._offer_point(start.point)
        if self.solved:
            return "solved"
        program = main_program(presolve, start.point)
        try:
            status = "stalled" if program is None else self._minimise(program)
        except np.linalg.LinAlgError:
            status = "stalled"
        return "no_interior" if status == "stalled" and is_thin(presolve, start.point) else status

    def result(self) -> Result:
        try:
            with np.errstate(all="ignore"):  # every number that is returned has passed a check
                status = self._status() or self.run.ended_by or "stalled"
        except np.linalg.LinAlgError:
            status = "stalled"
        if status == "infeasible":
            self.multipliers, self.upper = None, np.inf
        sizes, primal, multipliers = self.sdp.block_sizes, self.primal, self.multipliers
        solution = SDPSolution(
            None if primal is None else split_blocks(sizes, primal),
            multipliers,
            None if multipliers is None else split_blocks(sizes, self.check.slack(multipliers)),
            self.ray if status in ("infeasible", "unbounded") else None,
        )
        return Result(
            tol=self.tol,
            method=self.settings.cone,
            status="solved" if self.solved else status,
            lower=self.lower,
            upper=max(self.upper, self.lower),
            gap=relative_gap(self.lower, self.upper, self.check.data_size),
            certified="exact" if multipliers is not None or solution.ray is not None else "no",
            residual=np.inf if primal is None else self.check.residual(primal),
            objective=np.nan if primal is None else float((self.sdp.matrices @ primal)[0]),
            iterations=self.run.iterations,
            seconds=self.run.seconds,
            solution=solution,
            trace=self.run.trace,
            message="" if self.solved else MESSAGES.get(status, ""),
        )
