"""Which Max-Cut runs are made. The homotopy's settings and CGAL on one graph share the lanes of one product."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sdplite.methods.cgal import Cgal, WithCgal, lanczos_steps_at
from sdplite.methods.homotopy.method import Setting
from sdplite.methods.packing import Atoms, MaxCutPacking
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.repro.engine.jobs import Job, Record, experiment, lane_seconds
from sdplite.repro.notebook.guests import GuestRuns
from sdplite.repro.notebook.traces import trace_frame
from sdplite.repro.papers.homotopy.costs import charged, costs_of
from sdplite.repro.papers.homotopy.exhibits import CGAL_LANES, LARGE, SIGMAS, all_traces, by_lanes
from sdplite.repro.papers.homotopy.runs import follow_grid
from sdplite.repro.papers.homotopy.variations import AS_PRINTED, Variation
from sdplite.solvers.trace import logarithmic_grid

LONGEST_LCG, LONGEST_LCG_IF_LARGE = 10**4, 1000  # as in the revision's Table 2, where CG and CGAL go further
Lanes = tuple[Setting | str, ...]


class _TracedCgal(Cgal):
    """Under diag X = 1 and under diag X ≤ 1, in the lanes from `first_lane` on."""

    def __init__(self, graph: Graph, iterations: int, seed: int, first_lane: int) -> None:
        super().__init__(MaxCutPacking(MaxCut(graph), 2, np.random.default_rng(seed)), [True, False])
        self.marks, self.first_lane = set(logarithmic_grid(iterations).tolist()), first_lane
        self.products, self.rows = 0, list[dict[str, float]]()

    def move(self, atoms: Atoms) -> None:
        super().move(atoms)
        self.products += min(self.lanczos_rule(self.steps), self.packing.order)
        if self.steps in self.marks:
            work = {"iteration": self.steps, "products": self.products}
            for lane, values in enumerate(zip(self.repaired_value, self.two_sided_value), self.first_lane):
                self.rows.append(work | dict(zip(("lane", "value", "two_sided"), (lane, *values))))


def _noise_streams(settings: Sequence[Setting]) -> list[int]:
    """Lanczos's starts depend on a run's step rule and its σ, but not on which other runs the papers' grid has."""
    sigmas = list(dict.fromkeys([*SIGMAS, *(setting.sigma for setting in settings)]))
    return [sigmas.index(each.sigma) % len(SIGMAS) + len(SIGMAS) * each.line_search for each in settings]


def _seconds(graph: Graph, settings: Sequence[Setting], iterations: int, lanczos_steps: int, with_cgal: bool) -> float:
    steps = lanczos_steps or 0.8 * lanczos_steps_at(iterations, graph.nodes)
    return lane_seconds(graph, iterations, steps, len(settings) + 2 * with_cgal)


@experiment("homotopy on {graph.name}", _seconds)
def maxcut_lanes(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int,
    seed: int,
    lanczos_steps: int,
    with_cgal: bool = False,
    variation: Variation = AS_PRINTED,
) -> dict[str, Any]:
    """A lane for each setting, and then `CGAL_LANES`. With no `lanczos_steps`, the homotopy takes CGAL's rule.

    CGAL's "value" is that of X/max(1, max Xᵢᵢ), the paper's repair, and "two_sided" that of X/(1 + max |Xᵢᵢ − 1|).
    """
    if not lanczos_steps and variation.oracle is None:
        variation = replace(variation, oracle="CGAL's")
    packing = MaxCutPacking(MaxCut(graph, at_most=True), _noise_streams(settings), np.random.default_rng(seed))
    if not with_cgal:
        return follow_grid(packing, settings, iterations, lanczos_steps, variation=variation)
    cgal = _TracedCgal(graph, iterations, seed, len(settings))
    record = follow_grid(WithCgal(packing, cgal), settings, iterations, lanczos_steps, variation=variation)
    while cgal.steps < iterations:  # the homotopy ends early if its η is used up
        next(iter(cgal))
    rows = pd.concat([trace_frame(record), pd.DataFrame(cgal.rows)])
    return record | {name: column.to_numpy() for name, column in rows.items()}


@dataclass(frozen=True)
class MaxCutPlan:
    """CG and LCG with each σ and each η₀/Ω, for each graph's `last` iterations. Values are for the cost `scale`·L/4."""

    graphs: Mapping[str, Graph]
    last: Mapping[str, int]
    sigmas: Sequence[float]
    lanczos_steps: int
    etas: Sequence[float] = (2,)
    with_cgal: bool = False
    scale: float = 1

    @property
    def oracle(self) -> str:
        return f"{self.lanczos_steps or '⌈k^¼·ln n⌉'} Lanczos steps"

    def part(self, graphs: Sequence[str], iterations: int, **changes: Any) -> "MaxCutPlan":
        """Only these graphs, for at most this many iterations."""
        own = {name: graph for name, graph in self.graphs.items() if name in set(graphs)}
        return replace(self, graphs=own, last={name: min(self.last[name], iterations) for name in own}, **changes)

    def cost_jobs(self) -> dict[str, Job]:
        return {name: costs_of.job(graph, "maxcut") for name, graph in self.graphs.items()}

    def jobs(self, seed: int, variation: Variation = AS_PRINTED) -> dict[tuple[str, Lanes], Job]:
        cg, lcg = (
            tuple(Setting(line_search, sigma, eta0) for eta0 in self.etas for sigma in self.sigmas)
            for line_search in (False, True)
        )
        jobs: dict[tuple[str, Any], Job] = {}
        for name, graph in self.graphs.items():
            last, last_of_lcg = self.last[name], LONGEST_LCG_IF_LARGE if name in LARGE else LONGEST_LCG
            parts = [(cg + lcg, last, self.with_cgal)]
            if self.with_cgal and last > last_of_lcg:
                parts = [(cg, last, True), (lcg, last_of_lcg, False)]
            for settings, iterations, with_cgal in parts:
                job = maxcut_lanes.job(graph, settings, iterations, seed, self.lanczos_steps, with_cgal, variation)
                jobs[name, (*settings, *CGAL_LANES[: 2 * with_cgal])] = job
        return jobs

    def traces(
        self,
        records: Mapping[tuple[str, Lanes], Record],
        optimum: Mapping[str, float],
        costs: Mapping[str, Record] | None = None,
        guests: GuestRuns | None = None,
    ) -> pd.DataFrame:
        runs: dict[Any, Record] = {**records, **by_lanes(guests or {})}
        return charged(all_traces(runs, optimum, self.sigmas, self.scale), costs or {}).reset_index(drop=True)


def with_eta0(traces: pd.DataFrame, eta0: float) -> pd.DataFrame:
    """Without the homotopy's runs for any other η₀/Ω."""
    return traces[traces["eta0"].isna() | (traces["eta0"] == eta0)]
