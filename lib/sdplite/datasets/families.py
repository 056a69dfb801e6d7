"""Seeded random problems, for the experiments whose instances were not published."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP


def _codes(first: Array, second: Array, nodes: int) -> Array:
    return np.minimum(first, second).astype(np.int64) * nodes + np.maximum(first, second)


def regular_graph(nodes: int, degree: int, seed: int) -> Graph:
    """A random regular graph: pair all half-edges at random, then redraw the loops and repeats.

    Kim and Vu's generator draws one admissible pair at a time. This one draws them all at once, and reshuffles the few
    bad pairs together with as many good ones. Their expected number does not grow with n. Neither generator is
    exactly uniform; theirs is proved to be so in the limit, and ours is not.
    """
    if not 0 < degree < nodes or nodes * degree % 2:
        raise InputError(f"no graph on {nodes} vertices has all degrees {degree}")
    rng = np.random.default_rng([seed, nodes, degree])
    pairs = rng.permutation(np.repeat(np.arange(nodes, dtype=np.int32), degree)).reshape(-1, 2)
    while True:
        codes = _codes(pairs[:, 0], pairs[:, 1], nodes)
        order = np.argsort(codes)
        bad = np.r_[order[1:][np.diff(codes[order]) == 0], np.flatnonzero(pairs[:, 0] == pairs[:, 1])]
        if not len(bad):
            return Graph.from_edges(nodes, pairs[order, 0], pairs[order, 1], name=f"{degree}-regular, n = {nodes}")
        redrawn = np.union1d(bad, rng.integers(len(pairs), size=len(bad)))
        pairs[redrawn] = rng.permutation(pairs[redrawn].ravel()).reshape(-1, 2)


def _connected_edges(nodes: int, edges: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """A random spanning tree, and then uniformly random edges."""
    if not nodes - 1 <= edges <= nodes * (nodes - 1) // 2:
        raise InputError(f"no connected graph has {nodes} vertices and {edges} edges")
    order = rng.permutation(nodes)
    codes = _codes(order[1:], order[rng.integers(np.arange(1, nodes))], nodes)
    while len(codes) < edges:
        first, second = rng.integers(nodes, size=(2, edges - len(codes)))
        codes = np.union1d(codes, _codes(first, second, nodes)[first != second])
    return np.divmod(codes, nodes)


def mixing_graph(nodes: int, edges: int, seed: int) -> Graph:
    """A connected graph whose weights, the squared lengths d², are uniform on (0, 1]."""
    rng = np.random.default_rng([seed, nodes, edges])
    tails, heads = _connected_edges(nodes, edges, rng)
    return Graph.from_edges(nodes, tails, heads, 1 - rng.random(edges), name=f"mixing, n = {nodes}, m = {edges}")


def random_sdp(order: int, constraints: int, seed: int) -> BlockSDP:
    """Dense Gaussian constraints of unit norm, with a strictly feasible point on both sides."""
    rng = np.random.default_rng([seed, order, constraints])
    matrices = rng.standard_normal((constraints, order, order))
    flat = (matrices + matrices.transpose(0, 2, 1)).reshape(constraints, -1)
    flat /= np.linalg.norm(flat, axis=1, keepdims=True)
    primal, slack = (root @ root.T / order + np.eye(order) for root in rng.standard_normal((2, order, order)))
    cost = slack.ravel() + rng.standard_normal(constraints) @ flat
    rows = sparse.csr_array(np.vstack([-cost, flat]))
    return BlockSDP((order,), rows, flat @ primal.ravel(), f"random, N = {order}, M = {constraints}")


def maxcut_sdp(graph: Graph) -> BlockSDP:
    """The Max-Cut relaxation as a general SDP."""
    cost, vertices = sparse.triu(graph.laplacian() / 4).tocoo(), np.arange(graph.nodes)
    matrix = np.r_[np.zeros(cost.nnz, int), vertices + 1]
    places = np.c_[matrix, np.zeros_like(matrix), np.r_[cost.row, vertices], np.r_[cost.col, vertices]]
    ones = np.ones(graph.nodes)
    return BlockSDP.from_entries((graph.nodes,), ones, places, np.r_[cost.data, ones], graph.name)


def theta_sdp(graph: Graph) -> BlockSDP:
    """Lovász's theta number: max ⟨J, Y⟩ with tr Y = 1 and Y zero on the edges."""
    (rows, columns), vertices = np.triu_indices(graph.nodes), np.arange(graph.nodes)
    matrix = np.r_[np.zeros(len(rows), int), np.ones(graph.nodes, int), np.arange(graph.edges) + 2]
    places = np.c_[matrix, 0 * matrix, np.r_[rows, vertices, graph.tails], np.r_[columns, vertices, graph.heads]]
    rhs = np.r_[1.0, np.zeros(graph.edges)]
    return BlockSDP.from_entries((graph.nodes,), rhs, places, np.ones(len(matrix)), graph.name)


def connected_graph(nodes: int, edges: int, seed: int) -> Graph:
    """A random connected graph with unit weights."""
    tails, heads = _connected_edges(nodes, edges, np.random.default_rng([seed, nodes, edges]))
    return Graph.from_edges(nodes, tails, heads, name=f"random, n = {nodes}, m = {edges}")
