"""`solve_maxcut`: any of the four methods, with a proved interval and a cut."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.datasets.lookup import load_graph
from sdplite.problems.certificate import FAILURE
from sdplite.problems.errors import require_choice
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.result import MaxCutSolution, Result, relative_gap
from sdplite.solvers.bounds import Bounds
from sdplite.solvers.cgal import Cgal
from sdplite.solvers.defaults import MAXCUT_TOLERANCES
from sdplite.solvers.frank_wolfe.cost import Cost
from sdplite.solvers.frank_wolfe.method import AUTHORS, frank_wolfe
from sdplite.solvers.frank_wolfe.oracle import CostOracle
from sdplite.solvers.homotopy.method import Homotopy, Setting
from sdplite.solvers.homotopy.packed import PackedPoints
from sdplite.solvers.lowrank import lowrank
from sdplite.solvers.options import checked_generator, checked_run, require_moderate
from sdplite.solvers.packing import MaxCutPacking
from sdplite.solvers.reduction import Reduction
from sdplite.solvers.run import Progress
from sdplite.solvers.sketch import Sketch

# After each step a method gives its own value, and a function that makes its guess at the dual point.
Steps = Iterator[tuple[float, Callable[[], Array]]]


def _frank_wolfe_steps(problem: MaxCut, sketch: Sketch, rng: np.random.Generator) -> Steps:
    cost = Cost.of_graph(problem.graph)
    sketch.start_from(cost @ sketch.gaussian / cost.terms)
    added = cost.added.sum()

    def dual_guess() -> Array:
        return iterate.dual_guess() - cost.added

    for iterate in itertools.islice(frank_wolfe(cost, CostOracle(cost, rng), AUTHORS, [sketch]), 1, None):
        yield iterate.value**2 - added, dual_guess


def _homotopy_steps(problem: MaxCut, sketch: Sketch, rng: np.random.Generator) -> Steps:
    extra = problem.radius - problem.diagonal  # with a diagonal that is not negative, diag X ≤ 1 is as good as = 1
    points = PackedPoints(MaxCutPacking(problem, 1, rng, extra), 1, 25, sketch)
    for moving in Homotopy(points, [Setting()]):
        if moving[0]:
            yield points.value[0] - extra.sum(), lambda: points.multipliers[0] - extra


def _cgal_steps(problem: MaxCut, sketch: Sketch, rng: np.random.Generator) -> Steps:
    extra = problem.radius - problem.diagonal
    method = Cgal(MaxCutPacking(problem, 1, rng, extra), [True], sketch)
    for _ in method:
        yield method.value[0] - extra.sum(), lambda: method.multipliers[0] - extra


def _follow(make_steps: Callable[[MaxCut, Sketch, np.random.Generator], Steps], bounds: Bounds) -> float:
    """Run a method that never stores X. Now and then, get a factor from its sketch and see whether a proof is near."""
    problem, run, certifier = bounds.problem, bounds.run, bounds.certifier
    sketch = Sketch(problem.nodes, bounds.rng)
    objective, next_look = bounds.lower, 10
    own_guess: Callable[[], Array] = bounds.point.dual.copy

    def look(own_guess: Array) -> tuple[Array, float]:
        factor = bounds.offer_factor(sketch.factor())
        options = [(guess, certifier.estimate(guess, 40)) for guess in (own_guess, problem.dual_guess(factor))]
        return min(options, key=lambda option: option[0].sum() + option[1] * certifier.price)

    for _, latest in zip(run, make_steps(problem, sketch, bounds.rng)):
        objective, own_guess = latest
        if run.iterations >= next_look and run.ended_by is None:
            next_look = int(1.2 * run.iterations) + 5
            guess, estimate = look(own_guess())
            bounds.record(objective=objective, estimated_upper=guess.sum() + estimate * certifier.price)
            if bounds.solved or (
                estimate < bounds.spare(guess) - 0.2 * bounds.allowance(bounds.lower)
                and bounds.try_to_finish(guess, estimate)
            ):
                return objective
    if run.iterations:
        bounds.prove_what_there_is(look(own_guess())[0])
    return float(objective)


_STEPS = {"frank-wolfe": _frank_wolfe_steps, "homotopy": _homotopy_steps, "cgal": _cgal_steps}


def solve_maxcut(
    graph: Graph | Any,
    method: str = "lowrank",
    *,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = 10**5,
    seed: int = 0,
    repeats: str = "once",
    progress: Progress | None = None,
) -> Result:
    """Bound max ⟨L/4, X⟩ over X ⪰ 0 with diag X = 1 from both sides, and round the answer to a cut.

    `graph` is a Graph, a file, a Gset name, a networkx graph or an adjacency matrix. `method` is "lowrank",
    "frank-wolfe", "homotopy" or "cgal", each with its own default for the relative gap `tol`. `repeats="sum"` adds up
    parallel edges. `progress` is called with each row of the trace. A limit or Ctrl-C returns the bounds so far.
    """
    require_choice("method", method, MAXCUT_TOLERANCES)
    tol = MAXCUT_TOLERANCES[method] if tol is None else tol
    rng, graph = checked_generator(seed), load_graph(graph, repeats)
    require_moderate(graph.name, graph.weights)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        reduction = Reduction(graph)
        run.unit = reduction.unit
        bounds = Bounds(MaxCut(reduction.core), tol, run, rng)
        objective = bounds.lower
        if not bounds.solved:
            objective = lowrank(bounds) if method == "lowrank" else _follow(_STEPS[method], bounds)
            bounds.round(bounds.factor)
        bounds.record(objective=objective)
        factor = reduction.expand(bounds.factor, np.eye(1, bounds.factor.shape[1]))
        dual, sides = reduction.expand_dual(bounds.point.dual), reduction.expand(bounds.sides, 1)
        lower, upper = bounds.lower * reduction.unit, float(dual.sum())
        gap = relative_gap(lower, upper, bounds.problem.data_size * reduction.unit)
        return Result(
            method=method,
            status="solved" if gap <= tol else run.ended_by or "stalled",
            lower=lower,
            upper=max(upper, lower),
            gap=gap,
            tol=tol,
            certified=bounds.point.certified,
            residual=float(np.abs(np.einsum("ij,ij->i", factor, factor) - 1).max(initial=0)),
            objective=float(objective * reduction.unit),
            iterations=run.iterations,
            seconds=run.seconds,
            solution=MaxCutSolution(factor, dual, sides, graph.cut_weight(sides), graph.labels),
            trace=run.trace,
            failure_probability=FAILURE * (bounds.point.certified == "probabilistic"),
        )
