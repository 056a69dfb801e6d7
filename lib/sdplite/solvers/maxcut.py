"""`solve_maxcut`: any method, with a proved interval and a cut."""

from typing import Any

import numpy as np

from sdplite.datasets.lookup import load_graph
from sdplite.methods.anneal import anneal_cut
from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Method
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import ANNEAL, KINDS, MAX_ITERATIONS, MAX_MEMORY
from sdplite.problems.maxcut import MaxCut, zero_scale
from sdplite.problems.result import Result
from sdplite.problems.solutions import MaxCutSolution
from sdplite.proofs.maxcut import cut_limit, cut_weight, dual_value
from sdplite.proofs.reduction import Reduction
from sdplite.solvers.bounds.maxcut import MaxCutBounds
from sdplite.solvers.choice import require_fit
from sdplite.solvers.given import presolved
from sdplite.solvers.options import checked_generator, checked_run, require_count, require_moderate
from sdplite.solvers.run import Progress, Run

DEFAULT = KINDS["maxcut"].choices[0]
ROUNDING_LIMIT = (
    "rounding error allows no narrower interval: the optimum is too small beside the largest weights for this tol"
)


def solve_maxcut(
    graph: Graph | Any,
    method: Any = DEFAULT,
    *,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = MAX_ITERATIONS,
    seed: int = 0,
    repeats: str = "once",
    progress: Progress | None = None,
    anneal: int = ANNEAL,
) -> Result:
    """Bound max ⟨L/4, X⟩ over X ⪰ 0 with diag X = 1 from both sides, and round the answer to a cut.

    `graph` is a Graph, a file, a Gset name, a networkx graph or an adjacency matrix. `method` is one of
    `sdplite.methods` or its name, each with its own default for the relative gap `tol`; or a generator of your own, or
    "file.py:name". `repeats="sum"` adds up parallel edges.
    `progress` is called with each row of the trace. A limit or Ctrl-C returns the bounds so far. `anneal` is the number
    of sweeps of simulated annealing that improve the rounded cut.

    The result has the `factor` V (n × r) with X = VVᵀ, the `dual` vector (n), and a `partition` with its `cut_value`.

    >>> import networkx
    >>> result = solve_maxcut(networkx.cycle_graph(5))
    >>> result.status, round(result.lower, 2), result.cut_value
    ('solved', 4.52, 4.0)
    """
    require_count("anneal", anneal)
    chosen = resolve(method, "maxcut")
    tol = chosen.tol if tol is None else tol
    rng, graph = checked_generator(seed), load_graph(graph, repeats)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        return bound_maxcut(graph, chosen, tol, run, rng, anneal)


def bound_maxcut(
    graph: Graph, method: Method, tol: float, run: Run, rng: np.random.Generator, anneal: int = 0, at_most: bool = False
) -> Result:
    """Run a method on the graph's core, round its factor, and carry both back to the graph."""
    require_moderate(graph.name, graph.weights)
    reduction = Reduction(graph)
    problem = MaxCut(reduction.core, at_most, reduction.unit)
    require_fit(method, problem, graph.name, MAX_MEMORY)
    run.unit = reduction.unit
    bounds, notes = MaxCutBounds(problem, tol, run, rng), []
    if problem.nodes and bounds.wants_more:
        bounds.pursue(presolved(method, lambda factor: factor[reduction.kept], reduction.reduce_dual))
        if not run.checkpoints:  # an experiment asks what the method's own points prove
            bounds.round(bounds.lower.point)
        if anneal and bounds.cut_value + problem.graph.offset < bounds.upper.value:
            notes += _anneal_cut(bounds, anneal)
    if not (run.checkpoints and run.rows):
        bounds.record()
    if bounds.at_rounding_limit and bounds.gap > tol:
        notes.append(ROUNDING_LIMIT)

    factor = reduction.expand(bounds.lower.point, np.eye(1, bounds.lower.point.shape[1]))
    dual, sides = reduction.expand_dual(bounds.upper.point), reduction.expand(bounds.sides, 1)
    lower, upper = reduction.expand_lower(bounds.lower.value), dual_value(graph, dual)
    bounds.restate(lower, upper, zero_scale(graph) if lower <= 0 <= upper else 0.0)
    cut_value = float(cut_weight(graph, sides).middle)
    solution = MaxCutSolution(factor, dual, sides, cut_value, graph.labels, cut_limit(graph, bounds.upper.value))
    residual = np.abs(np.einsum("ij,ij->i", factor, factor) - 1).max(initial=0)
    return bounds.build_result(method.name, solution, residual, message="; ".join(notes))


def _anneal_cut(bounds: MaxCutBounds, sweeps: int) -> list[str]:
    """Offer the bounds an annealed cut. Returns a note if the sweeps were cut short."""
    run, done = bounds.run, 0
    if not run.out_of_time():
        sides, done = anneal_cut(bounds.problem, bounds.lower.point, sweeps, bounds.rng, lambda: run.seconds_left)
        bounds.offer_cut(sides)
    cause = "Ctrl-C" if run.interrupted else "the time limit"
    return [f"{cause} left {done} of {sweeps} annealing sweeps"] if done < sweeps else []
