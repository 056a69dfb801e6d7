"""Guests: a user's methods beside a paper's own. They get rows and curves with proved values, and no verdict."""

import contextlib
import functools
import itertools
import traceback
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdplite.datasets.families import connected_graph, maxcut_sdp
from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Method
from sdplite.problems.errors import InputError, RefusalError
from sdplite.problems.result import relative_gap
from sdplite.repro.engine.jobs import Record, experiment
from sdplite.repro.engine.keys import UnkeyableError, digest_of
from sdplite.repro.engine.runner import Runner
from sdplite.repro.notebook.figures import METHOD_COLOURS, guest_style
from sdplite.repro.notebook.traces import trace_frame
from sdplite.solvers.guest import run_guest
from sdplite.solvers.trace import logarithmic_grid

PROOFS_PER_DECADE = 8  # of iterations: enough for a curve, and each costs a factorisation
WARMING_ITERATIONS, WARMING_GAP = 20, 1e-3  # of the run that loads a method's kernels
GUEST_COLUMN = "guest_"  # begins the name of a table's column for a guest
GuestRuns = Mapping[tuple[str, Any], Record]  # by the guest's label and the problem's key


def unused(name: str, taken: Collection[str]) -> str:
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(each for each in names if each not in taken)


def labelled(methods: Iterable[Any], taken: Collection[str] = ()) -> dict[str, Method]:
    """Each method under a label that no other has. A misspelt one is refused."""
    found: dict[str, Method] = {}
    for method in map(resolve, methods):
        found[unused(method.label, [*found, *taken])] = method
    return found


def checkpoints(last: int) -> list[int]:
    """The iterations at which a guest's bounds are proved. Each power of ten is among them."""
    return logarithmic_grid(last, PROOFS_PER_DECADE).tolist()


@functools.cache
def _small_problem(kind: str) -> Any:
    graph = connected_graph(40, 120, 0)
    return maxcut_sdp(graph) if kind == "sdp" else graph.laplacian() if kind == "qubo" else graph


def proved_trace(kind: str, problem: Any, method: Method, last: int, seed: int, **options: Any) -> pd.DataFrame:
    """A run's iteration, seconds, best proved bounds and gap, at each checkpoint and at its end.

    Two short runs come first, so that the clock counts no loading of kernels. `options` are those of `run_guest`.
    """
    with contextlib.suppress(Exception):  # a user's method need not take our small problem
        run_guest(kind, _small_problem(kind), method, [min(last, WARMING_ITERATIONS)], seed, tol=WARMING_GAP)
    run_guest(kind, problem, method, [1], seed, **options)
    result = run_guest(kind, problem, method, checkpoints(last), seed, **options)
    end = {"iteration": result.iterations, "seconds": result.seconds, "lower": result.lower, "upper": result.upper}
    rows = pd.concat([trace_frame(result.trace).reindex(columns=list(end)), pd.DataFrame([end])]).astype(float)
    rows = rows.fillna({"lower": -np.inf, "upper": np.inf}).astype({"iteration": int})
    rows = rows.groupby("iteration").agg({"seconds": "min", "lower": "max", "upper": "min"})
    rows = rows.assign(lower=rows["lower"].cummax(), upper=rows["upper"].cummin())
    # Only the result knows the scale for an interval around 0, so until the end such an interval has no gap.
    gaps = [relative_gap(lower, upper, 0) for lower, upper in rows[["lower", "upper"]].to_numpy()[:-1]]
    return rows.assign(gap=[*gaps, result.gap]).reset_index()


@experiment("{method.name} on {problem.name}", lambda last: 1e-3 * last)
def guest_run(kind: str, problem: Any, method: Method, last: int, seed: int, at_most: bool) -> Record:
    """A trace whose "value" and "bound" are the proved lower and upper bounds, or NaN while there is none.

    A method that ends early keeps its last bounds at the later checkpoints, so that no table lacks its rows.
    """
    marks = checkpoints(last)
    try:
        rows = proved_trace(kind, problem, method, last, seed, at_most=at_most).set_index("iteration")
    except RefusalError as refusal:
        return {"refusal": refusal.cause}
    rows = rows.reindex(marks, method="ffill").replace([-np.inf, np.inf], np.nan)
    return {
        "iteration": np.array(marks),
        "seconds": rows["seconds"].to_numpy(),
        "value": rows["lower"].to_numpy(),
        "bound": rows["upper"].to_numpy(),
    }


def error_text(error: BaseException) -> str:
    """An error's last line, with the place in the user's code if the traceback is at hand."""
    remote = str(error.__cause__ or "")  # a worker's traceback arrives as text
    lines = [*"".join(traceback.format_tb(error.__traceback__)).splitlines(), *remote.splitlines()]
    places = [line.strip() for line in lines if line.strip().startswith("File ")]
    where = f" ({places[-1]})" if places and not isinstance(error, InputError) else ""
    return f"{type(error).__name__}: {error}{where}"


class Guests:
    """A notebook's guests. `remarks` says which problems one declined, and `failures` where one failed."""

    def __init__(self, methods: Sequence[Any]) -> None:
        self.methods = labelled(methods, taken=METHOD_COLOURS)
        self.styles = {label: guest_style(index) for index, label in enumerate(self.methods)}
        self.remarks: list[str] = []
        self.failures: list[str] = []

    def run(
        self, runner: Runner, kind: str, problems: Mapping[Any, Any], last: Mapping[Any, int], seed: int, at_most: bool
    ) -> GuestRuns:
        jobs = {
            (label, key): guest_run.job(kind, problem, method, last[key], seed, at_most)
            for label, method in self.methods.items()
            for key, problem in problems.items()
        }
        records, errors = runner.attempt(jobs)
        for (label, key), error in errors.items():
            self.failures.append(f"The guest {label} failed on {problems[key].name}: {error_text(error)}")
        for (label, key), record in records.items():
            if "refusal" in record:
                self.remarks.append(f"The guest {label} declined {problems[key].name}: {record['refusal']}")
            elif np.isnan(record["value"]).all():
                self.remarks.append(f"No point of the guest {label} was proved feasible on {problems[key].name}.")
        return {name: record for name, record in records.items() if "refusal" not in record}

    def provenance(self) -> dict[str, Any]:
        """A digest of each guest's code tells apart folders that were made before and after an edit."""
        digests = dict.fromkeys(self.methods, "")
        for label, method in self.methods.items():
            with contextlib.suppress(UnkeyableError):
                digests[label] = digest_of(method)
        remarks, failures = (list(dict.fromkeys(texts)) for texts in (self.remarks, self.failures))
        return {"guests": digests, "guest_remarks": remarks, "guest_failures": failures}


def with_guests(table: pd.DataFrame, key: str, readings: Mapping[tuple[str, Any], Mapping[str, Any]]) -> pd.DataFrame:
    """For a table with a row for each problem: a column `guest_<label>_<name>` for each reading of each guest."""
    columns: dict[str, dict[Any, Any]] = {}
    for (label, problem), reading in readings.items():
        for name, value in reading.items():
            columns.setdefault(f"{GUEST_COLUMN}{label}_{name}", {})[problem] = value
    return table.assign(**{column: table[key].map(values) for column, values in columns.items()})
