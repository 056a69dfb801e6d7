"""Seeded families of large sparse SDPs from applications. All maximise, so a minimum has the opposite sign."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sdplite.arrays import Array
from sdplite.datasets.families import connected_graph
from sdplite.io.entries import build_sdp
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP

COST = 0  # the number of the cost matrix; the constraints are numbered from 1


def _entries(matrix: ArrayLike, i: ArrayLike, j: ArrayLike, coefficient: ArrayLike) -> Array:
    """Rows for `build_sdp` that add coefficient·Xᵢⱼ to ⟨F, X⟩. Off the diagonal, Fᵢⱼ and Fⱼᵢ take half each."""
    matrix, i, j, coefficient = (np.ravel(column) for column in np.broadcast_arrays(matrix, i, j, coefficient))
    return np.column_stack([matrix, i, j, np.where(i == j, coefficient, coefficient / 2)])


def _numbered(count: int, after: int = 0) -> Array:
    """The numbers of `count` constraints that follow `after` others."""
    return after + 1 + np.arange(count)


def _diagonal(order: int) -> Array:
    """The first constraints, one on each Xᵢᵢ."""
    return _entries(_numbered(order), np.arange(order), np.arange(order), 1.0)


def _squared_distances(matrix: ArrayLike, i: Array, j: Array, weight: float = 1.0) -> Array:
    """weight·‖vᵢ − vⱼ‖² = weight·(Xᵢᵢ + Xⱼⱼ − 2Xᵢⱼ)."""
    return np.r_[_entries(matrix, i, i, weight), _entries(matrix, j, j, weight), _entries(matrix, i, j, -2 * weight)]


def _random_graph(nodes: int, degree: int, seed: int) -> Graph:
    """Connected, with this mean degree."""
    if not 2 <= degree < nodes:
        raise InputError(f"the mean degree must be at least 2 and below the {nodes} vertices, not {degree}")
    return connected_graph(nodes, nodes * degree // 2, seed)


def _random_places(side: int, per_row: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The rows and columns of `per_row` draws in each row of a square, without the repeats."""
    rows = np.repeat(np.arange(side), per_row)
    return np.divmod(np.unique(rows * side + rng.integers(side, size=len(rows))), side)


def completion(side: int = 2000, rank: int = 3, per_row: int = 40, seed: int = 0) -> BlockSDP:
    """Matrix completion: max −tr X, with the seen entries of a low-rank square M fixed in X's corner block.

    The optimum is −2 times the least nuclear norm of a matrix that agrees with them.
    """
    rng = np.random.default_rng([seed, side])
    left, right = rng.standard_normal((2, side, rank))
    rows, columns = _random_places(side, per_row, rng)
    seen = np.einsum("ij,ij->i", left[rows], right[columns])
    diagonal = np.arange(2 * side)
    entries = np.r_[_entries(COST, diagonal, diagonal, -1.0), _entries(_numbered(len(seen)), rows, side + columns, 1.0)]
    return replace(build_sdp(2 * side, entries, seen), name=f"completion, side = {side}")


def rotations(poses: int = 3000, degree: int = 8, noise: float = 0.3, seed: int = 0) -> BlockSDP:
    """Rotation synchronisation: max ⟨C, X⟩ with 3 × 3 identity blocks on X's diagonal.

    For each edge of a random graph, C's block (i, j) is RᵢRⱼᵀ plus Gaussian noise in each entry.
    """
    from scipy.spatial.transform import Rotation  # slow to import

    rng = np.random.default_rng([seed, poses])
    graph = _random_graph(poses, degree, seed)
    truth = Rotation.from_quat(rng.standard_normal((poses, 4))).as_matrix()
    measured = truth[graph.tails] @ truth[graph.heads].transpose(0, 2, 1)
    measured += noise * rng.standard_normal(measured.shape)
    rows, columns = np.indices((3, 3))
    cost = _entries(COST, 3 * graph.tails[:, None, None] + rows, 3 * graph.heads[:, None, None] + columns, 2 * measured)
    rows, columns = ((3 * np.arange(poses)[:, None] + within).ravel() for within in np.triu_indices(3))
    entries = np.r_[cost, _entries(_numbered(len(rows)), rows, columns, 1.0)]
    return replace(build_sdp(3 * poses, entries, rows == columns), name=f"rotations, poses = {poses}")


def cut_norm(order: int = 10_000, per_row: int = 6, seed: int = 0) -> BlockSDP:
    """The relaxation of a weighted cut norm: max Σ Aᵢⱼ⟨uᵢ, vⱼ⟩ with Xᵢᵢ ≤ dᵢ, where X is the Gram matrix of u and v.

    A is a sparse Gaussian square of half the order, and each dᵢ is uniform between ½ and 2.
    """
    rng = np.random.default_rng([seed, order])
    rows, columns = _random_places(order // 2, per_row, rng)
    entries = np.r_[_entries(COST, rows, order // 2 + columns, rng.standard_normal(len(rows))), _diagonal(order)]
    limits = rng.uniform(0.5, 2, order)
    return replace(build_sdp(order, entries, limits, at_most=True), name=f"cut norm, order = {order}")


def max_k_cut(nodes: int = 3000, degree: int = 24, parts: int = 3, seed: int = 0) -> BlockSDP:
    """Frieze and Jerrum's bound on the edges between k `parts` of a random graph.

    It is max (k − 1)/k·Σ (1 − Xᵢⱼ) over the edges, with diag X = 1 and Xᵢⱼ ≥ −1/(k − 1) on them. At a low degree
    every edge meets its limit, and the bound is the number of edges.
    """
    if parts < 2:
        raise InputError(f"a cut needs at least 2 parts, not {parts}")
    graph = _random_graph(nodes, degree, seed)
    entries = np.r_[
        _squared_distances(COST, graph.tails, graph.heads, (parts - 1) / (2 * parts)),
        _diagonal(nodes),
        _entries(_numbered(graph.edges, after=nodes), graph.tails, graph.heads, -1.0),
    ]
    rhs = np.r_[np.ones(nodes), np.full(graph.edges, 1 / (parts - 1))]
    at_most = np.arange(len(rhs)) >= nodes
    return replace(build_sdp(nodes, entries, rhs, at_most), name=f"Max-{parts}-cut, n = {nodes}")


def bisection(nodes: int = 10_000, degree: int = 6, seed: int = 0) -> BlockSDP:
    """Minimum bisection of a random graph: max −⟨L/4, X⟩ with diag X = 1 and ⟨J, X⟩ = 0, as in SDPLIB's gpp.

    J = 11ᵀ is a low-rank term. An SDPA file lists its n² entries. No feasible X is definite.
    """
    graph = _random_graph(nodes, degree, seed)
    entries = np.r_[_squared_distances(COST, graph.tails, graph.heads, -1 / 4), _diagonal(nodes)]
    balance = {nodes + 1: (np.ones(nodes), 1.0)}
    sdp = build_sdp(nodes, entries, np.r_[np.ones(nodes), 0.0], low_rank=balance)
    return replace(sdp, name=f"bisection, n = {nodes}")


def vertex_cover(nodes: int = 2000, degree: int = 6, seed: int = 0) -> BlockSDP:
    """Vertex cover: max −Σ (1 + ⟨v₀, vᵢ⟩)/2 over unit vectors with ⟨v₀ − vᵢ, v₀ − vⱼ⟩ = 0 on the edges.

    The graph is random. The optimum is θ − n, for Lovász's θ. The interior is thin.
    """
    graph = _random_graph(nodes, degree, seed)
    tails, heads = graph.tails + 1, graph.heads + 1  # row 0 is v₀
    on_edges = _numbered(graph.edges, after=nodes + 1)
    entries = np.r_[
        _entries(COST, 0, 0, -nodes / 2),
        _entries(COST, 0, np.arange(1, nodes + 1), -1 / 2),
        _diagonal(nodes + 1),
        _entries(on_edges, 0, 0, 1.0),
        _entries(on_edges, 0, tails, -1.0),
        _entries(on_edges, 0, heads, -1.0),
        _entries(on_edges, tails, heads, 1.0),
    ]
    rhs = np.r_[np.ones(nodes + 1), np.zeros(graph.edges)]
    return replace(build_sdp(nodes + 1, entries, rhs), name=f"vertex cover, n = {nodes}")


def sensor_network(sensors: int = 1000, neighbours: int = 8, noise: float = 0.1, seed: int = 0) -> BlockSDP:
    """Biswas and Ye's relaxation for locating sensors in a square: minus the least total error in squared distances.

    Each sensor measures the distance to its nearest `neighbours` and to the nearest beacon, with this relative `noise`.
    The beacons, a tenth as many, have known places. The first block is the Gram matrix of the two axes and the sensors.
    The second is diagonal, with the positive and the negative part of each error.
    """
    from scipy.spatial import KDTree  # slow to import

    if not 1 <= neighbours < sensors:
        raise InputError(f"a sensor needs from 1 to {sensors - 1} neighbours, not {neighbours}")
    rng = np.random.default_rng([seed, sensors])
    places = rng.uniform(-1, 1, (sensors, 2))
    beacons = rng.uniform(-1, 1, (max(sensors // 10, 3), 2))
    beacon = beacons[KDTree(beacons).query(places)[1]]
    nearest = KDTree(places).query(places, neighbours + 1)[1]  # the first is the sensor itself
    pairs = np.c_[np.repeat(np.arange(sensors), neighbours), nearest[:, 1:].ravel()]
    first, second = np.unique(np.sort(pairs, axis=1), axis=0).T
    distances = np.linalg.norm(np.r_[places[first] - places[second], places - beacon], axis=1)
    measured = (distances * (1 + noise * rng.standard_normal(len(distances)))) ** 2

    axes, rows = np.arange(2), 2 + np.arange(sensors)
    measurements = _numbered(len(measured), after=3)
    to_sensors, to_beacons = np.split(measurements, [len(first)])
    errors = 2 + sensors + np.arange(2 * len(measured)).reshape(2, -1)
    entries = np.r_[
        _entries(COST, errors, errors, -1.0),
        _entries(_numbered(3), [0, 1, 0], [0, 1, 1], 1.0),  # the axes are orthonormal
        _squared_distances(to_sensors, rows[first], rows[second]),
        _entries(to_beacons, rows, rows, 1.0),  # ‖x − a‖² = ‖x‖² − 2⟨a, x⟩ + ‖a‖², with the last term in the rhs
        _entries(to_beacons[:, None], axes, rows[:, None], -2 * beacon),
        _entries(measurements, errors, errors, [[-1.0], [1.0]]),
    ]
    rhs = np.r_[1.0, 1.0, 0.0, measured[: len(first)], measured[len(first) :] - (beacon**2).sum(axis=1)]
    return replace(build_sdp([2 + sensors, -errors.size], entries, rhs), name=f"sensor network, n = {sensors}")
