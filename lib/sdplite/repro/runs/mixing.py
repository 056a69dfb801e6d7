"""The mixing optima that the papers take from SDPT3."""

from typing import Any

from sdplite.problems.graph import Graph
from sdplite.problems.mixing import Mixing
from sdplite.problems.result import relative_gap
from sdplite.solvers.mixing_interior import MixingBounds, interior_point

TOLERANCE = 1e-6


def optimum(graph: Graph) -> dict[str, Any]:
    bounds = MixingBounds(Mixing(graph))
    for gram, rates in interior_point(bounds.problem, TOLERANCE):
        bounds.offer_gram(gram)
        bounds.offer_rates(rates)
        if relative_gap(bounds.lower, bounds.upper, 0) <= TOLERANCE:
            break
    return {"lower": bounds.lower, "upper": bounds.upper}
