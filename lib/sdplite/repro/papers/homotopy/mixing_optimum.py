"""The mixing optima that the papers take from SDPT3."""

from typing import Any

from sdplite.problems.graph import Graph
from sdplite.repro.engine.jobs import experiment
from sdplite.solvers.mixing import solve_mixing

TOLERANCE = 1e-5  # gaps are compared to a tenth of a percent
INTERIOR_POINT_UP_TO = 200  # vertices; it then takes a second, which is less than the other method takes to compile


@experiment("optimum of {graph.name}", lambda graph: 1e-4 * graph.edges)
def mixing_optimum(graph: Graph) -> dict[str, Any]:
    """A proved interval."""
    method = "interior-point" if graph.nodes <= INTERIOR_POINT_UP_TO else "lagrangian"
    result = solve_mixing(graph, method, tol=TOLERANCE)
    return {"lower": result.lower, "upper": result.upper}
