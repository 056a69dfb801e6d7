"""The paper's title, what it claims, and its notebook's parameters."""

import pandas as pd

from sdplite.repro.notebook.catalogue import Paper
from sdplite.repro.notebook.synopsis import Column, Synopsis, Tables, Tolerance, View
from sdplite.repro.notebook.tables import published
from sdplite.repro.papers.homotopy import views
from sdplite.repro.papers.homotopy.cells import HALF_A_DIGIT
from sdplite.repro.papers.homotopy.parameters import PARAMETERS
from sdplite.repro.papers.homotopy_revised.errata import in_likely_order

MIXING_GAP = Column(
    "gap_percent",
    "gap, %",
    (Tolerance(factor=2, plus=HALF_A_DIGIT, methods=("CG", "LCG")), Tolerance(plus=6, methods=("CGAL",))),
    panel="Table 4: mixing gap, %, on other graphs",
)


def _gaps(tables: Tables) -> pd.DataFrame:
    return views.gaps_beside(in_likely_order(published("homotopy-revised-table2")), tables[2], tables[1])


PAPER = Paper(
    position=2,
    title="Dvurechensky, Shtern and Staudigl: conditional-gradient homotopy, revised",
    parameters=PARAMETERS,
    settings={"lanczos_steps": 0, "sigmas": [0.25, 0.5, 0.99], "mixing_sigmas": [0.25, 0.5, 0.9], "etas": [0.5, 1, 2]},
    tables=4,
    figures=8,
    synopsis=Synopsis(
        claim="The same method works with inexact eigenvectors, and can beat CGAL, an augmented Lagrangian method.",
        statements={
            "It stays feasible, and is as accurate as promised": "The examples|The guarantees",
            "On Max-Cut, it and CGAL reach Table 2's gaps": "Table 2's ",
            "On mixing, with a line search, it beats CGAL": r"LCG \w+ CGAL on mixing",
            "On mixing, it is far slower without one": "CG far behind LCG",
        },
        summaries=views.summaries(gap_of_table_2="gap_percent"),
        views={
            1: views.OPTIMA,
            2: View(
                views.MAXCUT_GAPS,
                "Gaps are to the paper's reference values here, and its columns for G22 to G30 are put in the order "
                "that their times suggest. The CSV has the gaps to the optimum, and the printed order.",
                _gaps,
            ),
            3: views.MIXING_GRAPHS,
            4: View(
                (*views.MIXING_READINGS, MIXING_GAP, Column("read_at", "read at")),
                "Our graphs have the paper's sizes, but are other ones.",
            ),
        },
    ),
)
