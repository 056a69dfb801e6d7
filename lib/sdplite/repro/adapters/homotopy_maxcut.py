"""How `homotopy_revised` of release 0.1 judges the text on Max-Cut."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.homotopy.claims import gap_ratios
from sdplite.repro.papers.homotopy.exhibits import CGAL_LANES, first_reaching, share_won_by_cgal

SETTLED = 10**4  # before this iteration, CGAL's repaired value is erratic


def zeros(claims: Claims, cells: pd.DataFrame, varied: Mapping[str, pd.DataFrame], percent: float) -> None:
    """The runs that Table 2 has still at the value 0, which is a gap of 100 %."""
    printed = cells["value"] == 0
    reached = {label: 100 - other.loc[printed, "our_gap"].min() for label, other in varied.items()}
    near = [f"{label} ({share:.2g} %)" for label, share in reached.items() if share <= percent]
    claims.statement(
        "table-2",
        f"{printed.sum()} runs with σ = 0.99 on signed graphs are still at 0 after 100 iterations",
        "0",
        100 - cells.loc[printed, "our_gap"].min(),
        ours="ours have up to {:.0f} % of the optimum",
        at_most=percent,
        cause="they stay near 0 with these variations: " + "; ".join(near) if near else "",
    )


def step_rules(claims: Claims, maxcut: pd.DataFrame) -> None:
    claims.statement(
        "text",
        "Max-Cut: LCG is slightly ahead of CG in iterations",
        "yes",
        gap_ratios(maxcut, 1000).median(),
        ours="CG's gap is {:.2f} times LCG's after 1,000 iterations (median)",
        at_least=1,
    )
    by_sigma = maxcut[maxcut["iteration"] == 1000].groupby("sigma")["gap"].mean()
    claims.statement(
        "text",
        "Max-Cut: a larger σ helps slightly",
        "yes",
        by_sigma.get(0.25, np.nan) / by_sigma.get(0.99, np.nan),
        ours="σ = 0.25 has {:.2f} times the mean gap of σ = 0.99 after 1,000 iterations",
        at_least=1,
    )


def time_of_the_line_search(claims: Claims, maxcut: pd.DataFrame, printed: pd.DataFrame) -> None:
    """It depends on a routine that the paper does not describe, so both are only measured."""

    def ratio(runs: pd.DataFrame) -> float:
        cg, lcg = (runs[runs["method"] == method] for method in ("CG", "LCG"))
        gap = max(cg["gap"].min(), lcg["gap"].min())
        return float(np.divide(first_reaching(lcg, gap, "seconds"), first_reaching(cg, gap, "seconds")))

    ours = np.median([ratio(runs) for _, runs in maxcut[maxcut["iteration"] <= SETTLED].groupby("problem")])
    seconds = printed.query("iterations == 1000 and sigma == 0.5").pivot_table("seconds", "graph", "method")
    claims.not_comparable(
        "text",
        "Max-Cut: LCG needs more time than CG for the same gap",
        "yes",
        f"{ours:.2f} times CG's time (median)",
        "the paper does not describe its line search; by Table 2 an LCG step takes "
        f"{(seconds['LCG'] / seconds['CG']).median():.0f} times as long as a CG step, and ours adds a few Newton steps",
    )


def cgal_ahead(claims: Claims, maxcut: pd.DataFrame, percent: float) -> None:
    settled = maxcut.loc[maxcut["iteration"] >= SETTLED, "problem"].unique()
    for column, words in (("iteration", "iterations"), ("seconds", "time")):
        claims.statement(
            "text",
            f"Max-Cut: CGAL generally beats the homotopy in {words}",
            "generally",
            share_won_by_cgal(maxcut, settled, column),
            ours="it is first at LCG's last gap on {:.0f} % of the graphs",
            at_least=percent,
        )


def cgal_stalls(claims: Claims, maxcut: pd.DataFrame, table_1: pd.DataFrame, factor: float) -> None:
    """On G12, the last nine tenths of a long run shrink CGAL's gap by less than `factor`."""
    torus = maxcut[(maxcut["problem"] == "G12") & maxcut["iteration"].isin([SETTLED, 10 * SETTLED])]
    gaps = torus.set_index(["method", "iteration"])["gap"]
    before, after = (gaps.get(("CGAL", count), np.nan) for count in (SETTLED, 10 * SETTLED))
    optima = table_1.set_index("graph")
    floor = 1 - (optima["value_with_unit_diagonal"] / optima["reference_value"]).get("G12", np.nan)
    claims.statement(
        "text",
        "CGAL stalls on G12",
        "little to no improvement",
        before / after,
        ours=f"from 10,000 to 100,000 iterations its gap falls by a factor of {{:.2f}}, to {100 * after:.2f} %",
        at_most=factor,
        note=f"it solves diag X = 1, whose optimum is {100 * floor:.2f} % lower; "
        f"with diag X ≤ 1 it goes on to {100 * gaps.get((CGAL_LANES[1], 10 * SETTLED), np.nan):.2f} %",
    )
