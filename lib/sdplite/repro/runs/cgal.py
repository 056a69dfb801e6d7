"""CGAL as the two families of papers use it."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.solvers.cgal import Cgal, mixing_normalisation, repair_by_vertices
from sdplite.solvers.packing import MaxCutPacking, MixingPacking, Rescaled, scrambled
from sdplite.solvers.sketch import Product
from sdplite.solvers.trace import as_trace, logarithmic_grid


def _timed(method: Cgal) -> Iterator[tuple[int, float]]:
    """Steps and the seconds spent in them, without the first one, which compiles, or the caller's time."""
    seconds, resumed = 0.0, None
    for steps in method:
        seconds += time.thread_time() - resumed if resumed else 0.0
        yield steps, seconds
        resumed = time.thread_time()


def maxcut_both_ways(graph: Graph, iterations: int, seed: int, decades: float = 0) -> dict[str, Any]:
    """Lane 0 has diag X = 1, as in the revised homotopy paper, and lane 1 has diag X ≤ 1. Values are after repair.

    With `decades`, the constraints are first multiplied by random factors from 10^−decades to 1.
    """
    packing = scrambled(MaxCutPacking(MaxCut(graph), 2, np.random.default_rng(seed)), decades, seed)
    method, marks, rows = Cgal(packing, [True, False]), set(logarithmic_grid(iterations).tolist()), []
    for steps, seconds in _timed(method):
        if steps in marks:
            values = enumerate(method.repaired_value)
            rows += [{"lane": lane, "iteration": steps, "seconds": seconds, "value": value} for lane, value in values]
        if steps >= iterations:
            break
    return as_trace(rows)


def maxcut_to_rule(graph: Graph, seed: int, at_least: int, at_most: int = 10**5) -> dict[str, Any]:
    """CGAL's own stopping rule at 0.1, noted under "rule_...". The trace goes on to `at_least` steps."""
    method = Cgal(MaxCutPacking(MaxCut(graph), 1, np.random.default_rng(seed)), [True])
    marks, rows = set(logarithmic_grid(at_most).tolist()), []
    rule: dict[str, Any] = {}
    for steps, seconds in _timed(method):
        row = {"iteration": steps, "seconds": seconds, "objective": method.value[0], "value": method.repaired_value[0]}
        if steps in marks:
            rows.append(row)
        nearly_optimal = method.surrogate_gap[0] <= 0.1 * max(abs(method.value[0]), 1)
        nearly_feasible = np.linalg.norm(method.loads[0] - 1) <= 0.1 * np.sqrt(graph.nodes)
        if not rule and ((nearly_optimal and nearly_feasible) or steps >= at_most):
            rule = {f"rule_{name}": value for name, value in row.items()}
        if rule and steps >= min(at_least, at_most):
            break
    return as_trace(rows) | rule


def mixing(graph: Graph, iterations: int, seed: int, seconds: float, marks: Sequence[int]) -> dict[str, Any]:
    """At least `iterations` steps and `seconds`. "value" is repaired by vertices, and "scaled" as a whole."""
    problem, memory = Mixing(graph), Product(graph.nodes - 1)
    packing = MixingPacking(problem, 1, np.random.default_rng(seed), warm=False)
    method = Cgal(Rescaled(packing, mixing_normalisation(problem)), [False], memory)
    wanted, rows = {*logarithmic_grid(10**9, 15).tolist(), *marks, iterations}, []
    for steps, clock in _timed(method):
        if steps in wanted:
            repaired = repair_by_vertices(problem, unpinned(memory.value()))
            row = {"lane": 0, "iteration": steps, "seconds": clock, "value": problem.value(repaired)}
            row |= {"scaled": method.repaired_value[0], "excess": method.excess[0]}
            rows.append(row | {"stretch": problem.stretch(repaired).max()})
            if steps >= iterations and clock >= seconds:
                break
    return as_trace(rows)
