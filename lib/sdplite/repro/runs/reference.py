"""The optima that the papers take from SDPT3."""

from typing import Any

import numpy as np

from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.solvers.bounds import Bounds
from sdplite.solvers.lowrank import lowrank
from sdplite.solvers.reduction import Reduction
from sdplite.solvers.run import Run

TOLERANCE = 2e-6


def maxcut_optimum(graph: Graph, at_most: bool) -> dict[str, Any]:
    """A proved interval under diag X = 1, or with `at_most` under diag X ≤ 1."""
    reduction = Reduction(graph)
    bounds = Bounds(MaxCut(reduction.core, at_most), TOLERANCE, Run(), np.random.default_rng(0))
    if not bounds.solved:
        lowrank(bounds)
    singular = np.linalg.svd(bounds.factor, compute_uv=False)
    least = singular[-1] ** 2 if len(singular) == graph.nodes else 0.0
    return {"lower": bounds.lower * reduction.unit, "upper": bounds.upper * reduction.unit, "min_eigenvalue": least}
