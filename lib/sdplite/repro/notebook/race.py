"""`compare`: methods on the same problems, by the gap that each has proved as time goes on."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sdplite.datasets.sdplib import checksums, sdplib_path
from sdplite.problems.errors import InputError, RefusalError, require_choice
from sdplite.problems.kinds import KINDS
from sdplite.problems.mixing import Mixing
from sdplite.repro.engine.jobs import Record, experiment
from sdplite.repro.engine.runner import open_runner
from sdplite.repro.notebook.figures import BLUE, GREY, METHOD_COLOURS, ORANGE, canvas, finish, guest_style, png_bytes
from sdplite.repro.notebook.guests import labelled, proved_trace, unused
from sdplite.repro.notebook.tables import to_html
from sdplite.solvers.options import require_count, require_positive
from sdplite.solvers.prove import posed_problem

RUN = ["method", "problem", "seed"]
POINT = ["iteration", "seconds", "lower", "upper", "gap"]
LEAST_GAP = 1e-9  # a gap of 0 is drawn here
STYLES: dict[str, dict[str, Any]] = {
    "lowrank": {"color": BLUE},
    "lagrangian": {"color": BLUE, "linestyle": "dashed"},
    "interior-point": {"color": GREY},
    "scs": {"color": ORANGE},
    "frank-wolfe": {"color": METHOD_COLOURS["Frank-Wolfe"]},
    "homotopy": {"color": METHOD_COLOURS["LCG"]},
    "cgal": {"color": METHOD_COLOURS["CGAL"]},
    "sdd": {"color": METHOD_COLOURS["SDD"]},
    "dd": {"color": METHOD_COLOURS["DD"]},
}


def _why_unfit(kind: str, problem: Any) -> str:
    """Not every graph poses a mixing problem. All methods decline such a one, and the race goes on."""
    try:
        if kind == "mixing":
            Mixing(problem)
    except InputError as error:
        return error.cause
    return ""


@experiment("{method.name} on {problem.name}", lambda time_limit: time_limit or 1.0)
def race_run(
    kind: str, problem: Any, method: Any, seed: int, tol: float, time_limit: float | None, max_iterations: int
) -> Record:
    if cause := _why_unfit(kind, problem):
        return {"refusal": cause}
    try:
        rows = proved_trace(kind, problem, method, max_iterations, seed, time_limit=time_limit, tol=tol)
    except RefusalError as refusal:
        return {"refusal": refusal.cause}
    return {name: rows[name].to_numpy() for name in POINT}


@dataclasses.dataclass(frozen=True, repr=False)
class Race:
    """`frame` has a row for each point of each trace, and `declined` one for each problem that a method refused."""

    frame: pd.DataFrame
    declined: pd.DataFrame

    @property
    def ends(self) -> pd.DataFrame:
        """For each problem and method, the medians over the seeds of what its runs had proved at their end."""
        last = self.frame.groupby(RUN, sort=False).tail(1)
        return last.groupby(["problem", "method"], sort=False)[POINT].quantile(0.5, "nearest").reset_index()

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """The proved gap against time, with a panel for each problem. With a `path`, the figure is saved too."""
        problems, methods = self.frame["problem"].unique(), self.frame["method"].unique()
        others = [method for method in methods if method not in STYLES]
        styles = {
            method: STYLES.get(method) or {"color": guest_style(others.index(method))["color"]} for method in methods
        }
        figure, panels = canvas(max(len(problems), 1), 3, 2.9, sharey=True)
        for panel, (problem, own) in zip(panels, self.frame.groupby("problem", sort=False)):
            unproved = [method for method, runs in own.groupby("method") if not _draw(panel, runs, styles[method])]
            panel.set(xscale="log", yscale="log")
            panel.tick_params(which="minor", labelbottom=False)
            panel.set_title(problem, parse_math=False, fontsize=9)
            if unproved:
                panel.set_xlabel(f"no gap proved: {', '.join(unproved)}", parse_math=False, fontsize=7)
        finish(figure, styles, "seconds, without the proofs", "proved relative gap", 2 if others else 4)
        if path is not None:
            figure.savefig(path, dpi=140)
        figure._repr_png_ = partial(png_bytes, figure)  # so that a notebook shows it without pyplot
        return figure

    def __repr__(self) -> str:
        return self.ends.to_string(index=False)

    def _repr_html_(self) -> str:
        return to_html(self.ends)


def _draw(panel: Any, runs: pd.DataFrame, style: Mapping[str, Any]) -> bool:
    """The median over the seeds, and a band from the best to the worst. False if no gap was proved."""
    proved = runs[np.isfinite(runs["gap"]) & (runs["seconds"] > 0)]
    if proved.empty:
        return False
    gaps = proved.pivot_table("gap", "seconds", "seed", "min").ffill().clip(lower=LEAST_GAP)
    gaps = gaps.dropna()  # from the time at which each of these seeds has a gap
    panel.plot(
        gaps.index, gaps.median(axis=1), drawstyle="steps-post", marker="o", markersize=3, markevery=[-1], **style
    )
    panel.fill_between(
        gaps.index, gaps.min(axis=1), gaps.max(axis=1), step="post", color=style["color"], alpha=0.2, lw=0
    )
    return True


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _problem(kind: str, source: Any) -> Any:
    if kind == "sdp" and isinstance(source, str) and source in checksums() and not Path(source).is_file():
        return dataclasses.replace(posed_problem(kind, sdplib_path(source)), name=source)
    return posed_problem(kind, source)


def _named(kind: str, problems: Any) -> dict[str, Any]:
    if isinstance(problems, Mapping):
        return {str(name): _problem(kind, source) for name, source in problems.items()}
    named: dict[str, Any] = {}
    for problem in map(partial(_problem, kind), _listed(problems)):
        named[unused(Path(problem.name).name, named)] = problem
    return named


def compare(
    methods: Any,
    problems: Any,
    kind: str = "maxcut",
    *,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = 10,
    tol: float = 1e-6,
    max_iterations: int = 10**5,
    workers: int = 0,
    scheduler: str = "",
    store: str | Path = "",
    fresh: bool = False,
) -> Race:
    """Run each method on each problem with each seed, until it has proved the gap `tol` or meets a limit.

    `methods` lists what `method=` takes. `problems` lists files, names of Gset or SDPLIB, or objects; a dictionary
    names them. `seeds` is their number, or a list. The last four options are those of `sdplite reproduce`.
    """
    require_choice("kind", kind, KINDS)
    require_positive("tol", tol, below=1)
    require_count("max_iterations", max_iterations, least=1)
    if time_limit is not None:
        require_positive("time_limit", time_limit)
    if not isinstance(seeds, Iterable):
        require_count("seeds", seeds, least=1)
        seeds = range(seeds)
    seeds = list(seeds)
    for seed in seeds:
        require_count("a seed", seed)
    named = _named(kind, problems)
    jobs = {
        (label, name, seed): race_run.job(kind, problem, method, seed, tol, time_limit, max_iterations)
        for label, method in labelled(_listed(methods)).items()
        for name, problem in named.items()
        for seed in seeds
    }
    if not jobs:
        raise InputError("a race needs a method, a problem and a seed")
    with open_runner("compare", workers, scheduler, store, fresh) as runner:
        records = runner.run(jobs)
    declined = {run[:2]: record["refusal"] for run, record in records.items() if "refusal" in record}
    for (label, name), reason in declined.items():
        logging.getLogger("sdplite").warning("%s declined %s: %s", label, name, reason)
    rows = [
        (*run, *point)
        for run, record in records.items()
        if "refusal" not in record
        for point in zip(*(record[name] for name in POINT))
    ]
    return Race(
        pd.DataFrame(rows, columns=RUN + POINT),
        pd.DataFrame([(*key, reason) for key, reason in declined.items()], columns=["method", "problem", "reason"]),
    )
