import math
import os
import signal
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from oracles import sdp_optimum
from sdplite import InputError, solve_theta
from sdplite.datasets.families import connected_graph, theta_sdp
from sdplite.datasets.lookup import load_graph
from sdplite.linalg import elimination
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS
from sdplite.proofs import theta
from sdplite.proofs.verify import RejectedError, prove_result

METHODS = KINDS["theta"].methods
CLOSED_FORMS = {
    "odd cycle": (nx.cycle_graph(11), 11 / (1 + 1 / math.cos(math.pi / 11))),
    "Paley": (nx.Graph(nx.paley_graph(29)), math.sqrt(29)),
    "Kneser": (nx.kneser_graph(8, 3), math.comb(7, 2)),
    "bipartite": (nx.complete_bipartite_graph(4, 7), 7),
    "rook": (nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(6)), 4),
    "complete": (nx.complete_graph(6), 1),
    "empty": (nx.empty_graph(5), 5),
    "one vertex": (nx.empty_graph(1), 1),
    "two pentagons and a point": (nx.disjoint_union_all([nx.cycle_graph(5)] * 2 + [nx.empty_graph(1)]), 2 * 5**0.5 + 1),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name, method):
    network, optimum = CLOSED_FORMS[name]
    tol = 0.1 if method == "cgal" else 1e-6  # its steps grow like 1/tol²
    result = solve_theta(network, method, tol=tol)
    assert (result.status, result.certified) == ("solved", "exact")
    assert result.lower <= optimum <= result.upper
    assert not network.subgraph(result.stable_set).edges
    assert nx.is_dominating_set(network, result.stable_set)
    assert prove_result(load_graph(network), result).gap <= tol


@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_clarabel_and_returns_a_feasible_matrix(method):
    graph = connected_graph(30, 120, 0)
    result, optimum = solve_theta(graph, method, max_iterations=300), sdp_optimum(theta_sdp(graph))
    assert result.lower - 1e-6 <= optimum <= result.upper + 1e-6
    assert np.trace(result.X) == pytest.approx(1)
    assert not result.X[graph.tails, graph.heads].any()
    assert np.linalg.eigvalsh(result.X)[0] > -1e-14
    assert result.X.sum() == pytest.approx(result.lower, rel=1e-10)
    assert np.linalg.eigvalsh(1 - graph.adjacency(result.dual).toarray())[-1] <= result.upper


@pytest.mark.parametrize("seed", range(20))
def test_any_factor_proves_no_more_than_the_optimum(seed):
    rng = np.random.default_rng(seed)
    factor = (1 + rng.standard_normal((5, 3))) * 2.0 ** rng.integers(-20, 20)
    assert 0 < theta.lower_bound(load_graph(nx.cycle_graph(5)), factor) <= math.sqrt(5)


def test_g51_and_a_graph_too_large_to_factorise(monkeypatch):
    result = solve_theta("G51")
    assert (result.method, result.status) == ("lagrangian", "solved")
    assert result.lower <= 349 <= result.upper
    pentagons = load_graph(nx.disjoint_union_all([nx.cycle_graph(5)] * 600))
    monkeypatch.setattr(elimination, "LARGEST_ORDER", 2000)
    result = solve_theta(pentagons, tol=1e-2)
    assert (result.status, result.certified, len(result.stable_set)) == ("solved", "probabilistic", 1200)
    assert result.lower <= 600 * math.sqrt(5) <= prove_result(pentagons, result).upper <= result.upper * (1 + 1e-8)
    with pytest.raises(RejectedError, match="not feasible"):
        prove_result(pentagons, replace(result, upper=600 * 2.23))


def test_weights_play_no_part_and_the_choice_of_method():
    graph = connected_graph(20, 50, 0)
    signed = replace(graph, weights=np.random.default_rng(0).standard_normal(50))
    assert solve_theta(signed).upper == solve_theta(graph).upper
    assert solve_theta(graph).method == "interior-point"
    with pytest.raises(InputError, match="use lagrangian"):
        solve_theta(connected_graph(2000, 20_000, 0), "interior-point")
    with pytest.raises(InputError, match="tol"):
        solve_theta(graph, tol="small")
    with pytest.raises(InputError, match="vertex"):
        solve_theta(Graph.from_edges(0, np.zeros(0), np.zeros(0)))


@pytest.mark.parametrize("method", METHODS)
def test_limits_and_ctrl_c_leave_proved_bounds(method, ctrl_c):
    graph = connected_graph(60, 400, 1)
    optimum = solve_theta(graph, tol=1e-6)
    interrupt = (os.kill(os.getpid(), signal.SIGINT) for _ in range(1))
    for status, options in {
        "iteration_limit": {"max_iterations": 2},
        "time_limit": {"time_limit": 1e-9},
        "interrupted": {"progress": lambda row: next(interrupt, None)},
    }.items():
        result = solve_theta(graph, method, tol=1e-8, **options)
        assert result.status == status
        proved = prove_result(graph, result)
        assert proved.lower <= optimum.upper
        assert optimum.lower <= proved.upper


def test_verify_rejects_a_set_that_is_not_stable():
    graph = load_graph(nx.cycle_graph(5))
    result = solve_theta(graph)
    for members in ([0, 1], [0, 0], [0, 7], [0, 2.5]):
        with pytest.raises(RejectedError, match="stable set"):
            prove_result(graph, replace(result, solution=replace(result.solution, members=np.array(members))))
