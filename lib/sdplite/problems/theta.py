"""Lovász's theta number, max ⟨J, X⟩ over X ⪰ 0 with tr X = 1 and Xᵢⱼ = 0 on the edges. No stable set is larger.

Any matrix Y that is 0 off the edges gives the upper bound λmax(J − Y). Weights play no part.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.graphs import edge_products
from sdplite.problems.graph import Graph
from sdplite.problems.operator import Operator, Terms


class Theta(Operator):
    """The first constraint is the trace. Each edge has 2Xᵢⱼ = 0, so that its multiplier is the entry of Y."""

    title = "the theta number"
    has_fixed_trace = True
    customary_tol = 1e-3  # of a method that reaches any gap in about the same time

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.nodes, np.r_[1.0, np.zeros(graph.edges)], False)
        self.graph = graph

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.graph.tails, self.graph.heads, np.ones((self.order, 1)))

    @cached_property
    def coefficients(self) -> sparse.csr_array:
        matrix_of_term = np.r_[np.ones(self.order, int), 2 + np.arange(self.graph.edges), 0]
        return sparse.csr_array((np.ones(len(self.terms)), (matrix_of_term, np.arange(len(self.terms)))))

    @property
    def trace_bound(self) -> float:
        return 1.0


def edge_entries(graph: Graph, factor: Array) -> Array:
    """The entries of VVᵀ on the edges, for a float64 factor V."""
    return edge_products(graph.tails, graph.heads, np.ascontiguousarray(factor))


def residual(graph: Graph, factor: Array) -> float:
    """How far VVᵀ is from meeting the constraints."""
    return float(max(abs(np.vdot(factor, factor) - 1), np.abs(edge_entries(graph, factor)).max(initial=0)))


def repaired(gram: Array, ends: Array) -> Array:
    """A feasible matrix near a semidefinite one.

    An entry e on an edge is cancelled by adding the semidefinite block [[|e|, −e], [−e, |e|]].
    """
    matrix, (tails, heads) = gram.copy(), ends.T
    added = np.bincount(ends.ravel(), np.abs(gram[tails, heads]).repeat(2), len(gram))
    matrix[tails, heads] = matrix[heads, tails] = 0
    np.fill_diagonal(matrix, gram.diagonal() + added)
    return matrix / np.trace(matrix)
