"""Slips in the revised homotopy paper. Each sets one place in it against another, or against a proved value."""

import numpy as np
import pandas as pd

from sdplite.methods.homotopy.method import Setting
from sdplite.problems.graph import Graph
from sdplite.problems.mixing import Mixing
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy.errata import min_for_max, of_table_1, second_largest
from sdplite.repro.papers.homotopy.exhibits import LARGE
from sdplite.solvers.mixing import solve_mixing

# The heading under which a column of the large graphs is printed, and what its times say that it holds.
LIKELY = {("CG", 0.99): ("LCG", 0.25), ("LCG", 0.25): ("LCG", 0.5), ("LCG", 0.5): ("CG", 0.99)}


def in_likely_order(printed: pd.DataFrame) -> pd.DataFrame:
    headings = zip(printed["graph"], printed["method"], printed["sigma"])
    methods, sigmas = zip(*(LIKELY.get((m, s), (m, s)) if graph in LARGE else (m, s) for graph, m, s in headings))
    return printed.assign(method=methods, sigma=sigmas)


def _cg_is_faster(printed: pd.DataFrame) -> pd.Series:
    """For each graph, whether every CG run made 1,000 iterations sooner than any LCG run."""
    seconds = printed[printed["iterations"] == 1000].groupby(["method", "graph"])["seconds"]
    return seconds.max()["CG"] < seconds.min()["LCG"]


def of_table_2(claims: Claims, printed: pd.DataFrame, reference: pd.Series) -> None:
    faster, reordered = _cg_is_faster(printed), _cg_is_faster(in_likely_order(printed))
    others = faster.drop(LARGE)
    claims.statement(
        "erratum",
        "the columns of G22 to G30 are in the order of their headings",
        "yes",
        faster[LARGE].sum(),
        ours=f"by the printed times, every CG run is faster than every LCG run on {{}} of these {len(LARGE)} graphs, "
        f"but on {others.sum()} of the other {len(others)}",
        at_least=len(LARGE) / 2,
        cause=f"in the order CG 0.25, CG 0.5, LCG 0.25, LCG 0.5, CG 0.99, LCG 0.99 it is on {reordered[LARGE].sum()}",
        place="Table 2, against its own times",
    )
    implied = printed["graph"].map(reference) * (1 - printed["gap_percent"] / 100)
    excess = ((printed["value"] - implied).abs() - 0.5) / printed["graph"].map(reference)  # values are rounded
    wrong = printed.assign(implied=implied)[excess > 2e-4]
    claims.statement(
        "erratum",
        "each value of Table 2 fits the gap printed under it",
        "yes",
        len(wrong) if implied.notna().any() else None,
        ours=f"{{}} of {implied.count()} are more than 0.02 points off",
        at_most=0,
        cause="; ".join(
            f"{row.graph}, {row.iterations:,} iterations, {row.method}: {row.value:g} for {row.implied:.0f}"
            for row in wrong.itertuples()
        ),
        place="Table 2, against its own gaps",
    )


def of_the_mixing_problem(claims: Claims) -> None:
    """On one edge of length d = 4."""
    length = 4.0
    edge = Graph.from_edges(2, np.array([0]), np.array([1]), np.array([length**2]))
    result = solve_mixing(edge)
    squared_distance = float(Mixing(edge).stretch(result.X)[0]) * length**2
    claims.statement(
        "erratum",
        "the relative feasibility gap is max (d² − D(X))/d²",
        "positive if infeasible",
        (1 - Mixing(edge).stretch(3 * result.X)).max(),
        ours="for three times the allowed squared length it is {:.3g}",
        at_least=0,
        cause="its sign is reversed; as printed it cannot exceed 100 %, which all of Table 4's entries do",
        place="Appendix B.2, against Table 4",
    )
    claims.statement(
        "erratum",
        "a vertex is at most √d further out than its neighbour",
        "√d",
        np.sqrt(squared_distance / length),
        ours="the optimum for one edge with d = 4 reaches {:.3g} times as far",
        at_most=1,
        cause="it should read d; the experiments have d ≤ 1, where the printed bound is merely loose",
        place="the trace bound after (B.7)",
    )
    claims.number(
        "erratum",
        "(B.6) has the optimum of (B.5), here on a single edge",
        squared_distance,
        result.upper,
        rel=1e-5,
        cause="(B.6) drops the centring term, which (B.7) has again",
        place="(B.6), against (B.5)",
    )


def of_the_algorithms(claims: Claims) -> None:
    setting, error = Setting(), 0.01  # with Ω = 1
    shrinkings = setting.rounds(1, error) - 1
    claims.statement(
        "erratum",
        "the loops i = 0, ..., I − 1 of Algorithms 2 and 6 guarantee an error of ε",
        "ε",
        setting.oracle.error_factor * setting.eta0 * setting.sigma ** (shrinkings - 1) / error,
        ours="by the paper's bound of 2η, Algorithm 2's last round guarantees {:.2f} ε, for ε = Ω/100",
        at_most=1,
        cause="round I, whose point they return, is never run; the loop of 2022 runs it",
        place="Algorithms 2 and 6, against their last lines",
    )


def of_the_tables(finding: Finding, printed: pd.DataFrame, reference: pd.Series) -> None:
    of_table_2(finding, printed, reference)
    of_table_1(finding, "G9, G10 and G14", "G24 and G25", "None: Table 2's values and gaps fit the correct optimum.")
    finding.erratum(
        "Table 2, against its own times",
        printed="for G22 to G30, the headings CG 0.99, LCG 0.25 and LCG 0.5",
        corrected="LCG 0.25, LCG 0.5 and CG 0.99",
        consequence="Three columns are credited to the wrong settings. We judge them in the corrected order.",
    )
    finding.erratum(
        "Table 2, against its own gaps",
        printed="a value that does not fit the gap under it (G4, 1,000 iterations, CG)",
        corrected="the value that the gap implies",
        consequence="None: we judge the gap.",
    )


# The place, what it prints, what it should, and what follows. Code tests those that have a claim of the same place.
SLIPS = (
    (
        "Algorithms 2 and 6, against their last lines",
        "for i = 0, ..., I − 1",
        "for i = 0, ..., I",
        "As printed, the point that they return is never computed. Our loop runs that round.",
    ),
    ("Algorithm 6", "θᵢ₊₁ = σ·θᵢ₊₁", "θᵢ₊₁ = σ·θᵢ", "None: the text has the right schedule."),
    (
        "section 3.6, against Algorithm 6",
        "log(2η₀/ε) in the number of rounds",
        "log(3η₀/ε), since a round ends within η + θ + 2ν/t = 3η",
        "The text's rounds guarantee only 1.5 ε.",
    ),
    ("the remark after Definition 3.5", "a (0, 0) oracle is exact", "a (1, 0) oracle", "None: it is only a remark."),
    (
        "Appendix B.2, against Table 4",
        "the feasibility gap max (d² − D(X))/d²",
        "max (D(X) − d²)/d²",
        "None: Table 4's entries have the corrected sign.",
    ),
    (
        "the trace bound after (B.7)",
        "a vertex is at most √d further out than its neighbour",
        "d",
        "For d ≤ 1, as in the experiments, the bound is merely loose. For longer edges it cuts off the optimum.",
    ),
    ("(B.6), against (B.5)", "max Σ‖vᵢ‖²", "max Σ‖vᵢ‖² − ‖Σvᵢ‖²/n", "None: (B.7) has the centring term again."),
)


def of_the_formulas(finding: Finding) -> None:
    of_the_algorithms(finding)
    of_the_mixing_problem(finding)
    for place, printed, corrected, consequence in SLIPS:
        finding.erratum(place, printed=printed, corrected=corrected, consequence=consequence)
    min_for_max(finding, "(B.8), against (B.2) and (B.5)")
    second_largest(finding, "section 5.2 and Appendix B.2, against the appendix's first paragraph")
