"""The fastest-mixing problem of Sun, Boyd, Xiao and Diaconis (2006), as (B.5) of the revised homotopy paper.

    max ⟨I − 11ᵀ/n, X⟩  over X ⪰ 0  with  Xᵢᵢ + Xⱼⱼ − 2Xᵢⱼ ≤ d²ᵢⱼ on every edge.

The graph's weights are the d². Any rates w ≥ 0 give the upper bound Σd²w / λ₂(L(w)).
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.graphs import squared_distances
from sdplite.linalg.elimination import Elimination, ordering_seconds
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.operator import Operator, Terms

STIFFNESS = 6  # of the first penalty, as tuned on random graphs, trees and meshes
SMALLEST_THIN = 40  # vertices; below, no graph is long enough for that to matter


class Mixing(Operator):
    """As an operator, (B.7): the first vertex is pinned at the origin, so X has the order n − 1 and a bounded trace."""

    title = "the mixing problem"
    customary_tol = 1e-6  # of a method that reaches any gap in about the same time

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.nodes - 1, graph.weights, True)
        self.graph, self.nodes = graph, graph.nodes
        if graph.nodes < 2:
            raise InputError(f"the mixing problem needs at least 2 vertices, not {graph.nodes}", graph.name)
        if (graph.weights <= 0).any():
            edge = int(np.argmin(graph.weights))
            ends = " and ".join(self._name(end[edge]) for end in (graph.tails, graph.heads))
            cause = f"the edge between {ends} has the weight {graph.weights[edge]:g}; squared lengths must be positive"
            raise InputError(cause, graph.name)
        parts, part = sparse.csgraph.connected_components(graph.adjacency(), directed=False)
        if parts > 1:
            cause = f"no path joins {self._name(0)} and {self._name(int(np.argmax(part != part[0])))}"
            raise InputError(f"the graph is not connected ({parts} components; {cause}), so no chain mixes", graph.name)

    def _name(self, vertex: int) -> str:
        return str(vertex + 1 if self.graph.labels is None else self.graph.labels[vertex])

    @cached_property
    def distances(self) -> Array:
        """The length of each vertex's shortest path from vertex 1."""
        return sparse.csgraph.dijkstra(self.graph.adjacency(np.sqrt(self.graph.weights)), indices=0)

    @property
    def trace_bound(self) -> float:
        """With vertex 1 at the origin, no vertex is further out than its shortest path is long."""
        return float(np.square(self.distances).sum())

    @cached_property
    def terms(self) -> Terms:
        inner = self.graph.tails > 0
        return Terms(self.graph.tails[inner] - 1, self.graph.heads[inner] - 1, np.ones((self.order, 1)), True)

    @cached_property
    def coefficients(self) -> sparse.csr_array:
        """An edge at the pinned vertex limits a diagonal entry."""
        graph, inner = self.graph, self.graph.tails > 0
        term = np.where(inner, self.order + np.cumsum(inner) - 1, graph.heads - 1)
        cost = np.r_[np.ones(self.order), np.zeros(inner.sum()), -1 / self.nodes]
        edges = sparse.csr_array((np.ones(graph.edges), (np.arange(graph.edges), term)), (graph.edges, len(cost)))
        return sparse.vstack([sparse.csr_array(cost[None]), edges], format="csr")

    @cached_property
    def constraint_scales(self) -> Array:
        """Dividing by d makes a penalty equally stiff on short and on long edges."""
        return self.graph.weights**-0.5

    @cached_property
    def typical_diagonal(self) -> float:
        return float(self.distances.var() + self.graph.weights.mean() / 4)

    @property
    def first_penalty(self) -> float:
        """The rates grow with the embedding's size, in units of an edge."""
        return STIFFNESS * self.typical_diagonal**2 / float(self.graph.weights.mean())

    @property
    def start_length(self) -> float:
        """That of the edges, so that they are about tight."""
        return float(np.sqrt(np.median(self.graph.weights) / 2))

    @cached_property
    def elimination(self) -> Elimination | None:
        """For the pinned Laplacian, if the graph is thin, as paths, trees and meshes are.

        A product with the Laplacian reaches only one edge further. A graph is thin if a solve with its Cholesky factor
        costs less than the products that cross the graph.
        """
        if self.nodes < SMALLEST_THIN or not np.isfinite(ordering_seconds(self.order)):
            return None
        hops = sparse.csgraph.dijkstra(self.graph.adjacency(np.ones(self.graph.edges)), indices=0).max()
        if hops < np.log2(self.nodes) and self.graph.edges > 2 * self.nodes:  # an expander, which would fill in
            return None
        elimination = Elimination(self.terms.on_pairs(np.ones(len(self.terms.tails))))
        return elimination if elimination.entries <= hops * self.graph.edges else None

    def value(self, gram: Array) -> float:
        return float(np.trace(gram) - gram.sum() / self.nodes)

    def stretch(self, gram: Array) -> Array:
        """Each edge's squared length in X over its d²: at most 1 where X is feasible."""
        tails, heads = self.graph.tails, self.graph.heads
        return (gram[tails, tails] + gram[heads, heads] - 2 * gram[tails, heads]) / self.graph.weights


def squared_lengths(graph: Graph, factor: Array) -> Array:
    """Of the edges, for the embedding with these float64 rows."""
    return squared_distances(graph.tails, graph.heads, np.ascontiguousarray(factor))


def unpinned(pinned: Array) -> Array:
    """X with the zero row and column of vertex 1 put back."""
    return np.pad(pinned, ((1, 0), (1, 0)))
