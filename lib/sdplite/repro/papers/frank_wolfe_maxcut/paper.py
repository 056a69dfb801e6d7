"""The paper's title, what it claims, and its notebook's parameters."""

from dataclasses import replace
from typing import Any

from sdplite.repro.notebook.catalogue import Paper
from sdplite.repro.notebook.parameters import count, list_of, number, refusal, text
from sdplite.repro.notebook.synopsis import Column, Summary, Synopsis, Tolerance, View

METHODS = {"cgal": "CGAL", "shinde": "Shinde", "fw": "Frank-Wolfe"}
TOLERANCES = {"iterations": Tolerance(rel=0.3), "error": Tolerance(rel=0.3, plus=0.0005)}
RESULTS = [
    Column(f"{prefix}_{what}", f"{method} {what}", (tolerance,), f"Table 2: {what}", method, fitted=prefix == "fw")
    for prefix, method in METHODS.items()
    for what, tolerance in TOLERANCES.items()
]
FITTED = (
    "Frank-Wolfe's ε is inferred from its columns, which so get no verdict. The baselines' settings are inferred from "
    "G1, G14, G43 and G48, and judged on the other three groups."
)
MEASURES = tuple(f"{prefix}_{what}" for what in TOLERANCES for prefix in reversed(METHODS))


def _degrees(name: str, value: Any) -> list[int]:
    degrees = list_of(count)(name, value)
    if len(degrees) != 2 or not all(2 <= degree <= 9 for degree in degrees):  # the least graph has ten vertices
        raise refusal(name, value, "two different numbers from 2 to 9, for Figures 2 and 4")
    return degrees


def _epsilon(name: str, value: Any) -> float:
    return 0 if value in (0, "0") else number(above=0, below=1)(name, value)


PAPER = Paper(
    position=4,
    title="Pham, Griggs and Saunderson: Frank-Wolfe for Max-Cut",
    parameters={"graphs": list_of(text), "largest_graph": count, "degrees": _degrees, "epsilon": _epsilon},
    settings={"degrees": [3, 5], "epsilon": 0},
    tables=2,
    figures=4,
    synopsis=Synopsis(
        claim="The Max-Cut SDP can be made smooth, so that the Frank-Wolfe method solves large ones in little memory.",
        statements={
            "Its memory is linear in the vertices": "The memory",
            "Its gap falls like 1/t²": "The local rate",
            "Large graphs add few steps": "The iterations grow",
            "It reaches Table 2's errors in the printed steps": "Frank-Wolfe reaches",
            "It beats Shinde's method, and CGAL on skewed degrees": "Frank-Wolfe needs|Frank-Wolfe beats",
        },
        summaries={1: Summary(("graphs",), MEASURES, pools=("graphs",)), 2: Summary(("graph",), MEASURES)},
        views={
            1: View((Column("graphs", "graphs"), *(replace(column, panel="") for column in RESULTS)), FITTED),
            2: View((Column("graph", "graph"), *RESULTS), f"Verdicts are on the means of Table 1. {FITTED}"),
        },
    ),
)
