"""The bounds of a mixing run. A candidate's factor lacks the pinned vertex, and its dual point is the rates."""

import dataclasses
import math

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.graphs import shorten_edges
from sdplite.kernels.simd import BLOCK
from sdplite.linalg.elimination import SparseCholesky
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.mixing import Mixing, squared_lengths
from sdplite.problems.result import Bound
from sdplite.proofs import mixing
from sdplite.solvers.bounds.spectral import SpectralBounds
from sdplite.solvers.run import Run

REPAIR_PASSES = 10  # over the edges, to bring a factor nearer to feasible
INVERSE_ITERATIONS = 8
EVEN_SHARE = 0.2  # of tol: what the bound may lose by mixing even rates in
REGULARISATION = 1e-13  # of the Laplacian's diagonal, since rates of 0 may leave it singular


class MixingBounds(SpectralBounds):
    """The point of `upper` is the rates with their proved λ₂. Both points are scaled here, so their units are free."""

    problem: Mixing

    def __init__(self, problem: Mixing, tol: float, run: Run, rng: np.random.Generator | None = None) -> None:
        super().__init__(tol, run, 0.0, rng)
        self.graph = graph = problem.graph
        self.dense = True
        self.unit = float(2.0 ** np.floor(np.log2(graph.weights.max())))  # the methods want squared lengths near 1
        self.problem = (
            problem if self.unit == 1 else Mixing(dataclasses.replace(graph, weights=graph.weights / self.unit))
        )
        self.objective = self._offer_embedding(self.problem.distances[:, None])
        uniform = np.full(graph.edges, 1 / graph.weights.sum())
        self.keep_upper(self._bound(uniform, mixing.gap_from_diameter(graph, uniform)))

    def offer_factor(self, factor: Array, dual: Array | None) -> float:
        embedding, graph = np.pad(factor.astype(np.float64), ((1, 0), (0, 0))), self.problem.graph
        if self.dense:
            return self._offer_embedding(embedding)
        shortened = embedding.copy()
        shorten_edges(graph.tails, graph.heads, graph.weights, shortened, REPAIR_PASSES)
        return self._offer_embedding(max(shortened, embedding, key=self._worth))

    def _worth(self, embedding: Array) -> float:
        longest = (squared_lengths(self.graph, embedding) / self.graph.weights).max()
        return float(len(embedding) * embedding.var(axis=0).sum() / longest) if longest > 0 else 0.0

    def _offer_embedding(self, embedding: Array) -> float:
        if not (longest := (squared_lengths(self.graph, embedding) / self.graph.weights).max()) > 0:
            return -math.inf
        embedding = embedding / np.sqrt(longest)
        self.keep_lower(bound := Bound(mixing.lower_bound(self.graph, embedding), embedding))
        return bound.value

    def estimate(self, dual: Array, factor: Array | None, by_lapack: bool) -> float:
        if not 0 < self.graph.weights @ dual < math.inf:
            return math.inf
        rates = self._rates(dual)
        if by_lapack:
            gap = np.linalg.eigvalsh(self.graph.laplacian(rates).toarray())[1]
        else:
            mode = self._slowest_mode(rates)
            gap = rates @ np.square(mode[self.graph.tails] - mode[self.graph.heads]) / (len(mode) * mode.var())
        return float(1 / gap) if gap > 0 else math.inf

    def _rates(self, dual: Array) -> Array:
        """With Σd²w = 1. Where a thin graph's rates are tiny, an error cuts it apart; even rates mend that cheaply."""
        weights = self.graph.weights
        share = 0.0 if self.dense or self.problem.elimination is None else EVEN_SHARE * min(self.tol, 1.0)
        return (1 - share) * dual / (weights @ dual) + share / weights.sum()

    def _slowest_mode(self, rates: Array) -> Array:
        """About the eigenvector of λ₂. On a thin graph, where Lanczos is slow, inverse iteration finds it."""
        problem = self.problem
        if problem.elimination is None:
            matrix = mixing.gap_matrix(self.graph, rates, 1 / self.lower.value)
            return self.certifier.spectrum.least_direction(matrix, self.lanczos_steps)
        laplacian = problem.adjoint(rates / rates.max())
        cholesky = SparseCholesky(problem.elimination, laplacian.diagonal + REGULARISATION, laplacian.off_diagonal)
        block = self.rng.standard_normal((problem.nodes, BLOCK))
        best = self.lower.point[:, : BLOCK // 2]
        block[:, : best.shape[1]] = best / np.abs(best).max() + REGULARISATION * block[:, : best.shape[1]]
        for _ in range(INVERSE_ITERATIONS):
            basis = np.linalg.qr(block - block.mean(axis=0))[0]
            basis -= basis.mean(axis=0)
            block = np.pad(cholesky.solve(basis[1:]), ((1, 0), (0, 0)))
        return block @ np.linalg.eigh(basis.T @ block)[1][:, -1]

    def claim(self, dual: Array, value: float) -> tuple[SparseLowRank, Bound]:
        rates = self._rates(dual)
        return mixing.gap_matrix(self.graph, rates, 1 / value), self._bound(rates, 1 / value)

    def least_eigenvalue(self, matrix: SparseLowRank, room: float, value: float) -> float:
        return min(room / value**2 / float(np.abs(matrix.diagonal).mean()), 1.0)

    def _bound(self, rates: Array, gap: float) -> Bound:
        return Bound(mixing.upper_bound(self.graph, rates, gap), (rates, gap))
