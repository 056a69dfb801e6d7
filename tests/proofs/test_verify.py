"""`verify` takes nothing in a result on trust: no type of number, no scalar, no status and no seed."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from sdplite import gset, solve_maxcut, solve_mixing, solve_sdp
from sdplite.datasets.families import random_sdp
from sdplite.io.objects import as_graph
from sdplite.linalg import elimination
from sdplite.problems.graph import Graph
from sdplite.proofs import mixing
from sdplite.proofs.certifier import LANCZOS, Certifier
from sdplite.proofs.verify import RejectedError, prove_relaxation, prove_result

PENTAGON, PENTAGON_OPTIMUM = as_graph(nx.cycle_graph(5)), 5 * np.cos(np.pi / 10) ** 2
PATH = as_graph(nx.path_graph(5))  # stretched straight, it has the mixing optimum 10


def with_points(result, **points):
    return replace(result, solution=replace(result.solution, **points))


@pytest.fixture(scope="module")
def cut():
    return solve_maxcut(PENTAGON)


@pytest.fixture(scope="module")
def chain():
    return solve_mixing(PATH, "interior-point")


def test_a_factor_of_small_integers_does_not_wrap(cut):
    factor = np.int8(127) * cut.sides.astype(np.int8)[:, None]
    assert (factor * factor == 1).all()
    with pytest.raises(RejectedError, match="unit vectors"):
        prove_result(PENTAGON, with_points(cut, factor=factor))


def test_a_factor_of_half_precision_is_measured_in_double(cut):
    factor = np.c_[cut.sides, 0.01 * cut.sides].astype(np.float16)
    assert ((factor * factor).sum(axis=1) == 1).all()
    with pytest.raises(RejectedError, match="unit vectors"):
        prove_result(PENTAGON, with_points(cut, factor=factor))


def test_the_sum_of_an_unsigned_dual_does_not_wrap(cut):
    dual = np.array([2**62] * 4 + [5], np.uint64)
    assert dual.sum() == 5
    with pytest.raises(RejectedError, match="upper bound"):
        prove_result(PENTAGON, replace(with_points(cut, dual=dual, cut_limit=np.inf), upper=5.0))


def test_a_loose_bound_lends_no_slack_to_the_other(cut):
    loose = replace(with_points(cut, dual=np.full(5, 1e12), cut_limit=np.inf), upper=5e12, gap=1.0, status="stalled")
    assert prove_result(PENTAGON, loose).lower <= PENTAGON_OPTIMUM
    with pytest.raises(RejectedError, match="lower bound"):
        prove_result(PENTAGON, replace(loose, lower=1000.0))


@pytest.mark.parametrize("spectral_gap", [np.inf, np.nan, 0.0, -1.0, 1e308])
def test_a_spectral_gap_must_be_a_true_positive_number(spectral_gap, chain):
    with pytest.raises(RejectedError):
        prove_result(PATH, replace(with_points(chain, spectral_gap=spectral_gap), lower=0.0, upper=0.0, gap=0.0))


@pytest.mark.parametrize("distance", [1e6, 1e9, 1e15])
def test_an_embedding_far_from_the_origin_gains_nothing(distance, chain):
    moved = with_points(chain, factor=distance + np.arange(5.0)[:, None], gram=None)
    assert 10 - 1e-12 <= prove_result(PATH, moved).lower <= 10


def test_a_stretch_is_divided_out(chain):
    factor = (1 + 4e-8) * np.arange(5.0)[:, None]
    stretched = replace(with_points(chain, factor=factor, gram=None), residual=1e-7)
    assert prove_result(PATH, stretched).lower <= 10
    with pytest.raises(RejectedError, match="lower bound"):
        prove_result(PATH, replace(stretched, lower=10 * (1 + 4e-8) ** 2))


@pytest.mark.parametrize("length", np.geomspace(1e-113, 1e-109, 9))
def test_a_stretch_that_underflows_gains_nothing(length):
    edge = Graph.from_edges(2, [0], [1], [1e100])
    assert mixing.lower_bound(edge, np.array([[0], [length]])) <= 1e100 / 2


@pytest.mark.parametrize(
    ("claims", "complaint"),
    [
        ({"status": "solved"}, "not solved"),
        ({"status": "solved", "gap": 0.0}, "the gap is"),
        ({"status": "solved", "tol": np.inf}, "not solved"),
        ({"status": "solved", "tol": np.nan}, "not solved"),
        ({"status": "optimal"}, "unknown"),
        ({"status": "approximate"}, "DIMACS"),
        ({"status": "infeasible"}, "ray"),
        ({"status": "unbounded"}, "ray"),
        ({"objective": 1e6}, "objective"),
        ({"residual": -1.0}, "residual"),
        ({"lower": np.nan}, "lower bound"),
        ({"upper": -np.inf}, "upper bound"),
    ],
)
def test_scalars_are_not_taken_on_trust(claims, complaint):
    sdp = random_sdp(12, 10, 0)
    early = solve_sdp(sdp, method="sdd", max_iterations=2)
    assert prove_result(sdp, early).gap > early.tol
    with pytest.raises(RejectedError, match=complaint):
        prove_result(sdp, replace(early, **claims))


def test_bounds_that_cross_are_rejected(cut):
    with pytest.raises(RejectedError):
        prove_result(PENTAGON, replace(cut, lower=cut.upper, upper=cut.lower, gap=0.0))


def test_a_residual_cannot_be_understated():
    sdp = random_sdp(12, 10, 0)
    result = solve_sdp(sdp, method="sdd", max_iterations=2)
    doubled = with_points(result, Y=[2 * block for block in result.Y])
    with pytest.raises(RejectedError, match="residual"):
        prove_result(sdp, replace(doubled, objective=2 * result.objective, lower=-np.inf, gap=np.inf))


def test_lanczos_starts_afresh_and_is_not_called_exact(cut, monkeypatch):
    starts, prepare = [], Certifier.__init__

    def watched(certifier, rng, *options):
        starts.append(rng.random())
        prepare(certifier, rng, *options)

    monkeypatch.setattr(elimination, "LARGEST_ORDER", 0)
    monkeypatch.setattr(Certifier, "__init__", watched)
    by_chance = replace(cut, certified="probabilistic", failure_probability=1e-9)
    assert prove_result(PENTAGON, by_chance).rests_on == LANCZOS
    with pytest.raises(RejectedError, match="not certified as exact"):
        prove_result(PENTAGON, cut)
    with pytest.raises(RejectedError, match="understated"):
        prove_result(PENTAGON, replace(by_chance, failure_probability=0.0))
    assert len(set(starts)) == 3


@pytest.mark.parametrize("ulps", [0, 1, 4, 30])
def test_a_dual_just_outside_is_reported_as_it_was_raised(ulps):
    """On a triangle, y = 3/4 is exactly on the boundary."""
    triangle = as_graph(nx.complete_graph(3))
    certifier = Certifier(np.random.default_rng(0), exactness_worth=np.inf)
    proved = prove_relaxation(triangle, np.ones((3, 1)), np.full(3, 0.75 - ulps * 2.0**-53), certifier)
    assert 2.25 <= proved.upper <= 2.25 + 1e-12


def test_isolated_vertices_do_not_stop_a_proof():
    padded = replace(gset("G14"), nodes=40_001)
    result = solve_maxcut(padded)
    assert (result.status, result.certified) == ("solved", "exact")
    assert prove_result(padded, result).gap <= result.tol


def test_sums_over_many_edges_are_rounded_outwards():
    star = Graph.from_edges(20_001, np.zeros(20_000), np.arange(1, 20_001), np.full(20_000, 0.1))
    result = solve_maxcut(star)
    assert result.status == "solved"
    for interval in (result, prove_result(star, result)):
        assert interval.lower <= 20_000 * Fraction(0.1) <= interval.upper


def test_one_huge_weight_does_not_make_a_wide_interval_solved():
    graph = gset("G14")
    heavy = replace(graph, weights=np.r_[-1e16, graph.weights[1:]])
    result = solve_maxcut(heavy, max_iterations=100)
    assert result.gap == pytest.approx((result.upper - result.lower) / (result.upper if result.lower > 0 else 0.25))
    assert (result.status == "solved") == (result.upper - result.lower <= result.tol * result.upper)
    wide = with_points(result, factor=np.ones((800, 1)))
    with pytest.raises(RejectedError, match="the gap is"):
        prove_result(heavy, replace(wide, lower=0.0, gap=0.0, status="solved"))
