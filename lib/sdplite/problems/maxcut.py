"""The Max-Cut relaxation max ⟨C, X⟩ over X ⪰ 0 with diag X = 1, for C = L/4."""

from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.kernels.graphs import edge_energy, symmetric_rows
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.operator import Operator, Terms

READY = 0.8  # a proof is attempted once the shift that it seems to need is this share of what is allowed
COARSEST_ROUNDING_LIMIT = 1e-9  # as a shift; a graph too large for it to be true gets Lanczos proofs


class MaxCut(Operator):
    """C as its `diagonal` and its off-diagonal `coupling`. With `at_most`, the constraint is diag X ≤ 1.

    Distances from dual feasibility are given as *shifts*: y needs the shift μ if diag(y + μ·radius) ⪰ C, where `radius`
    holds the radii of C's Gershgorin discs. The graph's weights are the user's divided by `unit`.
    """

    title = "Max-Cut"

    def __init__(self, graph: Graph, at_most: bool = False, unit: float = 1.0) -> None:
        super().__init__(graph.nodes, np.ones(graph.nodes), at_most)
        self.graph, self.nodes, self.unit = graph, graph.nodes, unit
        self.has_inequalities, self.has_fixed_trace = at_most, not at_most
        rows = symmetric_rows(graph.nodes, graph.tails, graph.heads, graph.weights / -4)
        self.coupling = sparse.csr_array(rows, shape=(graph.nodes, graph.nodes))
        self.diagonal = graph.degrees() / 4 + graph.offset_share
        self.radius = radius = graph.degrees(np.abs(graph.weights)) / 4
        self.sizes = np.where(radius > 0, radius, radius.max(initial=0) or 1.0)  # the radii, but never 0
        self.cost_of_shift = float(self.sizes.sum())  # what a shift of 1 adds to the bound
        # A factorisation cannot tell a smaller shift from none.
        self.finest_shift = min(8 * (self.nodes + 8) * self.nodes * UNIT_ROUNDOFF, COARSEST_ROUNDING_LIMIT)

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.graph.tails, self.graph.heads, np.zeros((self.nodes, 0)))

    @cached_property
    def coefficients(self) -> sparse.csr_array:
        cost = sparse.csr_array(np.r_[self.diagonal, self.graph.weights / -4][None])
        return sparse.vstack([cost, sparse.eye_array(self.nodes, cost.shape[1], format="csr")], format="csr")

    @cached_property
    def cost(self) -> SparseLowRank:
        return SparseLowRank(self.diagonal, self.coupling)

    @property
    def trace_bound(self) -> float:
        return float(self.nodes)

    @cached_property
    def _attraction(self) -> sparse.csr_array:
        return -self.coupling

    def slack(self, multipliers: Array) -> SparseLowRank:
        return SparseLowRank(multipliers - self.diagonal, self._attraction)

    @cached_property
    def zero_scale(self) -> float:
        return min(_least_entry(self.graph, self.diagonal), 1 / self.unit)

    def allowed_shift(self, value: float, tol: float) -> float:
        """How far apart bounds near `value` may be."""
        scale = self.zero_scale if abs(value) <= tol * self.zero_scale else abs(value)
        return max(tol * scale / self.cost_of_shift, self.finest_shift)

    def value(self, factor: Array) -> float:
        """⟨C, VVᵀ⟩ for a float64 factor with unit rows."""
        graph = self.graph
        return edge_energy(graph.tails, graph.heads, graph.weights, np.ascontiguousarray(factor)) / 4 + graph.offset

    def dual_guess(self, factor: Array) -> Array:
        """yᵢ = (CV)ᵢ·vᵢ, which is the optimal dual point when V is optimal."""
        return self.diagonal + np.einsum("ij,ij->i", self.coupling @ factor, factor)


def zero_scale(graph: Graph, limit: float = 1.0) -> float:
    """What the gap of an interval around 0 is measured against: C's smallest entry that is not 0, or `limit`."""
    return min(_least_entry(graph, graph.degrees() / 4 + graph.offset_share), limit)


def _least_entry(graph: Graph, diagonal: Array) -> float:
    sizes = np.abs(np.concatenate([graph.weights / 4, diagonal]))
    return float(sizes[sizes > 0].min()) if sizes.any() else 0.0


def unit_rows(factor: Array, keep_shorter: bool = False) -> Array:
    """The factor with each row scaled to length 1 (or at most 1), in float64. A zero row becomes e₁."""
    factor = np.array(factor, dtype=np.float64, order="C")
    lengths = np.sqrt(np.einsum("ij,ij->i", factor, factor))
    if keep_shorter:
        lengths = np.maximum(lengths, 1)
    empty = ~(lengths > 1e-150)
    factor[empty], lengths[empty] = np.eye(1, factor.shape[1]), 1
    factor /= lengths[:, None]
    return factor
