"""A run's record as a table of its steps, and what is measured on it."""

from collections.abc import Iterable, Mapping

import pandas as pd

from sdplite.moved import forwarder
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.traces import trace_frame
from sdplite.repro.papers.dd_sdd.runs import KINDS

__getattr__ = forwarder(__name__)  # for copies of the notebook of release 0.1

Sweep = Mapping[tuple[str, int], Record]  # by cone and number of decrease steps


def steps_of(record: Record) -> pd.DataFrame:
    """A row for each step and for each end of a phase. Phases count from 1."""
    steps = trace_frame(record)
    centred = steps["kind"] == KINDS.index("centred")
    return steps.assign(kind=[KINDS[kind] for kind in steps["kind"]], phase=1 + centred.cumsum() - centred)


def phases_of(record: Record, optimum: Record) -> pd.DataFrame:
    """For each phase: the error at its end, and its centering steps."""
    steps = steps_of(record)
    error = steps.groupby("phase")["value"].last() - optimum["lower"]
    centering_steps = (steps["kind"] == "centering").groupby(steps["phase"]).sum()
    return pd.DataFrame({"error": error, "centering_steps": centering_steps})


def until(record: Record, optimum: Record, error: float) -> pd.Series:
    """The phases and the seconds up to the end of the first phase with at most this error. NaN if there is none."""
    ends = steps_of(record).groupby("phase", as_index=False).last()
    return ends.loc[ends["value"] - optimum["lower"] <= error, ["phase", "seconds"]].min()


def compare_cones(dd: Record, sdd: Record, optimum: Record) -> dict[str, float]:
    """DD's error over SDD's, and each one's centering steps, are taken after the phases that both runs have."""
    of_dd, of_sdd = phases_of(dd, optimum), phases_of(sdd, optimum)
    common = min(len(of_dd), len(of_sdd))
    return {
        "dd_phases": len(of_dd),
        "sdd_phases": len(of_sdd),
        "error_ratio": of_dd.loc[common, "error"] / of_sdd.loc[common, "error"],
        "dd_centering": int(of_dd["centering_steps"].head(common).sum()),
        "sdd_centering": int(of_sdd["centering_steps"].head(common).sum()),
    }


def stagnation(record: Record, optimum: Record) -> dict[str, float]:
    """A run of IBU: the error that it has left, and the percentage of its error that its second half removed."""
    errors = record["value"] - optimum["upper"]
    late_gain = 100 * (1 - errors[-1] / errors[len(errors) // 2])
    return {"steps": len(errors) - 1, "error": errors[-1], "late_gain": late_gain}


def centering_steps_per_phase(record: Record) -> float:
    return float((record["kind"] == KINDS.index("centering")).sum() / record["phases"])


def phase_summary(sweep: Sweep) -> pd.DataFrame:
    rows = [
        {"cone": cone, "decrease_steps": count, "phases": record["phases"]}
        | {"centering_steps_per_phase": centering_steps_per_phase(record)}
        for (cone, count), record in sweep.items()
    ]
    return pd.DataFrame(rows).set_index(["cone", "decrease_steps"])


def decrease_steps_of(record: Record) -> int:
    return int((record["kind"] == KINDS.index("decrease")).sum())


def span(ratios: Iterable[float]) -> str:
    """
    >>> span([1.5, 0.981]), span([2])
    ('0.98 to 1.50', '2.00')
    """
    found = sorted(ratios)
    return " to ".join(dict.fromkeys(f"{end:.2f}" for end in (found[0], found[-1])))
