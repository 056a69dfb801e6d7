"""Our Lanczos kernels against the same loops on SciPy's `eigsh`."""

import time
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from sdplite.arrays import Array
from sdplite.datasets.families import regular_graph
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.method import StepSettings, frank_wolfe
from sdplite.methods.frank_wolfe.oracle import CostOracle
from sdplite.methods.homotopy.method import Setting
from sdplite.methods.packing import Atoms, MaxCutPacking, MixingPacking
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.proofs.reduction import Reduction
from sdplite.repro.benchmarks.measure import best_time
from sdplite.repro.papers.homotopy.exhibits import grid, traces
from sdplite.repro.papers.homotopy.runs import follow_grid, maxcut_grid, mixing_grid

COMPARED = (Setting(False), Setting(True))  # two of the grid's eight; the slowest, with σ = 0.99, is ours alone to run


def _top(product: Any, start: Array, tol: float, basis: int | None = None) -> Array:
    operator = LinearOperator((len(start),) * 2, product, dtype=float)
    return eigsh(operator, 1, which="LA", tol=tol, v0=start, ncv=basis)[1][:, 0]


class EigshMaxCut(MaxCutPacking):
    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        coupling, diagonal = self.problem.coupling, self.diagonal - multipliers[0]
        u = _top(lambda v: coupling @ v + diagonal * v, self.rng.standard_normal(self.order), tol=1)  # its fastest
        return Atoms(u[None], np.array([u @ (self.problem.cost @ u)]), u[None] ** 2)


class EigshMixing(MixingPacking):
    """With the same warm start as ours."""

    def __init__(self, problem: Mixing, rng: np.random.Generator, basis: int) -> None:
        super().__init__(problem, 1, rng)
        self.rng, self.basis_size, self.last = rng, basis, np.zeros(self.order)
        self.coupling = sparse.csr_array(self.graph.adjacency(np.arange(1.0, self.graph.edges + 1))[1:, 1:])
        self._edge_of_entry = self.coupling.data.astype(int) - 1

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        graph, coupling, diagonal = self.graph, self.coupling, 1 - self.graph.degrees(multipliers[0])[1:]
        coupling.data = multipliers[0][self._edge_of_entry]
        start = self.memory * self.last + self.rng.standard_normal(self.order) / np.sqrt(self.order)
        self.last = u = _top(lambda v: coupling @ v + diagonal * v - v.sum() / graph.nodes, start, 1, self.basis_size)
        placed = np.r_[0, u]
        return Atoms(
            u[None], np.array([1 - u.sum() ** 2 / graph.nodes]), (placed[graph.tails] - placed[graph.heads])[None] ** 2
        )


class EigshOracle(CostOracle):
    def __init__(self, cost: Cost, rng: np.random.Generator) -> None:
        super().__init__(cost, rng)
        self.whole = sparse.csr_array(cost.coupling + sparse.diags_array(cost.diagonal))

    def eigenvector(self, root: Array, accuracy: float) -> Array:
        return _top(lambda v: root * (self.whole @ (root * v)), self.rng.standard_normal(len(root)), accuracy)


def homotopy_on_maxcut(graph: Graph, iterations: int) -> dict[str, Any]:
    """Seconds per run, and how far the two loops' last values are apart."""
    ours = traces(maxcut_grid(graph, grid(), iterations, 0), graph.name, grid(), 1).groupby("lane").last()
    theirs = [
        follow_grid(EigshMaxCut(MaxCut(graph), 1, np.random.default_rng(0)), [s], iterations, 25) for s in COMPARED
    ]
    apart = [abs(ours["value"][grid().index(s)] / found["value"][-1] - 1) for s, found in zip(COMPARED, theirs)]
    row = {
        "ours": ours["lockstep_seconds"].max() / len(grid()),
        "eigsh": np.mean([found["seconds"][-1] for found in theirs]),
    }
    return {"graph": graph.name, **row, "speed-up": row["eigsh"] / row["ours"], "values apart, %": 100 * max(apart)}


def homotopy_on_mixing(graph: Graph, iterations: int) -> dict[str, Any]:
    """Seconds per run to one value: the lower of the two loops' last. `eigsh` gets the best of three bases."""
    ours = traces(mixing_grid(graph, grid(), iterations, 0, 0), graph.name, grid(), 1)
    pairs = []
    for setting in COMPARED:
        own = ours[ours["lane"] == grid().index(setting)]
        theirs = [
            traces(
                follow_grid(EigshMixing(Mixing(graph), np.random.default_rng(0), basis), [setting], iterations, 60),
                "",
                [setting],
                1,
            )
            for basis in (20, 40, 60)  # a longer basis serves it better than a tighter tolerance
        ]
        level = min(own["value"].max(), max(found["value"].max() for found in theirs))
        first = [frame.loc[frame["value"] >= level, "seconds"].min() for frame in (own, *theirs)]
        pairs.append((first[0] / len(grid()), np.nanmin(first[1:])))
    own_seconds, their_seconds = np.mean(pairs, axis=0)
    return {"graph": graph.name, "ours": own_seconds, "eigsh": their_seconds, "speed-up": their_seconds / own_seconds}


def frank_wolfe_on_regular(nodes: int, on_eigsh: bool) -> dict[str, Any]:
    """To RFWgap 10^−2.5 on a 3-regular graph, on all cores, with the renumbering included."""

    def solve(graph: Graph, gap: float) -> tuple[int, CostOracle]:
        cost = Cost.of_graph(Reduction(graph).core)
        oracle = (EigshOracle if on_eigsh else CostOracle)(cost, np.random.default_rng(0))
        return next(x.steps for x in frank_wolfe(cost, oracle, StepSettings()) if 0 <= x.relative_gap <= gap), oracle

    solve(regular_graph(min(nodes, 40_000), 3, 0), 0.5)  # compiles
    graph = regular_graph(nodes, 3, 0)
    seconds, (steps, oracle) = best_time(lambda: solve(graph, 10**-2.5), 1)
    row = {"nodes": nodes, "oracle": "eigsh" if on_eigsh else "ours", "iterations": steps, "seconds": seconds}
    return row if on_eigsh else row | {"Lanczos GB/s": _bytes_per_second(oracle) / 1e9}


def _bytes_per_second(oracle: CostOracle) -> float:
    """A step reads the matrix and two vectors and writes one, then reads two and writes one. Gathers don't count."""
    krylov, started = oracle.krylov, time.perf_counter()
    for _ in range(5):
        krylov.start_randomly(oracle.rng)
        krylov.extend_to(krylov.capacity)
    per_step = sum(array.nbytes for array in krylov.matrix.arrays) + 6 * krylov.basis[0].nbytes
    return 5 * krylov.steps * per_step / (time.perf_counter() - started)


def copy_bytes_per_second() -> float:
    source = np.ones(50_000_000, np.float32)
    destination = source.copy()
    return 2 * source.nbytes / best_time(lambda: np.copyto(destination, source), 5)[0]
