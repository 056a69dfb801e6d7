"""Whether the line search gains "orders of magnitude" on the mixing problem, on several draws of the random graphs."""

from collections.abc import Sequence

import pandas as pd

from sdplite.methods.homotopy.method import Setting
from sdplite.repro.notebook.findings import Finding, Score
from sdplite.repro.notebook.session import Session
from sdplite.repro.papers.homotopy.exhibits import traces
from sdplite.repro.papers.homotopy.judging import on_draws_of
from sdplite.repro.papers.homotopy.mixing import MixingPlan
from sdplite.repro.papers.homotopy.runs import mixing_grid
from sdplite.repro.papers.homotopy.variations import VariedSetting

SIGMAS = (0.25, 0.9)  # the best ones in most rows of the revision's Table 4


def lag_ratios(
    session: Session, plan: MixingPlan, seeds: Sequence[int], norm: str, counts: Sequence[int], factor: int
) -> dict[str, pd.DataFrame]:
    """For CG, CG with this local `norm`, and LCG: its gap after `factor` times each count, over LCG's at that count.

    A frame has a row for each dataset and count, and a column for each draw. Each method is taken at its best σ.
    """
    lanes = [Setting(line_search, sigma) for line_search in (False, True) for sigma in SIGMAS]
    lanes += [VariedSetting(False, sigma, local_norm=norm) for sigma in SIGMAS]
    last, marks = min(factor * max(counts), plan.common_length), [*counts, *(factor * count for count in counts)]
    plans = {seed: plan.redrawn(seed) for seed in seeds}
    optima, runs = session.run_together(
        {(seed, dataset): job for seed, own in plans.items() for dataset, job in own.optimum_jobs().items()},
        {
            (seed, dataset): mixing_grid.job(graph, lanes, last, seed, 0, marks)
            for seed, own in plans.items()
            for dataset, graph in own.graphs.items()
        },
    )
    rows = []
    for (seed, dataset), record in runs.items():
        own = traces(record, "", lanes, optima[seed, dataset]["lower"])
        gaps = own.pivot_table("gap", "iteration", "method", "min").reindex(sorted(set(marks)))
        for count in counts:
            ratios = gaps.loc[factor * count] / gaps.at[count, "LCG"]
            rows.append({"seed": seed, "dataset": dataset, "count": count, **ratios})
    table = pd.DataFrame(rows).set_index(["dataset", "count", "seed"])
    return {method: table[method].unstack("seed") for method in table}


def _behind(ratios: pd.DataFrame) -> pd.DataFrame:
    return (ratios >= 1).astype("boolean").mask(ratios.isna()).dropna(how="all")


def _claim(finding: Finding, ratios: pd.DataFrame, factor: int) -> None:
    for (dataset, count), row in ratios.iterrows():
        finding.statement(
            "text",
            f"dataset {dataset}: CG needs {factor} times the iterations for LCG's gap after {count}",
            "orders of magnitude",
            row,
            ours=f"after {factor * count:,} iterations CG has {{:.2f}} times that gap",
            at_least=1,
            note="on other random graphs of the same size",
        )
    finding.tally(_behind(ratios))


def judge(
    finding: Finding, ratios: dict[str, pd.DataFrame], norm: str, fitted_on: Sequence[int], factor: int
) -> pd.DataFrame:
    """Returns in how many cells each method is that far behind."""
    printed, varied = ratios["CG"], ratios[f"CG, {norm}"]
    fitted = printed.index[printed.index.get_level_values("dataset").isin(fitted_on)]
    _claim(finding, printed, factor)
    finding.scope = on_draws_of(printed.index.unique("dataset"))
    if len(fitted) < len(printed):
        finding.vary(f"the local norm taken {norm} (inferred)", _behind(varied), fitted=fitted)
    _claim(finding.control("CG with a line search"), ratios["LCG"], factor)

    def score(own: pd.DataFrame) -> str:
        return str(Score(_behind(own).sum(), len(_behind(own)))) if len(_behind(own)) else ""

    return pd.DataFrame(
        {"method": method, "far behind": score(own), "far behind, held out": score(own.drop(fitted))}
        for method, own in ratios.items()
    )
