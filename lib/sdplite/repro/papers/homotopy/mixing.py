"""Which mixing runs are made, and for how long."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from sdplite.problems.graph import Graph
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.notebook.guests import GuestRuns
from sdplite.repro.notebook.tables import published
from sdplite.repro.papers.homotopy.costs import charged, costs_of, iterations_in
from sdplite.repro.papers.homotopy.datasets import mixing_graphs
from sdplite.repro.papers.homotopy.exhibits import SIGMAS, Grid, all_traces, by_lanes, grids
from sdplite.repro.papers.homotopy.mixing_optimum import mixing_optimum
from sdplite.repro.papers.homotopy.runs import MIXING_LANCZOS_STEPS, mixing_grid

HOMOTOPY = ("CG", "LCG")
PAPERS_ITERATIONS = 10**4


@dataclass(frozen=True)
class MixingPlan:
    """A run lasts `iterations` and the last of `seconds`. With no `iterations`, it is as long as the papers' runs.

    Its seconds follow from the `costs` of its steps on each dataset, once the plan has them, and else from a clock.
    """

    graphs: Mapping[int, Graph]
    iterations: int | None
    seconds: Sequence[float]
    seed: int
    sigmas: Sequence[float] = SIGMAS
    costs: Mapping[int, Record] = field(default_factory=dict)

    @cached_property
    def printed(self) -> pd.DataFrame:
        return published("homotopy-revised-table4")

    def counts(self, dataset: int, methods: Sequence[str] = HOMOTOPY) -> list[int]:
        """The iterations at which the revised Table 4 was read."""
        rows = self.printed[(self.printed["dataset"] == dataset) & self.printed["method"].isin(methods)]
        return rows["iterations"].tolist()

    def length(self, dataset: int, methods: Sequence[str] = HOMOTOPY) -> int:
        return self.iterations or max(PAPERS_ITERATIONS, *self.counts(dataset, methods))

    def part(self, datasets: Sequence[int], iterations: int) -> "MixingPlan":
        """Only these datasets, for at most this many iterations."""
        graphs = {dataset: graph for dataset, graph in self.graphs.items() if dataset in datasets}
        return replace(self, graphs=graphs, iterations=min(self.common_length, iterations))

    def redrawn(self, seed: int) -> "MixingPlan":
        """On other random graphs of the same sizes."""
        return replace(self, graphs=mixing_graphs(list(self.graphs), seed), seed=seed, costs={})

    def cost_jobs(self) -> dict[int, Job]:
        return {dataset: costs_of.job(graph, "mixing") for dataset, graph in self.graphs.items()}

    def with_costs(self, costs: Mapping[int, Record]) -> "MixingPlan":
        return replace(self, costs=costs)

    def end(self, dataset: int, methods: Sequence[str] = HOMOTOPY) -> tuple[int, float]:
        """The iterations and the seconds by the clock that a run of these methods lasts at least."""
        if not self.costs:
            return self.length(dataset, methods), self.seconds[-1]
        costs, order = self.costs[dataset], self.graphs[dataset].nodes - 1
        needed = [iterations_in(self.seconds[-1], costs, each, order, MIXING_LANCZOS_STEPS) for each in methods]
        return max(self.length(dataset, methods), *needed), 0.0

    @property
    def common_length(self) -> int:
        return min(self.iterations or PAPERS_ITERATIONS, PAPERS_ITERATIONS)

    @property
    def cut(self) -> str:
        if len(self.graphs) == self.printed["dataset"].nunique() and self.common_length == PAPERS_ITERATIONS:
            return ""
        datasets = ", ".join(map(str, self.graphs))
        return f"Cut to datasets {datasets}, at least {self.common_length} iterations and {self.seconds[-1]} s."

    def optimum_jobs(self) -> dict[int, Job]:
        return {dataset: mixing_optimum.job(graph) for dataset, graph in self.graphs.items()}

    def grid_jobs(self, etas: Sequence[float]) -> dict[tuple[int, Grid], Job]:
        """With `costs`, two grids share a run. The largest η₀ stays alone, since some figures need no other."""
        alone = [lanes for eta0 in sorted(etas, reverse=True) for lanes in grids(self.sigmas, eta0)]
        paired = [alone[0], *(sum(alone[start : start + 2], ()) for start in range(1, len(alone), 2))]
        jobs = {}
        for dataset, graph in self.graphs.items():
            (iterations, seconds), marks = self.end(dataset), [*self.counts(dataset), self.common_length]
            for lanes in paired if self.costs else alone:
                jobs[dataset, lanes] = mixing_grid.job(graph, lanes, iterations, self.seed, seconds, marks)
        return jobs

    def traces(
        self,
        optima: Mapping[int, Record],
        homotopy: Mapping[tuple[int, Grid], Record],
        cgal: Mapping[int, Record] | None = None,
        guests: GuestRuns | None = None,
    ) -> pd.DataFrame:
        runs: dict[tuple[Any, Any], Record] = {**homotopy}
        runs |= {(dataset, ("CGAL",)): record for dataset, record in (cgal or {}).items()} | by_lanes(guests or {})
        named = {(self.graphs[dataset].name, lanes): record for (dataset, lanes), record in runs.items()}
        optimum = {graph.name: optima[dataset]["lower"] for dataset, graph in self.graphs.items()}
        costs = {self.graphs[dataset].name: each for dataset, each in self.costs.items()}
        return charged(all_traces(named, optimum, self.sigmas), costs)

    def readings_at_the_common_length(self, methods: Sequence[str]) -> list[tuple[int, str, str, float, float]]:
        """For `exhibits.mixing_table`. These rows have no seconds."""
        return [
            (dataset, method, "iteration", self.common_length, math.nan)
            for dataset in self.graphs
            for method in methods
        ]

    def readings_at_our_seconds(self, methods: Sequence[str]) -> list[tuple[int, str, str, float, float]]:
        """For `exhibits.mixing_table`."""
        return [
            (dataset, method, "seconds", limit, limit)
            for dataset in self.graphs
            for limit in self.seconds
            for method in methods
        ]

    def readings_at_published_counts(self) -> list[tuple[int, str, str, float, float]]:
        return [
            (row.dataset, row.method, "iteration", row.iterations, row.seconds)
            for row in self.printed.itertuples()
            if row.dataset in self.graphs and row.iterations <= self.length(row.dataset, [row.method])
        ]
