"""Other Max-Cut SDP solvers, each run with rising effort until its own iterate passes our check."""

import importlib.util
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.repro.benchmarks.measure import best_time, run_program
from sdplite.repro.engine.workers import one_thread
from sdplite.solvers.bounds.maxcut import MaxCutBounds
from sdplite.solvers.maxcut import solve_maxcut
from sdplite.solvers.run import Run


@dataclass(frozen=True, eq=False)
class Attempt:
    seconds: float
    megabytes: float
    factor: Array
    dual: Array | None = None


def write_maxcut_sdpa(graph: Graph, path: Path) -> None:
    cost, nodes = sparse.triu(graph.laplacian() / 4).tocoo(), graph.nodes
    lines = [str(nodes), "1", str(nodes), " ".join(["1.0"] * nodes)]
    lines += [f"0 1 {i + 1} {j + 1} {value}" for i, j, value in zip(cost.row, cost.col, cost.data) if value]
    path.write_text("\n".join([*lines, *(f"{i} 1 {i} {i} 1.0" for i in range(1, nodes + 1)), ""]), encoding="ascii")


def _factor_of(matrix: Array) -> Array:
    values, vectors = linalg.eigh(matrix, lower=False)
    return vectors[:, values > 0] * np.sqrt(values[values > 0])


def _mixing(graph: Graph, folder: Path, sweeps: float, limit: float) -> Attempt | None:
    """Its own clock, which leaves out reading, rounding and writing."""
    pd.DataFrame({graph.nodes: graph.tails + 1, graph.edges: graph.heads + 1, "": graph.weights}).to_csv(
        folder / "graph", sep=" ", index=False
    )
    if (run := run_program(["mixing", "-s", "maxcut", "-e", 0, "-t", round(sweeps), "graph"], folder, limit)) is None:
        return None
    seconds = float(re.findall(r"^iter +\d+ time (\S+)", run.output, re.M)[-1])
    return Attempt(seconds, run.megabytes, np.loadtxt(folder / "graph.sol"))


def _sdplr(graph: Graph, folder: Path, effort: float, limit: float) -> Attempt | None:
    """Its defaults, but for the feasibility tolerance."""
    settings = [1, 1 / effort, 0.1, 2.0, 0, 3600, 1, 10, 0.75, 4, 2.2e-16, 1e-3, -1, 1]
    names = (
        "Input type|Feasibility tolerance|Centrality tolerance|Penalty factor increase|Rank reduction|Time limit|"
        "Print level|Dimension threshold for dense matrices|Density threshold for dense matrices|"
        "Number of LBFGS vectors|Rank tolerance|Duality gap tolerance|Check dual bound|Dual bound type"
    )
    (folder / "settings").write_text("".join(f"{name} : {value}\n" for name, value in zip(names.split("|"), settings)))
    if (run := run_program(["sdplr", "problem.dat-s", "settings", "none", "solution"], folder, limit)) is None:
        return None
    dual, factor, rest = re.split(r"^primal variable.*|^special majiter", (folder / "solution").read_text(), flags=re.M)
    seconds = float(re.findall(r"totaltime (\S+)", rest)[0])
    rows = np.array(factor.split(), float).reshape(-1, graph.nodes).T
    return Attempt(seconds or run.seconds, run.megabytes, rows, -np.array(dual.split()[3:], float))


def _interior_point(graph: Graph, folder: Path, limit: float, command: list[Any], saving: list[Any]) -> Attempt | None:
    """Timed without writing its dense solution, which takes a second run."""
    if (run := run_program(command, folder, limit)) is None or not run_program(command + saving, folder, 3 * limit):
        return None
    lines = [line for line in (folder / "solution").read_text().splitlines() if line.strip() and line[0] not in '*"']
    dual = next(np.array(line.split(), float) for line in lines if len(line.split()) == graph.nodes)
    entries = np.loadtxt([line for line in lines if line.startswith("2 1 ") and len(line.split()) == 5])
    matrix = np.zeros((graph.nodes, graph.nodes))
    matrix[tuple(np.sort(entries[:, 2:4].astype(int) - 1).T)] = entries[:, 4]
    return Attempt(run.seconds, run.megabytes, _factor_of(matrix), dual * np.sign(dual.sum()))


def csdp_settings(tol: float, gap_tol: float) -> str:
    """The text of `param.csdp`, for these tolerances on both residuals and on the gap."""
    return f"axtol={tol}\natytol={tol}\nobjtol={gap_tol}\n"


def _csdp(graph: Graph, folder: Path, effort: float, limit: float) -> Attempt | None:
    (folder / "param.csdp").write_text(csdp_settings(1 / effort, 1 / effort))
    return _interior_point(graph, folder, limit, ["csdp", "problem.dat-s"], ["solution"])


def _dsdp(graph: Graph, folder: Path, effort: float, limit: float) -> Attempt | None:
    return _interior_point(
        graph, folder, limit, ["dsdp5", "problem.dat-s", "-gaptol", 1 / effort], ["-save", "solution"]
    )


SCS_PROGRAM = """
import sys, cvxpy as cp, numpy as np, scipy.sparse
cost = scipy.sparse.load_npz("cost.npz")
x = cp.Variable(cost.shape, PSD=True)
problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(cost, x))), [cp.diag(x) == 1])
problem.solve(cp.SCS, eps=float(sys.argv[1]))
np.savez("solution.npz", x=x.value, y=problem.constraints[0].dual_value, seconds=problem.solver_stats.solve_time)
"""


def _scs(graph: Graph, folder: Path, effort: float, limit: float) -> Attempt | None:
    """The limit covers CVXPY too; a run that ends is charged only SCS's own time."""
    sparse.save_npz(folder / "cost.npz", graph.laplacian() / 4)
    if (run := run_program([sys.executable, "-c", SCS_PROGRAM, 1 / effort], folder, limit)) is None:
        return None
    with np.load(folder / "solution.npz") as found:
        return Attempt(float(found["seconds"]), run.megabytes, _factor_of(found["x"]), found["y"])


@dataclass(frozen=True)
class Peer:
    """Effort starts at `first` and grows by `growth`. Once one passes, the last interval is halved `halvings` times."""

    attempt: Callable[[Graph, Path, float, float], Attempt | None]
    installed: bool
    first: float
    growth: float
    halvings: int


def known_peers() -> dict[str, Peer]:
    return {
        "Mixing": Peer(_mixing, bool(shutil.which("mixing")), 8, 2, 4),
        "SDPLR": Peer(_sdplr, bool(shutil.which("sdplr")), 10, 10, 2),
        "CSDP": Peer(_csdp, bool(shutil.which("csdp")), 500, 10, 0),
        "DSDP": Peer(_dsdp, bool(shutil.which("dsdp5")), 500, 10, 0),
        "SCS": Peer(_scs, all(map(importlib.util.find_spec, ("cvxpy", "scs"))), 100, 10, 0),
    }


def _check(graph: Graph, attempt: Attempt, tol: float) -> tuple[float, bool]:
    """The iterate's gap, with its own dual point or the one from its factor, and whether `tol` is proved."""
    bounds = MaxCutBounds(MaxCut(graph), tol, Run(), np.random.default_rng(0))
    guess, shift = bounds.better_guess(Candidate(attempt.factor, attempt.dual), lanczos_steps=800)
    # As with our own solver, a cut or the trivial dual point may close the gap.
    bounds.round(bounds.lower.point)
    upper = min(bounds.expected_bound(guess, shift), bounds.upper.value)
    return 1 - bounds.lower.value / upper, bounds.try_to_finish(guess, shift)


def race(name: str, graph: Graph, tol: float, limit: float) -> Iterator[dict[str, Any]]:
    """A row for each attempt of a peer. One that runs out of time counts as the limit, and is the last."""
    peer, row = known_peers()[name], {"solver": name, "graph": graph.name, "nodes": graph.nodes}
    with tempfile.TemporaryDirectory() as scratch:
        write_maxcut_sdpa(graph, Path(scratch, "problem.dat-s"))
        low, high, effort, halvings = peer.first / peer.growth, np.inf, peer.first, 0
        while halvings <= peer.halvings:
            attempt = peer.attempt(graph, Path(scratch), effort, limit) if effort < 1e10 else None
            if attempt is None:
                yield row | {"seconds": limit, "passed": True, "timed out": True}
                return
            gap, passed = _check(graph, attempt, tol)
            yield row | {
                "seconds": attempt.seconds,
                "megabytes": attempt.megabytes,
                "gap": gap,
                "passed": passed,
                "timed out": False,
            }
            low, high = (low, effort) if passed else (effort, high)
            effort, halvings = (effort * peer.growth, 0) if high == np.inf else (np.sqrt(low * high), halvings + 1)


def quickest_pass(name: str, graph: Graph, tol: float, limit: float) -> dict[str, Any]:
    return min((row for row in race(name, graph, tol, limit) if row["passed"]), key=lambda row: row["seconds"])


def ours(graph: Graph, tol: float) -> dict[str, Any]:
    """The median over five seeds of a whole `solve_maxcut`: set-up, sweeps, certificate and rounding."""
    solve = partial(solve_maxcut, graph, tol=tol, anneal=0)
    solve()  # compiles
    runs = [best_time(partial(solve, seed=seed), 2) for seed in range(5)]
    row = {
        "solver": "sdplite",
        "graph": graph.name,
        "nodes": graph.nodes,
        "seconds": np.median([seconds for seconds, _ in runs]),
    }
    return row | {
        "gap": max(result.gap for _, result in runs),
        "passed": all(r.status == "solved" for _, r in runs),
        "timed out": False,
    }


def ours_on_one_thread(graph: Graph, tol: float) -> dict[str, Any]:
    with one_thread():
        return ours(graph, tol)
