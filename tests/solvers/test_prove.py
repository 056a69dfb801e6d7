"""`prove` takes points from anywhere, in the user's own numbering and units."""

import os

import cvxpy as cp
import networkx as nx
import numpy as np
import pytest
from oracles import clarabel
from planted import holds, planted_maxcut, planted_mixing, planted_qubo, planted_sdp, planted_theta
from sdplite import InputError, prove, solve_qubo
from sdplite.problems.kinds import KINDS, load
from sdplite.proofs.verify import prove_result

PLANTED = dict(maxcut=planted_maxcut, qubo=planted_qubo, mixing=planted_mixing, theta=planted_theta, sdp=planted_sdp)
DUAL = {"mixing": "rates", "sdp": "multipliers"}
PENTAGON = nx.cycle_graph(5)
SEEDS = range(int(os.environ.get("PLANTED_CASES", 20)) // 4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_results_own_points_prove_it_again_and_spoilt_ones_prove_nothing_false(kind, seed):
    problem, optimum = PLANTED[kind](seed)
    found, rng = load(KINDS[kind].solve)(problem), np.random.default_rng(seed)
    primal, dual = found.Y if kind == "sdp" else found.factor, getattr(found, DUAL.get(kind, "dual"))
    again = prove(kind, problem, primal, dual, factored=kind != "sdp", tol=1.01 * found.tol)
    assert again.status == "solved"

    def spoilt(point):
        return point * (1 + 1e-3 * rng.standard_normal(point.shape))

    primal, dual = list(map(spoilt, primal)) if kind == "sdp" else spoilt(primal), spoilt(dual)
    for points in ((primal, dual), (primal, None), (None, dual)):
        result = prove(kind, problem, *points, factored=kind != "sdp")
        assert holds(result, optimum)
        assert holds(prove_result(problem, result), optimum)


def test_clarabels_matrix_alone_proves_a_narrow_interval():
    x = cp.Variable((5, 5), PSD=True)
    laplacian, (tails, heads) = nx.laplacian_matrix(PENTAGON).toarray(), np.array(PENTAGON.edges).T
    for kind, objective, constraints, optimum in [
        ("maxcut", cp.trace(laplacian @ x) / 4, [cp.diag(x) == 1], 5 * np.cos(np.pi / 10) ** 2),
        ("theta", cp.sum(x), [cp.trace(x) == 1, x[tails, heads] == 0], 5**0.5),
        (
            "mixing",
            cp.trace(x),
            [cp.sum(x) == 0, cp.diag(x)[tails] + cp.diag(x)[heads] - 2 * x[tails, heads] <= 1],
            5 / (2 * np.sin(np.pi / 5)) ** 2,
        ),
    ]:
        clarabel(cp.Maximize(objective), constraints)
        result = prove(kind, PENTAGON, x.value, factored=False, tol=1e-5)
        assert (result.status, result.certified) == ("solved", "exact"), kind
        assert result.lower <= optimum <= result.upper


def test_poor_points_are_not_solved():
    result = prove("maxcut", PENTAGON, np.ones((5, 1)))
    assert (result.status, result.message) == ("stalled", "these points prove no narrower interval")


def test_a_qubo_keeps_its_sense():
    matrix = np.random.default_rng(0).standard_normal((6, 6))
    found = solve_qubo(matrix, maximize=True, spin=True)
    result = prove("qubo", matrix, found.factor, maximize=True, spin=True)
    assert (result.status, result.lower) == ("solved", pytest.approx(found.lower))


@pytest.mark.parametrize(
    ("kind", "options", "complaint"),
    [
        ("maxcat", {"primal": np.ones(5)}, "maxcut"),
        ("maxcut", {}, "give a primal point"),
        ("maxcut", {"primal": np.ones(4)}, "5 rows"),
        ("maxcut", {"primal": np.full(5, np.nan)}, "NaN"),
        ("maxcut", {"primal": np.ones((5, 2)), "factored": False}, "shape"),
        ("maxcut", {"primal": np.ones(5), "spin": True}, "QUBO"),
        ("mixing", {"dual": np.ones(4)}, "5 numbers"),
        ("theta", {"dual": 1.0}, "5 numbers"),
        ("theta", {"dual": np.ones(5), "tol": 2}, "tol"),
    ],
)
def test_bad_arguments_are_named(kind, options, complaint):
    with pytest.raises(InputError, match=complaint):
        prove(kind, PENTAGON, **options)
