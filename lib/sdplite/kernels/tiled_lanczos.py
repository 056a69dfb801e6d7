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
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import reducing_kernel, strict_kernel, subroutine
from sdplite.kernels.lanczos import noise_at
from sdplite.kernels.simd import fma, splat, store, widen
from sdplite.kernels.tiles import ROWS, Lanes, for_each_lane, for_each_row, gather_tile, load_row, load_tile, sum_rows
from sdplite.kernels.tridiagonal import top_ritz_pairs

INVARIANT = 1e-5  # a float32 residual this small, relative to its row, is rounding error
Coupling = tuple[Array, Array, Any]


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
def tiled_steps(
    coupling: Coupling, diagonal: Array, centring: Array | None, basis: Array, steps: int, lanes: Lanes
) -> tuple[Array, ...]:
    """Extend `basis[0]` by unnormalised vectors. Returns the tridiagonal matrices, and 1/length of each vector.

    With a vector c for `centring`, ccᵀ is taken from every matrix.
    """
    (starts, offsets, values), width = coupling, len(lanes)
    alpha, beta = zeros((steps, width), np.float64), zeros((steps, width), np.float64)
    inverse, squares = zeros((steps + 1, width), np.float64), zeros(width, np.float64)
    terms = zeros((4, width), np.float32)  # each lane's factors, on their way into a tile
    zero = for_each_row(terms, 0, lanes)
    for k in range(steps + 1):
        # Finish vector k: take from it what lies along the last one, and measure it. The start has no last one.
        previous, current = basis[max(k - 1, 0)], basis[k]
        along, square, overlap = for_each_row(terms, 2 * width, lanes), zero, zero
        for row in range(0, len(diagonal), ROWS):
            rest = fma(along, load_tile(previous, row * width, lanes), load_tile(current, row * width, lanes))
            store(current, row * width, rest)
            square = fma(rest, rest, square)
            if centring is not None:
                overlap = fma(for_each_lane(centring, row, lanes), rest, overlap)
        store(squares, 0, sum_rows(square))
        store(terms, 3 * width, -1.0 * sum_rows(overlap))
        _note_lengths(alpha, beta, inverse, squares, k)
        if k == steps:
            break

        for lane in range(width):
            terms[0, lane] = inverse[k, lane]
            terms[1, lane] = -beta[k - 1, lane] * inverse[k - 1, lane] if k else 0.0
        scale, back, inner = for_each_row(terms, 0, lanes), for_each_row(terms, width, lanes), zero
        for part in range(len(starts) - 1):
            at = part * ROWS * width
            sums = load_tile(diagonal, at, lanes) * load_tile(current, at, lanes)
            if centring is not None:
                sums = fma(for_each_lane(centring, part * ROWS, lanes), for_each_row(terms, 3 * width, lanes), sums)
            for entry in range(starts[part], starts[part + 1], ROWS):
                sums = fma(_tile_of(values, entry, lanes), gather_tile(offsets, entry, current, lanes), sums)
            sums = fma(scale, sums, back * load_tile(previous, at, lanes))
            store(basis, (k + 1) * current.size + at, sums)
            inner = fma(sums, load_tile(current, at, lanes), inner)
        quotient = sum_rows(inner) * load_row(terms, 0, lanes)
        store(alpha, k * width, quotient)
        store(terms, 2 * width, -1.0 * quotient * load_row(terms, 0, lanes))
    return alpha, beta, inverse


@subroutine
def _note_lengths(alpha: Array, beta: Array, inverse: Array, squares: Array, k: int) -> None:
    """Note the length of each lane's vector k, or end a lane whose subspace has stopped growing."""
    for lane in range(len(squares)):
        norm = np.sqrt(squares[lane])
        if k == 0:
            inverse[0, lane] = 1 / norm
        elif inverse[k - 1, lane] == 0:  # this lane has ended: pad its matrix with rows that cannot be on top
            alpha[k - 1, lane] = alpha[0, lane]
        elif norm > INVARIANT * (abs(alpha[k - 1, lane]) + (beta[k - 2, lane] if k > 1 else 0.0)):
            beta[k - 1, lane], inverse[k, lane] = norm, 1 / norm


@strict_kernel
def top_vectors(alpha: Array, beta: Array, inverse: Array, basis: Array, bisections: int, lanes: Lanes) -> Array:
    """Put the top Ritz vectors into `basis[0]`, and return their squared lengths in float64."""
    steps, width = alpha.shape
    weights, factors = top_ritz_pairs(alpha, beta, steps, bisections, lanes)[1], zeros((steps + 1, width), np.float32)
    for at in range(0, steps * width, width):
        store(factors, at, load_row(weights, at, lanes) * load_row(inverse, at, lanes))
    stride, squares = basis[0].size, zeros(width, np.float64)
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
    (tails, heads, weights), energies = edges, zeros(len(lanes), np.float64)
    energy = splat(0.0, load_row(energies, 0, lanes))
    for edge in range(0, len(tails), ROWS):
        stretch = widen(gather_tile(tails, edge, vector, lanes)) - widen(gather_tile(heads, edge, vector, lanes))
        energy += sum_rows(_tile_of(weights, edge, lanes) * stretch * stretch)
    store(energies, 0, energy)
    return energies


@strict_kernel
def start_from_noise(basis: Array, memory: float, noise: Array, seeds: Lanes) -> None:
    """Set `basis[0]` to each lane's noise at the positions `noise`, plus `memory` times what it holds."""
    kept = np.float32(memory)
    for row in range(len(noise)):
        for lane in range(len(seeds)):
            fresh = noise_at(noise[row, lane], seeds[lane])
            basis[0, row, lane] = fresh + kept * basis[0, row, lane] if kept else fresh


@strict_kernel
def set_diagonals(shift: Array, multipliers: Array, order: Array, diagonal: Array) -> None:
    """Set the diagonals to shift − multipliers, which have a row per run."""
    for run in range(len(multipliers)):
        for row in range(len(order)):
            diagonal[row, run] = shift[run, order[row]] - multipliers[run, order[row]]


@strict_kernel
def set_laplacians(
    multipliers: Array, weights: Array, edges: tuple[Array, Array], values: Array, diagonal: Array, lanes: Lanes
) -> None:
    """Fill in I − L(w), for the edge weights w in each row of `multipliers`.

    `weights` is room for their transpose. `edges` is (starts, offsets), with the offset in it of each entry's edge.
    """
    (starts, offsets), width = edges, len(lanes)
    for edge in range(multipliers.shape[1]):
        for run in range(len(multipliers)):
            weights[edge, run] = multipliers[run, edge]
    for part in range(len(starts) - 1):
        remainder = splat(1.0, load_tile(diagonal, 0, lanes))
        for entry in range(starts[part], starts[part + 1], ROWS):
            weight = gather_tile(offsets, entry, weights, lanes)
            store(values, entry * width, weight)
            remainder -= weight
        store(diagonal, part * ROWS * width, remainder)


@strict_kernel
def unit_rows(basis: Array, squares: Array, place: Array, runs: int) -> Array:
    """The first lanes of `basis[0]` as unit rows in float64, in the caller's order."""
    vectors = zeros((runs, len(place)), np.float64)
    for run in range(runs):
        scale = 1 / np.sqrt(squares[run])
        for i in range(len(place)):
            vectors[run, i] = scale * basis[0, place[i], run]
    return vectors


@reducing_kernel
def values_and_loads(vectors: Array, squares: Array, energies: Array, extra: Array) -> tuple[Array, Array]:
    """For each unit row u, its energy plus Σ extraᵢ·uᵢ², and the uᵢ². The `energies` are of vectors with `squares`."""
    values, loads = zeros(len(extra), np.float64), zeros(extra.shape, np.float64)
    for run in range(len(extra)):
        value = 0.0
        for i in range(extra.shape[1]):
            loads[run, i] = vectors[run, i] ** 2
            value += extra[run, i] * loads[run, i]
        values[run] = energies[run] / squares[run] + value
    return values, loads
