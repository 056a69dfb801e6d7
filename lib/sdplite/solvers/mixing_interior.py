"""The reference solver for mixing: a primal-dual interior-point method on the edges that turn out to matter.

Every constraint has rank one, so with the incidence matrix B the Schur matrix is (BXBᵀ) ∘ (BZ⁻¹Bᵀ) + diag(s/w).
Few edges are tight at the optimum: the method starts with the short ones, and adds violated ones in rounds.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from sdplite.arrays import Array
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.solvers.polish import longest_step


class MixingBounds:
    """The best feasible X and the best rates so far."""

    def __init__(self, problem: Mixing) -> None:
        self.problem, self.lower, self.upper = problem, -np.inf, np.inf
        self.offer_gram(unpinned(np.eye(problem.nodes - 1)))
        # Mohar (1991): unit rates on a connected graph give λ₂ ≥ 4/(n·diameter).
        uniform = np.full(problem.graph.edges, 1 / problem.graph.weights.sum())
        self.rates, self.spectral_gap = uniform, 4 * uniform[0] / problem.nodes**2
        self.upper = 1 / self.spectral_gap

    def offer_gram(self, gram: Array) -> None:
        """Scale X until its longest edge is just tight, and keep it if it is the best."""
        longest = self.problem.stretch(gram).max()
        if longest > 0 and self.problem.value(gram) / longest > self.lower:
            self.gram = (gram + gram.T) / (2 * longest)
            self.lower = self.problem.value(self.gram)

    def offer_rates(self, rates: Array) -> None:
        if (budget := self.problem.graph.weights @ rates) > 0:
            gap = self.problem.spectral_gap(rates / budget)
            if gap > self.spectral_gap:
                self.rates, self.spectral_gap, self.upper = rates / budget, gap, 1 / gap


def _longest_positive_step(vector: Array, direction: Array) -> float:
    return 1 / max(float((-direction / vector).max()), 1e-300)


def _path(problem: Mixing, edges: Array) -> Iterator[tuple[Array, Array, float]]:
    """Mehrotra's method with the HKM direction. Yields X, the rates on `edges` and their relative gap."""
    graph, order, count = problem.graph, problem.nodes - 1, len(edges)
    lengths, rows = np.sqrt(graph.weights[edges]), np.arange(count)
    entries = np.r_[1 / lengths, -1 / lengths], (np.r_[rows, rows], np.r_[graph.tails[edges], graph.heads[edges]])
    incidence = sparse.csr_array(entries, shape=(count, order + 1))[:, 1:]  # scaled so that every capacity is 1
    cost = np.eye(order) - 1 / problem.nodes

    def laplacian(rates: Array) -> Array:
        return (incidence.T @ (incidence * rates[:, None])).toarray()

    def loads(matrix: Array) -> Array:
        return (incidence * (incidence @ matrix)).sum(axis=1)

    rates = np.full(count, 2 * linalg.eigvalsh(cost, laplacian(np.ones(count)), subset_by_index=(order - 1,) * 2)[0])
    gram = linalg.inv(laplacian(rates) - cost)
    gram *= 0.5 / loads(gram).max()
    while True:
        slack, dual = 1 - loads(gram), laplacian(rates) - cost
        gap = np.vdot(gram, dual) + slack @ rates
        yield gram, rates / lengths**2, gap / rates.sum()
        try:
            gram_root, dual_root = np.linalg.cholesky(gram), np.linalg.cholesky(dual)
            inverse = linalg.cho_solve((dual_root, True), np.eye(order))
            schur = incidence @ (incidence @ gram).T
            schur *= incidence @ (incidence @ inverse).T
            schur[rows, rows] = schur[rows, rows] * (1 + 1e-14) + slack / rates
            factor = linalg.cho_factor(schur.T, overwrite_a=True, check_finite=False)
        except (np.linalg.LinAlgError, ValueError):
            return
        gram_goal, slack_goal = np.zeros_like(gram), np.zeros(count)
        for corrector in (False, True):
            rates_change = linalg.cho_solve(factor, loads(gram_goal) + slack_goal - 1, check_finite=False)
            dual_change = laplacian(rates_change)
            gram_change = gram_goal - gram - gram @ dual_change @ inverse
            gram_change = (gram_change + gram_change.T) / 2
            slack_change = -loads(gram_change)
            primal = min(
                1, 0.95 * min(longest_step(gram_root, gram_change), _longest_positive_step(slack, slack_change))
            )
            step = min(1, 0.95 * min(longest_step(dual_root, dual_change), _longest_positive_step(rates, rates_change)))
            if not corrector:
                predicted = rates.sum() + step * rates_change.sum() - np.vdot(cost, gram + primal * gram_change)
                target = max(predicted / gap, 0.1) ** 2 * gap / (order + count)
                gram_goal = target * inverse - gram_change @ dual_change @ inverse
                slack_goal = (target - slack_change * rates_change) / rates
        if not max(primal, step) > 1e-6:
            return
        gram, rates = gram + primal * gram_change, rates + step * rates_change


def _first_edges(problem: Mixing) -> Array:
    """A shortest spanning tree, and the 3n shortest edges."""
    graph = problem.graph
    rank = np.argsort(np.argsort(graph.weights)) + 1.0
    tree = np.argsort(graph.weights)[csgraph.minimum_spanning_tree(graph.adjacency(rank)).data.astype(int) - 1]
    return np.union1d(tree, np.argsort(graph.weights)[: 3 * graph.nodes])


def interior_point(problem: Mixing, tol: float) -> Iterator[tuple[Array, Array]]:
    """After each iteration: X (which may violate edges not yet added) and the rates."""
    edges, accuracy = _first_edges(problem), 1e-2
    while True:
        for pinned, active_rates, gap in _path(problem, edges):
            gram, rates = unpinned(pinned), np.zeros(problem.graph.edges)
            rates[edges] = active_rates
            yield gram, rates
            stretch = problem.stretch(gram)
            if gap < accuracy and stretch.max() > 1 + tol / 4:
                break
        else:
            return
        stretch[edges] = 0
        worst = np.argsort(-stretch)[: min(int((stretch > 0.9).sum()), 2 * problem.nodes)]
        if not len(worst):
            return
        edges, accuracy = np.union1d(edges, worst), accuracy / 3
