"""Combinatorial passes over a graph."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.allocation import zeros
from sdplite.kernels.jit import kernel, reducing_kernel

EDGES_PER_SUM = 1024  # short sums keep the bound on their rounding error small
SAMPLED_EDGES = 100  # enough to tell a graph with many triangles from one with few
MOST_FLIP_PASSES = 100  # weighted graphs can need exponentially many
LEAST_FLIP_GAIN = 1e-14  # relative to the vertex's weights; less may be rounding error, and could cycle
SHORTENING = 0.9  # each end moves by this share of the excess length, where a half would just remove it
TINY = 1e-300  # keeps a quotient finite


@reducing_kernel
def edge_energy(tails: Array, heads: Array, weights: Array, factor: Array) -> float:
    """Σ wᵢⱼ‖vᵢ − vⱼ‖² = ⟨L, VVᵀ⟩. Summing differences keeps a heavy edge between equal rows from costing digits."""
    energy = 0.0
    for edge in range(len(weights)):
        tail, head, square = tails[edge], heads[edge], 0.0
        for column in range(factor.shape[1]):
            square += (factor[tail, column] - factor[head, column]) ** 2
        energy += weights[edge] * square
    return energy


@reducing_kernel
def edge_energies(tails: Array, heads: Array, weights: Array, factor: Array) -> Array:
    """Partial sums of |wᵢⱼ|·‖vᵢ − vⱼ‖²: in row 0 over the edges of positive weight, and in row 1 over the others."""
    sums = zeros((2, len(weights) // EDGES_PER_SUM + 1), np.float64)
    for edge in range(len(weights)):
        tail, head, square = tails[edge], heads[edge], 0.0
        for column in range(factor.shape[1]):
            square += (factor[tail, column] - factor[head, column]) ** 2
        sums[0 if weights[edge] > 0 else 1, edge // EDGES_PER_SUM] += abs(weights[edge]) * square
    return sums


@reducing_kernel
def squared_distances(tails: Array, heads: Array, factor: Array) -> Array:
    """‖vᵢ − vⱼ‖² for each edge."""
    squares = zeros(len(tails), np.float64)
    for edge in range(len(tails)):
        tail, head, square = tails[edge], heads[edge], 0.0
        for column in range(factor.shape[1]):
            square += (factor[tail, column] - factor[head, column]) ** 2
        squares[edge] = square
    return squares


@kernel
def greedy_colours(indptr: Array, indices: Array) -> Array:
    """Give each vertex in turn the first colour that none of its neighbours has."""
    nodes = len(indptr) - 1
    colours, barred_below = zeros(nodes, np.int32), zeros(nodes + 1, np.int32)
    for vertex in range(nodes):
        for entry in range(indptr[vertex], indptr[vertex + 1]):
            other = indices[entry]  # the last entry of `barred_below` absorbs the neighbours that have no colour yet
            barred_below[colours[other] if other < vertex else nodes] = vertex + 1
        while barred_below[colours[vertex]] > vertex:
            colours[vertex] += 1
    return colours


@kernel
def share_in_triangles(indptr: Array, indices: Array) -> float:
    """Of a sample of edges spread over the graph, the share whose ends have a neighbour in common."""
    nodes = len(indptr) - 1
    neighbour_of, sampled, closed = np.full(nodes, -1, np.int32), 0, 0
    for vertex in range(0, nodes, nodes // SAMPLED_EDGES + 1):
        own = indices[indptr[vertex] : indptr[vertex + 1]]
        for other in own:
            neighbour_of[other] = vertex
        if len(own):
            other, sampled = own[len(own) // 2], sampled + 1
            for entry in range(indptr[other], indptr[other + 1]):
                if neighbour_of[indices[entry]] == vertex:
                    closed += 1
                    break
    return closed / max(sampled, 1)


@reducing_kernel
def flip_while_better(indptr: Array, indices: Array, coupling: Array, sides: Array) -> None:
    """Local search for sᵀCs over s ∈ {±1}ⁿ: move single vertices across until none gains."""
    improved, passes = True, 0
    while improved and passes < MOST_FLIP_PASSES:
        improved, passes = False, passes + 1
        for i in range(len(sides)):
            pull, size = 0.0, 0.0
            for entry in range(indptr[i], indptr[i + 1]):
                pull += coupling[entry] * sides[indices[entry]]
                size += abs(coupling[entry])
            if pull * sides[i] < -LEAST_FLIP_GAIN * size:
                sides[i], improved = -sides[i], True


@reducing_kernel
def edge_products(tails: Array, heads: Array, factor: Array) -> Array:
    """vᵢ·vⱼ for each edge."""
    products = zeros(len(tails), np.float64)
    for edge in range(len(tails)):
        tail, head, product = tails[edge], heads[edge], 0.0
        for column in range(factor.shape[1]):
            product += factor[tail, column] * factor[head, column]
        products[edge] = product
    return products


@reducing_kernel
def shorten_edges(tails: Array, heads: Array, limits: Array, factor: Array, passes: int) -> None:
    """Pull together the ends of each edge whose squared length is above its limit. Going too far saves passes."""
    for _ in range(passes):
        for edge in range(len(tails)):
            tail, head, square = factor[tails[edge]], factor[heads[edge]], 0.0
            for column in range(len(tail)):
                square += (tail[column] - head[column]) ** 2
            if square > limits[edge]:
                share = min(SHORTENING * (1 - np.sqrt(limits[edge] / square)), 0.5)
                for column in range(len(tail)):
                    move = share * (tail[column] - head[column])
                    tail[column], head[column] = tail[column] - move, head[column] + move


@reducing_kernel
def orthogonalise_edges(tails: Array, heads: Array, factor: Array, passes: int) -> None:
    """Turn the ends of each edge in turn to a right angle, by a Newton step on their product."""
    for _ in range(passes):
        for edge in range(len(tails)):
            tail, head, product, squares = factor[tails[edge]], factor[heads[edge]], 0.0, TINY
            for column in range(len(tail)):
                product += tail[column] * head[column]
                squares += tail[column] ** 2 + head[column] ** 2
            share = product / squares
            for column in range(len(tail)):
                tail[column], head[column] = tail[column] - share * head[column], head[column] - share * tail[column]


@kernel
def greedy_stable_set(indptr: Array, indices: Array, order: Array) -> Array:
    """Take each vertex of `order` that has no neighbour yet among those taken. Returns whether each was."""
    taken, barred = zeros(len(order), np.bool_), zeros(len(order), np.bool_)
    for vertex in order:
        if not barred[vertex]:
            taken[vertex] = True
            for entry in range(indptr[vertex], indptr[vertex + 1]):
                barred[indices[entry]] = True
    return taken


def symmetric_rows(nodes: int, tails: Array, heads: Array, values: Array) -> tuple[Array, Array, Array]:
    """(data, indices, indptr) of the symmetric matrix with these values on the edges, with each row sorted."""
    data, indices = np.empty(2 * len(values)), np.empty(2 * len(values), np.int32)
    indptr = np.zeros(nodes + 1, np.int32)
    _fill_rows(tails, heads, values, data, indices, indptr)
    matrix = sparse.csr_array((data, indices, indptr), shape=(nodes, nodes)).tocsc()  # transposing sorts in linear time
    return matrix.data, matrix.indices, matrix.indptr


@kernel
def _fill_rows(tails: Array, heads: Array, values: Array, data: Array, indices: Array, indptr: Array) -> None:
    for edge in range(len(values)):
        indptr[tails[edge]] += 1
        indptr[heads[edge]] += 1
    for vertex in range(1, len(indptr)):
        indptr[vertex] += indptr[vertex - 1]
    for edge in range(len(values)):  # a row is filled from its end, which leaves `indptr` at its start
        tail, head = tails[edge], heads[edge]
        for _ in range(2):
            slot = indptr[tail] = indptr[tail] - 1
            data[slot], indices[slot] = values[edge], head
            tail, head = head, tail
