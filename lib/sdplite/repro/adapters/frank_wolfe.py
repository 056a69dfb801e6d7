"""Functions of release 0.1 that the notebook no longer calls. They serve copies of that release's notebook."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdplite.datasets.families import regular_graph
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.notebook.session import Session
from sdplite.repro.papers.frank_wolfe_maxcut import convergence_claims, table_claims
from sdplite.repro.papers.frank_wolfe_maxcut.errata import claim_both_points_optimal
from sdplite.repro.papers.frank_wolfe_maxcut.readings import RegularRuns, Runs, steps_to_error
from sdplite.solvers.maxcut import solve_maxcut


def later_stop(runs: Runs, optima: Mapping[str, float], groups: Mapping[str, str], group: str, error: float) -> str:
    """What it takes to reach a group's published error, which is on the square-root scale."""
    steps = pd.Series([steps_to_error(runs[name], optima[name], error) for name in runs if groups[name] == group])
    mean = steps.replace(np.inf, np.nan).mean()
    return f"the paper's ε may differ: with the text's settings we reach its error after {mean:.0f} iterations"


def errata(claims: Claims, record: Record) -> None:
    """The claims on the proof of Lemma 4.4. They need no `record`."""
    graph = regular_graph(10, 3, 0)
    dual = solve_maxcut(graph, tol=1e-6).dual
    claim_both_points_optimal(claims, graph.laplacian().toarray() / 4, dual, rel=1e-3)


def _say(finding: Finding, measured: str, not_comparable: str = "") -> None:
    finding.summarise(holds=measured, differs=measured, not_comparable=not_comparable)


def judge_rate(
    session: Session, gset: Runs, regular: RegularRuns, papers_graphs: bool, *, slopes: tuple[float, float]
) -> None:
    finding = session.finding("The local rate is near 1/t²", "Figures 1, 2 and 4; the table of slopes by oracle")
    _say(finding, convergence_claims.rate(finding, gset, regular, papers_graphs, slopes=slopes))


def judge_step_rules(session: Session, searched: Runs, scheduled: Runs, papers_graphs: bool, *, factor: float) -> None:
    finding = session.finding("Scheduled steps do about as well as the line search", "Figures 1 and 3")
    measured = convergence_claims.step_rules(finding.only_if(papers_graphs), searched, scheduled, factor=factor)
    _say(finding, measured, convergence_claims.ON_OTHER_GRAPHS)


def judge_growth(session: Session, regular: RegularRuns, *, power: float, epsilon: float) -> None:
    finding = session.finding("The iterations grow mildly with n", "Figures 2 and 4")
    _say(finding, convergence_claims.growth(finding, regular, power=power, epsilon=epsilon))


def judge_shift(session: Session, plain: pd.Series, shifted: pd.Series, papers_graphs: bool, *, share: float) -> None:
    finding = session.finding("Shifting the diagonal does not help", "Steps to equal error, with and without the shift")
    measured = convergence_claims.shift(finding.only_if(papers_graphs), plain, shifted, share=share)
    _say(finding, measured, convergence_claims.ON_OTHER_GRAPHS)


def judge_cgal(session: Session, table: pd.DataFrame, printed: pd.DataFrame, *, rel: float, rounding: float) -> None:
    finding, inferred = session.finding("CGAL's counts and errors", "Table 1"), "CGAL's tolerance, and no repair"
    measured = table_claims.columns(
        finding, [table], printed, "cgal", inferred=inferred, fitted=(), rel=rel, rounding=rounding
    )
    _say(finding, measured, table_claims.NO_WHOLE_GROUP)


def set_aside_fitted_columns(session: Session, table: pd.DataFrame, printed: pd.DataFrame) -> None:
    for method, title, setting in (
        ("fw", "Frank-Wolfe's columns at a fitted ε", "ε"),
        ("shinde", "Shinde's columns at fitted settings", "settings for this baseline"),
    ):
        finding, fitted = session.finding(title, "Tables 1 and 2"), list(printed["graphs"])
        table_claims.columns(finding, [table], printed, method, inferred=setting, fitted=fitted, rel=0, rounding=0)
        finding.summarise(not_comparable=f"The paper does not print its {setting}, and ours come from these columns.")


def judge_steps_to_errors(session: Session, steps: pd.DataFrame, printed: pd.DataFrame, *, rel: float) -> None:
    """`steps` has a column for each variant of the settings. The verdict is on the first."""
    finding = session.finding("Frank-Wolfe's steps to the published errors", "Table 2's errors, read off our traces")
    judged, *others = steps.columns.drop(["graph", "published"])
    note = f"with the settings of {judged}"
    ratios = table_claims.steps_to_errors(finding, [steps], printed, judged, rel=rel, note=note)
    for other in others:
        table_claims.vary_steps(finding, steps, printed, other, rel=rel)
    _say(
        finding, f"Our steps to the printed errors are {ratios} times the paper's, {note}.", table_claims.NO_WHOLE_GROUP
    )


def judge_ranking(
    session: Session, counts: pd.DataFrame, groups: Mapping[str, str], printed: pd.DataFrame, *, factor: float
) -> None:
    finding = session.finding("Frank-Wolfe against its baselines", "Steps to the better baseline's error")
    measured = table_claims.ahead_of_shinde(finding, [counts], printed, factor=factor)
    measured += f" {table_claims.against_cgal(finding, [counts], groups, printed)}"
    _say(finding, measured, "None of the paper's graphs ran.")
