"""Better cuts: anneal the cuts of random hyperplanes, many replicas side by side."""

import time
from collections.abc import Callable

import numpy as np

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels.anneal import DRAWS, REPLICAS, replica_values, sweeps, threaded_sweeps
from sdplite.linalg.sliced import THREADED_FROM
from sdplite.methods.ascent import colour_order, sweep_rows
from sdplite.problems.maxcut import MaxCut

HOTTEST, COLDEST = 0.35, 0.05  # in units of a typical row's norm
QUENCH = np.full(2, 1e-6)  # the last sweeps lose nothing, but still cross plateaus
ENTRIES_PER_BATCH = 10**7  # between looks at the clock


def anneal_cut(
    problem: MaxCut, factor: Array, count: int, rng: np.random.Generator, seconds_left: Callable[[], float]
) -> tuple[Array, int]:
    """The best replica's sides after `count` sweeps, and how many were made. If time is short, it cools faster."""
    coupling = problem.coupling
    order, colours = colour_order(coupling)
    typical_norm = np.sqrt(problem.graph.degrees(np.square(problem.graph.weights / 4))).mean()
    rows = sweep_rows(coupling, order, np.full(problem.nodes, typical_norm), np.float32)
    spins = aligned_zeros((problem.nodes, REPLICAS), np.float32)
    np.matmul(factor.astype(np.float32), rng.standard_normal((factor.shape[1], REPLICAS), np.float32), out=spins)
    np.copysign(1, spins, out=spins)

    def sweep_at(heats: Array) -> None:
        draws, keys = rng.standard_exponential(DRAWS + REPLICAS, np.float32), rng.integers(2**62, size=len(heats))
        if problem.nodes < THREADED_FROM:
            sweeps(rows, order, spins, draws, heats, keys, 0, problem.nodes)
        else:
            threaded_sweeps(rows, order, spins, draws, heats, keys, colours)

    batch = int(np.clip(ENTRIES_PER_BATCH // (coupling.nnz + 10 * problem.nodes), 1, 50))
    heat, done, to_do, pace = HOTTEST, 0, count, np.inf
    while to_do > 0 and seconds_left() > 0:
        size, started = min(batch, to_do), time.perf_counter()
        heats = heat - (heat - COLDEST) / to_do * np.arange(1, size + 1)
        sweep_at(heats)
        pace = min(pace, (time.perf_counter() - started + 1e-9) / size)  # the first batch may have had to compile
        heat, done = heats[-1], done + size
        to_do = count - done if done == size else int(min(count - done, seconds_left() / pace))
    sweep_at(QUENCH)
    return spins[:, replica_values(rows, order, spins).argmax()].astype(np.int8), done
