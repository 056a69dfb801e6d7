"""The paper's title, what it claims, and its notebook's parameters."""

import pandas as pd

from sdplite.repro.notebook.catalogue import Paper
from sdplite.repro.notebook.synopsis import Column, Synopsis, Tables, View
from sdplite.repro.notebook.tables import published
from sdplite.repro.papers.homotopy import views
from sdplite.repro.papers.homotopy.parameters import PARAMETERS


def _gaps(tables: Tables) -> pd.DataFrame:
    printed = published("homotopy-2022-table2")
    return views.gaps_beside(printed.assign(gap_percent=100 * printed["relative_gap"]), tables[2], tables[1])


PAPER = Paper(
    position=1,
    title="Dvurechensky, Shtern and Staudigl: conditional-gradient homotopy, July 2022",
    parameters=PARAMETERS,
    settings={
        "lanczos_steps": 25,
        "sigmas": [0.5, 0.9, 0.99],
        "mixing_sigmas": [0.25, 0.5, 0.9, 0.99],
        "etas": [0.01, 0.1, 0.5, 1, 2],
    },
    tables=4,
    figures=8,
    synopsis=Synopsis(
        claim="An SDP with many constraints can be solved with a barrier, at one eigenvector per step.",
        statements={
            "It stays feasible, and is as accurate as promised": "The guarantees|The template's examples",
            "On Max-Cut it reaches the gaps of Table 2": "Table 2 ",
            "On mixing, it is far slower without a line search": "CG far behind LCG",
        },
        summaries=views.summaries(gap_of_table_2="relative_gap"),
        views={
            1: views.OPTIMA,
            2: View(views.MAXCUT_GAPS, "CG takes the method's own step, and LCG searches the line.", _gaps),
            3: views.MIXING_GRAPHS,
            4: View((*views.MIXING_READINGS, Column("value", "value"), Column("gap_percent", "gap, %"))),
        },
    ),
)
