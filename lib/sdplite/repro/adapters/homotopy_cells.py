"""How the homotopy notebooks of release 0.1 judge a table's cells: on one seed, and with no control."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy.cells import place_of
from sdplite.repro.papers.homotopy.exhibits import in_ranges
from sdplite.repro.papers.homotopy.variations import Variation


def count_within(cells: pd.DataFrame) -> str:
    within = cells["within"].dropna()
    return f"{within.sum()} of {len(within)}" if len(within) else ""


def where_outside(cells: pd.DataFrame) -> str:
    """A sentence on the cells whose gap is not within the factor, if there are any."""
    outside = cells[~cells["within"].fillna(True)]
    parts = [
        f"{words} on {in_ranges(side['graph'].unique())} (σ = {', '.join(map(str, sorted(set(side['sigma']))))})"
        for words, side in (("smaller", outside[outside["ratio"] < 1]), ("larger", outside[outside["ratio"] > 1]))
        if len(side)
    ]
    return f"Where they differ, ours are {' and '.join(parts)}." if parts else ""


def _furthest(cells: pd.DataFrame) -> pd.Series | None:
    ratios = cells["ratio"].dropna()
    return cells.loc[np.log(ratios.clip(lower=1e-9)).abs().idxmax()] if len(ratios) else None


def claim_gaps(
    finding: Finding,
    exhibit: str,
    what: str,
    groups: pd.Series,
    cells: pd.DataFrame,
    factor: float,
    varied: Mapping[str, pd.DataFrame],
    note: str = "",
) -> None:
    """One claim for each group of `cells`, on its furthest cell. Its reason quotes the nearest variation."""
    for name, group in cells.groupby(groups, sort=False):
        cell, ours, cause = _furthest(group), "", ""
        if cell is not None:
            ours = (
                f"{count_within(group)} cells are within; the furthest gap is {{:.2f}} times the paper's "
                f"({cell['our_gap']:.3g} % against {cell['gap_percent']:g} %: {place_of(cell)})"
            )
            tried = pd.Series({label: other.at[cell.name, "our_gap"] for label, other in varied.items()}, dtype=float)
            if tried.notna().any():
                nearest = (tried - cell["gap_percent"]).abs().idxmin()
                cause = f"the nearest variation ({nearest}; {tried.count()} tried) has {tried[nearest]:.3g} % there"
        finding.statement(
            exhibit,
            f"{name}: {what}",
            f"{len(group)} cells",
            None if cell is None else cell["ratio"],
            ours=ours,
            at_least=1 / factor,
            at_most=factor,
            note=note,
            cause=cause,
        )


def tally(
    finding: Finding, cells: pd.DataFrame, varied: Mapping[str, pd.DataFrame], variations: Mapping[str, Variation]
) -> None:
    """A variation can be an unstated setting only if it makes a single change, and was run on all of the cells."""
    finding.tally(cells["within"])
    run = cells["within"].dropna().index
    for label, other in varied.items():
        if variations[label].changes == 1 and other.loc[run, "within"].notna().all():
            finding.vary(f"{label} (inferred)", other.loc[run, "within"])


def best_on_a_sample(cells: pd.DataFrame, varied: Mapping[str, pd.DataFrame]) -> str:
    """A sentence on the variation that gains most cells, among those that were run on only some of them."""
    printed = cells["within"].dropna()
    tried = {label: other.loc[printed.index, "within"].dropna() for label, other in varied.items()}
    gains = {
        label: within.sum() - printed[within.index].sum()
        for label, within in tried.items()
        if 0 < len(within) < len(printed)
    }
    if printed.all() or not gains:
        return ""
    best = max(gains, key=lambda label: gains[label])
    if gains[best] <= 0:
        return "No variation does better on the sample."
    within, before = tried[best], printed[tried[best].index].sum()
    graphs = in_ranges(cells.loc[within.index, "graph"].unique())
    return f"On {graphs}, “{best}” has {within.sum()} of {len(within)} cells within, against {before}."


def early_scores(varied: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """How each variation does on the homotopy's cells at 100 iterations. A printed 0 has no relative error."""

    def score(cells: pd.DataFrame) -> dict[str, str | float]:
        early = cells[(cells["iterations"] == 100) & (cells["method"] != "CGAL")]
        zeros, others = early[early["value"] == 0], early[early["value"] > 0]
        errors = 100 * (others["ours"] / others["value"] - 1).abs().dropna()
        row = {"gaps within": count_within(early), "median error of a value, %": errors.median()}
        if zeros.empty:
            return row | {"largest error, %": errors.max()}
        return row | {"largest value where 0 is printed": zeros["ours"].max()}

    return pd.DataFrame({"variation": label} | score(cells) for label, cells in varied.items())


def counts_within(varied: Mapping[str, pd.DataFrame], columns: Mapping[str, pd.Series]) -> pd.DataFrame:
    """A row for each variation, and a column for each named selection of cells."""
    return pd.DataFrame(
        {"variation": label} | {name: count_within(cells[chosen]) for name, chosen in columns.items()}
        for label, cells in varied.items()
    )
