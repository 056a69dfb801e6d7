"""The bounds of a theta run. The point of `upper` is the entries of Y on the edges."""

import math

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.cliques import greedy_clique_cover
from sdplite.kernels.graphs import greedy_stable_set, orthogonalise_edges
from sdplite.linalg.sliced import csr_pattern
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.result import Bound
from sdplite.problems.theta import Theta
from sdplite.proofs import theta
from sdplite.solvers.bounds.spectral import SPARSE_WIDENING, SpectralBounds
from sdplite.solvers.run import Run

ROUNDINGS = 16
COVER_MARGIN = 0.5  # of tol
REPAIR_PASSES = 10  # over the edges, to bring a factor nearer to feasible


class ThetaBounds(SpectralBounds):
    """`members` is the largest stable set so far."""

    def __init__(self, problem: Theta, tol: float, run: Run, rng: np.random.Generator) -> None:
        super().__init__(tol, run, 0.0, rng)
        self.problem, self.graph = problem, (graph := problem.graph)
        ones = np.ones(graph.edges)
        self._pattern = csr_pattern(graph.adjacency(ones))
        self.members = np.zeros(0, np.int64)
        self.keep_upper(Bound(theta.dominant_bound(graph, ones), ones))
        self._offer_order(by_degree := np.argsort(graph.degrees(ones), kind="stable"))
        self._offer_clique_cover(by_degree)
        self.objective = self.lower.value

    def offer_factor(self, factor: Array, dual: Array | None) -> float:
        """It is rounded too: a vertex is wanted as far as its row points along the rows' sum."""
        if not (largest := np.abs(factor).max()) > 0:
            return -math.inf
        factor = np.ascontiguousarray(factor / largest, np.float64)
        if not self.dense:
            orthogonalise_edges(self.graph.tails, self.graph.heads, factor, REPAIR_PASSES)
        factor /= np.linalg.norm(factor)
        self.keep_lower(bound := Bound(theta.lower_bound(self.graph, factor), factor))
        mean = factor.sum(axis=0)
        tilts = self.rng.standard_normal((ROUNDINGS, len(mean))) * np.linspace(0, 1, ROUNDINGS)[:, None]
        for direction in mean + np.linalg.norm(mean) * tilts:
            self._offer_order(np.argsort(-(factor @ direction)))
        return bound.value

    def _offer_order(self, order: Array) -> None:
        taken = greedy_stable_set(*self._pattern, order)
        if (size := np.count_nonzero(taken)) > len(self.members):
            self.members = np.flatnonzero(taken)
            factor = taken[:, None] / np.sqrt(size)  # a stable set is a factor with one column
            self.keep_lower(Bound(theta.lower_bound(self.graph, factor), factor))

    def _offer_clique_cover(self, order: Array) -> None:
        """θ is at most the number k of cliques: take Y = k on their edges. On many simple graphs that ends the run."""
        graph, (cliques, scratch) = self.graph, np.full((2, self.graph.nodes), -1)
        adjacency = graph.adjacency(np.ones(graph.edges))[order][:, order].sorted_indices()
        count = greedy_clique_cover(*csr_pattern(adjacency), cliques, scratch)
        if not self.finished and count <= len(self.members):
            cliques[order] = cliques.copy()
            dual = np.r_[0.0, count * (cliques[graph.tails] == cliques[graph.heads])]
            self._prove_tightly(dual, count, COVER_MARGIN * self.tol, SPARSE_WIDENING, -math.inf)

    def estimate(self, dual: Array, factor: Array | None, by_lapack: bool) -> float:
        """The trace's multiplier plays no part: it is the bound, which is found here."""
        matrix = theta.slack_matrix(self.graph, dual[1:], self.lower.value)
        sizes = np.full(matrix.order, self.lower.value)
        return self.lower.value * (
            1 - self.certifier.spectrum.least_near(matrix, sizes, None, self.lanczos_steps, by_lapack)
        )

    def claim(self, dual: Array, value: float) -> tuple[SparseLowRank, Bound]:
        return theta.slack_matrix(self.graph, dual[1:], value), Bound(value, dual[1:])
