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
ENTRIES_PER_VERTEX = 10  # deciding on a flip costs about as much as reading this many
MOST_SWEEPS_PER_BATCH = 50  # each batch has new draws, which must not be used too often
KEYS = 2**62  # a key plus a row's number must fit a signed 64-bit integer
CLOCK_TICK = 1e-9  # seconds; keeps a measured pace positive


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
        draws, keys = rng.standard_exponential(DRAWS + REPLICAS, np.float32), rng.integers(KEYS, size=len(heats))
        if problem.nodes < THREADED_FROM:
            sweeps(rows, order, spins, draws, heats, keys, 0, problem.nodes)
        else:
            threaded_sweeps(rows, order, spins, draws, heats, keys, colours)

    entries_per_sweep = coupling.nnz + ENTRIES_PER_VERTEX * problem.nodes
    batch = int(np.clip(ENTRIES_PER_BATCH // entries_per_sweep, 1, MOST_SWEEPS_PER_BATCH))
    heat = HOTTEST
    done, to_do = 0, count
    pace = np.inf  # seconds per sweep
    while to_do > 0 and seconds_left() > 0:
        size, started = min(batch, to_do), time.perf_counter()
        heats = heat - (heat - COLDEST) / to_do * np.arange(1, size + 1)
        sweep_at(heats)
        pace = min(pace, (time.perf_counter() - started + CLOCK_TICK) / size)  # the first batch may have compiled
        heat, done = heats[-1], done + size
        to_do = count - done if done == size else int(min(count - done, seconds_left() / pace))
    sweep_at(QUENCH)
    return spins[:, replica_values(rows, order, spins).argmax()].astype(np.int8), done
