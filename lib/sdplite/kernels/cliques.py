"""A cover of a graph's vertices by cliques."""

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel


@kernel
def greedy_clique_cover(indptr: Array, indices: Array, cliques: Array, adjacent_members: Array) -> int:
    """Set each vertex's clique, from −1, and return their number. A clique takes the first vertices that fit."""
    count = 0
    for first in range(len(cliques)):
        if cliques[first] >= 0:
            continue
        cliques[first], size = count, 1
        for entry in range(indptr[first], indptr[first + 1]):
            adjacent_members[indices[entry]] = 1
        for entry in range(indptr[first], indptr[first + 1]):
            vertex = indices[entry]
            if cliques[vertex] < 0 and adjacent_members[vertex] == size:
                cliques[vertex], size = count, size + 1
                for other in range(indptr[vertex], indptr[vertex + 1]):
                    adjacent_members[indices[other]] += 1
        count += 1
    return count
