"""The graph that a Max-Cut method works on, and how bounds on it become bounds on the user's."""

from functools import cached_property

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.sliced import THREADED_FROM
from sdplite.problems.graph import Graph
from sdplite.proofs.maxcut import dual_value
from sdplite.proofs.rounding import Enclosure, enclose_dot, overestimate

NEGLIGIBLE = 1e-30  # of the largest weight: a smaller one vanishes in every sum, and float32 cannot hold its square


def _near_neighbours(graph: Graph) -> Array:
    from scipy.sparse.csgraph import reverse_cuthill_mckee  # slow to import, and only large graphs need it

    return reverse_cuthill_mckee(graph.adjacency(), True)


class Reduction:
    """`core` has no isolated vertices and weights of size about 1. If it is large, neighbours have nearby numbers."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        largest = np.abs(graph.weights).max(initial=0)
        self.unit = float(2.0 ** np.floor(np.log2(largest))) if largest else 1.0  # a power of 2 scales without error
        tails, heads, weights = graph.tails, graph.heads, graph.weights / self.unit
        present = np.abs(weights) > NEGLIGIBLE
        self._left_out = Graph(graph.nodes, tails[~present], heads[~present], graph.weights[~present])
        if not present.all():
            tails, heads, weights = tails[present], heads[present], weights[present]
        degree = np.bincount(tails, minlength=graph.nodes) + np.bincount(heads, minlength=graph.nodes)
        large = np.count_nonzero(degree) >= THREADED_FROM
        order = _near_neighbours(graph) if large else np.arange(graph.nodes)
        self.kept = order[degree[order] > 0]
        number = np.empty(graph.nodes, np.int32)
        number[self.kept] = np.arange(len(self.kept))
        tails, heads = number[tails], number[heads]
        if large:
            by_tail = np.argsort(np.minimum(tails, heads), kind="stable")
            tails, heads, weights = tails[by_tail], heads[by_tail], weights[by_tail]
        self.core = Graph.from_edges(len(self.kept), tails, heads, weights, None, graph.name, graph.offset / self.unit)

    def expand(self, rows: Array, filler: float | Array) -> Array:
        """One row for each of the user's vertices."""
        full = np.empty((self.graph.nodes, *rows.shape[1:]), rows.dtype)
        if len(self.kept) < len(full):
            full[:] = filler
        full[self.kept] = rows
        return full

    def expand_lower(self, lower: float) -> float:
        """An edge that was left out takes away at most its weight."""
        value = enclose_dot(np.minimum(self._left_out.weights, 0), start=lower * self.unit)
        return float(value.widened(self.graph.offset_error).lowest)

    def expand_dual(self, dual: Array) -> Array:
        """A feasible dual point of the user's graph from one of the core."""
        without_offset = Enclosure(dual * self.unit).plus(-self.core.offset_share * self.unit).highest
        return Enclosure(self.expand(without_offset, 0.0)).plus(self._beyond_the_core).highest

    def reduce_dual(self, dual: Array) -> Array:
        """About the inverse of `expand_dual`."""
        return (dual - self._beyond_the_core)[self.kept] / self.unit + self.core.offset_share

    def dual_without_offset(self, dual: Array) -> Array:
        """For the core without its offset, rounded down."""
        return Enclosure(dual).plus(-self._beyond_the_core).lowest[self.kept] / self.unit

    def value_when_raised(self, dual: Array, feasible: Array) -> float:
        """The value of the user's dual vector, once it is raised to at least a `feasible` one of that core."""
        lacking = np.maximum(self._beyond_the_core - dual, 0)  # of an isolated vertex
        lacking[self.kept] = np.maximum(feasible - self.dual_without_offset(dual), 0) * self.unit
        value = Enclosure(dual_value(self.graph, dual))
        return float(value.plus(overestimate(lacking.sum())).highest if lacking.any() else value.middle)

    @cached_property
    def _beyond_the_core(self) -> Array:
        """Each vertex's share of the offset, and half the weight of its edges that were left out."""
        extra = self._left_out.degrees(np.maximum(self._left_out.weights, 0))
        return Enclosure(np.where(extra > 0, overestimate(extra / 2), 0)).plus(self.graph.offset_share).highest
