"""What a factor V and a vector y prove about the Max-Cut relaxation.

y is dual feasible if diag(y) ⪰ C. `MaxCut` says what a *shift* is.
"""

import math
from functools import cached_property

import numpy as np

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.kernels.graphs import EDGES_PER_SUM, edge_energies
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.result import Bound, Certified
from sdplite.proofs.certifier import Certificate
from sdplite.proofs.rounding import Enclosure, above, below, enclose_dot, enclose_product, overestimate

LONGEST_STRAY = 1e-6  # of a row's length from 1; the error analysis below drops its higher powers


def cut_weight(graph: Graph, sides: Array, start: float = 0.0) -> Enclosure:
    return enclose_dot(graph.weights * (sides.take(graph.tails) != sides.take(graph.heads)), start=start)


def cut_limit(graph: Graph, upper: float) -> float:
    """What no cut exceeds, given an upper bound on the relaxation. Whole weights add up to a whole number."""
    limit = Enclosure(upper).plus(-graph.offset).highest
    return float(np.floor(limit) if (graph.weights == np.rint(graph.weights)).all() else limit)


def lower_bound(graph: Graph, factor: Array, at_most: bool = False) -> float:
    """A number below the value of the float64 factor with its rows scaled to a length of exactly 1.

    With `at_most`, rows may be shorter, and the whole factor is scaled until none is longer.
    """
    rank = factor.shape[1]
    if rank == 1 and (np.abs(factor) == 1).all():
        return float(cut_weight(graph, factor[:, 0], graph.offset).widened(graph.offset_error).lowest)
    surplus = np.einsum("ij,ij->i", factor, factor) - 1
    # Each row's length is within `stray` of 1, or for `at_most` below 1 + `stray`.
    stray = overestimate((surplus if at_most else np.abs(surplus)).max(initial=0) + (rank + 2) * UNIT_ROUNDOFF)
    if not stray < LONGEST_STRAY:
        return -math.inf
    sums = edge_energies(graph.tails, graph.heads, graph.weights, np.ascontiguousarray(factor))
    roundings = min(graph.edges, EDGES_PER_SUM) + rank + 8 + 3 * stray / UNIT_ROUNDOFF
    gained, lost = below(math.fsum(sums[0]), roundings), above(math.fsum(sums[1]), roundings)
    # For rows of lengths a and b, ‖v − w‖² = (a − b)² + ab·‖v/a − w/b‖². This pays for (a − b)² and for underflow.
    unequal_lengths = overestimate(5 * stray**2 * np.abs(graph.weights).sum())
    value = enclose_dot(np.array([gained, -lost, -unequal_lengths]), 0.25, graph.offset)
    return float(value.widened(graph.offset_error).lowest)


def dual_value(graph: Graph, dual: Array) -> float:
    """Σy, rounded up, with what the offset has lost by being shared out over the diagonal."""
    share = np.array([graph.offset, -graph.offset_share])
    value = enclose_dot(dual).plus(*enclose_dot(share, np.array([1.0, graph.nodes])))
    return float(value.widened(graph.offset_error).highest)


class DualPoints:
    """Turns guesses at the dual point into proved bounds."""

    def __init__(self, problem: MaxCut) -> None:
        self.problem = problem

    def dominant(self) -> Bound:
        """The point that needs no work: diag(y) − C is diagonally dominant."""
        attracting = self.problem.coupling.copy()
        np.minimum(attracting.data, 0, out=attracting.data)
        dual = enclose_product(attracting, np.full(self.problem.nodes, -2.0), self.problem.graph.offset_share).highest
        return self._bound(dual, "exact")

    def slack(self, dual: Array) -> SparseLowRank:
        """diag(y) − C, with its diagonal rounded down."""
        return SparseLowRank(self._minus_diagonal.plus(dual).lowest, self.problem.slack(dual).off_diagonal)

    def bound_from(self, dual: Array, certificate: Certificate) -> Bound | None:
        """From y and the certificate of its `slack`, moved by whatever shift that needs or has to spare."""
        if not math.isfinite(certificate.shift):
            return None
        if certificate.shift:
            moves = certificate.shift * self.problem.sizes
            dual = Enclosure(dual).plus(moves, np.abs(moves) * UNIT_ROUNDOFF).highest
        return self._bound(dual, certificate.certified)

    def _bound(self, dual: Array, certified: Certified) -> Bound:
        dual = np.maximum(dual, 0) if self.problem.has_inequalities else dual
        return Bound(dual_value(self.problem.graph, dual), dual, certified)

    @cached_property
    def _minus_diagonal(self) -> Enclosure:
        return enclose_product(self.problem.coupling, np.ones(self.problem.nodes), -self.problem.graph.offset_share)
