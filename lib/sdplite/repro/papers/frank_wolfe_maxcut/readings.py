"""Numbers read off the trace of a run."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from sdplite.arrays import Array
from sdplite.repro.engine.jobs import Record

Runs = Mapping[str, Record]  # by the graph's name
RegularRuns = Mapping[tuple[int, int, int], Record]  # by degree, vertices and copy


def least_gaps(record: Record) -> Array:
    """The least RFWgap up to each step. A negative gap only says that the oracle missed, so it does not count."""
    return np.minimum.accumulate(np.where(record["rfw_gap"] > 0, record["rfw_gap"], np.inf))


def proved_gaps(record: Record) -> Array:
    """A guest's counterpart of RFWgap: the width of its proved interval for √F, over the lower end."""
    return np.sqrt(record["bound"] / np.where(record["value"] > 0, record["value"], np.nan)) - 1


def last_steps(record: Record, powers_of_ten: float = 1) -> Array:
    """Which steps have a least gap within this many powers of ten of the final one."""
    least = least_gaps(record)
    return (least <= 10**powers_of_ten * least[-1]) & (record["iteration"] > 0) & np.isfinite(least)


def local_slope(record: Record, powers_of_ten: float = 1) -> float:
    """The slope of log(least RFWgap) against log t, over the last `powers_of_ten` of the gap."""
    last = last_steps(record, powers_of_ten)
    if last.sum() < 3:
        return np.nan
    return float(np.polyfit(np.log(record["iteration"][last]), np.log(least_gaps(record)[last]), 1)[0])


def median(values: Iterable[float]) -> float:
    """NaN if there are none."""
    return float(pd.Series(list(values), dtype=float).median())


def power_of(sizes: Sequence[int], amounts: Sequence[float]) -> float:
    """The p for which the amounts grow like sizeᵖ."""
    return float(np.polyfit(np.log(sizes), np.log(amounts), 1)[0]) if len(set(sizes)) > 1 else np.nan


def growth_exponent(runs: RegularRuns) -> float:
    return power_of([size for _, size, _ in runs], [found["iteration"][-1] for found in runs.values()])


def at_equal_absolute_gap(runs: RegularRuns) -> RegularRuns:
    """Each run, cut where its gap is below the largest of all the final ones. A gap is RFWgap times f."""
    gaps = {key: least_gaps(record) * np.sqrt(record["value"]) for key, record in runs.items()}
    common = max((each[-1] for each in gaps.values()), default=0)
    ends = {key: 1 + int(np.argmax(each <= common)) for key, each in gaps.items()}
    return {key: {name: runs[key][name][:end] for name in ("iteration", "rfw_gap")} for key, end in ends.items()}


def root_errors(record: Record, optimum: float) -> Array:
    """The paper's relative error at each step: 1 − f/√optimum."""
    return 1 - np.sqrt(np.maximum(record["value"], 0) / optimum)


def steps_to_error(record: Record, optimum: float, error: float) -> float:
    """The first iteration with at most this error on the square-root scale. Infinite if the run ended before it."""
    close = root_errors(record, optimum) <= error
    return float(record["iteration"][close][0]) if close.any() else np.inf


def at_gap(record: Record, optimum: float, epsilon: float) -> tuple[int, float]:
    """The iteration and the error at which a run with this ε stops."""
    small = (record["rfw_gap"] >= 0) & (record["rfw_gap"] <= epsilon)
    row = int(np.argmax(small)) if small.any() else -1
    return int(record["iteration"][row]), root_errors(record, optimum)[row]


def at_error(record: Record, optimum: float, error: float) -> dict[str, float]:
    """The first point of a trace with at most this error, or else its last."""
    errors = root_errors(record, optimum)
    row = int(np.argmax(errors <= error)) if (errors <= error).any() else -1
    return {"iterations": record["iteration"][row], "error": errors[row]}


def first_within(record: Record | None, optimum: float, error: float) -> tuple[float, float]:
    """The iteration and the seconds at which a feasible point was first within this relative error of the optimum."""
    if record is None or not (close := record["value"] >= (1 - error) * optimum).any():
        return np.nan, np.nan
    return float(record["iteration"][close][0]), float(record["seconds"][close][0])
