"""Functions of release 0.1 that the notebook no longer calls. They serve copies of that release's notebook."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdplite.datasets.families import regular_graph
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.frank_wolfe_maxcut.errata import claim_both_points_optimal
from sdplite.repro.papers.frank_wolfe_maxcut.readings import Runs, steps_to_error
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
