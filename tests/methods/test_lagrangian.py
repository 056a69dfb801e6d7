from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from sdplite import InputError, solve_mixing, solve_theta
from sdplite.datasets import sdps
from sdplite.datasets.families import mixing_graph
from sdplite.datasets.lookup import load_graph
from sdplite.io.solution import load_solution, save_solution
from sdplite.methods import Lagrangian
from sdplite.methods.contract import Request
from sdplite.methods.lagrangian.descent import Descent
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.mixing import Mixing
from sdplite.problems.theta import Theta
from sdplite.proofs.verify import prove_result
from sdps import block_problem

GRAPH = mixing_graph(40, 150, 0)


PROBLEMS = {
    "mixing": lambda: Mixing(GRAPH),
    "theta": lambda: Theta(GRAPH),
    "inequalities": lambda: BlockOperator(sdps.max_k_cut(40, 8)),
    "blocks": lambda: BlockOperator(block_problem(0, (6, 4, -3), 8)),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_steps_end_at_a_stationary_point_of_the_augmented_lagrangian(name):
    """There the slack of the next multipliers annihilates V."""
    problem, rng = PROBLEMS[name](), np.random.default_rng(0)
    start = problem.start_length * rng.standard_normal((problem.order, 16)) / 4
    descent = Descent(problem, start, np.float64, 10 * problem.first_penalty)
    for _ in range(10):
        descent.descend(150, lambda: False)
    descent.update_multipliers()
    factor, dual = descent.point(), descent.dual_point()
    assert np.linalg.norm(problem.slack(dual) @ factor) < 1e-4 * np.linalg.norm(problem.cost @ factor)
    weights = descent.penalty * np.square(descent.scales) * problem.cost_scale / problem.typical_diagonal
    assert dual == pytest.approx(weights * problem.violations(problem.apply(factor)), abs=1e-7 * np.abs(dual).max())


def test_the_iterates_do_not_depend_on_the_number_of_threads(monkeypatch):
    def factor():
        problem = BlockOperator(sdps.max_k_cut(600, 8))
        return next(iter(Lagrangian()(problem, Request(1e-3, np.random.default_rng(0))))).factor()

    alone = factor()
    monkeypatch.setattr("sdplite.methods.lagrangian.descent.WORK_PER_THREAD", 1)
    assert np.array_equal(factor(), alone)


@pytest.mark.parametrize("nodes", [800, 6000])
def test_a_long_path_is_laid_out_straight(nodes):
    result = solve_mixing(nx.path_graph(nodes), "lagrangian", tol=1e-2, max_iterations=200)
    assert (result.status, result.certified) == ("solved", "exact")
    assert result.lower <= (nodes**3 - nodes) / 12 <= result.upper


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(30, 30), nx.grid_2d_graph(3, 300), nx.random_labeled_tree(900, seed=0)]
)
def test_thin_graphs_take_few_iterations(graph):
    assert solve_mixing(graph, "lagrangian", tol=1e-2, max_iterations=150).status == "solved"


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_mixing_agrees_with_the_interior_point_method_in_any_units(unit):
    graph = replace(GRAPH, weights=GRAPH.weights * unit)
    result, reference = solve_mixing(graph, "lagrangian", tol=1e-6), solve_mixing(graph)
    assert (result.status, reference.method) == ("solved", "interior-point")
    assert max(result.lower, reference.lower) <= min(result.upper, reference.upper)
    assert Mixing(graph).value(result.X) == pytest.approx(result.lower)


def test_mixing_beyond_5000_vertices_stores_no_matrix(tmp_path):
    """The hypercube is best laid out as itself, with the value n·d/4."""
    graph = load_graph(nx.convert_node_labels_to_integers(nx.hypercube_graph(13)))
    result = solve_mixing(graph, tol=1e-2)
    assert (result.method, result.status, result.certified) == ("lagrangian", "solved", "probabilistic")
    assert result.lower <= 2**13 * 13 / 4 <= result.upper
    save_solution(tmp_path / "answer.npz", result, graph)
    assert (tmp_path / "answer.npz").stat().st_size < 2e7
    assert prove_result(graph, load_solution(tmp_path / "answer.npz")).gap <= 1e-2
    with pytest.raises(InputError, match="use lagrangian"):
        solve_mixing(graph, "interior-point")


def test_auto_takes_dense_steps_on_a_small_graph_and_cheap_ones_where_those_are_dear():
    assert solve_mixing(GRAPH).method == "interior-point"
    for graph in (mixing_graph(400, 1200, 0), nx.complete_graph(60)):
        result = solve_mixing(graph, tol=1e-3)
        assert (result.method, result.status) == ("lagrangian", "solved")


def test_theta_of_a_dense_graph_goes_to_scs():
    result = solve_theta(nx.paley_graph(101).to_undirected())
    assert (result.method, result.status) == ("scs", "solved")
    assert result.lower <= 101**0.5 <= result.upper


def test_theta_of_a_barbell_needs_no_step():
    result = solve_theta(nx.barbell_graph(100, 200))
    assert (result.status, result.iterations) == ("solved", 0)
    assert result.lower <= len(result.stable_set) == 102 <= result.upper
