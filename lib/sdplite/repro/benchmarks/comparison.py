"""Every method on the same problems: the gap that it proves in a given time, and the memory that it takes."""

import math
import tracemalloc
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from sdplite.methods.catalogue import names_for
from sdplite.moved import forwarder
from sdplite.problems.errors import InputError
from sdplite.repro.engine.workers import one_thread
from sdplite.repro.notebook.race import Race
from sdplite.solvers.guest import run_guest

__getattr__ = forwarder(__name__)

MEASURED_ITERATIONS = 100  # by then a method has allocated what it needs


def _peak_megabytes(kind: str, problem: Any, method: str, limit: float) -> float:
    tracemalloc.start()
    try:
        with one_thread():
            run_guest(kind, problem, method, [MEASURED_ITERATIONS], 0, time_limit=limit)
        return tracemalloc.get_traced_memory()[1] / 1e6
    except InputError:  # the race says why
        return math.nan
    finally:
        tracemalloc.stop()


def peak_memory(problems: Mapping[str, Mapping[str, Any]], limit: float) -> Iterator[dict[str, Any]]:
    """For the last problem of each kind: the most megabytes that each method and its proof have allocated at once."""
    for kind, named in problems.items():
        name, problem = list(named.items())[-1]
        peaks = {method: _peak_megabytes(kind, problem, method, limit) for method in names_for(kind)}
        yield {"problem": kind, "graph": name} | {label: round(peak, 1) for label, peak in peaks.items()}


def joined(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The races' tables by kind, as one. Its "problem" is the kind, and its "graph" the instance."""
    named = {kind: table.rename(columns={"problem": "graph"}) for kind, table in tables.items() if len(table)}
    return pd.concat(named, names=["problem"]).reset_index(0) if named else pd.DataFrame()


def quickest(kind: str, name: str, race: Race, tolerances: Sequence[float]) -> dict[str, str]:
    """For each tolerance, the method of least median time among those that reached it with every seed."""
    own, row = race.frame[race.frame["problem"] == name], {"problem": kind, "graph": name}
    for tol in tolerances:
        times = own[own["gap"] <= tol].groupby(["method", "seed"])["seconds"].min().groupby("method")
        medians = times.median()[times.count() == own["seed"].nunique()]
        row[f"to {tol:g}"] = f"{medians.idxmin()}, {medians.min():.2g} s" if len(medians) else "none in time"
    return row
