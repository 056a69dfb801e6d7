"""Lanczos in float32 for 1, 2, 4, 8 or 16 matrices that have one sparsity pattern, a tile of eight rows at a time.

Their off-diagonal part is (starts, offsets, values). Slice s has eight rows, and holds the entries
starts[s]..starts[s + 1] − 1 column by column. An entry's offset is its column times the number of lanes. Short rows are
padded with entries that point into a last tile of zeros, which every vector has. The values are one number if all are
equal, (entries,) if the lanes share them, and otherwise (entries, lanes).

Only `fma` fuses a product with a sum here: the compiler's own choice could change with the number of lanes.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from sdplite.arrays import Array
from sdplite.kernels.jit import reducing_kernel, strict_kernel
from sdplite.kernels.lanczos import noise_at
from sdplite.kernels.lanes import close_step
from sdplite.kernels.simd import fma, splat, store, widen
from sdplite.kernels.tiles import ROWS, for_each_lane, for_each_row, gather_tile, load_row, load_tile, sum_rows
from sdplite.kernels.tridiagonal import top_ritz_pairs

BISECTIONS = 24  # the tridiagonal matrix comes from float32, and has no more bits than that
Coupling = tuple[Array, Array, Any]
Lanes = tuple[int, ...]


def _tile_of(values: Any, entry: int, lanes: Lanes) -> Any:
    raise NotImplementedError("compiled code only")


@overload(_tile_of)
def _by_kind_of_values(values, entry, lanes):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (must match the lambdas)
    if isinstance(values, types.Number):
        return lambda values, entry, lanes: values
    if values.ndim == 1:
        return lambda values, entry, lanes: for_each_lane(values, entry, lanes)
    return lambda values, entry, lanes: load_tile(values, entry * len(lanes), lanes)


@strict_kernel
def tiled_steps(coupling: Coupling, diagonal: Array, basis: Array, steps: int, lanes: Lanes) -> tuple[Array, ...]:
    """Extend `basis[0]` by unnormalised vectors. Returns the tridiagonal matrices, and 1/length of each vector."""
    (starts, offsets, values), width = coupling, len(lanes)
    size, tile = diagonal.size, ROWS * width
    alpha, beta, inverse = np.zeros((steps, width)), np.zeros((steps, width)), np.zeros((steps + 1, width))
    terms, squares = np.zeros((3, width), np.float32), np.zeros(width)
    square = zero = load_row(terms, 0, lanes)
    for at in range(0, size, tile):
        square += sum_rows(load_tile(basis, at, lanes) * load_tile(basis, at, lanes))
    store(squares, 0, square)
    for lane in range(width):
        inverse[0, lane] = 1 / np.sqrt(squares[lane])

    for k in range(steps):
        previous, current, new = basis[max(k - 1, 0)], basis[k], basis[k + 1]
        for lane in range(width):
            terms[0, lane] = inverse[k, lane]
            terms[1, lane] = -beta[k - 1, lane] * inverse[k - 1, lane] if k else 0.0
        scale, back, inner = for_each_row(terms, 0, lanes), for_each_row(terms, width, lanes), zero
        for part in range(len(starts) - 1):
            at = part * tile
            sums = load_tile(diagonal, at, lanes) * load_tile(current, at, lanes)
            for entry in range(starts[part], starts[part + 1], ROWS):
                sums = fma(_tile_of(values, entry, lanes), gather_tile(offsets, entry, current, lanes), sums)
            sums = fma(scale, sums, back * load_tile(previous, at, lanes))
            store(new, at, sums)
            inner += sum_rows(sums * load_tile(current, at, lanes))

        quotient = inner * load_row(terms, 0, lanes)
        store(alpha, k * width, quotient)
        store(terms, 2 * width, -1.0 * quotient * load_row(terms, 0, lanes))
        along, square = for_each_row(terms, 2 * width, lanes), zero
        for at in range(0, size, tile):
            rest = fma(along, load_tile(current, at, lanes), load_tile(new, at, lanes))
            store(new, at, rest)
            square += sum_rows(rest * rest)
        store(squares, 0, square)
        close_step(alpha, beta, inverse, squares, k)
    return alpha, beta, inverse


@strict_kernel
def top_vectors(alpha: Array, beta: Array, inverse: Array, basis: Array, lanes: Lanes) -> Array:
    """Put the top Ritz vectors into `basis[0]`, and return their squared lengths in float64."""
    steps, width = alpha.shape
    weights, factors = top_ritz_pairs(alpha, beta, steps, BISECTIONS)[1], np.zeros((steps + 1, width), np.float32)
    for k in range(steps):
        for lane in range(width):
            factors[k, lane] = weights[k, lane] * inverse[k, lane]
    stride, squares = basis[0].size, np.zeros(width)
    factor = for_each_row(factors, 0, lanes)
    for at in range(0, stride, ROWS * width):
        store(basis, at, factor * load_tile(basis, at, lanes))
    for k in range(1, steps, 2):  # two vectors in each pass; a last odd one has a partner with the factor 0
        factor, next_factor = for_each_row(factors, k * width, lanes), for_each_row(factors, (k + 1) * width, lanes)
        for at in range(0, stride, ROWS * width):
            ritz = fma(factor, load_tile(basis, k * stride + at, lanes), load_tile(basis, at, lanes))
            store(basis, at, fma(next_factor, load_tile(basis, (k + 1) * stride + at, lanes), ritz))
    square = load_row(squares, 0, lanes)
    for at in range(0, stride, ROWS * width):
        square += sum_rows(widen(load_tile(basis, at, lanes)) * widen(load_tile(basis, at, lanes)))
    store(squares, 0, square)
    return squares


@strict_kernel
def edge_energies(edges: tuple[Array, Array, Array], vector: Array, lanes: Lanes) -> Array:
    """Each lane's Σ wᵢⱼ(uᵢ − uⱼ)² in float64. The ends are offsets, and the weights are laid out as values are."""
    (tails, heads, weights), energies = edges, np.zeros(len(lanes))
    energy = splat(0.0, load_row(energies, 0, lanes))
    for edge in range(0, len(tails), ROWS):
        stretch = widen(gather_tile(tails, edge, vector, lanes)) - widen(gather_tile(heads, edge, vector, lanes))
        energy += sum_rows(_tile_of(weights, edge, lanes) * stretch * stretch)
    store(energies, 0, energy)
    return energies


@strict_kernel
def begin(
    shift: Array, multipliers: Array, order: Array, diagonal: Array, basis: Array, noise: Array, seeds: Lanes
) -> None:
    """Set the diagonals to shift − multipliers, which have a row per run, and start the basis from noise."""
    for run in range(len(multipliers)):
        for row in range(len(order)):
            diagonal[row, run] = shift[run, order[row]] - multipliers[run, order[row]]
    start = basis.reshape(-1)
    for row in range(len(order)):
        for lane in range(len(seeds)):
            start[row * len(seeds) + lane] = noise_at(noise[row * len(seeds) + lane], seeds[lane])


@reducing_kernel
def unit_vectors(basis: Array, squares: Array, energies: Array, place: Array, extra: Array) -> tuple[Array, ...]:
    """Each run's u in float64 and in the caller's order, its energy plus Σ extraᵢ·uᵢ², and the uᵢ²."""
    vectors, values, loads = np.empty(extra.shape), np.empty(len(extra)), np.empty(extra.shape)
    for run in range(len(extra)):
        scale, value = 1 / np.sqrt(squares[run]), 0.0
        for i in range(len(place)):
            vectors[run, i] = basis[0, place[i], run]
        for i in range(len(place)):
            vectors[run, i] *= scale
            loads[run, i] = vectors[run, i] ** 2
            value += extra[run, i] * loads[run, i]
        values[run] = energies[run] / squares[run] + value
    return vectors, values, loads
