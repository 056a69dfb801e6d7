"""What a factor and a list of numbers on the edges prove about the theta number."""

import math

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.graphs import symmetric_rows
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.theta import edge_entries
from sdplite.proofs.rounding import UNIT_ROUNDOFF, above, below, enclose_product, overestimate


def lower_bound(graph: Graph, factor: Array) -> float:
    """A number below the value of VVᵀ once it is `repaired`. Any float64 factor V will do."""
    nodes, rank = factor.shape
    if rank == 1 and is_stable(graph, members := np.flatnonzero(factor)) and len(set(factor[members, 0])) == 1:
        return float(len(members))
    squares = np.einsum("ij,ij->i", factor, factor) + overestimate(0.0)
    sums = np.abs(factor.sum(axis=0)) - overestimate(nodes * UNIT_ROUNDOFF * np.abs(factor).sum(axis=0))
    squared_sum = below(math.fsum(np.square(np.maximum(sums, 0))), 4) - overestimate(0.0)
    entries = edge_entries(graph, factor)
    # An entry errs by at most (rank + 1)·u·‖vᵢ‖‖vⱼ‖.
    errors = overestimate((rank + 1) * UNIT_ROUNDOFF * (squares[graph.tails] + squares[graph.heads]).sum())
    gained = max(below(4 * np.maximum(-entries, 0).sum(), graph.edges) - 4 * errors, 0.0)
    trace = above(math.fsum(squares), rank + 3) + above(2 * np.abs(entries).sum(), graph.edges) + 2 * errors
    value = below((squared_sum + gained) / trace, 8)
    return max(value, 0.0) if math.isfinite(value) else 0.0


def is_stable(graph: Graph, members: Array) -> bool:
    inside = np.zeros(graph.nodes, bool)
    inside[members] = True
    return not (inside[graph.tails] & inside[graph.heads]).any()


def slack_matrix(graph: Graph, dual: Array, bound: float) -> SparseLowRank:
    """bound·I + Y − J. If it is semidefinite, theta is at most `bound`."""
    on_edges = sparse.csr_array(symmetric_rows(graph.nodes, graph.tails, graph.heads, dual), (graph.nodes,) * 2)
    return SparseLowRank(np.full(graph.nodes, bound), on_edges, np.ones((graph.nodes, 1)), -np.ones(1))


def dominant_bound(graph: Graph, dual: Array) -> float:
    """A bound that needs no work, by Gershgorin's discs of J − Y."""
    distances = np.abs(1 - dual)
    distances = np.where((dual == 0) | (dual == 1), distances, np.nextafter(distances, np.inf))
    non_neighbours = graph.nodes - graph.degrees(np.ones(graph.edges))
    return float(enclose_product(graph.adjacency(distances), np.ones(graph.nodes), non_neighbours).highest.max())
