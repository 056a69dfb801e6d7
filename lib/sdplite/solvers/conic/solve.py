"""`solve_conic`: a conic program, with a proved interval or a checked reason why not."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.result import Certified, Result, Status
from sdplite.solvers.conic.plan import USUAL_TOL, follow_method
from sdplite.solvers.conic.search import CONVERGED, Search
from sdplite.solvers.options import checked_run, require_moderate
from sdplite.solvers.run import Progress


@dataclass(frozen=True, eq=False)
class ConicSolution:
    """x and y, as far as they were found. For a program that is or seems infeasible, `duals` is the ray.

    `suspected` is `infeasible` or `unbounded` if the run stalled with signs of that, but without a proof. `posed` is
    the result of the block SDP that stood for the program, if one did.
    """

    variables: Array | None = None
    duals: Array | None = None
    suspected: Status | None = None
    posed: Result | None = None


def _status(search: Search) -> Status:
    if settled := search.verdict or search.run.ended_by:
        return settled
    if search.suspected is not None:
        return "stalled"
    if search.latest.status in CONVERGED:
        return "approximate"
    return search.latest.status if search.latest.status in ("iteration_limit", "time_limit") else "stalled"


def _solution(search: Search, status: Status) -> ConicSolution:
    """The proved points, unless the gap is open: then they may be mere anchors, and the finder's own are better."""
    latest, suspected = search.latest, search.suspected
    variables, duals = search.primal.best.point, search.dual.best.point
    if status in ("infeasible", "unbounded"):
        return ConicSolution(None, search.rays[status] if status == "infeasible" else None, None, search.posed)
    if status == "stalled" and suspected is not None:
        return ConicSolution(None, suspected.duals, suspected.status, search.posed)
    if status != "solved" and latest.variables is not None:
        variables, duals = latest.variables, duals if latest.duals is None else latest.duals
    return ConicSolution(variables, duals, None, search.posed)


def _certified(search: Search, status: Status) -> Certified:
    if status == "infeasible":
        return "exact"
    kinds = {search.primal.best.certified, search.ray_certified if status == "unbounded" else search.dual.best.certified}
    return "no" if "no" in kinds else "conditional" if "conditional" in kinds else "exact"


def _message(search: Search, status: Status) -> str:
    notes = []
    if status == "stalled" and search.suspected is not None:
        notes.append(f"the model seems {search.suspected.status}, but that is not proved")
    elif status in ("approximate", "stalled"):
        sides = {"the model": search.primal, "its dual": search.dual}
        if lacking := " or of ".join(name for name, side in sides.items() if not side.is_proved):
            notes.append(f"no feasible point of {lacking} is proved: there may be no strictly feasible one")
        notes.append("the gap did not close, so the value may be wrong")
    if "conditional" in (search.primal.best.certified, search.dual.best.certified):
        notes.append("the proof leaves out equations, or variables, that repeat a combination of others to 14 digits")
    return "; ".join(notes)


def _residual(program: ConicProgram, variables: Array) -> float:
    """The largest violation of an equation or a scalar inequality, relative to the size of its data."""
    linear, zeros = program.cones.linear, program.cones.zeros
    slack = program.slack(variables)[:linear]
    sizes = np.maximum(abs(program.matrix[:linear]).sum(axis=1), np.abs(program.rhs[:linear]))
    return float((np.r_[np.abs(slack[:zeros]), -slack[zeros:]] / np.where(sizes > 0, sizes, 1)).max(initial=0))


def solve_conic(
    program: ConicProgram,
    method: Any = "auto",
    *,
    logarithm: bool = False,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = 10**5,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Bound the program's minimum from both sides. `method` is a `Finder`, or one of `solve_sdp` with its `options`."""
    wanted = USUAL_TOL if tol is None else tol
    run = checked_run(wanted, max_iterations, time_limit, progress)
    require_moderate("model", program.matrix.data, program.rhs, program.cost)
    with run.catching_interrupts(), np.errstate(all="ignore"):  # an overflow fails a proof
        search = Search(program, wanted, run, logarithm)
        follow_method(search, method, options, default_tol=tol is None)
    status = _status(search)
    solution = _solution(search, status)
    lower, upper = (-math.inf, math.inf) if status in ("infeasible", "unbounded") else search.interval
    variables = solution.variables
    return Result(
        method=search.method,
        status=status,
        lower=float(lower),
        upper=float(upper),
        gap=float(search.gap),
        tol=search.tol,
        certified=_certified(search, status),
        residual=math.inf if variables is None else _residual(program, variables),
        objective=math.nan if variables is None else float(program.cost @ variables + program.constant),
        iterations=run.iterations,
        seconds=run.seconds,
        solution=solution,
        trace=run.trace,
        message=_message(search, status),
    )
