"""What the revised paper says about Max-Cut, beyond the gaps of its Table 2. The notebook supplies the tolerances."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.homotopy.claims import gap_ratios, time_ratios

MIDWAY = 1000  # the last iteration that every seed reaches
SETTLED = 10**4  # before this iteration, CGAL's repaired value is erratic
THOUSAND_SECONDS = 3 * 10**5  # about the iterations of CG and CGAL on G12 in 1,000 s, by the times in Table 2
READINGS = "seeds and readings of η₀"


def swapped(traces: pd.DataFrame, one: str, other: str) -> pd.DataFrame:
    """For a control: each of two methods has the other's name."""
    return traces.assign(method=traces["method"].replace({one: other, other: one}))


def zeros(claims: Claims, printed: pd.DataFrame, readings: Mapping[str, pd.DataFrame], percent: float) -> None:
    """The runs that Table 2 has still at the value 0, which is a gap of 100 %. The first reading is the printed one."""
    at_zero = printed.index[printed["value"] == 0]
    (_, as_printed), *others = ((label, 100 - gaps.loc[at_zero].min()) for label, gaps in readings.items())
    near = [f"{label} ({shares.max():.2g} %)" for label, shares in others if shares.max() <= percent]
    claims.statement(
        "table-2",
        f"{len(at_zero)} runs with σ = 0.99 on signed graphs are still at 0 after 100 iterations",
        "0",
        as_printed,
        ours="ours have up to {:.0f} % of the optimum",
        at_most=percent,
        cause="they stay near 0 with these inferred readings: " + "; ".join(near) if near else "",
    )


def line_search_ahead(claims: Claims, runs: Iterable[pd.DataFrame]) -> None:
    claims.statement(
        "text",
        "Max-Cut: LCG is slightly ahead of CG in iterations",
        "yes",
        [gap_ratios(traces, MIDWAY).median() for traces in runs],
        ours="after 1,000 iterations CG's gap is typically {:.2f} times LCG's",
        at_least=1,
        over=READINGS,
    )


def larger_sigma_helps(claims: Claims, runs: Iterable[pd.DataFrame], larger: float, smaller: float) -> None:
    means = (traces[traces["iteration"] == MIDWAY].groupby("sigma")["gap"].mean() for traces in runs)
    claims.statement(
        "text",
        "Max-Cut: a larger σ helps slightly",
        "yes",
        [gaps.get(smaller, np.nan) / gaps.get(larger, np.nan) for gaps in means],
        ours=f"after 1,000 iterations σ = {smaller:g} has {{:.2f}} times the mean gap of σ = {larger:g}",
        at_least=1,
        over=READINGS,
    )


def line_search_slower(claims: Claims, traces: pd.DataFrame, printed: pd.DataFrame) -> None:
    seconds = printed.query("iterations == 1000 and sigma == 0.5").pivot_table("seconds", "graph", "method")
    claims.time_ratio(
        "text",
        "Max-Cut: LCG needs more time than CG for the same gap",
        "yes",
        time_ratios(traces[traces["iteration"] <= SETTLED], "LCG", "CG"),
        ours="LCG takes {:.2f} times as long",
        at_least=1,
        note="one timing for each graph; the paper does not describe its line search, and by Table 2 its LCG step "
        f"takes {(seconds['LCG'] / seconds['CG']).median():.0f} times as long as its CG step",
    )


def cgal_ahead(claims: Claims, traces: pd.DataFrame, percent: float) -> None:
    settled = traces.loc[traces["iteration"] >= SETTLED, "problem"].unique()
    runs = traces[traces["problem"].isin(settled) & (traces["iteration"] <= SETTLED)]
    ahead = [_first_to_a_common_gap(own) for _, own in runs.groupby("problem")]
    claims.statement(
        "text",
        "Max-Cut: CGAL generally beats the homotopy in iterations",
        "generally",
        100 * np.mean(ahead) if ahead else None,
        ours="it is first at the least gap that both reach on {:.0f} % of the graphs",
        at_least=percent,
    )
    claims.time_ratio(
        "text",
        "Max-Cut: CGAL generally beats the homotopy in time",
        "generally",
        min(time_ratios(runs, method, "CGAL").median() for method in ("CG", "LCG")),
        ours="the quicker of CG and LCG takes {:.1f} times as long as CGAL (median of the graphs)",
        at_least=1,
    )


def _first_to_a_common_gap(runs: pd.DataFrame) -> bool:
    counted = runs.assign(seconds=runs["iteration"])
    return all(time_ratios(counted, method, "CGAL").iloc[0] > 1 for method in ("CG", "LCG"))


def scaling_matters(
    claims: Claims, name: str, pairs: Iterable[tuple[Record, Record]], best: float, factor: float
) -> None:
    """Each pair has a run of CGAL and one to compare it with. `best` is the optimum."""
    claims.statement(
        "text",
        f"{name}: scaling matters to CGAL",
        "significantly",
        [(best - one["value"].max()) / (best - other["value"].max()) for one, other in pairs],
        ours="its least gap is {:.3g} times as large",
        at_least=factor,
    )


def cgal_stalls(claims: Claims, runs: Iterable[pd.DataFrame], factor: float) -> None:
    """On G12, from 10,000 iterations to the paper's 1,000 s. `runs` has the traces for each reading of η₀."""
    falls, leads = [], []
    for traces in runs:
        gaps = traces[traces["problem"] == "G12"].groupby(["method", "iteration"])["gap"].min()
        before, after = (gaps.get(("CGAL", count), np.nan) for count in (SETTLED, THOUSAND_SECONDS))
        falls.append(before / after)
        leads.append(after / gaps.get(("CG", THOUSAND_SECONDS), np.nan))
    span = f"from {SETTLED:,} to {THOUSAND_SECONDS:,} iterations"
    ours = f"{span} its gap falls by a factor of {{:.2f}}"
    claims.statement("text", "CGAL stalls on G12", "little to no improvement", falls[0], ours=ours, at_most=factor)
    claims.statement(
        "text",
        "on G12, CG ends slightly ahead of CGAL",
        "after 1,000 s",
        leads,
        ours=f"after {THOUSAND_SECONDS:,} iterations CGAL's gap is {{:.2f}} times CG's",
        at_least=1,
        over="readings of η₀",
        note="by the times in Table 2, that is about the paper's 1,000 s",
    )
