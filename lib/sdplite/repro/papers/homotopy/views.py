"""The tables that both versions of the paper have, as the report shows them."""

import pandas as pd

from sdplite.repro.notebook.synopsis import Column, Summary, Tolerance, View
from sdplite.repro.papers.homotopy.cells import HALF_A_DIGIT, KEYS, references

OPTIMUM = (Tolerance(rel=2e-4),)
OPTIMA = View(
    (
        Column("graph", "graph"),
        Column("nodes", "vertices"),
        Column("edges", "edges", (Tolerance(),)),
        Column("reference_value", "optimum", OPTIMUM),
        Column("value_with_unit_diagonal", "after repair", OPTIMUM),
    ),
    note="Where SDPT3's answer is not feasible, the paper repairs it. We compare that with the optimum for diag X = 1.",
    as_judged=lambda tables: _optima(tables[1]),
)
MAXCUT_GAPS = (
    Column("graph", "graph"),
    Column("iterations", "iterations"),
    Column("method", "method"),
    Column("sigma", "σ"),
    Column("value", "value"),
    Column("gap_percent", "gap, %", (Tolerance(factor=1.5, plus=HALF_A_DIGIT),), panel="Table 2: Max-Cut gap, %"),
)
MIXING_GRAPHS = View(
    (
        Column("dataset", "dataset"),
        Column("nodes", "vertices"),
        Column("edges", "edges"),
        Column("reference_value", "optimum"),
    ),
    note="The paper's random graphs are not published, so ours are others of the same sizes, with other optima.",
)
MIXING_READINGS = (
    Column("dataset", "dataset"),
    Column("seconds", "seconds"),
    Column("method", "method"),
    Column("iterations", "iterations"),
)


def summaries(gap_of_table_2: str) -> dict[int, Summary]:
    return {
        1: Summary(("graph",), ("reference_value", "value_with_unit_diagonal")),
        2: Summary(tuple(KEYS), (gap_of_table_2, "value")),
        3: Summary(("dataset",), ("reference_value",)),
        4: Summary(("dataset", "read_at", "seconds", "method"), ("gap_percent", "value")),
    }


def _optima(table: pd.DataFrame) -> pd.DataFrame:
    repaired = table["published_feasible_value"]
    return table.assign(
        published_reference_value=table["published_reference_value"].where(repaired.isna()),
        value_with_unit_diagonal=table["value_with_unit_diagonal"].where(repaired.notna()),
        published_value_with_unit_diagonal=repaired,
    )


def gaps_beside(printed: pd.DataFrame, table_2: pd.DataFrame, table_1: pd.DataFrame) -> pd.DataFrame:
    """Our gaps to the paper's reference values, beside the `printed` ones."""
    ours = table_2.assign(gap_percent=100 * (1 - table_2["value"] / table_2["graph"].map(references(table_1))))
    compared = [*KEYS, "value", "gap_percent"]
    theirs = printed[compared].rename(columns={name: f"published_{name}" for name in ("value", "gap_percent")})
    return ours[compared].merge(theirs, on=KEYS, how="left")
