"""The paper's title, what it claims, and its notebook's parameters."""

from typing import Any

import pandas as pd

from sdplite.repro.notebook.catalogue import Paper
from sdplite.repro.notebook.parameters import choice, count, list_of, refusal, text
from sdplite.repro.notebook.synopsis import Column, Summary, Synopsis, Tables, Tolerance, View
from sdplite.repro.papers.dd_sdd.claims import sdplib_rows
from sdplite.repro.papers.dd_sdd.problems import read_users_files

VALUES = "Table 1: size of the final value"
TABLE_1 = (
    Column("problem", "problem"),
    Column("N", "N"),
    Column("M", "M"),
    Column("proposed_value", "Algorithm 3.1", (Tolerance(plus=0.055),), panel=VALUES, method="SDD"),
    Column("ibu_value", "basis updates alone (IBU)", panel=VALUES, method="IBU", fitted=True),
    Column("status", "status"),
)


def _steps(name: str, value: Any) -> int:
    if count(name, value) < 1:
        raise refusal(name, value, "a list of whole numbers from 1 up")
    return count(name, value)


def _same_problems(tables: Tables) -> pd.DataFrame:
    table = tables[1]
    printed = ("published_proposed_value", "published_ibu_value")
    return table.assign(**{name: table[name].where(table["problem"].isin(sdplib_rows().index)) for name in printed})


PAPER = Paper(
    position=3,
    title="Roig-Solvas and Sznaier: LP and SOCP steps for SDPs",
    parameters={
        "problems": list_of(text),
        "decrease_steps": count,
        "centering": choice("fast", "paper"),
        "decrease_counts": list_of(_steps),
    },
    settings={"decrease_steps": 5, "centering": "fast", "decrease_counts": []},
    tables=1,
    figures=4,
    read_files=read_users_files,
    synopsis=Synopsis(
        claim="Any SDP can be solved by a sequence of cheaper linear (LP) or second-order cone programs (SOCP).",
        statements={
            "With centering, SOCP steps reach the optimum": "Algorithm 3.1 reaches the optimum",
            "Without centering, as many steps fall short": "Basis updates alone fall short",
            "Without centering, they stall for good": "Whether basis updates alone stall",
            "LP steps gain less than SOCP steps": "DD gains less",
        },
        summaries={1: Summary(("problem",), ("proposed_value", "ibu_value", "proposed_seconds"))},
        views={1: View(TABLE_1, "The paper's random problems are not published, so ours stand alone.", _same_problems)},
    ),
)
