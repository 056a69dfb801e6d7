"""`solve_conic`: a conic program, with a proved interval or a checked reason why not."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.result import Certified, Result, Status, weakest
from sdplite.solvers.conic.finders import POLISHED, WIDEST_USEFUL_GAP
from sdplite.solvers.conic.plan import USUAL_TOL, follow_method
from sdplite.solvers.conic.search import CONVERGED, RAYS, Search
from sdplite.solvers.options import checked_run, require_moderate
from sdplite.solvers.run import Progress

POLISHED_ERROR = 1e-7  # by which the objective of polished points may differ from their cost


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
    if search.nearest.status in ("iteration_limit", "time_limit"):
        return search.nearest.status
    return "approximate" if search.nearest.status in CONVERGED or search.gap < WIDEST_USEFUL_GAP else "stalled"


def _nearest_are_better(search: Search, status: Status) -> bool:
    """While the gap is open, the proved points may be mere anchors. Once it is closed, polished ones may be better."""
    if (variables := search.nearest.variables) is None or status != "solved":
        return variables is not None
    (lower, upper), value = search.interval, search.program.cost @ variables + search.program.constant
    room = POLISHED_ERROR * max(abs(value), abs(value - search.program.constant))
    return search.nearest_error <= POLISHED < search.gap and lower + room < value < upper - room


def _solution(search: Search, status: Status) -> ConicSolution:
    nearest, suspected = search.nearest, search.suspected
    variables, duals = search.primal.best.point, search.dual.best.point
    if status in RAYS:
        return ConicSolution(None, search.rays[status].point if status == "infeasible" else None, None, search.posed)
    if status == "stalled" and suspected is not None:
        return ConicSolution(None, suspected.duals, suspected.status, search.posed)
    if _nearest_are_better(search, status):
        variables, duals = nearest.variables, duals if nearest.duals is None else nearest.duals
    return ConicSolution(variables, duals, None, search.posed)


def _certified(search: Search, status: Status) -> Certified:
    if status == "infeasible":
        return search.rays[status].certified
    return weakest(search.primal.best.certified, search.rays.get(status, search.dual.best).certified)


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
    search.conclude()
    status = _status(search)
    solution = _solution(search, status)
    lower, upper = (-math.inf, math.inf) if status in RAYS else search.interval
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
