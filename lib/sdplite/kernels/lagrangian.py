"""The passes of a conjugate-gradient step on a factor V, whose width is a multiple of 16.

Along V + t·D each term's inner product with VVᵀ is a quadratic in t, and so is each constraint. One pass over the pairs
therefore makes the line search exact, and the function itself, whose changes float32 would lose, is never evaluated.

A kernel that ends in `part, parts` does that share of the work, and leaves the sums of each fixed chunk in a row of
`sums`. So no result depends on the number of threads.
"""

import numpy as np
from numba import uint64

from sdplite.arrays import Array
from sdplite.kernels.jit import inlined_kernel, kernel, reducing_kernel
from sdplite.kernels.simd import BLOCK, load_block, splat, store, total

CHUNK = 256  # rows or pairs
# A CSR matrix: indptr, indices, and its values or their numbers. Constraints with one term each have an empty indptr.
Rows = tuple[Array, Array, Array]
Pair = tuple[Array, Array]


@inlined_kernel
def _own_chunks(count: int, part: int, parts: int) -> range:
    chunks = -(-count // CHUNK)
    return range(chunks * part // parts, chunks * (part + 1) // parts)


@kernel
def scaled_gradient(
    neighbours: Rows,
    weights: Array,
    differences: bool,
    low_rank: Pair,
    factor: Array,
    direction: Array,
    inverse_curvature: Array,
    scaled: Array,
    sums: Array,
    part: int,
    parts: int,
) -> None:
    """Overwrite Z = `scaled` with PG, for G = S·V and P = diag(`inverse_curvature`). Sums ⟨G, PG⟩, ⟨G, old Z⟩, ⟨G, D⟩.

    S has the terms' `weights`. Its low-rank part times V is the product of the two matrices in `low_rank`.
    """
    indptr, indices, numbers = neighbours
    vectors, pulls = low_rank
    order, rank = len(factor), uint64(factor.shape[1])
    pair_weights = weights[order:]
    for chunk in _own_chunks(order, part, parts):
        size = overlap = slope = splat(0.0, load_block(factor, 0))
        for i in range(chunk * CHUNK, min((chunk + 1) * CHUNK, order)):
            first, last = uint64(indptr[i]), uint64(indptr[i + 1])
            ahead = splat(0.0, size)
            for column in range(uint64(0), rank, uint64(BLOCK)):
                at = uint64(i) * rank + column
                own = load_block(factor, at)
                origin = own if differences else splat(0.0, own)
                row = splat(0.0, own)
                if column % uint64(2 * BLOCK):
                    row = ahead
                elif column + uint64(BLOCK) < rank:  # two blocks share one pass over the neighbours
                    ahead = splat(0.0, own)
                    next_origin = load_block(factor, at + uint64(BLOCK)) if differences else ahead
                    for entry in range(first, last):
                        weight, other = pair_weights[numbers[entry]], indices[entry] * rank + column
                        row += weight * (load_block(factor, other) - origin)
                        ahead += weight * (load_block(factor, other + uint64(BLOCK)) - next_origin)
                else:
                    for entry in range(first, last):
                        weight, other = pair_weights[numbers[entry]], indices[entry] * rank + column
                        row += weight * (load_block(factor, other) - origin)
                row = weights[i] * own - row if differences else weights[i] * own + row
                for term in range(uint64(len(pulls))):
                    row += vectors[i, term] * load_block(pulls, term * rank + column)
                new = inverse_curvature[i] * row
                size += row * new
                overlap += row * load_block(scaled, at)
                slope += row * load_block(direction, at)
                store(scaled, at, new)
        sums[chunk, 0], sums[chunk, 1], sums[chunk, 2] = total(size), total(overlap), total(slope)


@kernel
def turn_direction(
    direction: Array, keep: float, scaled: Array, factor: Array, quadratics: Pair, part: int, parts: int
) -> None:
    """D = keep·D − Z, and the coefficients of t and t² in each row's squared length."""
    linear, square = quadratics
    order, rank = len(factor), uint64(factor.shape[1])
    for chunk in _own_chunks(order, part, parts):
        for i in range(chunk * CHUNK, min((chunk + 1) * CHUNK, order)):
            crosses = squares = splat(0.0, load_block(factor, 0))
            for at in range(uint64(i) * rank, uint64(i + 1) * rank, uint64(BLOCK)):
                row = keep * load_block(direction, at) - load_block(scaled, at)
                store(direction, at, row)
                crosses += row * load_block(factor, at)
                squares += row * row
            linear[i], square[i] = 2 * total(crosses), total(squares)


@kernel
def pair_quadratics(
    pairs: Pair, differences: bool, factor: Array, direction: Array, quadratics: Pair, part: int, parts: int
) -> None:
    """The coefficients of t and t² in each pair's term."""
    (tails, heads), (linear, square) = pairs, quadratics
    rank = uint64(factor.shape[1])
    for chunk in _own_chunks(len(tails), part, parts):
        for pair in range(uint64(chunk * CHUNK), uint64(min((chunk + 1) * CHUNK, len(tails)))):
            crosses = squares = splat(0.0, load_block(factor, 0))
            for column in range(uint64(0), rank, uint64(BLOCK)):
                tail, head = tails[pair] * rank + column, heads[pair] * rank + column
                if differences:
                    move = load_block(direction, tail) - load_block(direction, head)
                    crosses += move * (load_block(factor, tail) - load_block(factor, head))
                    squares += move * move
                else:
                    crosses += load_block(factor, tail) * load_block(direction, head)
                    crosses += load_block(factor, head) * load_block(direction, tail)
                    squares += load_block(direction, tail) * load_block(direction, head)
            linear[pair] = 2 * total(crosses)
            square[pair] = total(squares) if differences else 2 * total(squares)


@kernel
def weighted_products(pairs: Pair, weights: Array, direction: Array, sums: Array, part: int, parts: int) -> None:
    """Sums wᵢⱼ·dᵢ·dⱼ. That is all that is needed of a pair that is only in the cost, and costs far less."""
    tails, heads = pairs
    rank = uint64(direction.shape[1])
    for chunk in _own_chunks(len(tails), part, parts):
        products = splat(0.0, load_block(direction, 0))
        for pair in range(uint64(chunk * CHUNK), uint64(min((chunk + 1) * CHUNK, len(tails)))):
            for column in range(uint64(0), rank, uint64(BLOCK)):
                tail = weights[pair] * load_block(direction, tails[pair] * rank + column)
                products += tail * load_block(direction, heads[pair] * rank + column)
        sums[chunk] = total(products)


@kernel
def low_rank_quadratics(vectors: Array, direction: Array, along: Array, moving: Array, quadratics: Pair) -> None:
    """Set `moving` to UᵀD, and the coefficients of t and t² in each vector's term, where `along` is UᵀV."""
    rank = uint64(direction.shape[1])
    for term in range(len(moving)):
        for column in range(uint64(0), rank, uint64(BLOCK)):
            sums = splat(0.0, load_block(direction, 0))
            for i in range(uint64(len(direction))):
                sums += vectors[i, term] * load_block(direction, i * rank + column)
            store(moving, uint64(term) * rank + column, sums)
        linear = square = 0.0
        for column in range(rank):
            linear += 2 * along[term, column] * moving[term, column]
            square += moving[term, column] * moving[term, column]
        quadratics[0][term], quadratics[1][term] = linear, square


@kernel
def constraint_quadratics(constraints: Rows, of_terms: Pair, of_constraints: Pair) -> None:
    indptr, indices, values = constraints
    if not len(indptr):
        for row in range(uint64(len(values))):
            of_constraints[0][row] = values[row] * of_terms[0][indices[row]]
            of_constraints[1][row] = values[row] * of_terms[1][indices[row]]
        return
    for row in range(uint64(len(indptr) - 1)):
        linear = square = 0.0
        for entry in range(uint64(indptr[row]), uint64(indptr[row + uint64(1)])):
            linear += values[entry] * of_terms[0][indices[entry]]
            square += values[entry] * of_terms[1][indices[entry]]
        of_constraints[0][row], of_constraints[1][row] = linear, square


@reducing_kernel
def penalty_slopes(pressure: Array, floor: Array, quadratics: Pair, penalty: float, step: float) -> tuple[float, float]:
    """Of the penalty terms at t = `step`: how much their slope has grown since t = 0, and their curvature.

    `pressure` is multiplier + penalty·constraint at t = 0, which counts only above `floor`.
    """
    linear, square = quadratics
    growth = curvature = 0.0
    for row in range(len(pressure)):
        rate = linear[row] + 2 * step * square[row]
        moved = pressure[row] + penalty * step * (linear[row] + step * square[row])
        growth += max(moved, floor[row]) * rate - max(pressure[row], floor[row]) * linear[row]
        curvature += penalty * rate * rate + 2 * moved * square[row] if moved > floor[row] else 0.0
    return growth, curvature


@kernel
def advance_pressure(
    pressure: Array, floor: Array, quadratics: Pair, penalty: float, step: float, constraints: Rows, weights: Array
) -> None:
    """Move `pressure` to t = `step`, and add to `weights` what the constraints give each term of the slack."""
    (linear, square), (indptr, indices, values) = quadratics, constraints
    for row in range(uint64(len(pressure))):
        pressure[row] += penalty * step * (linear[row] + step * square[row])
    if not len(indptr):
        for row in range(uint64(len(pressure))):
            weights[indices[row]] += values[row] * max(pressure[row], floor[row])
        return
    for row in range(uint64(len(pressure))):
        multiplier = max(pressure[row], floor[row])
        for entry in range(uint64(indptr[row]), uint64(indptr[row + uint64(1)])):
            weights[indices[entry]] += values[entry] * multiplier


@kernel
def move_factor(factor: Array, direction: Array, step: float, part: int, parts: int) -> None:
    rank = factor.shape[1]
    for at in range(len(factor) * part // parts * rank, len(factor) * (part + 1) // parts * rank, BLOCK):
        store(factor, at, load_block(factor, at) + step * load_block(direction, at))


@kernel
def add_product(block: Array, columns: Array, rows: Array) -> None:
    """block += columns·rows, for a few of each."""
    rank = uint64(block.shape[1])
    for i in range(uint64(len(block))):
        for term in range(uint64(len(rows))):
            for column in range(uint64(0), rank, uint64(BLOCK)):
                added = columns[i, term] * load_block(rows, term * rank + column)
                store(block, i * rank + column, load_block(block, i * rank + column) + added)


def chunk_sums(count: int, *columns: int) -> Array:
    return np.zeros((-(-count // CHUNK), *columns))
