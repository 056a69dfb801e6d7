"""The fastest-mixing problem of Sun, Boyd, Xiao and Diaconis (2006), as (B.5) of the revised homotopy paper.

    max ⟨I − 11ᵀ/n, X⟩  over X ⪰ 0  with  Xᵢᵢ + Xⱼⱼ − 2Xᵢⱼ ≤ d²ᵢⱼ on every edge.

The graph's weights are the d². Any rates w ≥ 0 give the upper bound Σd²w / λ₂(L(w)).
"""

from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.sparse import csgraph

from sdplite.arrays import Array
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph

MOST_VERTICES = 5000  # X is dense


class Mixing:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.nodes = graph, graph.nodes
        if not 2 <= graph.nodes <= MOST_VERTICES:
            raise InputError(f"the mixing problem takes 2 to {MOST_VERTICES} vertices, not {graph.nodes}", graph.name)
        if (graph.weights <= 0).any():
            edge = int(np.argmin(graph.weights))
            ends = " and ".join(self._name(end[edge]) for end in (graph.tails, graph.heads))
            cause = f"the edge between {ends} has the weight {graph.weights[edge]:g}; squared lengths must be positive"
            raise InputError(cause, graph.name)
        parts, part = csgraph.connected_components(graph.adjacency(), directed=False)
        if parts > 1:
            cause = f"no path joins {self._name(0)} and {self._name(int(np.argmax(part != part[0])))}"
            raise InputError(f"the graph is not connected ({parts} components; {cause}), so no chain mixes", graph.name)

    def _name(self, vertex: int) -> str:
        return str(vertex + 1 if self.graph.labels is None else self.graph.labels[vertex])

    @cached_property
    def trace_bound(self) -> float:
        """With vertex 1 at the origin, no vertex is further out than its shortest path is long."""
        return float(np.square(csgraph.dijkstra(self.graph.adjacency(np.sqrt(self.graph.weights)), indices=0)).sum())

    def value(self, gram: Array) -> float:
        return float(np.trace(gram) - gram.sum() / self.nodes)

    def stretch(self, gram: Array) -> Array:
        """Each edge's squared length in X over its d²: at most 1 where X is feasible."""
        tails, heads = self.graph.tails, self.graph.heads
        return (gram[tails, tails] + gram[heads, heads] - 2 * gram[tails, heads]) / self.graph.weights

    def spectral_gap(self, rates: Array) -> float:
        """A lower bound on λ₂(L(rates)) that a Cholesky factorisation has proved, or 0."""
        laplacian = self.graph.laplacian(rates).toarray()
        estimate = linalg.eigvalsh(laplacian, subset_by_index=(1, 1))[0]
        for margin in (1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 0.5):
            if estimate > 0 and self.mixes_faster_than(rates, estimate * (1 - margin)):
                return float(estimate * (1 - margin))
        return 0.0

    def mixes_faster_than(self, rates: Array, gap: float, strictness: float = 1.0) -> bool:
        """Whether L + 2·gap·11ᵀ/n − gap·I is definite, with an allowance for the factorisation's rounding error."""
        matrix = self.graph.laplacian(rates).toarray() + 2 * gap / self.nodes
        diagonal = matrix.diagonal() - gap
        np.fill_diagonal(matrix, diagonal * (1 - strictness * (self.nodes + 8) ** 2 * 2.0**-53))
        return linalg.lapack.dpotrf(matrix, overwrite_a=1)[1] == 0


def unpinned(pinned: Array) -> Array:
    """X with the zero row and column of vertex 1 put back."""
    return np.pad(pinned, ((1, 0), (1, 0)))
