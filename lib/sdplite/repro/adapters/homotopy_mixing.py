"""How `homotopy_revised` of release 0.1 judges Table 4, and the text on the mixing problem."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdplite.methods.homotopy.method import Setting
from sdplite.repro.adapters.homotopy_cells import claim_gaps, count_within
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy.cells import judged
from sdplite.repro.papers.homotopy.mixing import HOMOTOPY, MixingPlan
from sdplite.repro.papers.homotopy.runs import mixing_grid
from sdplite.repro.papers.homotopy.variations import Variation

KEYS = ["dataset", "seconds", "method"]
OTHER_GRAPH = "on another random graph of the same size"


def cells_of(printed: pd.DataFrame, table: pd.DataFrame, factor: float) -> pd.DataFrame:
    ours = table[[*KEYS, "gap_percent"]].rename(columns={"gap_percent": "our_gap"})
    return judged(printed.astype({"seconds": float}).merge(ours, on=KEYS, how="left"), factor)


def _homotopy_rows(plan: MixingPlan, dataset: int) -> pd.DataFrame:
    """The dataset's rows of Table 4 that the plan reaches. Each becomes a lane."""
    rows = plan.printed[(plan.printed["dataset"] == dataset) & plan.printed["method"].isin(HOMOTOPY)]
    return rows[rows["iterations"] <= plan.length(dataset)]


def variation_jobs(plan: MixingPlan, variation: Variation) -> dict[int, Job]:
    """Each cell is run with the η₀ and σ that the paper prints for it, and for its number of iterations."""
    jobs = {}
    for dataset, graph in plan.graphs.items():
        if len(rows := _homotopy_rows(plan, dataset)):
            settings = [Setting(row.method == "LCG", row.sigma, row.eta0_over_omega) for row in rows.itertuples()]
            counts = rows["iterations"].tolist()
            jobs[dataset] = mixing_grid.job(graph, settings, counts, plan.seed, 0, variation=variation)
    return jobs


def varied_cells(
    plan: MixingPlan, records: Mapping[int, Record], optima: Mapping[int, Record], factor: float
) -> pd.DataFrame:
    """`cells_of` for one variation's runs. A run that ended early, with its η used up, keeps its last value."""
    gaps = pd.Series(np.nan, plan.printed.index)
    for dataset, record in records.items():
        values = pd.Series(record["value"]).groupby(record["lane"]).last()
        gaps[_homotopy_rows(plan, dataset).index[values.index]] = 100 * (
            1 - values.to_numpy() / optima[dataset]["lower"]
        )
    return judged(plan.printed.assign(our_gap=gaps), factor)


def variation_table(varied: Mapping[str, pd.DataFrame], sample: MixingPlan) -> pd.DataFrame:
    """For each variation: how many gaps of the sample are within the factor, and their median ratio to the paper's."""
    sampled = [row for dataset in sample.graphs for row in _homotopy_rows(sample, dataset).index]

    def scores(cells: pd.DataFrame) -> dict[str, str | float]:
        row: dict[str, str | float] = {}
        for method in HOMOTOPY:
            own = cells[cells.index.isin(sampled) & (cells["method"] == method)]
            row[f"{method}'s gaps within"] = count_within(own)
            row[f"{method}'s median ratio"] = own["ratio"].dropna().median()
        return row

    return pd.DataFrame({"variation": label} | scores(cells) for label, cells in varied.items())


def homotopy_gaps(finding: Finding, cells: pd.DataFrame, factor: float, varied: Mapping[str, pd.DataFrame]) -> None:
    groups = "dataset " + cells["dataset"].astype(str) + ", " + cells["method"]
    what = "the gaps at the published iteration counts"
    claim_gaps(finding, "table-4", what, groups, cells, factor, varied, OTHER_GRAPH)


def cgal_gaps(claims: Claims, cells: pd.DataFrame, points: float) -> pd.Series:
    """CGAL's gaps are so large that a factor would test nothing. Returns whether each cell is within `points`."""
    cgal = cells[cells["method"] == "CGAL"]
    distance = (cgal["our_gap"] - cgal["gap_percent"]).abs()
    for dataset, rows in cgal.groupby("dataset"):
        claims.statement(
            "table-4",
            f"dataset {dataset}: CGAL's gaps at the published iteration counts",
            ", ".join(f"{gap:g} %" for gap in rows["gap_percent"]),
            distance[rows.index].max(),
            ours=f"the furthest of {distance[rows.index].count()} cells is {{:.1f}} points off",
            at_most=points,
            note=OTHER_GRAPH,
        )
    return distance.dropna() <= points


def cgal_behind(claims: Claims, table: pd.DataFrame, violation_percent: float) -> None:
    for words, rows in table.groupby("read_at"):
        gaps = rows.pivot_table("gap_percent", ["dataset", "seconds"], "method").reindex(columns=["LCG", "CGAL"])
        claims.statement(
            "table-4",
            f"mixing: LCG beats CGAL, read at {words}",
            "always",
            (gaps["CGAL"] / gaps["LCG"]).min(),
            ours="CGAL's gap is at least {:.1f} times LCG's",
            at_least=1,
        )
    claims.statement(
        "text",
        "mixing: CGAL's iterates are far from feasible",
        "far",
        table.loc[table["read_at"] != "our seconds", "infeasibility_percent"].min(),
        ours="a squared length is too large by at least {:.0f} % in every row",
        at_least=violation_percent,
    )


def line_search_best(claims: Claims, table: pd.DataFrame, percent: float) -> None:
    timed = table[table["read_at"] == "our seconds"]
    gaps = timed.pivot_table("gap_percent", ["dataset", "seconds"], "method").reindex(columns=list(HOMOTOPY)).dropna()
    claims.statement(
        "text",
        "mixing: LCG is ahead of CG in time",
        "in every row of Table 4",
        100 * (gaps["LCG"] < gaps["CG"]).mean(),
        ours=f"in {{:.0f}} % of {len(gaps)} readings at our seconds",
        at_least=percent,
    )
