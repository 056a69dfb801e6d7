"""Every solver, at its defaults, on the graphs that people try first. $FAMILIAR_SIZES asks for other sizes."""

import math
import os

import networkx as nx
import pytest
from sdplite import solve_maxcut, solve_mixing, solve_qubo, solve_sdp, solve_theta
from sdplite.datasets.families import maxcut_sdp, theta_sdp
from sdplite.io.objects import as_graph
from sdplite.io.qubo import as_qubo
from sdplite.proofs.verify import prove_result

SIZES = [int(size) for size in os.environ.get("FAMILIAR_SIZES", "4 7 15 25").split()]
ROUNDING = 1e-11  # of a closed form in float64


def transitive(network, theta):
    """On a graph that looks the same from each vertex and each edge, the Laplacian's spectrum gives two optima."""
    spectrum = nx.laplacian_spectrum(network)
    return network, len(network) * spectrum[-1] / 4, theta, network.size() / spectrum[1]


def bipartite(network, mixing=None):
    """All edges are cut, and theta is the size of the largest stable set (König)."""
    matching = len(nx.bipartite.maximum_matching(network)) // 2
    return network, network.size(), len(network) - matching, mixing


def cycle_theta(n):
    return n / (1 + 1 / math.cos(math.pi / n)) if n % 2 else n / 2


def wheel(rim):
    """For Max-Cut the rim lies on a cone opposite the hub. For mixing it winds around the hub, if it is long enough."""
    turn = 1 + math.cos(math.pi / rim) if rim % 2 else 2
    return nx.wheel_graph(rim + 1), rim * ((1 + turn) / 2 + 1 / (8 * turn)), cycle_theta(rim), rim if rim >= 6 else None


def grid(rows, columns):
    return bipartite(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)))


def binary_tree(height):
    """Each half is stretched straight away from the root."""
    return bipartite(nx.balanced_tree(2, height), sum(2**depth * depth**2 for depth in range(height + 1)))


def paley(n):
    prime = next(p for p in range(n | 1, 10 * n) if p % 4 == 1 and all(p % d for d in range(2, p)))
    return transitive(nx.Graph(nx.paley_graph(prime).edges()), math.sqrt(prime))


# For a size: the graph, and its optima for Max-Cut, theta and mixing. None stands for an unknown one.
FAMILIES = {
    "star": lambda n: bipartite(nx.star_graph(n), n),
    "path": lambda n: bipartite(nx.path_graph(n), n * (n**2 - 1) / 12),
    "cycle": lambda n: transitive(nx.cycle_graph(n), cycle_theta(n)),
    "complete": lambda n: transitive(nx.complete_graph(n), 1),
    "balanced bipartite": lambda n: transitive(nx.complete_bipartite_graph(n // 2, n // 2), n // 2),
    "complete bipartite": lambda n: bipartite(nx.complete_bipartite_graph(2, n), n),
    "wheel": wheel,
    "grid": lambda n: grid(math.isqrt(n), n // math.isqrt(n) + 1),
    "tree": lambda n: binary_tree(int(math.log2(n))),
    "Paley": paley,
    "Petersen": lambda n: transitive(nx.petersen_graph(), 4),
}


def assert_solved(problem, result, optimum):
    assert result.status == "solved"
    assert prove_result(problem, result).gap <= result.tol * (1 + 1e-6)
    if optimum is not None:
        assert result.lower <= optimum * (1 + ROUNDING)
        assert optimum * (1 - ROUNDING) <= result.upper


@pytest.mark.parametrize("solver", ["maxcut", "qubo", "mixing", "theta", "sdp"])
@pytest.mark.parametrize(
    ("family", "size"), [(family, size) for family in FAMILIES for size in (SIZES if family != "Petersen" else [10])]
)
def test_closed_forms(family, size, solver):
    network, maxcut, theta, mixing = FAMILIES[family](size)
    graph = as_graph(network)
    if solver == "maxcut":
        assert_solved(graph, solve_maxcut(network), maxcut)
    elif solver == "qubo":  # xᵀLx is the weight of the cut x
        matrix = graph.laplacian().toarray()
        assert_solved(as_qubo(matrix, maximize=True), solve_qubo(matrix, maximize=True), maxcut)
    elif solver == "mixing":
        assert_solved(graph, solve_mixing(network), mixing)
    elif solver == "theta":
        assert_solved(graph, solve_theta(network), theta)
    else:
        for sdp, optimum in ((maxcut_sdp(graph), maxcut), (theta_sdp(graph), theta)):
            assert_solved(sdp, solve_sdp(sdp), optimum)
