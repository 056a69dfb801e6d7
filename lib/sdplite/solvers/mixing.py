"""`solve_mixing`: the fastest-mixing rates of a graph, with a proved interval."""

from typing import Any

import numpy as np

from sdplite.datasets.lookup import load_graph
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.problems.mixing import Mixing, squared_lengths
from sdplite.problems.result import Result
from sdplite.problems.solutions import MixingSolution
from sdplite.solvers.bounds.mixing import MixingBounds
from sdplite.solvers.choice import run_stages, stages_for
from sdplite.solvers.given import presolved
from sdplite.solvers.options import checked_generator, checked_run, require_moderate
from sdplite.solvers.run import Progress, Run


def solve_mixing(
    graph: Graph | Any,
    method: Any = "auto",
    *,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = 10**5,
    seed: int = 0,
    repeats: str = "once",
    progress: Progress | None = None,
) -> Result:
    """Find the rates w with Σd²w = 1 that maximise λ₂(L(w)). The optimum in the result is 1/λ₂.

    The graph must be connected, and its weights are the d². `method` is "interior-point", "lagrangian", "homotopy",
    "cgal" or your own. "auto" tries "lagrangian" first unless the graph is small. Its default `tol` is 10⁻⁶ up to 5,000
    vertices, and 10⁻³ beyond. The other arguments are those of `solve_maxcut`. The result has the `rates` (one for each
    edge), their `spectral_gap`, and an embedding as a `factor` (n × r) or as `X`.

    >>> import networkx
    >>> round(solve_mixing(networkx.path_graph(3)).spectral_gap, 4)
    0.5
    """
    rng, graph = checked_generator(seed), load_graph(graph, repeats)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        return bound_mixing(graph, method, tol, run, rng)


def bound_mixing(graph: Graph, method: Any, tol: float | None, run: Run, rng: np.random.Generator) -> Result:
    require_moderate(graph.name, graph.weights)
    problem = Mixing(graph)
    stages, tol = stages_for("mixing", method, problem, tol, graph.name, MAX_MEMORY)
    bounds = MixingBounds(problem, tol, run, rng)

    def pinned(embedding: np.ndarray) -> np.ndarray:
        return (embedding[1:] - embedding[0]) / np.sqrt(bounds.unit)

    name = run_stages(bounds, [stage._replace(method=presolved(stage.method, pinned, np.asarray)) for stage in stages])
    factor, (rates, spectral_gap) = bounds.lower.point, bounds.upper.point
    solution = MixingSolution(factor, rates, spectral_gap, np.c_[graph.tails, graph.heads], graph.labels)
    return bounds.build_result(name, solution, max((squared_lengths(graph, factor) / graph.weights).max() - 1, 0.0))
