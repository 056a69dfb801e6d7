"""Guests: a user's methods beside a paper's own. They get rows and curves with proved values, and no verdict."""

import contextlib
import dataclasses
import itertools
import traceback
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdplite.methods.catalogue import resolve
from sdplite.problems.errors import InputError, RefusalError
from sdplite.problems.kinds import KINDS
from sdplite.repro.engine.jobs import Record, experiment
from sdplite.repro.engine.keys import UnkeyableError, digest_of
from sdplite.repro.engine.runner import Runner
from sdplite.repro.notebook.figures import METHOD_COLOURS, guest_style
from sdplite.repro.notebook.traces import trace_frame
from sdplite.solvers.guest import run_guest
from sdplite.solvers.trace import logarithmic_grid

PROOFS_PER_DECADE = 8  # of iterations: enough for a curve, and each costs a factorisation
GUEST_COLUMN = "guest_"  # begins the name of a table's column for a guest
GuestRuns = Mapping[tuple[str, Any], Record]  # by the guest's label and the problem's key


def _label(given: Any, name: str) -> str:
    """An object's label shows the settings in which it departs from its defaults."""
    fields = dataclasses.fields(given) if dataclasses.is_dataclass(given) else ()
    values = {each.name: value for each in fields if repr(value := getattr(given, each.name)) != repr(each.default)}
    settings = [f"{setting}={getattr(value, '__name__', value)}" for setting, value in values.items()]
    return f"{name}({', '.join(settings)})" if settings else name


def _by_kind(given: Any, kinds: Iterable[str]) -> dict[str, Any]:
    """The method for each of these kinds of problem. One of our names may exist for only some of them."""
    found, errors = {}, []
    for kind in kinds:
        try:
            found[kind] = resolve(given, kind)
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def labelled(methods: Iterable[Any], kinds: Collection[str], taken: Collection[str] = ()) -> dict[str, dict[str, Any]]:
    """Each method by kind of problem, under a label that no other has. A misspelt one is refused."""
    found: dict[str, dict[str, Any]] = {}
    for given in methods:
        by_kind = _by_kind(given, kinds)
        name = _label(given, next(iter(by_kind.values())).name)
        labels = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        found[next(label for label in labels if label not in found and label not in taken)] = by_kind
    return found


def checkpoints(last: int) -> list[int]:
    """The iterations at which a guest's bounds are proved. Each power of ten is among them."""
    return logarithmic_grid(last, PROOFS_PER_DECADE).tolist()


@experiment("{method.name} on {problem.name}", lambda last: 1e-3 * last)
def guest_run(kind: str, problem: Any, method: Any, last: int, seed: int, at_most: bool) -> Record:
    """A trace whose "value" and "bound" are the proved lower and upper bounds, or NaN while there is none.

    A method that ends early keeps its last bounds at the later checkpoints, so that no table lacks its rows.
    """
    marks = checkpoints(last)
    try:
        result = run_guest(kind, problem, method, marks, seed, at_most=at_most)
    except RefusalError as refusal:
        return {"refusal": refusal.cause}
    rows = trace_frame(result.trace).reindex(columns=["iteration", "seconds", "lower", "upper"])
    rows = rows.astype({"iteration": int}).drop_duplicates("iteration", keep="last").set_index("iteration")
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
        self.methods = labelled(methods, KINDS, taken=METHOD_COLOURS)
        self.styles = {label: guest_style(index) for index, label in enumerate(self.methods)}
        self.remarks: list[str] = []
        self.failures: list[str] = []

    def run(
        self, runner: Runner, kind: str, problems: Mapping[Any, Any], last: Mapping[Any, int], seed: int, at_most: bool
    ) -> GuestRuns:
        jobs = {}
        for label, by_kind in self.methods.items():
            if kind in by_kind:
                for key, problem in problems.items():
                    jobs[label, key] = guest_run.job(kind, problem, by_kind[kind], last[key], seed, at_most)
            elif problems:
                self.remarks.append(f"The guest {label} is no method for problems of the kind {kind}.")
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
        for label, by_kind in self.methods.items():
            with contextlib.suppress(UnkeyableError):
                digests[label] = digest_of(next(iter(by_kind.values())))
        remarks, failures = (list(dict.fromkeys(texts)) for texts in (self.remarks, self.failures))
        return {"guests": digests, "guest_remarks": remarks, "guest_failures": failures}


def with_guests(table: pd.DataFrame, key: str, readings: Mapping[tuple[str, Any], Mapping[str, Any]]) -> pd.DataFrame:
    """For a table with a row for each problem: a column `guest_<label>_<name>` for each reading of each guest."""
    columns: dict[str, dict[Any, Any]] = {}
    for (label, problem), reading in readings.items():
        for name, value in reading.items():
            columns.setdefault(f"{GUEST_COLUMN}{label}_{name}", {})[problem] = value
    return table.assign(**{column: table[key].map(values) for column, values in columns.items()})
