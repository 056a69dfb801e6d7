"""What an embedding and a list of rates prove about the mixing problem."""

import math

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.mixing import squared_lengths
from sdplite.proofs.rounding import UNIT_ROUNDOFF, above, below, enclose_dot, enclose_product, overestimate


def lower_bound(graph: Graph, factor: Array) -> float:
    """A number below the value of VVᵀ, scaled until its longest edge is exactly tight. Any float64 factor V will do."""
    nodes, rank = factor.shape
    underflow = overestimate(0.0)  # in a squared length, and again in its quotient
    longest = above(((squared_lengths(graph, factor) + underflow) / graph.weights).max() + underflow, rank + 6)
    centred = factor - factor.mean(axis=0)
    squares = math.fsum(np.einsum("ij,ij->i", centred, centred))
    # The mean was rounded, so the true value is less by ‖Σ rows‖²/n.
    leftover = np.abs(centred.sum(axis=0)) + nodes * UNIT_ROUNDOFF * np.abs(centred).sum(axis=0)
    value = below(squares, rank + 8) - overestimate(leftover @ leftover / nodes)
    return max(below(value / longest, 2), 0.0) if math.isfinite(value / longest) else 0.0


def gap_matrix(graph: Graph, rates: Array, spectral_gap: float) -> SparseLowRank:
    """L(rates) − gap·I + 2·gap·11ᵀ/n, with its diagonal rounded down. If it is semidefinite, λ₂ ≥ `spectral_gap`."""
    adjacency = graph.adjacency(rates)
    diagonal = enclose_product(adjacency, np.ones(graph.nodes), -spectral_gap).lowest
    return SparseLowRank(diagonal, -adjacency, np.ones((graph.nodes, 1)), np.array([2 * spectral_gap / graph.nodes]))


def gap_from_diameter(graph: Graph, rates: Array) -> float:
    """A λ₂ that needs no work. Mohar (1991): unit rates on a connected graph give λ₂ ≥ 4/(n·diameter)."""
    return below(4 * rates.min() / graph.nodes**2, 2)


def upper_bound(graph: Graph, rates: Array, spectral_gap: float) -> float:
    """Σd²w/λ₂ for rates w ≥ 0 whose λ₂ is proved to be at least `spectral_gap`."""
    if not (rates.min() >= 0 and spectral_gap > 0):
        return math.inf
    return above(enclose_dot(graph.weights, rates).highest / spectral_gap, 1)
