"""The revised paper's Table 4 on several draws of the random graphs, and CGAL's trial with a fair repair."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdplite.methods.homotopy.method import Setting
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.session import Session
from sdplite.repro.notebook.traces import trace_frame
from sdplite.repro.papers.homotopy.exhibits import first_reaching
from sdplite.repro.papers.homotopy.mixing import HOMOTOPY, MixingPlan
from sdplite.repro.papers.homotopy.runs import mixing_grid
from sdplite.repro.papers.homotopy.variations import AS_PRINTED, Variation, VariedSetting
from sdplite.repro.papers.homotopy_revised.runs import mixing_trial

KEYS = ["dataset", "seconds", "method"]
CGAL_DRAWS = 3  # its runs are the longest, and its gaps vary least
SLOWER = 10  # the factor by which a control is read sooner


def _cells(plan: MixingPlan, dataset: int, methods: Sequence[str]) -> pd.DataFrame:
    """The dataset's rows of Table 4 that the plan reaches."""
    rows = plan.printed[(plan.printed["dataset"] == dataset) & plan.printed["method"].isin(methods)]
    return rows[rows["iterations"] <= plan.length(dataset, methods)]


def _lane(cell: Any, norm: str = "") -> Setting:
    """With the η₀ and σ that the paper prints for this cell."""
    printed = cell.method == "LCG", cell.sigma, cell.eta0_over_omega
    return VariedSetting(*printed, local_norm=norm) if norm and cell.method == "CG" else Setting(*printed)


def _homotopy_jobs(plan: MixingPlan, norms: Sequence[str], variation: Variation) -> dict[Any, Job]:
    jobs = {}
    for dataset, graph in plan.graphs.items():
        cells = _cells(plan, dataset, HOMOTOPY).sort_values("iterations")
        lengths = {_lane(cell, norm): cell.iterations for cell in cells.itertuples() for norm in norms}
        marks = [*cells["iterations"], *cells["iterations"] // SLOWER]
        if lengths:
            lanes, last = tuple(lengths), list(lengths.values())
            jobs[dataset, lanes] = mixing_grid.job(graph, lanes, last, plan.seed, 0, marks, variation=variation)
    return jobs


def _cgal_jobs(plan: MixingPlan) -> dict[int, Job]:
    counts = {dataset: _cells(plan, dataset, ["CGAL"])["iterations"].tolist() for dataset in plan.graphs}
    return {dataset: mixing_trial.job(plan.graphs[dataset], own, plan.seed) for dataset, own in counts.items() if own}


@dataclass(frozen=True)
class Draw:
    """Table 4's runs on one draw of the graphs. Gaps are in percent, for each printed row."""

    plan: MixingPlan
    optima: Mapping[int, Record]
    homotopy: Mapping[tuple[int, tuple[Setting, ...]], Record]
    cgal: Mapping[int, Record]

    def homotopy_gaps(self, norm: str = "", slower: bool = False) -> pd.Series:
        """With this local `norm` for CG. A run that ended early, with its η used up, keeps its last value."""
        gaps = pd.Series(np.nan, self.plan.printed.index)
        for (dataset, lanes), record in self.homotopy.items():
            for cell in _cells(self.plan, dataset, HOMOTOPY).itertuples():
                if (lane := _lane(cell, norm)) in lanes:
                    until = cell.iterations // SLOWER if slower else cell.iterations
                    values = record["value"][(record["lane"] == lanes.index(lane)) & (record["iteration"] <= until)]
                    gaps[cell.Index] = 100 * (1 - (values[-1] if len(values) else 0) / self.optima[dataset]["lower"])
        return gaps

    def cgal_gaps(self, value: str = "value") -> pd.Series:
        """Of one of the values that `mixing_trial` records."""
        optimum = self.plan.printed["dataset"].map({dataset: each["lower"] for dataset, each in self.optima.items()})
        return 100 * (1 - self.cgal_column(value) / optimum)

    def cgal_column(self, name: str) -> pd.Series:
        found = pd.Series(np.nan, self.plan.printed.index)
        for dataset, record in self.cgal.items():
            cells = _cells(self.plan, dataset, ["CGAL"])
            rows = trace_frame(record).assign(**{name: record[name]}).set_index("iteration")
            found[cells.index] = rows.loc[cells["iterations"], name].to_numpy()
        return found


def draws(session: Session, plan: MixingPlan, seeds: Sequence[int], norm: str) -> dict[int, Draw]:
    """CG runs as printed, and with this local `norm`. CGAL runs on the first `CGAL_DRAWS`."""
    plans = [plan.redrawn(seed) for seed in seeds]
    of_cgal = {own.seed: _cgal_jobs(own) for own in plans[:CGAL_DRAWS]}
    batches = (
        (own.optimum_jobs(), _homotopy_jobs(own, ["", norm], AS_PRINTED), of_cgal.get(own.seed, {})) for own in plans
    )
    records = iter(session.run_together(*(jobs for batch in batches for jobs in batch)))
    return {own.seed: Draw(own, next(records), next(records), next(records)) for own in plans}


def varied_gaps(session: Session, plan: MixingPlan, variations: Mapping[str, Variation]) -> pd.DataFrame:
    """A row for each variation: the median ratio of our gaps to the paper's, on the plan's own graphs."""
    batches = (_homotopy_jobs(plan, [""], variation) for variation in variations.values())
    optima, *runs = session.run_together(plan.optimum_jobs(), *batches)
    rows = []
    for label, records in zip(variations, runs):
        ratios = Draw(plan, optima, records, {}).homotopy_gaps() / plan.printed["gap_percent"]
        medians = ratios.groupby(plan.printed["method"]).median()
        rows.append({"variation": label} | {f"{name}'s gap over the paper's": medians[name] for name in HOMOTOPY})
    return pd.DataFrame(rows)


def fair_trial(draws: Mapping[int, Draw]) -> pd.DataFrame:
    """A row for each dataset and draw, at the last of Table 4's times that both CGAL and LCG were run for."""
    frames = []
    for seed, draw in draws.items():
        printed = draw.plan.printed
        columns = {
            "violation, %": 100 * draw.cgal_column("excess"),
            "gap before repair": draw.cgal_gaps("own"),
            "repair by vertices": draw.cgal_gaps(),
            "I by vertices": draw.cgal_gaps("identity_value"),
            "fair repair": draw.cgal_gaps("lower"),
            "fair repair of I": draw.cgal_gaps("identity_lower"),
            "upper bound's excess": -draw.cgal_gaps("upper"),
        }
        cgal = printed[["dataset", "seconds", "iterations"]].assign(**columns, seed=seed).dropna()
        lcg = printed[["dataset", "seconds"]].assign(LCG=draw.homotopy_gaps())[printed["method"] == "LCG"].dropna()
        frames.append(cgal.merge(lcg).groupby("dataset").tail(1).drop(columns="seconds"))
    return pd.concat(frames, ignore_index=True)


def line_search_beats_cgal(claims: Claims, trial: pd.DataFrame, cgal: str = "fair repair", lcg: str = "LCG") -> None:
    """`cgal` and `lcg` name the columns of the `trial` with their gaps."""
    claims.statement(
        "table-4",
        "mixing: LCG beats CGAL at the paper's iteration counts",
        "always",
        (trial[cgal] / trial[lcg]).groupby(trial["seed"]).min(),
        ours="with a fair repair, CGAL's gap is at least {:.1f} times LCG's on every dataset",
        at_least=1,
    )


def line_search_is_quicker(claims: Claims, trial: pd.DataFrame, traces: pd.DataFrame, seed: int) -> None:
    """The `traces` are of this seed's draw."""
    ratios = []
    for _, row in trial[trial["seed"] == seed].iterrows():
        own = traces[traces["problem"] == f"dataset {row['dataset']:g}"]
        cgal = own.loc[(own["method"] == "CGAL") & (own["iteration"] == row["iterations"]), "seconds"].min()
        ratios.append(cgal / first_reaching(own[own["method"] == "LCG"], row["fair repair"] / 100, "seconds"))
    claims.time_ratio(
        "table-4",
        "mixing: LCG beats CGAL in time",
        "always",
        ratios,
        ours="CGAL's run takes {:.0f} times as long as LCG needs for the gap of its fair repair",
        at_least=1,
        note="one timing for each dataset, without the time for the repair",
    )


def far_from_feasible(claims: Claims, trial: pd.DataFrame, percent: float) -> None:
    claims.statement(
        "text",
        "mixing: CGAL's iterates are far from feasible",
        "far",
        trial.groupby("seed")["violation, %"].min(),
        ours="on every dataset a squared length is too large by at least {:.0f} %",
        at_least=percent,
    )
