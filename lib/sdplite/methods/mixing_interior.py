"""The reference solver for mixing: a primal-dual interior-point method on the edges that turn out to matter.

Every constraint has rank one, so with the incidence matrix B the Schur matrix is (BXBᵀ) ∘ (BZ⁻¹Bᵀ) + diag(s/w).
Few edges are tight at the optimum: the method starts with the short ones, and adds violated ones in rounds.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from sdplite.arrays import Array
from sdplite.linalg.factors import factor_of
from sdplite.linalg.steps import centring_target, matrix_shrinking, step_length, vector_shrinking
from sdplite.methods.contract import Candidate, Request
from sdplite.problems.mixing import Mixing, unpinned

FIRST_EDGES = 3  # per vertex, in the first round, beside those of a tree
ADDED_EDGES = 2  # per vertex, the most that an early round adds
NEARLY_TIGHT = 0.9  # an edge that is stretched to this share of its limit is added
FIRST_ACCURACY, SHARPENING = 1e-2, 3  # the gap at which a round looks for violated edges, and its fall with each round
VIOLATION_SHARE = 0.25  # of tol: scaling the embedding removes a smaller violation
TO_BOUNDARY = 0.95  # the share of the way that a step goes
SHORTEST_STEP = 1e-6
LEAST_CENTRING = 0.1  # see `centring_target`
REGULARISATION = 1e-14  # of the Schur matrix's diagonal, which rounding could otherwise make indefinite
STORED_MATRICES = 10  # of the problem's order, as measured; those with a row for each edge come to about as much


def working_edges(problem: Mixing) -> int:
    """About as many as the last round has. Edges of equal length tend to be tight together."""
    weights = np.sort(problem.graph.weights)
    return int(np.searchsorted(weights, weights[: (FIRST_EDGES + ADDED_EDGES) * problem.nodes][-1], side="right"))


def memory(problem: Mixing) -> float:
    return 8.0 * STORED_MATRICES * problem.nodes**2


def _path(problem: Mixing, edges: Array) -> Iterator[tuple[Array, Array, float]]:
    """Mehrotra's method with the HKM direction. Yields X, the rates on `edges` and their relative gap."""
    graph, order = problem.graph, problem.order
    count = len(edges)
    rows = np.arange(count)
    tails, heads = graph.tails[edges], graph.heads[edges]
    lengths = np.sqrt(graph.weights[edges])
    entries = np.r_[1 / lengths, -1 / lengths], (np.r_[rows, rows], np.r_[tails, heads])
    incidence = sparse.csr_array(entries, shape=(count, order + 1))[:, 1:]  # scaled so that every capacity is 1
    cost = np.eye(order) - 1 / problem.nodes

    def laplacian(rates: Array) -> Array:
        whole = np.zeros((order + 1, order + 1))
        whole[tails, heads] = whole[heads, tails] = -rates / lengths**2
        np.fill_diagonal(whole, -whole.sum(axis=1))
        return whole[1:, 1:]

    def loads(matrix: Array) -> Array:
        whole = unpinned(matrix)
        return (whole[tails, tails] - whole[heads, tails] - (whole[tails, heads] - whole[heads, heads])) / lengths**2

    try:  # twice the rates that the dual constraint needs, and half the X that the edges allow
        rates = np.full(count, 2 * matrix_shrinking(np.linalg.cholesky(laplacian(np.ones(count))), -cost))
        gram = np.linalg.inv(laplacian(rates) - cost)
    except np.linalg.LinAlgError:  # lengths that differ too much for float64
        return
    gram *= 0.5 / loads(gram).max()
    while True:
        slack, dual = 1 - loads(gram), laplacian(rates) - cost
        gap = np.vdot(gram, dual) + slack @ rates
        yield gram, rates / lengths**2, gap / rates.sum()
        if not slack.min() > 0:  # rounding error has reached the boundary
            return
        try:
            gram_root, dual_root = np.linalg.cholesky(gram), np.linalg.cholesky(dual)
            inverse = linalg.cho_solve((dual_root, True), np.eye(order))
            schur = incidence @ (incidence @ gram).T
            schur *= incidence @ (incidence @ inverse).T
            schur[rows, rows] = schur[rows, rows] * (1 + REGULARISATION) + slack / rates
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
            primal = step_length(
                max(matrix_shrinking(gram_root, gram_change), vector_shrinking(slack, slack_change)), TO_BOUNDARY
            )
            step = step_length(
                max(matrix_shrinking(dual_root, dual_change), vector_shrinking(rates, rates_change)), TO_BOUNDARY
            )
            if not corrector:
                predicted = rates.sum() + step * rates_change.sum() - np.vdot(cost, gram + primal * gram_change)
                target = centring_target(gap, predicted, order + count, least_share=LEAST_CENTRING)
                gram_goal = target * inverse - gram_change @ dual_change @ inverse
                slack_goal = (target - slack_change * rates_change) / rates
        if not max(primal, step) > SHORTEST_STEP:
            return
        gram, rates = gram + primal * gram_change, rates + step * rates_change


def _first_edges(problem: Mixing) -> Array:
    """A shortest spanning tree, and the shortest edges."""
    graph = problem.graph
    rank = np.argsort(np.argsort(graph.weights)) + 1.0
    tree = np.argsort(graph.weights)[csgraph.minimum_spanning_tree(graph.adjacency(rank)).data.astype(int) - 1]
    return np.union1d(tree, np.argsort(graph.weights)[: FIRST_EDGES * graph.nodes])


def interior_point(problem: Mixing, request: Request) -> Iterator[Candidate]:
    """After each iteration: X (which may violate edges not yet added) and the rates."""
    edges, accuracy = _first_edges(problem), FIRST_ACCURACY
    while True:
        for pinned, active_rates, gap in _path(problem, edges):
            gram, rates = unpinned(pinned), np.zeros(problem.graph.edges)
            rates[edges] = active_rates
            value = problem.value(gram)
            yield Candidate(partial(factor_of, pinned), rates, value, float(problem.graph.weights @ rates))
            stretch = problem.stretch(gram)
            if gap < accuracy and stretch.max() > 1 + VIOLATION_SHARE * request.tol:
                break
        else:
            return
        stretch[edges] = 0
        most = max(ADDED_EDGES * problem.nodes, len(edges) // 2)
        worst = np.argsort(-stretch)[: min(int((stretch > NEARLY_TIGHT).sum()), most)]
        if not len(worst):
            return
        edges, accuracy = np.union1d(edges, worst), accuracy / SHARPENING
