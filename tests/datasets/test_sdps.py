"""Each family has the optimum of its problem as the literature states it, or a value that theory gives."""

import cvxpy as cp
import numpy as np
import pytest
from oracles import clarabel, sdp_optimum
from sdplite import InputError
from sdplite.datasets import sdps
from sdplite.datasets.families import connected_graph

SMALL = {
    sdps.completion: (6, 2, 4),
    sdps.rotations: (5, 3),
    sdps.cut_norm: (12, 3),
    sdps.max_k_cut: (10, 6),
    sdps.bisection: (10, 4),
    sdps.vertex_cover: (10, 4),
    sdps.sensor_network: (8, 4),
}


def optimum(sdp):
    return pytest.approx(sdp_optimum(sdp.plain()), rel=1e-4, abs=1e-6)


def matrix(sdp, number):
    return sdp.matrices[[number]].toarray().reshape(sdp.order, sdp.order)


@pytest.mark.parametrize("family", SMALL, ids=lambda family: family.__name__)
def test_the_seed_decides_the_problem(family):
    first, again, other = (family(*SMALL[family], seed=seed).digest() for seed in (1, 1, 2))
    assert first == again != other


def test_completion_is_twice_the_least_nuclear_norm():
    sdp = sdps.completion(6, 2, 4)
    rows, columns = np.array([np.argwhere(matrix(sdp, k + 1)[:6, 6:])[0] for k in range(sdp.constraints)]).T
    m = cp.Variable((6, 6))
    assert -2 * clarabel(cp.Minimize(cp.normNuc(m)), [m[rows, columns] == sdp.rhs]) == optimum(sdp)


def test_rotations_without_noise_agree_on_every_edge():
    assert optimum(sdps.rotations(6, 3, noise=0.0)) == 2 * 3 * 9
    assert optimum(sdps.rotations(6, 3, noise=0.3)) != 2 * 3 * 9


def test_cut_norm_is_bipartite_with_limits_on_the_diagonal():
    sdp, x = sdps.cut_norm(12, 3), cp.Variable((12, 12), PSD=True)
    corner = 2 * matrix(sdp, 0)[:6, 6:]
    assert clarabel(cp.Maximize(cp.sum(cp.multiply(corner, x[:6, 6:]))), [cp.diag(x) <= sdp.rhs]) == optimum(sdp)
    assert sdp.at_most.all()


@pytest.mark.parametrize("parts", [2, 3, 4])
def test_max_k_cut(parts):
    graph, x = connected_graph(10, 30, 0), cp.Variable((10, 10), PSD=True)
    on_edges = x[graph.tails, graph.heads]
    bound = clarabel(cp.Maximize(cp.sum(1 - on_edges)), [cp.diag(x) == 1, on_edges >= -1 / (parts - 1)])
    assert (parts - 1) / parts * bound == optimum(sdps.max_k_cut(10, 6, parts))


def test_bisection():
    graph, x = connected_graph(10, 20, 0), cp.Variable((10, 10), PSD=True)
    least = clarabel(cp.Minimize(cp.sum(1 - x[graph.tails, graph.heads]) / 2), [cp.diag(x) == 1, cp.sum(x) == 0])
    assert -least == optimum(sdps.bisection(10, 4))


def test_vertex_cover_is_theta_less_the_vertices():
    graph, x = connected_graph(10, 20, 0), cp.Variable((10, 10), PSD=True)
    theta = clarabel(cp.Maximize(cp.sum(x)), [cp.trace(x) == 1, x[graph.tails, graph.heads] == 0])
    assert theta - 10 == optimum(sdps.vertex_cover(10, 4))


def test_sensors_fit_their_distances_only_without_noise():
    assert optimum(sdps.sensor_network(10, 5, noise=0.0)) == 0
    assert sdp_optimum(sdps.sensor_network(10, 5, noise=0.2)) < -1e-2


@pytest.mark.parametrize("family", [sdps.rotations, sdps.max_k_cut, sdps.bisection, sdps.sensor_network])
def test_more_neighbours_than_vertices_are_refused(family):
    with pytest.raises(InputError, match="not 5"):
        family(5, 5)
