import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse
from sdplite.datasets.families import regular_graph
from sdplite.datasets.gset import gset
from sdplite.kernels.lanczos import fill_noise
from sdplite.kernels.tridiagonal import top_ritz_pairs
from sdplite.linalg.krylov import Krylov, relative_error_after, steps_for
from sdplite.linalg.sliced import THREADED_FROM, SlicedMatrix
from sdplite.linalg.tiled import TiledLaplacians


def adjacency(graph):
    return sparse.csr_array(nx.to_scipy_sparse_array(graph, dtype=float))


@given(st.integers(1, 40), st.integers(0, 10**6))
def test_top_ritz_pair_matches_lapack(steps, seed):
    rng = np.random.default_rng(seed)
    alpha, beta = rng.standard_normal((steps, 3)) / 3, 1 + rng.random((steps, 3)) / 3
    values, vectors = top_ritz_pairs(alpha, beta, steps, 50, (0,) * 3)
    for lane in range(3):
        expected, basis = linalg.eigh_tridiagonal(alpha[:, lane], beta[:-1, lane])
        assert values[lane] == pytest.approx(expected[-1], abs=1e-12)
        assert abs(vectors[:, lane] @ basis[:, -1]) == pytest.approx(1)


@pytest.mark.parametrize("size", [1, 15, 16, 17, 300, THREADED_FROM + 5])
def test_sliced_product_and_scaling_match_scipy(size):
    rng = np.random.default_rng(size)
    upper = sparse.triu(sparse.random_array((size, size), density=min(1, 6 / size), rng=rng), 1)
    coupling, (diagonal, scale, vector) = sparse.csr_array(upper + upper.T), rng.standard_normal((3, size))
    matrix = SlicedMatrix(coupling, diagonal)
    scaled = matrix.with_precision(np.float64)
    matrix.scale_into(scale, scaled)
    image, form = scaled.image_and_form(vector)
    expected = scale * (coupling @ (scale * vector) + diagonal * scale * vector)
    assert image == pytest.approx(expected, abs=1e-10)
    assert form == pytest.approx(vector @ expected)


@pytest.mark.parametrize("nodes", [200, THREADED_FROM])
def test_lanczos_finds_the_degree_of_a_regular_graph(nodes):
    krylov = Krylov(SlicedMatrix(regular_graph(nodes, 5, 0).adjacency(), np.zeros(nodes)), 60)
    vector = krylov.top_vector(60, np.random.default_rng(0))
    assert krylov.ritz()[0] == pytest.approx(5, abs=1e-9)
    assert abs(vector.sum()) == pytest.approx(np.sqrt(nodes))


MATRICES = {
    "G14": lambda: (gset("G14").adjacency(), 1.0),
    "one vertex": lambda: (adjacency(nx.empty_graph(1)), 1.0),
    "an edge": lambda: (adjacency(nx.path_graph(2)), 1.0),
    "zero": lambda: (adjacency(nx.empty_graph(40)), 0.0),
    "two eigenvalues": lambda: (adjacency(nx.complete_graph(40)), 0.0),
    "three eigenvalues": lambda: (-adjacency(nx.star_graph(50)), 0.0),
}


@pytest.mark.parametrize("name", MATRICES)
def test_each_lane_matches_the_one_vector_kernel(name):
    (coupling, roughness), rng = MATRICES[name](), np.random.default_rng(1)
    size, steps = coupling.shape[0], min(25, coupling.shape[0])
    # Lane 0 always has a rough diagonal, so lanes end at different steps. A negative spectrum exposes bad padding.
    diagonals = (-np.arange(8.0) * 20 + np.r_[1, np.full(7, roughness)] * rng.standard_normal((size, 8))).T.copy()
    lanes = TiledLaplacians(coupling, diagonals, diagonals + coupling.sum(axis=1), range(8))
    starts = lanes.top_vectors(np.zeros((8, size)), 1, [5] * 8)[0]
    vectors, ritz_values, _ = lanes.top_vectors(np.zeros((8, size)), steps, [5] * 8)
    for lane in range(8):
        krylov = Krylov(SlicedMatrix(coupling, diagonals[lane]), steps)
        krylov.start(starts[lane])
        krylov.extend_to(steps)
        value, _, coordinates = krylov.ritz()
        assert ritz_values[lane] == pytest.approx(value, rel=1e-4, abs=1e-4)
        assert abs(vectors[lane] @ krylov.vector(coordinates)) == pytest.approx(1, abs=1e-3)


def test_noise_is_centred_uniform_and_new_for_each_seed():
    first, second = np.empty((2, 10**5), np.float32)
    fill_noise(first, 1 << 32)
    fill_noise(second, 2 << 32)
    assert abs(first.mean()) < 0.01
    assert first.var() == pytest.approx(1 / 3, rel=0.02)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.02
    assert abs(np.corrcoef(first[1:], first[:-1])[0, 1]) < 0.02


@pytest.mark.parametrize("error", [1e-2, 1e-5])
def test_step_count_is_the_least_that_meets_the_bound(error):
    steps = steps_for(error, 1000, 1e-9)
    assert relative_error_after(steps, 1000, 1e-9) <= error < relative_error_after(steps - 1, 1000, 1e-9)
