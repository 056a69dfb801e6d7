"""`solve_theta`: Lovász's bound on a graph's stable sets, with a proved interval and a stable set."""

from typing import Any

import numpy as np

from sdplite.datasets.lookup import load_graph
from sdplite.problems import theta
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.problems.result import Result
from sdplite.problems.solutions import ThetaSolution
from sdplite.solvers.bounds.theta import ThetaBounds
from sdplite.solvers.choice import run_stages, stages_for
from sdplite.solvers.given import presolved
from sdplite.solvers.options import checked_generator, checked_run
from sdplite.solvers.run import Progress, Run


def solve_theta(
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
    """Bound max ⟨J, X⟩ over X ⪰ 0 with tr X = 1 and Xᵢⱼ = 0 on the edges, and round the answer to a stable set.

    No stable set is larger than this optimum. Weights play no part. `method` is "interior-point", "lagrangian", "scs",
    "cgal" or your own; "auto" chooses by the graph's size and density. The other arguments are those of `solve_maxcut`.
    The result has a `factor` (n × r), the `dual` point (one number for each edge) and a `stable_set`.

    >>> import networkx
    >>> result = solve_theta(networkx.cycle_graph(5), tol=1e-6)
    >>> result.lower <= 5**0.5 <= result.upper, len(result.stable_set)
    (True, 2)
    """
    rng, graph = checked_generator(seed), load_graph(graph, repeats)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        return bound_theta(graph, method, tol, run, rng)


def bound_theta(graph: Graph, method: Any, tol: float | None, run: Run, rng: np.random.Generator) -> Result:
    if graph.nodes == 0:
        raise InputError("the theta number needs at least one vertex", graph.name)
    problem = theta.Theta(graph)
    stages, tol = stages_for("theta", method, problem, tol, graph.name, MAX_MEMORY)
    bounds = ThetaBounds(problem, tol, run, rng)

    def with_trace(dual: np.ndarray) -> np.ndarray:
        return np.r_[0.0, dual]

    name = run_stages(
        bounds, [stage._replace(method=presolved(stage.method, np.asarray, with_trace)) for stage in stages]
    )
    if not run.rows:
        bounds.record()
    factor, ends = bounds.lower.point, np.c_[graph.tails, graph.heads]
    solution = ThetaSolution(factor, bounds.upper.point, ends, bounds.members, graph.labels)
    return bounds.build_result(name, solution, theta.residual(graph, factor))
