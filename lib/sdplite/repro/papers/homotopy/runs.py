"""Homotopy grids: several settings in lockstep on one graph.

Their clock charges the line search to LCG's runs alone. The notebooks' figures take their times from `costs` instead.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.cgal import lanczos_steps_at
from sdplite.methods.homotopy.method import Setting
from sdplite.methods.packing import MaxCutPacking, MixingPacking, Packing, scrambled
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.repro.engine.jobs import experiment, lane_seconds, product_seconds
from sdplite.repro.notebook.timing import own_share, timed
from sdplite.repro.papers.homotopy.variations import AS_PRINTED, TRACE_BOUNDS, Variation, VariedHomotopy
from sdplite.solvers.trace import as_trace, logarithmic_grid

MIXING_LANCZOS_STEPS = 60  # started near the last answer; more gained nothing


class _ClockedHomotopy(VariedHomotopy):
    started: float | None = None
    search_seconds = 0.0

    def searched_steps(self, start: Array, searching: Array) -> Array:
        before = time.thread_time()
        step = super().searched_steps(start, searching)
        self.search_seconds += time.thread_time() - before
        return step

    def start_clock(self) -> None:
        self.started, self.search_seconds = time.thread_time(), 0.0

    def seconds(self, lane: int) -> float:
        if self.started is None:
            return 0.0
        return time.thread_time() - self.started - (0.0 if self.line_search[lane] else self.search_seconds)


def follow_grid(
    packing: Packing,
    settings: Sequence[Setting],
    iterations: int | Sequence[int],
    lanczos_steps: int | None,
    seconds: float = 0.0,
    marks: Sequence[int] = (),
    variation: Variation = AS_PRINTED,
) -> dict[str, Any]:
    """Run each setting for its `iterations` and at least `seconds`. The trace has a row at each of `marks` too."""
    last = np.broadcast_to(iterations, len(settings))
    grid = np.union1d(logarithmic_grid(10**9), [*marks, *last])
    points = variation.points(packing, settings, lanczos_steps)
    method, position, rows = _ClockedHomotopy(points, settings, variation), np.zeros(len(settings), int), []
    for moving in method:
        if method.started is None and moving.any():  # the first step compiles, so the clock starts after it
            method.start_clock()
        for lane in (method.steps == grid[position]).nonzero()[0]:
            position[lane] += 1
            clock = method.seconds(lane)
            row = {"lane": lane, "iteration": method.steps[lane], "seconds": clock, "value": points.value[lane]}
            rows.append(row | {"rounds": method.rounds[lane], "products": points.products})
            method.active[lane] &= method.steps[lane] < last[lane] or clock < seconds
    trace = as_trace(rows) or dict.fromkeys(("lane", "iteration", "seconds", "value"), np.zeros(0, int))
    return trace | {"feasible": bool(points.always_feasible.all()), "spread": float(np.max(packing.spread))}


def _grid_seconds(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int | Sequence[int],
    lanczos_steps: int | None,
    variation: Variation,
) -> float:
    last = np.broadcast_to(iterations, len(settings))
    oracle = variation.oracle or lanczos_steps or 200
    steps = 0.8 * lanczos_steps_at(last.max(), graph.nodes) if isinstance(oracle, str) else oracle
    return sum(1.3 * lane_seconds(graph, last[lanes].max(), steps, len(lanes)) for lanes in _by_length(last))


def _by_length(last: Array) -> list[list[int]]:
    """The lanes in one group, or the longest runs apart if the rest end early: they are then cheaper alone."""
    groups = [last == last.max(), last <= last.max() / 5]
    if sum(map(np.sum, groups)) != len(last) or min(map(np.sum, groups)) < 2:
        return [list(range(len(last)))]
    return [np.flatnonzero(group).tolist() for group in groups]


@experiment(
    "homotopy on {graph.name}",
    _grid_seconds,
)
def maxcut_grid(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int | Sequence[int],
    seed: int,
    lanczos_steps: int | None = 25,
    orders_of_magnitude: float = 0,
    variation: Variation = AS_PRINTED,
) -> dict[str, Any]:
    """A run's own time is under "seconds", and the shared clock under "lockstep_seconds".

    No figure times a variation, so it has the shared clock under both.
    """
    problem, last = MaxCut(graph, at_most=True), np.broadcast_to(iterations, len(settings))

    def packing(lanes: list[int]) -> Packing:
        return scrambled(MaxCutPacking(problem, lanes, np.random.default_rng(seed)), orders_of_magnitude, seed)

    def clock(lanes: list[int], line_search: bool) -> Iterator[float]:
        own = [settings[lane] for lane in lanes]
        method = _ClockedHomotopy(variation.points(packing(lanes), own, lanczos_steps), own, variation)
        return (seconds - (0.0 if line_search else method.search_seconds) for _, seconds in timed(method))

    def follow(lanes: list[int]) -> dict[str, Any]:
        own, shares = [settings[lane] for lane in lanes], np.ones(len(lanes))
        if len(lanes) > 1 and variation == AS_PRINTED:
            searches = np.array([setting.line_search for setting in own])
            for rule in set(searches.tolist()):
                first = lanes[np.argmax(searches == rule)]
                shares[searches == rule] = own_share(clock([first], rule), clock(lanes, rule))
        record = follow_grid(packing(lanes), own, last[lanes].tolist(), lanczos_steps, 0.0, last.tolist(), variation)
        place, shared = record["lane"], record["seconds"]
        return record | {"lane": np.array(lanes)[place], "seconds": shares[place] * shared, "lockstep_seconds": shared}

    records = [follow(lanes) for lanes in _by_length(last)]
    columns = {name: np.concatenate([each[name] for each in records]) for name, x in records[0].items() if np.ndim(x)}
    return records[0] | columns | {"feasible": all(each["feasible"] for each in records)}


@experiment(
    "homotopy on {graph.name}",
    lambda graph, iterations, lanczos_steps, seconds: max(
        seconds, product_seconds(graph, 2.5 * np.max(iterations) * lanczos_steps)
    ),
)
def mixing_grid(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int | Sequence[int],
    seed: int,
    seconds: float,
    marks: Sequence[int] = (),
    lanczos_steps: int = MIXING_LANCZOS_STEPS,
    variation: Variation = AS_PRINTED,
) -> dict[str, Any]:
    problem = Mixing(graph)
    packing = MixingPacking(problem, len(settings), np.random.default_rng(seed), warm=variation.oracle != "CGAL's")
    packing.trace = packing.spread = float(TRACE_BOUNDS[variation.trace_bound](problem))
    return follow_grid(packing, settings, iterations, lanczos_steps, seconds, marks, variation)
