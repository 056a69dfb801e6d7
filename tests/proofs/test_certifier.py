"""The one test of semidefiniteness, against LAPACK's eigenvalues and against matrices that are exactly singular."""

from itertools import count

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sdplite.datasets.families import connected_graph
from sdplite.io.objects import as_graph
from sdplite.linalg.elimination import Elimination
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.result import relative_gap
from sdplite.proofs import definite, lanczos, theta
from sdplite.proofs.certifier import DOMINANCE, FACTORISATION, LANCZOS, Certifier


def factorises(matrix):
    return definite.factorises(matrix, Elimination(matrix.off_diagonal))


def with_needed_shift(graph, rng, terms=0):
    """A matrix, the sizes of its rows, and the least multiple of them that makes it semidefinite."""
    problem = MaxCut(Graph.from_edges(graph.nodes, graph.tails, graph.heads, rng.standard_normal(graph.edges)))
    matrix = problem.slack(problem.diagonal + rng.random(graph.nodes) * problem.radius)
    if terms:
        vectors = rng.standard_normal((graph.nodes, terms)) * np.sqrt(problem.radius / graph.nodes)[:, None]
        matrix = SparseLowRank(matrix.diagonal, matrix.off_diagonal, vectors, 3 * rng.standard_normal(terms))
    scale = problem.radius**-0.5
    return matrix, problem.radius, -np.linalg.eigvalsh(scale[:, None] * matrix.toarray() * scale)[0]


@given(st.integers(2, 200), st.floats(1, 8), st.integers(0, 3), st.integers(0, 10**6))
def test_factorisation_succeeds_exactly_above_the_top_eigenvalue(nodes, density, terms, seed):
    graph = connected_graph(nodes, min(int(density * nodes), nodes * (nodes - 1) // 2), seed)
    matrix, sizes, needed = with_needed_shift(graph, np.random.default_rng(seed), terms)
    assert factorises(matrix.raised((needed + 1e-8) * sizes))
    assert not factorises(matrix.raised((needed - 1e-8) * sizes))
    assert not factorises(matrix.raised(np.nan))


@pytest.mark.parametrize("network", [nx.star_graph(300), nx.path_graph(400), nx.random_regular_graph(3, 500, seed=0)])
@pytest.mark.parametrize("terms", [0, 2])
@pytest.mark.parametrize("batches", [1, 3, 40])
def test_lanczos_bound_is_above_and_the_ritz_value_below(network, terms, batches):
    matrix, sizes, needed = with_needed_shift(as_graph(network), np.random.default_rng(0), terms)
    matrix, certifier, asked = matrix.raised((needed + 0.01) * sizes), Certifier(np.random.default_rng(0)), count(1)
    found = certifier.certify(matrix, sizes=sizes, seconds=0, stop=lambda: next(asked) >= batches)
    assert (found.rests_on, found.certified) == (LANCZOS, "probabilistic")
    assert -certifier.spectrum.least_value(matrix, sizes, 10 * batches) - 1e-12 <= -0.01 <= found.shift
    assert batches < 40 or found
    assert not certifier.certify(matrix.raised(-(0.01 + 1e-9) * sizes), sizes=sizes, seconds=0)


def test_a_tiny_lanczos_residual_is_no_proof():
    """On a perfect matching the process breaks down at once, with a residual that is not quite 0."""
    matching = Graph.from_edges(6000, np.arange(0, 6000, 2), np.arange(1, 6000, 2))
    optimal = np.full(3000, 3000.0)
    false, true = (theta.slack_matrix(matching, optimal, 3000 * (1 + error)) for error in (-1e-9, 1e-6))
    certifiers = [Certifier(np.random.default_rng(seed)) for seed in range(200)]
    assert not any(certifier.certify(false, seconds=0) for certifier in certifiers)
    assert certifiers[0].certify(true, seconds=0).rests_on == LANCZOS
    assert certifiers[0].certify(true, seconds=0)


@pytest.mark.parametrize("seed", range(5))
def test_an_eigenvector_that_the_start_barely_touches_is_found(seed):
    """Its share of the start is far above the stated chance, but the first residual is only 10⁻¹⁴."""
    rng = np.random.default_rng(seed)
    matrix = SparseLowRank(np.r_[-1e-9, np.full(999, 1e-9)], sparse.csr_array((1000, 1000)))
    krylov = Certifier(rng).spectrum.started(matrix, np.ones(1000), 1000)
    krylov.start(np.r_[1e-6, rng.standard_normal(999)])
    assert lanczos.top_bound(krylov, 1e-9, lambda: False) >= 1e-9


def test_no_singular_laplacian_passes_the_sparse_test_where_plain_cholesky_is_fooled(monkeypatch):
    def passing(shift):
        graphs = (connected_graph(nodes, 2 * nodes, 0) for nodes in range(5, 40))
        return sum(
            factorises(SparseLowRank(graph.degrees() + shift, -graph.adjacency(graph.weights))) for graph in graphs
        )

    assert (passing(0), passing(1e-10)) == (0, 35)
    monkeypatch.setattr(definite, "cholesky_allowance", lambda *_: 0.0)
    assert passing(0) > 0


@pytest.mark.parametrize(
    ("diagonal", "seconds", "rests_on"), [(2, 1, DOMINANCE), (1.5, 1, FACTORISATION), (1.5, 0, LANCZOS)]
)
def test_the_cheapest_test_is_taken_and_a_row_of_zeros_has_nothing_to_spare(diagonal, seconds, rests_on):
    triangle_and_a_point = Graph.from_edges(4, [0, 0, 1], [1, 2, 2]).adjacency()
    matrix = SparseLowRank(np.r_[np.full(3, diagonal), 0.0], triangle_and_a_point)
    found = Certifier(np.random.default_rng(0)).certify(matrix, seconds=seconds)
    assert (found.shift, found.rests_on) == (0, rests_on)


def test_gap():
    assert relative_gap(-4, -2, 1) == 0.5
    assert relative_gap(-1e-15, 1e-15, 1) == 2e-15
    with pytest.raises(ArithmeticError):
        relative_gap(1 + 1e-15, 1, 1)
    assert relative_gap(1, np.inf, 1) == np.inf
