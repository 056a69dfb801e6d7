"""The families of CVXPY models, beside Clarabel and SCS. Only the time after CVXPY's compilation counts."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from sdplite.repro.benchmarks.measure import within_limits
from sdplite.repro.benchmarks.models_families import FAMILIES, kmeans, nearest_correlation

SOLVERS = "sdplite", "SCS", "Clarabel"
ENTRYWISE = [family.__name__ for family in list(FAMILIES)[:6]]
# Seconds beside a solver's limit: for making and compiling a model, and for us perhaps for compiling kernels.
BUILDING = {"sdplite": 60, "SCS": 3, "Clarabel": 3}
QUICK = 1.0  # seconds: a shorter run is repeated, and the best time counts


def _solver(name: str, tol: float, limit: float) -> tuple[Any, dict[str, Any]]:
    from sdplite.cvxpy import SDPLite

    return {
        "sdplite": (SDPLite(), {"tol": tol, "time_limit": limit}),
        "SCS": ("SCS", {"eps_abs": tol, "eps_rel": tol, "time_limit_secs": limit}),
        "Clarabel": ("CLARABEL", {"tol_gap_abs": tol, "tol_gap_rel": tol, "tol_feas": tol, "time_limit": limit}),
    }[name]


def timed(
    family: Callable[[int, int], Any], size: int, seed: int, name: str, tol: float, limit: float
) -> dict[str, Any]:
    """Processor seconds, and what the solver says. Small models go first, so that no loading is counted."""
    solver, options = _solver(name, tol, limit)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the status says if it was inaccurate
        for small in (kmeans, nearest_correlation):
            small(6, seed).solve(solver=solver)
        model, times = family(size, seed), list[float]()
        data, chain, inverse = model.get_problem_data(solver, solver_opts=dict(options))
        while len(times) < 3 and sum(times) < QUICK:
            started = time.process_time()
            answer = chain.solve_via_data(model, data, solver_opts=dict(options))
            times.append(time.process_time() - started)
        model.unpack_results(answer, chain, inverse)
    row = {"seconds": min(times), "status": model.status, "value": model.value}
    if name == "sdplite":
        row |= {key: model.solver_stats.extra_stats[key] for key in ("method", "lower", "upper")}
    return row


def compare(sizes: int, seed: int, tol: float, limit: float) -> Iterator[dict[str, Any]]:
    """A row for each family at each of its first `sizes`. A peer that did not finish gets no time."""
    for family, own_sizes in FAMILIES.items():
        for size in own_sizes[:sizes]:
            runs = {
                name: within_limits(limit + BUILDING[name], timed, family, size, seed, name, tol, limit)
                for name in SOLVERS
            }
            ours = runs.pop("sdplite") or {
                "seconds": math.nan,
                "status": "failed",
                "lower": -math.inf,
                "upper": math.inf,
            }
            row = {"family": family.__name__, "size": size, **ours}
            for name, run in runs.items():
                finished = run is not None and run["status"] == "optimal"
                error = max(ours["lower"] - run["value"], run["value"] - ours["upper"], 0) if finished else math.nan
                row[name] = run["seconds"] if finished else math.nan
                row[f"{name}'s least error"] = error / abs(run["value"]) if finished else math.nan
            yield row
