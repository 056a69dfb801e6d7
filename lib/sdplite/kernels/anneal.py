"""Simulated annealing of sᵀCs over s ∈ {±1}ⁿ. Row i of `spins` holds vertex i's side in each of 32 replicas."""

import itertools
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel
from sdplite.kernels.lanczos import CHUNK
from sdplite.kernels.lowrank import Rows, gather_two_blocks
from sdplite.kernels.simd import BLOCK, load_block, signs, store
from sdplite.kernels.threads import share_out

REPLICAS = 2 * BLOCK
SCRAMBLE = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)  # SplitMix64's multipliers
FIRST_COLUMN: Any = np.int64(0)  # a plain 0 has a type of its own in Numba, and would be compiled for again
DRAWS = 1 << 12  # exponential draws in the table that all moves read from, at scattered places


@kernel
def sweeps(
    rows: Rows, order: Array, spins: Array, draws: Array, heats: Array, keys: Array, first: int, last: int
) -> None:
    """Offer the spins of rows first..last − 1 a flip, once at each of the `heats`. Row k is the vertex `order[k]`.

    Metropolis's rule: a spin flips if that loses less than the heat times an exponential draw.
    """
    for sweep in range(len(heats)):
        heat, key = heats[sweep], keys[sweep]
        for k in range(first, last):
            left, right = gather_two_blocks(rows, spins, k, FIRST_COLUMN)
            mixed = np.uint64(k + key) * SCRAMBLE[0]
            mixed = (mixed ^ (mixed >> np.uint64(32))) * SCRAMBLE[1]
            at, own = np.int64(mixed >> np.uint64(40)) % DRAWS, order[k] * REPLICAS
            store(spins, own, signs(left - heat * load_block(draws, at) * load_block(spins, own)))
            own, at = own + BLOCK, at + BLOCK
            store(spins, own, signs(right - heat * load_block(draws, at) * load_block(spins, own)))


def threaded_sweeps(
    rows: Rows, order: Array, spins: Array, draws: Array, heats: Array, keys: Array, colours: Array
) -> None:
    """`sweeps` on all threads, with the same result. `colours` bounds the independent sets of rows."""

    def flip_part(sweep: int, first: int, count: int, part: int, parts: int) -> None:
        start, stop = first + count * part // parts, first + count * (part + 1) // parts
        sweeps(rows, order, spins, draws, heats[sweep : sweep + 1], keys[sweep : sweep + 1], start, stop)

    for sweep in range(len(heats)):
        for first, last in itertools.pairwise(colours.tolist()):
            share_out(flip_part, (last - first) // CHUNK, sweep, first, last - first)


@kernel
def replica_values(rows: Rows, order: Array, spins: Array) -> Array:
    """sᵀCs for each replica, near enough to rank them."""
    values, terms = zeros(REPLICAS, np.float64), zeros(REPLICAS, spins.dtype)
    for k in range(len(order)):
        left, right = gather_two_blocks(rows, spins, k, FIRST_COLUMN)
        store(terms, 0, left * load_block(spins, order[k] * REPLICAS))
        store(terms, BLOCK, right * load_block(spins, order[k] * REPLICAS + BLOCK))
        for replica in range(REPLICAS):
            values[replica] += terms[replica]
    return values
