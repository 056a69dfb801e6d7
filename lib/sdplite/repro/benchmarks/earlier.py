"""Another checkout of sdplite, timed in turns with this one. Both run in processes of their own."""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from sdplite.paths import PACKAGE
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.repro.benchmarks.measure import run_program

# Prints the median seconds over the seeds. A solve that runs out of time counts as its limit.
PROGRAM = """
import inspect, statistics, sys, time, scipy.sparse, sdplite
from sdplite.datasets.lookup import load_graph
graph, tol, limit = load_graph(scipy.sparse.load_npz("graph.npz")), float(sys.argv[1]), float(sys.argv[2])
solve = getattr(sdplite, "solve_" + sys.argv[3])
options = {"anneal": 0} if "anneal" in inspect.signature(solve).parameters else {}
if sys.argv[3] != "maxcut":
    options["method"] = "lagrangian"
solve(graph.adjacency()[:50_000, :50_000], tol=tol, max_iterations=60, **options)  # loads the kernels
times = []
while len(times) < 15 and sum(times) < (0.5 if sys.argv[3] == "maxcut" else 3):
    started = time.perf_counter()
    solve(graph, tol=tol, seed=len(times), time_limit=limit, **options)
    times.append(time.perf_counter() - started)
print(statistics.median(times))
"""


def library_of(checkout: str) -> Path:
    library = Path(checkout).expanduser().resolve() / "lib"
    if not (library / "sdplite").is_dir():
        raise InputError("baseline must be a checkout of sdplite, but this folder has no lib/sdplite", checkout)
    return library


def solve_seconds(
    checkout: str, graph: Graph, tol: float, limit: float, threads: int = 1, kind: str = "maxcut"
) -> dict[str, float]:
    """Max-Cut runs without annealing, and the others by `lagrangian`. Short solves get a second turn, against noise."""
    libraries, count = {"this code": PACKAGE.parent, "baseline": library_of(checkout)}, str(threads)
    seconds = dict.fromkeys(libraries, math.inf)
    with tempfile.TemporaryDirectory() as scratch:
        sparse.save_npz(Path(scratch, "graph.npz"), graph.adjacency(), compressed=False)
        for _ in range(2):
            for name, library in libraries.items():
                variables = {"PYTHONPATH": str(library), "NUMBA_NUM_THREADS": count, "OPENBLAS_NUM_THREADS": count}
                command = [sys.executable, "-c", PROGRAM, tol, limit, kind]
                if run := run_program(command, Path(scratch), 10 * limit + 60, **variables):
                    seconds[name] = min(seconds[name], float(run.output.split()[-1]))
            if max(seconds.values()) > 0.5:
                break
    return seconds


def command_seconds(checkout: str, words: list[str], rounds: int = 9) -> dict[str, float]:
    """The median for a whole command, once its kernels and its bytecode are on disk."""
    libraries = {"this code": PACKAGE.parent, "baseline": library_of(checkout)}
    times: dict[str, list[float]] = {name: [] for name in libraries}
    with tempfile.TemporaryDirectory() as scratch:
        for _ in range(1 + rounds):
            for name, library in libraries.items():
                variables = {"PYTHONPATH": str(library), "PYTHONDONTWRITEBYTECODE": ""}
                run = run_program([sys.executable, "-m", "sdplite", *words], Path(scratch), 120, **variables)
                times[name].append(run.seconds if run else math.nan)
    return {name: float(np.median(seconds[1:])) for name, seconds in times.items()}
