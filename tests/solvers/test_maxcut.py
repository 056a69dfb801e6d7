import csv
import itertools
import os
import signal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import maxcut_optimum
from sdplite import InputError, gset, read_graph, solve_maxcut
from sdplite.datasets.families import connected_graph, regular_graph
from sdplite.linalg.sliced import THREADED_FROM
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS
from sdplite.proofs.verify import verify_result
from sdplite.repro.notebook.maxcut_optimum import maxcut_optimum as reference
from sdplite.solvers.maxcut import ROUNDING_LIMIT

METHODS = KINDS["maxcut"].methods


@st.composite
def small_graphs(draw):
    nodes = draw(st.integers(1, 9))
    size = draw(st.sampled_from([st.just(0), st.integers(-9, 9), st.sampled_from([-9, 0, 9]), st.floats(-3, 3)]))
    weight = st.builds(lambda sign, exponent: sign * 10.0**exponent, st.sampled_from([1, 1, -1, 0]), size)
    edges = [(*pair, w) for pair in itertools.combinations(range(nodes), 2) if (w := draw(weight))]
    tails, heads, weights = np.array(edges).reshape(-1, 3).T
    return Graph.from_edges(nodes, tails, heads, weights)


def assert_sound(graph, result, optimum):
    slack = 1e-7 * np.abs(graph.weights).sum()
    assert np.isfinite([result.lower, result.upper]).all()
    assert result.lower - slack <= optimum <= result.upper + slack
    across = result.partition[graph.tails] != result.partition[graph.heads]
    assert result.cut_value == pytest.approx(graph.weights[across].sum(), abs=1e-6 * slack)
    verify_result(graph, result)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate", "error::RuntimeWarning")
@settings(max_examples=120)
@given(small_graphs())
def test_every_method_brackets_the_optimum_at_every_limit(graph):
    optimum = maxcut_optimum(graph)
    for method, limit in itertools.product(METHODS, (0, 1, 2, 7, 60)):
        result = solve_maxcut(graph, method, max_iterations=limit)
        assert result.iterations <= limit
        assert_sound(graph, result, optimum)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@settings(max_examples=int(os.environ.get("EXAMPLES", 300)))
@given(small_graphs())
def test_lowrank_ends_solved_wherever_float64_can_tell(graph):
    """An optimum of 0 beside weights from 10⁻⁹ to 10⁹ would need an interval narrower than their rounding error."""
    result = solve_maxcut(graph)
    if result.status != "solved":
        assert (result.status, result.message) == ("stalled", ROUNDING_LIMIT)
        assert result.upper - result.lower <= 1e-13 * np.abs(graph.weights).sum()
    assert_sound(graph, result, maxcut_optimum(graph))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("name", "optimum"), [("G1", 12083.19765), ("G14", 3191.56680), ("G11", 629.16478)])
def test_every_method_solves_gset_at_its_default(method, name, optimum):
    result = solve_maxcut(name, method)
    assert (result.status, result.certified) == ("solved", "exact")
    assert result.gap <= METHODS[method].tol
    assert_sound(gset(name), result, optimum)


def test_reference_solver_on_all_of_gset_in_both_forms(shared):
    with (shared.parent / "reference" / "gset-optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 54
    for row, (at_most, suffix) in itertools.product(rows, [(False, ""), (True, "_diag_at_most_1")]):
        found = reference(gset(row["graph"]), at_most)
        assert found["lower"] <= float(row["upper" + suffix]), row
        assert found["upper"] >= float(row["lower" + suffix]), row
        assert found["upper"] - found["lower"] <= 1e-5 * found["upper"]


@pytest.mark.parametrize("seed", range(5))
def test_inequality_form_matches_clarabel(seed):
    shape = connected_graph(12, 25, seed)
    graph = Graph.from_edges(13, shape.tails, shape.heads, 100 * np.random.default_rng(seed).normal(-0.3, 1, 25))
    found = reference(graph, at_most=True)
    assert [found["lower"], found["upper"]] == pytest.approx([maxcut_optimum(graph, at_most=True)] * 2, rel=1e-5)


@pytest.mark.parametrize("tol", [1e-4, 1e-9])
def test_odd_cycle_has_its_closed_form(tol):
    result = solve_maxcut(nx.cycle_graph(21), tol=tol)
    assert result.status == "solved"
    assert result.lower <= 21 * np.cos(np.pi / 42) ** 2 * (1 + 1e-14) <= result.upper
    assert result.cut_value == 20


@pytest.mark.parametrize("unit", [1e-99, 1e99])
def test_weights_at_the_ends_of_the_range(unit):
    triangle = unit * (1 - np.eye(3))
    assert solve_maxcut(triangle).lower == pytest.approx(2.25 * unit, rel=1e-4, abs=0)
    with pytest.raises(InputError, match="scale the data"):
        solve_maxcut(triangle * unit)


def test_partition_comes_back_under_networkx_labels():
    network = nx.les_miserables_graph()
    result = solve_maxcut(network)
    side = {name for name, sign in result.partition.items() if sign > 0}
    assert nx.cut_size(network, side, weight="weight") == result.cut_value >= 0.878 * result.lower


def test_maxcut_relaxation_in_an_sdpa_file(shared):
    result = solve_maxcut(read_graph(shared / "sdplib" / "mcp124-1.dat-s"), tol=1e-6)
    assert result.lower <= 141.99055
    assert result.upper >= 141.99045


@pytest.mark.parametrize("method", METHODS)
def test_constant_in_the_cost_moves_both_bounds(method):
    graph = Graph.from_edges(6, np.arange(5), (np.arange(5) + 1) % 5, offset=-7.5)
    assert_sound(graph, solve_maxcut(graph, method, max_iterations=300), 5 * np.cos(np.pi / 10) ** 2 - 7.5)


def test_large_graph_takes_the_threaded_path_and_a_lanczos_proof():
    graph = regular_graph(THREADED_FROM + 2, 3, 0)
    result, rough = solve_maxcut(graph, tol=2e-3), solve_maxcut(graph, "frank-wolfe", tol=0.1)
    assert (result.status, result.certified, result.failure_probability) == ("solved", "probabilistic", 1e-9)
    assert "Lanczos" in verify_result(graph, result)
    assert rough.lower <= result.upper
    assert result.lower <= rough.upper
    assert np.array_equal(result.factor, solve_maxcut(graph, tol=2e-3).factor)


@pytest.mark.parametrize("piece", [nx.complete_graph(3), nx.cycle_graph(7), nx.petersen_graph()])
def test_many_components_fill_the_rank_without_needing_more(piece):
    result, one = solve_maxcut(nx.disjoint_union_all([piece] * 600), max_iterations=500), solve_maxcut(piece, tol=1e-8)
    assert result.status == "solved"
    assert result.lower == pytest.approx(600 * one.lower, rel=1e-4)
    assert result.factor.shape[1] <= 32


def test_rank_grows_when_sixteen_columns_are_too_few():
    result = solve_maxcut(connected_graph(1500, 40_000, 0), tol=1e-5)
    assert result.status == "solved"
    assert result.factor.shape[1] > 16


@pytest.mark.parametrize("method", METHODS)
def test_same_seed_gives_the_same_answer(method):
    first, again, other = (solve_maxcut("G14", method, max_iterations=30, seed=seed) for seed in (1, 1, 2))
    assert (first.lower, first.upper, first.cut_value) == (again.lower, again.upper, again.cut_value)
    assert first.lower != other.lower


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_and_time_limit_return_the_bounds_so_far(method, ctrl_c):
    handler, presses = signal.getsignal(signal.SIGINT), iter([signal.SIGINT])
    result = solve_maxcut("G14", method, tol=1e-9, progress=lambda _: list(map(signal.raise_signal, presses)))
    assert result.status == "interrupted"
    assert signal.getsignal(signal.SIGINT) is handler
    assert_sound(gset("G14"), result, 3191.5668)
    assert solve_maxcut("G14", method, time_limit=1e-9).status == "time_limit"


@pytest.mark.parametrize(
    "options",
    [{"method": "lowrnak"}, {"tol": 0}, {"tol": float("nan")}, {"tol": "1e-3"}, {"seed": -1}, {"seed": 0.5},
     {"max_iterations": -1}, {"time_limit": -3}, {"repeats": "twice"}],
)  # fmt: skip
def test_bad_options_raise_the_one_error(options):
    with pytest.raises(InputError):
        solve_maxcut("G11", **options)
