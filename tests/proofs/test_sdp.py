"""Points and rays that a tolerance would accept, and files on which a careless solver goes wrong."""

import csv
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from sdplite import read_sdpa, solve_sdp
from sdplite.io.objects import as_sdp
from sdplite.problems.result import Bound, CrossedBoundsError
from sdplite.proofs.sdp import SDPProof
from sdplite.proofs.verify import prove_result
from sdplite.solvers.bounds.sdp import SDPBounds
from sdplite.solvers.options import checked_run

SDPS = Path(__file__).parents[1] / "inputs" / "sdps"
with (SDPS / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))


@pytest.mark.parametrize("method", ["sdd", "dd"])
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_no_awkward_file_gets_a_false_interval_or_status(row, method):
    sdp = read_sdpa(SDPS / row["file"])
    result = solve_sdp(sdp, method=method)
    proved = prove_result(sdp, result)
    if row["must"] == "unbounded":
        assert result.upper == np.inf
        assert result.status not in ("infeasible", "solved", "approximate")
        return
    optimum = float(row["optimum"])
    last_digit = 5e-7 if row["must"] == "value" and not optimum.is_integer() else 0  # it is listed to 7 digits
    for interval in (result, proved):
        assert interval.lower - last_digit <= optimum <= interval.upper + last_digit
    assert result.status not in ("infeasible", "unbounded")
    assert (result.status == "solved") == (proved.gap <= result.tol)


def test_a_huge_entry_does_not_hide_a_negative_slack():
    sdp = as_sdp(np.diag([1e16, 2]), [np.diag([1e16, 1])], [1])
    assert SDPProof(sdp).upper(np.array([1.954])) is None
    assert SDPProof(sdp).upper(np.array([2.0])).value == 2
    result = solve_sdp(sdp, method="sdd")
    assert result.lower <= 2 <= result.upper


def test_a_huge_entry_does_not_hide_a_negative_eigenvalue_of_a_full_block():
    """The slack is [[10¹⁶, 10⁸], [10⁸, y]], which is semidefinite from y = 1 on."""
    proof = SDPProof(as_sdp(-np.array([[1e16, 1e8], [1e8, 0]]), [np.diag([0, 1.0])], [1]))
    assert proof.upper(np.array([1 - 1e-12])) is None
    assert proof.upper(np.array([1 + 1e-12])).value == 1 + 1e-12


def test_a_residual_that_is_small_beside_the_data_proves_no_more_than_the_optimum():
    sdp = as_sdp(np.array([[1, 1], [1, 1.0]]), [1e10 * np.eye(2)], [1])
    feasible = 1e-10 * np.array([0.5, 0.49, 0.49, 0.5])
    assert sdp.residual(7 * feasible) < 1e-8
    assert SDPProof(sdp).lower(feasible).value == pytest.approx(1.98e-10, rel=1e-12, abs=0)
    assert SDPProof(sdp).lower(7 * feasible) is None


def test_a_nearly_dependent_constraint_is_not_dropped():
    proof = SDPProof(read_sdpa(SDPS / "more-nearly-dependent.dat-s"))
    assert not proof.dependence.redundant.any()
    bound = proof.lower(np.diag([0.005, 0.005, 0.99]).ravel())  # it misses the second constraint by 5·10⁻¹⁰
    assert bound is None or bound.value <= 0.5


def test_a_repeated_constraint_is_dropped_and_named():
    result = solve_sdp(np.diag([1.0, 2]), [np.eye(2), 0.1 * np.eye(2)], [3, 0.3], method="sdd")
    assert result.status == "solved"
    assert "leaves out constraints" in result.message


def test_without_a_right_hand_side_the_zero_matrix_stands_in_for_a_point_that_proves_less():
    proof = SDPProof(as_sdp(-np.eye(2), [np.diag([1.0, 0])], [0]))
    assert [proof.lower(np.diag(diagonal).ravel()).value for diagonal in ([1e-9, 1.0], [0, 1.0])] == [0, 0]


def test_a_far_optimum_is_no_ray():
    bounded = SDPProof(as_sdp([np.array([1.0, 0])], [[np.array([1e-10, 1])]], [1]))  # its optimum is 10¹⁰
    feasible = SDPProof(as_sdp([np.array([-1.0, 0])], [[np.array([1e-10, -1])]], [1]))  # and this one's −10¹⁰
    assert not bounded.proves_unbounded(np.array([1.0, 0]))
    assert not feasible.proves_infeasible(np.array([-1.0]))


def test_true_rays_are_proved():
    assert SDPProof(as_sdp([np.array([1.0, 0])], [[np.array([0.0, 1])]], [1])).proves_unbounded(np.array([1.0, 0]))
    assert SDPProof(as_sdp([np.array([1.0, 0])], [[np.array([0.0, -1])]], [1])).proves_infeasible(np.array([-1.0]))


def test_crossed_bounds_give_no_result():
    bounds = SDPBounds(as_sdp(np.eye(2), [np.eye(2)], [1]), 1e-5, checked_run(1e-5, 10, None))
    bounds.keep_lower(Bound(1 + 1e-15, np.eye(2).ravel() / 2))
    bounds.keep_upper(Bound(1.0, np.ones(1)))
    with pytest.raises(CrossedBoundsError):
        bounds.result("sdd")


@pytest.mark.parametrize("cost", [0.1, 1 / 3, 0.7])
@pytest.mark.parametrize("trace", [0.1, 1 / 3, 3])
def test_values_are_rounded_outwards(cost, trace):
    proof = SDPProof(as_sdp([np.array([cost])], [[np.ones(1)]], [trace]))
    lower, upper = proof.lower(np.array([float(trace)])).value, proof.upper(np.array([cost])).value
    assert lower <= Fraction(cost) * Fraction(trace) <= upper <= lower * (1 + 1e-15)
