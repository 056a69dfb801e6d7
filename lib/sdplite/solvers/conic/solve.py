"""`solve_conic`: which finders to follow, and the result of it all."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.blas import one_blas_thread
from sdplite.problems.conic.blocks import with_short_cones
from sdplite.problems.conic.forms import smaller_form
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.errors import InputError
from sdplite.problems.result import Result, Status
from sdplite.solvers.conic.finders import Finder, InstalledFinder, PosedFinder, SCSFinder
from sdplite.solvers.conic.search import Search
from sdplite.solvers.options import checked_run, require_moderate
from sdplite.solvers.run import Progress

POLISHED = 1e-9


@dataclass(frozen=True, eq=False)
class ConicSolution:
    """x and y, as far as they were found. For a program that is or seems infeasible, `duals` is the ray.

    `suspected` is `infeasible` or `unbounded` if the run stalled with such a ray, but without a proof. `posed` is the
    result of the block SDP that stood for the program, if one did.
    """

    variables: Array | None = None
    duals: Array | None = None
    suspected: Status | None = None
    posed: Result | None = None


def _result(search: Search) -> Result:
    run, program, latest = search.run, search.program, search.latest
    suspected = search.suspected
    if suspected is not None and (search.primal if suspected.status == "infeasible" else search.dual).is_proved:
        suspected = None
    converged = latest.status in ("solved", "approximate") and suspected is None
    status: Status = search.verdict or run.ended_by or ("approximate" if converged else "stalled")
    if status == "stalled" and suspected is None and latest.status == "iteration_limit":
        status = "iteration_limit"
    variables, duals = search.primal.best.point, search.dual.best.point
    if status == "infeasible":
        variables, duals = None, search.rays[status]
    elif status == "unbounded":
        variables = duals = None
    elif status == "stalled" and suspected is not None:
        variables, duals = None, suspected.duals
    elif status != "solved":
        variables = variables if latest.variables is None else latest.variables
        duals = duals if latest.duals is None else latest.duals
    lower, upper = search.interval
    kinds = {side.best.certified for side in (search.primal, search.dual) if side.is_proved}
    certified = "conditional" if "conditional" in kinds else "exact" if kinds or search.verdict else "no"
    return Result(
        method=search.method,
        status=status,
        lower=float(lower),
        upper=float(upper),
        gap=search.gap,
        tol=search.tol,
        certified=certified,
        residual=math.nan,
        objective=math.nan if variables is None else float(program.cost @ variables + program.constant),
        iterations=run.iterations,
        seconds=run.seconds,
        solution=ConicSolution(variables, duals, suspected and suspected.status, search.posed),
        trace=run.trace,
    )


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
    run = checked_run(tol or 0.1, max_iterations, time_limit, progress)
    with run.catching_interrupts(), np.errstate(all="ignore"):
        search = Search(program, tol or 1e-5, run, logarithm)
        if method == "auto":
            reduced = search.presolve.program
            method = "scs" if program.cones.exponential or smaller_form(with_short_cones(reduced)[0]).unknowns > 2500 else "interior-point"
        if method == "scs":
            search.tol = tol or 1e-4
            if tol is None and len(program.rhs) < 1000:
                search.follow(SCSFinder(2000), POLISHED, once=True)
            search.follow(SCSFinder(), search.tol)
        elif method.isupper():
            search.follow(InstalledFinder(method, options), search.tol)
        else:
            finder = PosedFinder(method, options)
            if tol is None:
                search.follow(finder, POLISHED, once=True)
            search.follow(finder, search.tol)
    return _result(search)
