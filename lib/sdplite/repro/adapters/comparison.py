"""What the comparison notebook called before it was built on `compare`."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sdplite.datasets.families import connected_graph, maxcut_sdp, theta_sdp
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS, load
from sdplite.problems.result import Result
from sdplite.repro.benchmarks.measure import in_new_process, peak_megabytes
from sdplite.repro.engine.workers import one_thread
from sdplite.repro.notebook.figures import BLACK, BLUE, GREY, METHOD_COLOURS, canvas, finish
from sdplite.solvers.sdp import solve_sdp

AS_GENERAL_SDP = {"maxcut": maxcut_sdp, "theta": theta_sdp}
DRAWS_NOTHING = ("interior-point", "sdd", "dd")
LARGEST_DENSE = 1000  # vertices; beyond, one step or proof of a method that stores X outlasts the time limit
STYLES: dict[str, dict[str, Any]] = {
    "lowrank": {"color": BLUE, "marker": "o"},
    "lagrangian": {"color": BLUE, "marker": "s"},
    "interior-point": {"color": GREY, "marker": "D"},
    "frank-wolfe": {"color": METHOD_COLOURS["Frank-Wolfe"], "marker": "^"},
    "homotopy": {"color": METHOD_COLOURS["LCG"], "marker": "v"},
    "cgal": {"color": METHOD_COLOURS["CGAL"], "marker": "P"},
    "sdd": {"color": METHOD_COLOURS["SDD"], "marker": "X"},
    "dd": {"color": METHOD_COLOURS["DD"], "marker": "*"},
}


def methods_for(kind: str) -> list[str]:
    """The problem's own methods, and those for general SDPs where it has that form."""
    return list(dict.fromkeys([*KINDS[kind].methods, *(KINDS["sdp"].methods if kind in AS_GENERAL_SDP else ())]))


def _solver(kind: str, method: str, graph: Graph) -> Callable[..., Result]:
    if method not in KINDS[kind].methods:
        return partial(solve_sdp, AS_GENERAL_SDP[kind](graph), method=method)
    return partial(load(KINDS[kind].solve), graph, method, **({"anneal": 0} if kind == "maxcut" else {}))


def _ladders(
    kind: str, method: str, graph: Graph, tolerances: Sequence[float], limit: float, seeds: range
) -> dict[str, Any]:
    """For each seed, solves to ever smaller tolerances, until one is not reached."""
    rows: list[dict[str, Any]] = []
    with one_thread():
        _solver(kind, method, connected_graph(40, 120, 0))(tol=min(tolerances), max_iterations=70)  # loads the kernels
        before = peak_megabytes()
        try:
            solve = _solver(kind, method, graph)
            for seed in seeds[:1] if method in DRAWS_NOTHING else seeds:
                for tol in tolerances:
                    result = solve(tol=tol, time_limit=limit, seed=seed)
                    if result.seconds > 2 * limit and not rows:  # it had more to compile
                        result = solve(tol=tol, time_limit=limit, seed=seed)
                    rows.append(
                        {
                            "seed": seed,
                            "tol": tol,
                            "status": result.status,
                            "gap": result.gap,
                            "seconds": result.seconds,
                        }
                    )
                    if result.status != "solved":
                        break
        except InputError as error:
            return {"rows": [{"status": "refused", "reason": str(error)}], "before": math.nan}
    return {"rows": rows, "before": before}


def race(
    kind: str, graphs: Mapping[str, Graph], tolerances: Sequence[float], limit: float, seeds: range
) -> Iterator[dict[str, Any]]:
    """A row for each solve. `megabytes` is what all solves of one method on one graph added to its process's peak."""
    for name, graph in graphs.items():
        for method in methods_for(kind):
            row: dict[str, Any] = {"problem": kind, "graph": name, "method": method}
            row |= dict.fromkeys(("seed", "tol", "gap", "seconds", "megabytes"), math.nan)
            if (
                method in DRAWS_NOTHING or (kind == "mixing" and method != "lagrangian")
            ) and graph.nodes > LARGEST_DENSE:
                yield row | {"status": "not run", "reason": "it stores X, which is too large for the time limit"}
                continue
            found = in_new_process(_ladders, kind, method, replace(graph, labels=None), tolerances, limit, seeds)
            yield from (row | each | {"megabytes": found["megabytes"] - found["before"]} for each in found["rows"])


def gap_against_time(runs: pd.DataFrame) -> Figure:
    """A panel for each graph. Lines join the medians over the seeds, and bars span their times."""
    graphs = list(dict.fromkeys(runs["graph"]))
    figure, panels = canvas(len(graphs), 3, 2.9, sharey=True)
    styles = {
        method: STYLES.get(method, {"color": BLACK}) | {"markersize": 4} for method in dict.fromkeys(runs["method"])
    }
    for panel, graph in zip(panels, graphs):
        proved = runs[(runs["graph"] == graph) & np.isfinite(runs["gap"])]
        for method, own in proved.groupby("method"):
            by_tol = own.sort_values("tol", ascending=False).groupby("tol", sort=False)
            gaps, seconds = by_tol["gap"].median().clip(lower=1e-8), by_tol["seconds"]
            panel.plot(seconds.median(), gaps, **styles[method])
            panel.hlines(gaps, seconds.min(), seconds.max(), color=styles[method]["color"], linewidth=3, alpha=0.35)
        panel.set(xscale="log", yscale="log")
        panel.tick_params(which="minor", labelbottom=False)
        panel.set_title(graph, parse_math=False, fontsize=9)
    return finish(figure, styles, "seconds on one core", "proved relative gap")


def memory(runs: pd.DataFrame) -> pd.DataFrame:
    """Megabytes beyond those of a process that has loaded the method, with a column for each graph."""
    return runs.pivot_table("megabytes", ["problem", "method"], "graph", sort=False).round().reset_index()


def winners(runs: pd.DataFrame, tolerances: Sequence[float]) -> pd.DataFrame:
    """For each problem, graph and tolerance, the method of least median time among those that always reached it."""
    rows = []
    for (kind, graph), own in runs.groupby(["problem", "graph"], sort=False):
        row, seeds = {"problem": kind, "graph": graph}, own.groupby("method")["seed"].nunique()
        for tol in tolerances:
            times = own[(own["tol"] == tol) & (own["status"] == "solved")].groupby("method")["seconds"]
            medians = times.median()[times.count() == seeds.reindex(times.count().index)]
            row[f"to {tol:g}"] = f"{medians.idxmin()}, {medians.min():.2g} s" if len(medians) else "none in time"
        rows.append(row)
    return pd.DataFrame(rows)
