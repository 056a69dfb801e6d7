"""CGAL, the baseline of the revised paper."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.cgal import Cgal, lanczos_steps_at, mixing_normalisation, repair_by_vertices
from sdplite.methods.packing import MaxCutPacking, MixingPacking, Packing, Rescaled, SideBySide, scrambled
from sdplite.methods.sketch import RunningProduct
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.repro.engine.jobs import Job, Record, experiment, lane_seconds, product_seconds
from sdplite.repro.notebook.timing import own_share, timed
from sdplite.repro.papers.homotopy.costs import cgal_products
from sdplite.repro.papers.homotopy.mixing import MixingPlan
from sdplite.solvers.prove import prove
from sdplite.solvers.trace import as_trace, logarithmic_grid


def _packing(graph: Graph, runs: int, seed: int) -> MaxCutPacking:
    return MaxCutPacking(MaxCut(graph), runs, np.random.default_rng(seed))


def _clock(packing: Packing, equality: list[bool], iteration: int) -> Iterator[float]:
    """Of steps that cost what this iteration does."""
    method = Cgal(packing, equality)
    method.steps = iteration
    return (seconds for _, seconds in timed(method))


def _both_ways(new_packing: Callable[[], Packing], graphs: Sequence[Graph], iterations: int, seed: int) -> Record:
    equality, middle = [True, False] * len(graphs), iterations // 2
    shares = [
        own_share(_clock(_packing(graph, 1, seed), [True], middle), _clock(new_packing(), equality, middle))
        for graph in graphs
    ]
    method, marks, rows = Cgal(new_packing(), equality), set(logarithmic_grid(iterations).tolist()), []
    for steps, seconds in timed(method):
        if steps in marks:
            rows += [
                {"lane": lane, "iteration": steps, "seconds": seconds, "value": value, "two_sided": two_sided}
                for lane, (value, two_sided) in enumerate(zip(method.repaired_value, method.two_sided_value))
            ]
        if steps >= iterations:
            break
    trace = as_trace(rows)
    return trace | {"seconds": trace["seconds"] * np.repeat(shares, 2)[trace["lane"]]}


def _cgal_seconds(graph: Graph, iterations: int) -> float:
    return lane_seconds(graph, iterations, 0.8 * lanczos_steps_at(iterations, graph.nodes), 2)


@experiment("CGAL on {graph.name}", _cgal_seconds)
def maxcut_both_ways(graph: Graph, iterations: int, seed: int, orders_of_magnitude: float = 0) -> dict[str, Any]:
    """Lane 0 has diag X = 1, as in the revised homotopy paper, and lane 1 has diag X ≤ 1.

    "value" is that of X/max(1, max Xᵢᵢ), the paper's repair, and "two_sided" that of X/(1 + max |Xᵢᵢ − 1|).
    The constraints are first multiplied by random factors from 10^−`orders_of_magnitude` to 1.
    "seconds" is what one lane would cost alone.
    """
    return _both_ways(lambda: scrambled(_packing(graph, 2, seed), orders_of_magnitude, seed), [graph], iterations, seed)


@experiment(
    "CGAL on {graphs[0].name} and {graphs[1].name}",
    lambda graphs, iterations: 1.3 * _cgal_seconds(graphs[0], iterations),
)
def maxcut_side_by_side(graphs: Sequence[Graph], iterations: int, seed: int) -> dict[str, Any]:
    """`maxcut_both_ways` for graphs that differ only in their weights. Graph g has the lanes 2g and 2g + 1."""
    return _both_ways(lambda: SideBySide([_packing(graph, 2, seed) for graph in graphs]), graphs, iterations, seed)


def _of_graph(number: int, record: Record) -> Record:
    own = record["lane"] // 2 == number
    return {name: column[own] for name, column in record.items()} | {"lane": record["lane"][own] % 2}


def maxcut_jobs(graphs: Mapping[str, Graph], iterations: Mapping[str, int], seed: int) -> dict[str, Job]:
    """What `maxcut_both_ways` gives for each graph. Two with the same edges and iterations are run side by side."""
    jobs = {name: maxcut_both_ways.job(graph, iterations[name], seed) for name, graph in graphs.items()}
    waiting: dict[tuple[int, int, bytes, bytes], str] = {}
    for name, graph in graphs.items():
        pattern = MaxCut(graph).coupling
        kind = iterations[name], graph.nodes, pattern.indptr.tobytes(), pattern.indices.tobytes()
        if (twin := waiting.pop(kind, None)) is None:
            waiting[kind] = name
            continue
        both = maxcut_side_by_side.job([graphs[twin], graph], iterations[name], seed)
        jobs |= {own: replace(both, part=partial(_of_graph, number)) for number, own in enumerate((twin, name))}
    return jobs


def _on_mixing(problem: Mixing, scale: Array, memory: RunningProduct, seed: int) -> Cgal:
    return Cgal(Rescaled(MixingPacking(problem, 1, np.random.default_rng(seed), warm=False), scale), [False], memory)


@experiment(
    "CGAL on {graph.name}",
    lambda graph, iterations, seconds: max(seconds, product_seconds(graph, 8 * iterations**1.25)),
)
def mixing(graph: Graph, iterations: int, seed: int, seconds: float, marks: Sequence[int] = ()) -> dict[str, Any]:
    """At least `iterations` steps and `seconds`. "value" is repaired by vertices, and "scaled" as a whole."""
    problem, memory = Mixing(graph), RunningProduct(graph.nodes - 1)
    method = _on_mixing(problem, mixing_normalisation(problem), memory, seed)
    wanted, rows = {*logarithmic_grid(10**9, 15).tolist(), *marks, iterations}, []
    for steps, clock in timed(method):
        if steps in wanted:
            repaired = repair_by_vertices(problem, unpinned(memory.value()))
            row = {"lane": 0, "iteration": steps, "seconds": clock, "value": problem.value(repaired)}
            row |= {"scaled": method.repaired_value[0], "excess": method.excess[0]}
            rows.append(row | {"stretch": problem.stretch(repaired).max()})
            if steps >= iterations and clock >= seconds:
                break
    trace = as_trace(rows)
    return trace | {"products": cgal_products(method.steps, graph.nodes - 1)[trace["iteration"]]}


@experiment("CGAL on {graph.name}", lambda graph, counts: product_seconds(graph, 8 * max(counts) ** 1.25))
def mixing_trial(graph: Graph, counts: Sequence[int], seed: int) -> dict[str, Any]:
    """CGAL at these iterations: its "own" value and "excess", its "value" after the paper's repair, and what it proves.

    The identity matrix goes through both repairs too, as a control.
    """
    problem, memory = Mixing(graph), RunningProduct(graph.nodes - 1)
    scale, identity, rows = mixing_normalisation(problem), unpinned(np.eye(graph.nodes - 1)), []
    method = _on_mixing(problem, scale, memory, seed)

    def repaired(gram: Array, rates: Array) -> dict[str, float]:
        proved = prove("mixing", graph, gram, rates, factored=False)
        return {"value": problem.value(repair_by_vertices(problem, gram)), "lower": proved.lower, "upper": proved.upper}

    for steps, clock in itertools.islice(timed(method), max(counts)):
        if steps in counts:
            row = {"iteration": steps, "seconds": clock, "own": method.value[0], "excess": method.excess[0]}
            rows.append(row | repaired(unpinned(memory.value()), method.multipliers[0] * scale))
    control = repaired(identity, np.ones(graph.edges))
    return as_trace(rows) | {f"identity_{name}": control[name] for name in ("value", "lower")}


def mixing_jobs(plan: MixingPlan) -> dict[int, Job]:
    jobs = {}
    for dataset, graph in plan.graphs.items():
        iterations, seconds = plan.end(dataset, ["CGAL"])
        jobs[dataset] = mixing.job(graph, iterations, plan.seed, seconds, plan.counts(dataset, ["CGAL"]))
    return jobs
