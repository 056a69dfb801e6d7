"""The Frank-Wolfe method on Gset and on random regular graphs."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from sdplite.datasets.families import regular_graph
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.method import Iterate, StepSettings, frank_wolfe
from sdplite.methods.frank_wolfe.oracle import FEWEST_STEPS, CostOracle
from sdplite.methods.sketch import Samples
from sdplite.problems.graph import Graph
from sdplite.proofs.reduction import Reduction
from sdplite.repro.engine.jobs import experiment, product_seconds
from sdplite.solvers.trace import as_trace

MOST_STEPS = 20_000


def until_gap(iterates: Iterator[Iterate], gap: float) -> Iterator[Iterate]:
    for iterate in iterates:
        yield iterate
        if 0 <= iterate.relative_gap <= gap or iterate.steps >= MOST_STEPS:
            return


@experiment("Frank-Wolfe on {graph.name}", lambda graph, gap: product_seconds(graph, 400 / gap**0.5))
def to_gap(
    graph: Graph,
    settings: StepSettings,
    gap: float,
    seed: int,
    shifted: bool = False,
    fewest_steps: int = FEWEST_STEPS,
    averaging: bool = False,
) -> dict[str, Any]:
    """Every step until RFWgap is `gap`. "value" is f², less any shift: a feasible point is worth at least that.

    The oracle takes at least `fewest_steps` Lanczos steps. With `averaging` the step is 1/(t + 1), which is a control.
    """
    reduction = Reduction(graph)
    cost = Cost.of_graph(reduction.core).shifted() if shifted else Cost.of_graph(reduction.core)
    oracle = CostOracle(cost, np.random.default_rng(seed), fewest_steps)
    rows, started, added = [], 0.0, cost.added.sum()
    rule = (lambda t: 1 / (t + 1)) if averaging else None
    for iterate in until_gap(frank_wolfe(cost, oracle, settings, rule=rule), gap):
        if iterate.steps <= 1:  # the first steps compile
            started = time.thread_time()
        row = {"iteration": iterate.steps, "seconds": time.thread_time() - started, "products": oracle.products}
        rows.append(row | {"rfw_gap": iterate.relative_gap, "value": (iterate.value**2 - added) * reduction.unit})
    return as_trace(rows)


@experiment("Frank-Wolfe, {degree}-regular, n = {nodes}", lambda nodes: 0.05 + 1.4e-5 * nodes**1.15)
def on_regular_graph(
    nodes: int, degree: int, settings: StepSettings, gap: float, seed: int, fewest_steps: int = FEWEST_STEPS
) -> dict[str, Any]:
    """The graph is made where it is used, since it may be large."""
    return to_gap(regular_graph(nodes, degree, seed), settings, gap, seed, fewest_steps=fewest_steps)


@experiment("rounding on {graph.name}", lambda graph, gap: product_seconds(graph, 600 / gap**0.5))
def rounding(graph: Graph, settings: StepSettings, gap: float, seed: int, samples: int = 32) -> dict[str, Any]:
    """The weights of the cuts that the method's Gaussian samples give, with no local search."""
    reduction, rng = Reduction(graph), np.random.default_rng(seed)
    cost = Cost.of_graph(reduction.core)
    memory = Samples(cost.starting_samples(samples, rng), rng)
    *_, last = until_gap(frank_wolfe(cost, CostOracle(cost, rng), settings, [memory]), gap)
    cuts = [reduction.core.cut_weight(sample > 0) for sample in last.feasible_samples(memory.rows, rng)]
    return {"cuts": np.array(cuts) * reduction.unit, "value": (last.value**2 - cost.added.sum()) * reduction.unit}
