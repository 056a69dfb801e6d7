"""Combinatorial passes over a graph."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel, reducing_kernel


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


@kernel
def greedy_colours(indptr: Array, indices: Array) -> Array:
    """Give each vertex in turn the first colour that none of its neighbours has."""
    colours = np.full(len(indptr) - 1, -1, np.int32)
    taken_for = np.full(len(indptr) + 1, -1, np.int32)  # the last entry absorbs the uncoloured neighbours
    for vertex in range(len(colours)):
        for entry in range(indptr[vertex], indptr[vertex + 1]):
            taken_for[colours[indices[entry]]] = vertex
        colour = 0
        while taken_for[colour] == vertex:
            colour += 1
        colours[vertex] = colour
    return colours


@kernel
def flip_while_better(indptr: Array, indices: Array, coupling: Array, sides: Array) -> None:
    """Local search for sᵀCs over s ∈ {±1}ⁿ: move single vertices across until none gains."""
    improved, passes = True, 0
    while improved and passes < 100:  # weighted graphs can need exponentially many passes
        improved, passes = False, passes + 1
        for i in range(len(sides)):
            pull, size = 0.0, 0.0
            for entry in range(indptr[i], indptr[i + 1]):
                pull += coupling[entry] * sides[indices[entry]]
                size += abs(coupling[entry])
            if pull * sides[i] < -1e-14 * size:
                sides[i], improved = -sides[i], True
