"""Runs that share lanes give what they give apart."""

import itertools
import time

import networkx as nx
import numpy as np
import pytest
from scipy.special import softmax
from sdplite import gset
from sdplite.datasets.families import connected_graph, mixing_graph, regular_graph
from sdplite.io.objects import as_graph
from sdplite.kernels.lanczos import CACHED_BYTES
from sdplite.kernels.soft_max import soft_max_gradient
from sdplite.kernels.tiles import most_lanes
from sdplite.linalg.sliced import SlicedMatrix
from sdplite.methods.cgal import Cgal, WithCgal, lanczos_steps_at
from sdplite.methods.homotopy.method import Homotopy, Setting
from sdplite.methods.homotopy.packed import PackedPoints
from sdplite.methods.packing import MaxCutPacking, MixingPacking, SideBySide
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.repro.engine.runner import Runner
from sdplite.repro.engine.store import Store
from sdplite.repro.engine.workers import LocalWorkers
from sdplite.repro.papers.homotopy.exhibits import grid
from sdplite.repro.papers.homotopy.runs import follow_grid, maxcut_grid
from sdplite.repro.papers.homotopy_revised.runs import maxcut_both_ways, maxcut_jobs


def reweighted(graph, seed):
    weights = np.random.default_rng(seed).standard_normal(graph.edges)
    return Graph.from_edges(graph.nodes, graph.tails, graph.heads, weights)


def packing(graph, runs, at_most=False, seed=0):
    return MaxCutPacking(MaxCut(graph, at_most), runs, np.random.default_rng(seed))


GRAPHS = {
    "equal weights": connected_graph(37, 90, 0),
    "real weights": reweighted(connected_graph(37, 90, 0), 1),
    "a star and lone vertices": as_graph(nx.disjoint_union(nx.star_graph(11), nx.empty_graph(4))),
    "an edge": as_graph(nx.path_graph(2)),
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("runs", [1, 2, 3, 8, 19])
def test_every_lane_finds_its_top_eigenvector_and_values_it_in_float64(name, runs):
    graph = GRAPHS[name]
    cost, multipliers = MaxCut(graph).cost.toarray(), np.random.default_rng(2).random((runs, graph.nodes))
    atoms = packing(graph, runs).atoms(multipliers, 40)
    for vector, value, loads, own in zip(atoms.vectors, atoms.values, atoms.loads, multipliers, strict=True):
        assert loads == pytest.approx(vector**2, rel=1e-14)
        assert loads.sum() == pytest.approx(1, rel=1e-13)
        assert value == pytest.approx(vector @ cost @ vector, rel=1e-12)
        assert value - own @ loads == pytest.approx(np.linalg.eigvalsh(cost - np.diag(own))[-1], abs=1e-4)


def test_cgal_on_four_graphs_side_by_side_is_cgal_on_each():
    plain = GRAPHS["equal weights"]
    graphs = [plain, *(reweighted(plain, seed) for seed in range(3))]
    together = Cgal(SideBySide([packing(graph, 2) for graph in graphs]), [True, False] * 4)
    apart = [Cgal(packing(graph, 2), [True, False]) for graph in graphs]
    for _ in itertools.islice(zip(together, *apart), 200):
        assert np.array_equal(together.loads, np.vstack([method.loads for method in apart]))
        assert np.array_equal(together.value, np.hstack([method.value for method in apart]))
    assert len(set(together.value)) == 8


def test_graphs_of_other_sizes_cannot_run_side_by_side():
    with pytest.raises(ValueError, match="same number of vertices"):
        SideBySide([packing(connected_graph(nodes, 40, 0), 2) for nodes in (20, 21)])


@pytest.mark.parametrize("lanes", [8, 16])
@pytest.mark.parametrize("shared_rule", [True, False])
def test_seeds_of_the_homotopy_and_of_cgal_in_one_product_are_each_run_alone(monkeypatch, lanes, shared_rule):
    monkeypatch.setattr("sdplite.methods.packing.most_lanes", lambda: lanes)
    graph, seeds = GRAPHS["real weights"], range(3)
    settings = [Setting(False, 0.25), Setting(False, 0.99), Setting(True, 0.5), Setting(True, 0.9)]

    def follow(packed, own_settings):
        points = PackedPoints(packed, len(own_settings), None)
        calls = iter(Homotopy(points, own_settings))
        for call in range(1, 41):
            points.steps = lanczos_steps_at(call, graph.nodes) if shared_rule else 7
            next(calls)
        return points.slack

    cgal = Cgal(SideBySide([packing(graph, 1, seed=seed) for seed in seeds]), [True] * 3)
    together = follow(WithCgal(SideBySide([packing(graph, 4, True, seed) for seed in seeds]), cgal), settings * 3)
    for seed, lane in itertools.product(seeds, range(4)):
        alone = follow(packing(graph, [lane], True, seed), [settings[lane]])
        assert np.array_equal(alone[0], together[4 * seed + lane])
    for seed in seeds:
        alone = Cgal(packing(graph, 1, seed=seed), [True])
        assert list(itertools.islice(alone, 40))[-1] == cgal.steps
        assert np.array_equal(alone.loads[0], cgal.loads[seed])
    assert len(set(cgal.value)) == 3


@pytest.mark.parametrize(("nodes", "edges"), [(2, 1), (9, 12), (30, 90)])
def test_every_mixing_lane_finds_its_top_eigenvector_whatever_runs_beside_it(monkeypatch, nodes, edges):
    problem, runs = Mixing(mixing_graph(nodes, edges, 0)), 17
    graph, weights = problem.graph, np.random.default_rng(1).random((runs, edges))

    def second_answer(lanes):  # which starts from the first
        packed = MixingPacking(problem, lanes, np.random.default_rng(0))
        return [packed.atoms(weights[lanes], steps) for steps in (3, 40)][1]

    together = second_answer(list(range(runs)))
    for lane, own in enumerate(weights):
        laplacian = np.diag(graph.degrees(own)) - graph.adjacency(own).toarray()
        top = np.linalg.eigvalsh((np.eye(nodes) - 1 / nodes - laplacian)[1:, 1:])[-1]
        assert together.values[lane] - own @ together.loads[lane] == pytest.approx(top, abs=1e-3)
    assert np.array_equal(second_answer([11]).loads[0], together.loads[11])
    monkeypatch.setattr("sdplite.methods.packing.most_lanes", lambda: 8)
    assert np.array_equal(second_answer(list(range(runs))).loads, together.loads)


def test_no_two_runs_of_a_wide_grid_start_from_the_same_noise():
    graph = GRAPHS["equal weights"]
    starts = packing(graph, 20).atoms(np.zeros((20, graph.nodes)), 1).vectors
    assert np.abs(np.triu(starts @ starts.T, 1)).max() < 0.7
    assert np.abs(np.triu(starts[:, 1:] @ starts[:, :-1].T)).max() < 0.7  # nor from it shifted by a vertex


@pytest.mark.parametrize(("features", "lanes"), [("+avx2,+avx512f", 16), ("+avx2,-avx512f", 8), ("+neon", 8), ("", 8)])
def test_sixteen_lanes_need_avx512(monkeypatch, features, lanes):
    monkeypatch.setattr("numba.config.CPU_FEATURES", features)
    assert most_lanes.__wrapped__() == lanes


def test_a_signed_gset_graph_shares_one_run_with_its_twin(tmp_path):
    graphs = {name: gset(name) for name in ("G14", "G15", "G18", "G19")}
    iterations = {"G14": 60, "G15": 60, "G18": 60, "G19": 30}
    runner = Runner(Store(tmp_path), LocalWorkers(1))
    records = runner.run(maxcut_jobs(graphs, iterations, 3))
    assert len(runner.computed) == 3
    assert records["G14"]["key"] == records["G18"]["key"]
    for name, graph in graphs.items():
        apart = maxcut_both_ways(graph, iterations[name], 3)
        for column in apart.keys() - {"seconds"}:
            assert np.array_equal(records[name][column], apart[column])


def test_long_runs_without_the_short_ones_are_those_of_the_whole_grid():
    graph, lengths = GRAPHS["real weights"], [200] * 4 + [30] * 4
    split, whole = maxcut_grid(graph, grid(), lengths, 0), follow_grid(packing(graph, 8, True), grid(), lengths, 25)
    for lane, column in itertools.product(range(8), ("iteration", "value", "rounds", "products")):
        assert np.array_equal(split[column][split["lane"] == lane], whole[column][whole["lane"] == lane])
    assert [split["iteration"][split["lane"] == lane][-1] for lane in range(8)] == lengths


def test_a_run_is_charged_what_it_costs_alone(monkeypatch):
    """On a clock that ticks once for each lane of each oracle call."""
    ticks = [1.0]
    monkeypatch.setattr(time, "thread_time", lambda: ticks[0])

    def atoms(self, multipliers, steps, untimed=SideBySide.atoms):
        ticks[0] += len(multipliers)
        return untimed(self, multipliers, steps)

    monkeypatch.setattr(SideBySide, "atoms", atoms)
    graph = GRAPHS["equal weights"]
    for job in maxcut_jobs(
        {"plain": graph, "signed": GRAPHS["real weights"]}, {"plain": 500, "signed": 500}, 0
    ).values():
        cgal = job.part(job.function(**job.arguments))
        assert cgal["seconds"] == pytest.approx(cgal["iteration"] - 1)
    homotopy = maxcut_grid(graph, grid(), 500, 0)
    assert homotopy["seconds"] == pytest.approx(homotopy["lockstep_seconds"] / 8)
    assert homotopy["seconds"].max() >= 499


@pytest.mark.parametrize("size", [0, 1e-3, 0.3, 1, 50])
def test_soft_max_gradient_matches_scipy(size):
    excess = size * np.random.default_rng(0).standard_normal(101)
    over, under = softmax(70 * np.array([excess, -excess]))
    assert soft_max_gradient(excess, 70.0, 3.0) == pytest.approx(3 * (over - under), rel=1e-10, abs=1e-14)


def test_the_product_that_prefetches_matches_scipy():
    coupling = regular_graph(CACHED_BYTES // 8 + 2, 3, 0).adjacency()
    vector = np.random.default_rng(0).standard_normal(coupling.shape[0])
    image, _ = SlicedMatrix(coupling, np.ones(len(vector))).image_and_form(vector)
    np.testing.assert_allclose(image, coupling @ vector + vector, atol=1e-12)
