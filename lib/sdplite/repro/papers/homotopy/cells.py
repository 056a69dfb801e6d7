"""The cells of a published table beside ours."""

import pandas as pd

from sdplite.moved import forwarder

__getattr__ = forwarder(__name__)

KEYS = ["graph", "iterations", "method", "sigma"]
HALF_A_DIGIT = 0.005  # gaps are printed as percentages with two decimals


def references(table_1: pd.DataFrame) -> pd.Series:
    """What the paper measures each graph's gaps against, by our solver.

    Where the paper repairs SDPT3's answer, the repair leaves a unit diagonal, so it gives the optimum for diag X = 1.
    """
    table = table_1.set_index("graph")
    return table["reference_value"].where(table["published_feasible_value"].isna(), table["value_with_unit_diagonal"])


def gap_ratio(ours: pd.Series, printed: pd.Series) -> pd.Series:
    """Our gap over the nearest one that would be printed so."""
    return ours / ours.clip(printed - HALF_A_DIGIT, printed + HALF_A_DIGIT)


def judged(cells: pd.DataFrame, factor: float) -> pd.DataFrame:
    """`ratio` is `our_gap` over the printed gap, and `within` is missing for a cell that was not run."""
    ratio = gap_ratio(cells["our_gap"], cells["gap_percent"])
    return cells.assign(ratio=ratio, within=ratio.between(1 / factor, factor).astype("boolean").mask(ratio.isna()))


def of_table_2(printed: pd.DataFrame, rows: pd.DataFrame, reference: pd.Series, factor: float) -> pd.DataFrame:
    """Each printed cell, in the printed order, with our value from `rows`."""
    cells = printed.merge(rows[[*KEYS, "value"]].rename(columns={"value": "ours"}), on=KEYS, how="left")
    return judged(cells.assign(our_gap=100 * (1 - cells["ours"] / cells["graph"].map(reference))), factor)


def place_of(cell: pd.Series) -> str:
    setting = "" if cell["method"] == "CGAL" or "dataset" in cell else f", σ = {cell['sigma']:g}"
    return f"{cell['method']}{setting}, {cell['iterations']:,} iterations"
