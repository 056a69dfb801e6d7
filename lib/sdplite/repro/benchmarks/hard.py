"""Problems on which one method or another is slow: long thin graphs, dense graphs, and the largest of SDPLIB."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import networkx as nx

from sdplite.datasets.lookup import load_graph
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.kinds import KINDS, load
from sdplite.repro.benchmarks.measure import best_time
from sdplite.repro.benchmarks.sdplib import files_on_disk

LARGEST_OF_SDPLIB = "maxG55", "maxG60", "thetaG51"
DENSITIES = 0.1, 0.3, 0.5, 0.7, 0.9


class Case(NamedTuple):
    """`auto` should prove `tol` within the `target`, in seconds."""

    kind: str
    name: str
    problem: Any
    tol: float
    target: float


def cases(full: bool, seed: int) -> Iterator[Case]:
    nodes, dense, paley = (6000, 300, 197) if full else (600, 60, 37)
    side = round(nodes**0.5)
    thin = {
        "path": nx.path_graph(nodes),
        "strip, 6 wide": nx.grid_2d_graph(6, nodes // 6),
        "grid, 30 wide": nx.grid_2d_graph(30, nodes // 30),
        **{f"random tree {k}": nx.random_labeled_tree(nodes, seed=seed + k) for k in range(3)},
    }
    for name, graph in thin.items():
        yield Case("mixing", name, load_graph(graph), 1e-2, 5)
    yield Case("mixing", "square grid", load_graph(nx.grid_2d_graph(side, side)), 1e-2, 1)
    yield Case("theta", f"Paley {paley}", load_graph(nx.paley_graph(paley).to_undirected()), 1e-3, 20)
    for density in DENSITIES:
        yield Case("theta", f"G({dense}, {density})", load_graph(nx.gnp_random_graph(dense, density, seed)), 1e-3, 20)
    for path in files_on_disk() if full else ():
        if path.stem in LARGEST_OF_SDPLIB:
            yield Case("sdp", path.stem, read_sdpa(path), 1e-4, 15)


def solved(case: Case) -> dict[str, Any]:
    """The better of two whole solves, since the first may have kernels to compile."""
    solve = partial(load(KINDS[case.kind].solve), case.problem, tol=case.tol, time_limit=max(4 * case.target, 30))
    seconds, result = best_time(solve, 2)
    row = {"problem": case.kind, "name": case.name, "tol": case.tol, "method": result.method, "status": result.status}
    return row | {"seconds": seconds, "target": case.target}
