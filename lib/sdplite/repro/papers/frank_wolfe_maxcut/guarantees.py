"""Runs that test what the paper promises in general: linear memory, and the error of Theorem 4.10."""

import tracemalloc
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sdplite.arrays import Array
from sdplite.datasets.families import regular_graph
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.method import Iterate, StepSettings, frank_wolfe
from sdplite.methods.frank_wolfe.oracle import CostOracle
from sdplite.methods.sketch import Memory, RunningProduct, Samples
from sdplite.problems.graph import Graph
from sdplite.proofs.reduction import Reduction
from sdplite.repro.engine.jobs import Record, experiment
from sdplite.repro.papers.frank_wolfe_maxcut.runs import MOST_STEPS, until_gap

LARGEST_STORED = 1000  # vertices of a graph whose W is kept, to evaluate the theorem's matrix
RHO = 2  # ⟨1, z⟩/F_LB for a diagonally dominant cost, with z = 2 diag C and F_LB = tr C


def _whole_matrix(cost: Cost) -> RunningProduct:
    matrix = RunningProduct(len(cost.diagonal))
    matrix.start_from((cost.coupling.toarray() + np.diag(cost.diagonal)) / cost.terms)
    return matrix


@experiment("memory at n = {nodes}", lambda nodes: 0.1 + 2e-5 * nodes**1.15)
def peak_memory(nodes: int, degree: int, gap: float, seed: int, keep_matrix: bool = False) -> dict[str, Any]:
    """The most bytes that Algorithm 2 holds beyond its cost matrix, with one Gaussian sample or else all of W."""
    cost, rng = Cost.of_graph(Reduction(regular_graph(nodes, degree, seed)).core), np.random.default_rng(seed)

    def run(gap: float) -> None:
        memory: Memory = _whole_matrix(cost) if keep_matrix else Samples(cost.starting_samples(1, rng), rng)
        for _ in until_gap(frank_wolfe(cost, CostOracle(cost, rng), StepSettings(), [memory]), gap):
            pass

    run(gap=10)  # a few steps load the kernels, which would count too
    tracemalloc.start()
    try:
        run(gap)
        return {"bytes": tracemalloc.get_traced_memory()[1]}
    finally:
        tracemalloc.stop()


@experiment("Theorem 4.10 on {graph.name}", lambda: 1.0)
def theorem_run(graph: Graph, epsilons: Sequence[float], seed: int) -> dict[str, Any]:
    """For each ε, from the largest: the steps to the theorem's stop, and the value of the feasible matrix there.

    The cost is shifted, the step is 2/(t + 2), and the oracle has the accuracy of Remark 4.12 for the least ε.
    """
    reduction = Reduction(graph)
    plain = Cost.of_graph(reduction.core)
    cost, matrix = plain.shifted(), _whole_matrix(plain.shifted())
    lanczos = CostOracle(cost, np.random.default_rng(seed))

    def oracle(gradient: Array, accuracy: float) -> Array:
        return lanczos(gradient, min(epsilons) / (48 * RHO))

    def value_of(iterate: Iterate) -> float:
        feasible = iterate.feasible_matrix(matrix.value())
        return (plain.coupling.multiply(feasible).sum() + (plain.diagonal - plain.added).sum()) * reduction.unit

    iterates = frank_wolfe(cost, oracle, StepSettings(line_search=False), [matrix])
    iterate, stops = next(iterates), []
    for epsilon in sorted(epsilons, reverse=True):
        stop, delta = plain.theorem_tolerances(epsilon)
        while iterate.gap > stop and iterate.steps < MOST_STEPS:
            iterate = next(iterates)
        curvature = 96 * np.sqrt(3 * plain.dual_point.sum()) * len(plain.diagonal)  # Theorem 4.9
        stops.append((epsilon, iterate.steps, 4.5 * curvature / (stop - delta), value_of(iterate)))  # Lemma 2.2
    columns = dict(zip(("epsilon", "steps", "allowed_steps", "feasible_value"), np.transpose(stops)))
    return columns | {"trace": plain.diagonal.sum() * reduction.unit}


def theorem_errors(
    runs: Mapping[tuple[str, int], Record], optima: Mapping[str, Record], promised: Mapping[float, float]
) -> pd.DataFrame:
    """The runs are by graph and seed. `promised` names the stops to read, each with the ε that it is held to."""
    rows = [
        (
            name,
            seed,
            promised[epsilon],
            steps,
            allowed,
            (optima[name]["upper"] - value) / promised[epsilon] / run["trace"],
        )
        for (name, seed), run in runs.items()
        for epsilon, steps, allowed, value in zip(
            run["epsilon"], run["steps"], run["allowed_steps"], run["feasible_value"]
        )
        if epsilon in promised
    ]
    return pd.DataFrame(rows, columns=["graph", "seed", "ε", "steps", "allowed steps", "error / allowed"])
