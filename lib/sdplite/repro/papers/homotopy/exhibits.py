"""The homotopy notebooks' records as long tables, and the exhibits that both notebooks cut from them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex, to_rgb

from sdplite.methods.homotopy.method import Setting
from sdplite.problems.graph import Graph
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.figures import METHOD_COLOURS, Styles, dashes
from sdplite.repro.notebook.guests import GuestRuns
from sdplite.repro.notebook.traces import COLUMNS, trace_frame

# Both papers' values of σ with both step rules fill the eight lanes, so the notebooks share their mixing runs.
SIGMAS = (0.25, 0.5, 0.9, 0.99)
CGAL_LANES = ("CGAL", "CGAL, diag X <= 1")
GSET = [f"G{number}" for number in range(1, 31)]
LARGE = GSET[21:]  # the graphs with 2,000 vertices
AGAINST = {"iteration": "the iteration", "seconds": "each run's own time"}  # for captions
LIGHTEST, DARKEST = 0.45, 0.4  # the shares of white and of black in the extreme shades of a curve
Grid = tuple[Setting, ...]  # the lanes of one run


def grid(eta0: float = 2.0, t0: float = 1.0) -> list[Setting]:
    return [Setting(line_search, sigma, eta0, t0) for line_search in (False, True) for sigma in SIGMAS]


def grids(sigmas: Sequence[float], eta0: float = 2.0) -> list[Grid]:
    """Both step rules with each σ, in as many runs as their lanes need. The papers' own σ keep their shared run."""
    values, size = SIGMAS if set(sigmas) <= set(SIGMAS) else sigmas, len(SIGMAS)
    parts = (values[start : start + size] for start in range(0, len(values), size))
    return [tuple(Setting(search, sigma, eta0) for search in (False, True) for sigma in part) for part in parts]


def traces(record: Record, problem: str, lanes: Sequence[Setting | str], optimum: float) -> pd.DataFrame:
    """One row per lane and recorded iteration. A lane is a homotopy setting, or the name of another method."""
    frame = trace_frame(record).assign(lane=record.get("lane", 0))
    described = [
        (lane, np.nan, np.nan) if isinstance(lane, str) else (lane.name, lane.sigma, lane.eta0) for lane in lanes
    ]
    frame = frame.join(pd.DataFrame(described, columns=["method", "sigma", "eta0"]), on="lane")
    return frame.assign(problem=problem, gap=1 - frame["value"] / optimum)


def all_traces(
    records: Mapping[tuple[str, Sequence[Setting | str]], Record],
    optimum: Mapping[str, float],
    sigmas: Sequence[float],
    scale: float = 1,
) -> pd.DataFrame:
    """`traces` of records that are keyed by problem and lanes, without the lanes whose σ only the other paper has.

    `scale` multiplies the records' values.
    """
    frames = [
        traces(record | {"value": scale * record["value"]}, name, lanes, optimum[name])
        for (name, lanes), record in records.items()
    ]
    frame = pd.concat(frames or [traces(dict.fromkeys(COLUMNS, np.zeros(0)), "", [], 1)])
    return frame[frame["sigma"].isna() | frame["sigma"].isin(sigmas)]


def by_lanes(guests: GuestRuns) -> dict[tuple[str, tuple[str]], Record]:
    """Guests' runs, keyed as `all_traces` takes them."""
    return {(problem, (label,)): record for (label, problem), record in guests.items()}


def best_values(guests: GuestRuns, scale: float = 1) -> dict[tuple[str, Any], dict[str, float]]:
    """What the tables of optima show of each guest."""
    return {key: {"value": scale * record["value"][-1]} for key, record in guests.items()}


def _shade(colour: str, index: int, count: int) -> str:
    """One of so many shades of a colour, from light to dark."""
    towards = LIGHTEST - (LIGHTEST + DARKEST) * index / (count - 1) if count > 1 else 0
    own = np.array(to_rgb(colour))
    return to_hex(tuple(own + abs(towards) * ((towards > 0) - own)))


def curves(
    frame: pd.DataFrame,
    by: str,
    values: Sequence[float],
    cgal_names: Sequence[str] = ("CGAL",),
    guests: Styles | None = None,
) -> tuple[pd.DataFrame, dict[str, Mapping[str, Any]]]:
    """The rows with these values of "sigma" or "eta0", CGAL's and the guests', and the style of each curve.

    A method has a colour, and a value has a shade of it and its dashes.
    `cgal_names` has the legend's entry for each of `CGAL_LANES` that
    is to be drawn.
    """
    text, guests = {"sigma": "{}, σ = {:g}", "eta0": "{}, η₀ = {:g} Ω"}[by], guests or {}
    others = dict(zip(CGAL_LANES, cgal_names)) | {label: label for label in guests}
    kept = frame[frame[by].isin(values) | frame["method"].isin(others)]
    names = [others.get(method) or text.format(method, value) for method, value in zip(kept["method"], kept[by])]
    styles: dict[str, Mapping[str, Any]] = {
        text.format(method, value): {"color": _shade(METHOD_COLOURS[method], index, len(values))}
        | {"linestyle": dashes(index)}
        for index, value in enumerate(values)
        for method in ("CG", "LCG")
    }
    cgal = {name: {"color": METHOD_COLOURS["CGAL"], "linestyle": dashes(n)} for n, name in enumerate(cgal_names)}
    return kept.assign(curve=names), styles | {
        name: style for name, style in {**cgal, **guests}.items() if name in names
    }


def named(graphs: Sequence[str]) -> str:
    """For a caption."""
    numbers = [int(name[1:]) for name in graphs if name[0] == "G" and name[1:].isdecimal()]
    if len(numbers) == len(graphs) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{graphs[0]} to {graphs[-1]}"
    return ", ".join(graphs) or "none of this figure's graphs"


def number_ranges(numbers: Sequence[int], prefix: str = "") -> str:
    """Rising numbers, with neighbours joined.

    >>> number_ranges([1, 2, 3, 7]), number_ranges([])
    ('1–3, 7', '')
    """
    starts = np.flatnonzero(np.diff(numbers) != 1) + 1
    runs = np.split(np.array(numbers), starts) if len(numbers) else []
    return ", ".join(f"{prefix}{run[0]}" + (f"–{prefix}{run[-1]}" if len(run) > 1 else "") for run in runs)


def in_ranges(graphs: Sequence[str]) -> str:
    """
    >>> in_ranges(["G1", "G2", "G3", "G7"])
    'G1–G3, G7'
    """
    return number_ranges([int(name[1:]) for name in graphs], "G")


def optima_table(graphs: Mapping[str, Graph], optima: Mapping[tuple[str, bool], Record], scale: float) -> pd.DataFrame:
    """Table 1, for the cost `scale`·L/4. `optima` is keyed by (graph, whether diag X ≤ 1)."""
    return pd.DataFrame(
        {
            "graph": name,
            "nodes": graph.nodes,
            "edges": graph.edges,
            "reference_value": scale * optima[name, True]["lower"],
            "min_eigenvalue": optima[name, True]["min_eigenvalue"],
            "feasible_value": scale * optima[name, True]["lower"],
            "upper_bound": scale * optima[name, True]["upper"],
            "value_with_unit_diagonal": scale * optima[name, False]["lower"],
        }
        for name, graph in graphs.items()
    )


def cost_traces(graphs: Mapping[str, Graph], scale: float) -> dict[str, float]:
    """tr C for C = `scale`·L/4."""
    return {name: scale * float(graph.degrees().sum()) / 4 for name, graph in graphs.items()}


def at_powers_of_ten(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of Table 2."""
    rows = frame[frame["iteration"].isin([10**power for power in range(2, 10)])]
    rows = rows.rename(columns={"problem": "graph", "iteration": "iterations"})
    rows = rows.assign(graph_order=pd.factorize(rows["graph"])[0], method_order=rows["method"].map({"CG": 0, "LCG": 1}))
    return rows.sort_values(["graph_order", "iterations", "method_order", "sigma"], ignore_index=True)


def table_rows(records: Mapping[str, Record], lanes: Sequence[Setting | str], scale: float = 1) -> pd.DataFrame:
    """`at_powers_of_ten` of one record for each graph, if there are any, with values for the cost `scale`·L/4."""
    if not records:
        return pd.DataFrame(columns=["graph", "iterations", "method", "sigma", "value"]).astype({"value": float})
    rows = pd.concat(traces(record, name, lanes, np.nan) for name, record in records.items())
    return at_powers_of_ten(rows.assign(value=scale * rows["value"]))


def by_label(records: Mapping[tuple[str, Any], Record], label: str) -> dict[Any, Record]:
    """Of records keyed by (label, problem), those with this label."""
    return {problem: record for (own, problem), record in records.items() if own == label}


def oracle_table(records: Mapping[tuple[str, str], Record], optimum: Mapping[str, float]) -> pd.DataFrame:
    """Where single runs ended, and what they cost. They are keyed by (graph, oracle)."""
    return pd.DataFrame(
        {"graph": name, "oracle": label, "iterations": int(found["iteration"][-1])}
        | {"products": int(found["products"][-1]), "gap": 1 - found["value"][-1] / optimum[name]}
        for (name, label), found in records.items()
    )


def last_gaps(records: Mapping[str, Record], lanes: Sequence[Setting], optimum: float) -> pd.DataFrame:
    """A row for each variation, with each method's gap at the end of its run."""
    ends = {
        label: traces(found, label, lanes, optimum).groupby("method")["gap"].last() for label, found in records.items()
    }
    return pd.DataFrame({"variation": label} | gaps.add_suffix("'s gap").to_dict() for label, gaps in ends.items())


def mixing_optima_table(graphs: Mapping[int, Graph], optima: Mapping[int, Record]) -> pd.DataFrame:
    return pd.DataFrame(
        {"dataset": number, "nodes": graph.nodes, "edges": graph.edges}
        | {"reference_value": optima[number]["lower"], "upper_bound": optima[number]["upper"]}
        for number, graph in graphs.items()
    )


def best_setting(frame: pd.DataFrame, dataset: int, method: str, column: str, limit: float) -> dict[str, Any] | None:
    """A row of Table 4: a method's best run when "iteration" or "seconds" was at `limit`, if any got there."""
    runs = frame[(frame["problem"] == f"dataset {dataset}") & (frame["method"] == method)]
    reached = runs[runs[column] <= limit].groupby(["eta0", "sigma"], dropna=False).tail(1)
    if reached["value"].isna().all() or runs[column].max() < limit:
        return None
    best = reached.loc[reached["value"].idxmax()]
    return {
        "method": method,
        "eta0_over_omega": best["eta0"],
        "sigma": best["sigma"],
        "value": best["value"],
        "gap_percent": 100 * best["gap"],
        "iterations": int(best["iteration"]),
        "infeasibility_percent": 100 * best.get("excess", np.nan),
        "value_after_plain_scaling": best.get("scaled", np.nan),
        "our_seconds": best["seconds"],
    }


def mixing_table(frame: pd.DataFrame, readings: Sequence[tuple[int, str, str, float, float]]) -> pd.DataFrame:
    """Table 4 from readings (dataset, method, column, limit, the row's "seconds" key)."""
    frame, labels = frame.reset_index(drop=True), {"iteration": "an iteration count", "seconds": "our seconds"}
    rows = [
        {"dataset": dataset, "seconds": float(key), **row, "read_at": labels[column]}
        for dataset, method, column, limit, key in readings
        if (row := best_setting(frame, dataset, method, column, limit))
    ]
    return pd.DataFrame(rows).sort_values(["dataset", "seconds"], kind="stable", ignore_index=True)


def first_reaching(frame: pd.DataFrame, gap: float, column: str) -> float:
    """The least "iteration" or "seconds" at which any of these runs had this gap; ∞ if none had."""
    return float(frame.loc[frame["gap"] <= gap, column].min()) if (frame["gap"] <= gap).any() else np.inf


def share_won_by_cgal(frame: pd.DataFrame, problems: Sequence[str], column: str) -> float:
    """The percentage of problems on which CGAL reaches LCG's last gap before any run of the homotopy does."""
    wins = []
    for problem in problems:
        runs = frame[frame["problem"] == problem]
        gap = runs.loc[runs["method"] == "LCG", "gap"].min()
        cgal, homotopy = runs[runs["method"] == "CGAL"], runs[runs["sigma"].notna()]
        wins.append(first_reaching(cgal, gap, column) < first_reaching(homotopy, gap, column))
    return 100 * float(np.mean(wins)) if wins else np.nan
