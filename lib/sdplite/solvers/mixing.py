"""`solve_mixing`: the fastest-mixing rates of a graph, with a proved interval."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sdplite.datasets.lookup import load_graph
from sdplite.problems.errors import require_choice
from sdplite.problems.graph import Graph
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.problems.result import MixingSolution, Result, relative_gap
from sdplite.solvers.cgal import Cgal, mixing_normalisation, repair_by_vertices
from sdplite.solvers.defaults import MIXING_TOLERANCES
from sdplite.solvers.homotopy.method import Homotopy, Setting
from sdplite.solvers.homotopy.packed import PackedPoints
from sdplite.solvers.mixing_interior import MixingBounds, interior_point
from sdplite.solvers.options import checked_generator, checked_run, require_moderate
from sdplite.solvers.packing import MixingPacking, Rescaled
from sdplite.solvers.run import Progress
from sdplite.solvers.sketch import Product
from sdplite.solvers.trace import logarithmic_grid

LANCZOS_STEPS = 60


# After each step a method says whether its points are worth a look, and gives a function that offers them and returns
# its own value.
Steps = Iterator[tuple[bool, Callable[[], float]]]


def _interior_steps(bounds: MixingBounds, tol: float, rng: np.random.Generator) -> Steps:
    def offer() -> float:
        bounds.offer_gram(gram)
        bounds.offer_rates(rates)
        return bounds.lower

    for gram, rates in interior_point(bounds.problem, tol):  # noqa: B007 (`offer` reads them)
        yield True, offer


def _homotopy_steps(bounds: MixingBounds, tol: float, rng: np.random.Generator) -> Steps:
    memory = Product(bounds.problem.nodes - 1)
    points = PackedPoints(MixingPacking(bounds.problem, 1, rng), 1, LANCZOS_STEPS, memory)
    method, marks = Homotopy(points, [Setting()]), set(logarithmic_grid(10**12, 15).tolist())
    # Single multipliers jump from step to step; their running mean gives a much better bound.
    mean = np.zeros(points.nu)

    def offer() -> float:
        bounds.offer_gram(unpinned(memory.value()))
        bounds.offer_rates(mean)
        return points.value[0]

    for moving in method:
        mean += min(1, 5 / (method.steps[0] + 1)) * (points.multipliers[0] - mean)
        if moving[0]:
            yield method.steps[0] in marks, offer


def _cgal_steps(bounds: MixingBounds, tol: float, rng: np.random.Generator) -> Steps:
    problem = bounds.problem
    memory, scale = Product(problem.nodes - 1), mixing_normalisation(problem)
    method = Cgal(Rescaled(MixingPacking(problem, 1, rng, warm=False), scale), [False], memory)
    marks = set(logarithmic_grid(10**12, 15).tolist())

    def offer() -> float:
        bounds.offer_gram(unpinned(memory.value()))
        bounds.offer_gram(repair_by_vertices(problem, unpinned(memory.value())))
        bounds.offer_rates(method.multipliers[0] * scale)
        return method.value[0]

    for steps in method:
        yield steps in marks, offer


_STEPS = {"interior-point": _interior_steps, "homotopy": _homotopy_steps, "cgal": _cgal_steps}


def solve_mixing(
    graph: Graph | Any,
    method: str = "interior-point",
    *,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = 10**5,
    seed: int = 0,
    repeats: str = "once",
    progress: Progress | None = None,
) -> Result:
    """Find the rates w with Σd²w = 1 that maximise λ₂(L(w)). The optimum in the result is 1/λ₂.

    The graph must be connected, and its weights are the d². `method` is "interior-point", "homotopy" or "cgal". The
    other arguments are those of `solve_maxcut`.
    """
    require_choice("method", method, MIXING_TOLERANCES)
    tol = MIXING_TOLERANCES[method] if tol is None else tol
    rng, graph = checked_generator(seed), load_graph(graph, repeats)
    require_moderate(graph.name, graph.weights)
    run = checked_run(tol, max_iterations, time_limit, progress)
    Mixing(graph)  # complain in the user's units
    run.unit = unit = float(2.0 ** np.floor(np.log2(graph.weights.max())))
    problem = Mixing(dataclasses.replace(graph, weights=graph.weights / unit))
    with run.catching_interrupts():
        bounds = MixingBounds(problem)
        objective = bounds.lower
        for _, (worth_a_look, offer) in zip(run, _STEPS[method](bounds, tol, rng)):
            if worth_a_look or run.ended_by is not None:
                objective = offer()
                run.record(lower=bounds.lower, upper=bounds.upper, objective=objective)
                if relative_gap(bounds.lower, bounds.upper, 0) <= tol:
                    break
    gap, ends = relative_gap(bounds.lower, bounds.upper, 0), np.c_[graph.tails, graph.heads]
    return Result(
        method=method,
        status="solved" if gap <= tol else run.ended_by or "stalled",
        lower=bounds.lower * unit,
        upper=bounds.upper * unit,
        gap=gap,
        tol=tol,
        certified="exact",
        residual=max(float(problem.stretch(bounds.gram).max()) - 1, 0.0),
        objective=float(objective * unit),
        iterations=run.iterations,
        seconds=run.seconds,
        solution=MixingSolution(
            bounds.gram * unit, bounds.rates / unit, bounds.spectral_gap / unit, ends, graph.labels
        ),
        trace=run.trace,
    )
