"""SeDuMi's cones as blocks have the optimum that an outside solver finds for the cones themselves."""

import io

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.errors import InputError

cp = pytest.importorskip("cvxpy")


def matlab(**variables):
    savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


def optimum_over_blocks(sdp):
    blocks = [cp.Variable((k, k), PSD=True) if k > 0 else cp.Variable(-k, nonneg=True) for k in sdp.block_sizes]
    values = sdp.matrices @ cp.hstack([cp.vec(block, order="C") for block in blocks])
    return cp.Problem(cp.Maximize(values[0]), [values[1:] == sdp.rhs]).solve("CLARABEL")


@pytest.mark.parametrize("seed", range(4))
def test_all_cones(saved, seed):
    cones = {"f": 2, "l": 2, "q": [3, 4], "r": 4, "s": [2, 3]}
    free, linear, short, long, rotated = (cp.Variable(size) for size in (2, 2, 3, 4, 4))
    small, large = cp.Variable((2, 2), PSD=True), cp.Variable((3, 3), PSD=True)
    x = cp.hstack([free, linear, short, long, rotated, cp.vec(small, order="F"), cp.vec(large, order="F")])
    within = [linear >= 0, *(cp.norm(cone[1:]) <= cone[0] for cone in (short, long))]
    within.append(cp.quad_over_lin(rotated[2:], rotated[0]) <= 2 * rotated[1])

    random = np.random.default_rng(seed)
    interior = np.r_[0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 0, np.eye(2).ravel(), np.eye(3).ravel()]
    matrix = random.normal(size=(14, len(interior)))
    rhs, cost = matrix @ interior, interior + matrix.T @ random.normal(size=14)  # both sides are strictly feasible
    minimum = cp.Problem(cp.Minimize(cost @ x), [matrix @ x == rhs, *within]).solve("CLARABEL")

    stored = [{"A": matrix}, {"At": sparse.csc_array(matrix.T)}, {"A": matrix.T}, {"A": sparse.csc_array(matrix)}][seed]
    sdp = read_sdpa(saved(matlab(**stored, b=rhs, c=sparse.csc_array(cost[:, None]), K=cones)))
    assert (sdp.block_sizes, sdp.constraints) == ((-6, 3, 4, 3, 2, 3), 14)
    assert optimum_over_blocks(sdp) == pytest.approx(-minimum, rel=1e-6)


def test_unused_fields_and_a_cost_of_zero(saved):
    sdp = read_sdpa(saved(matlab(A=[[1, 2, 0, 1]], b=3, c=0, K={"f": 0, "l": [], "q": 0, "s": 2, "scomplex": []})))
    assert sdp.matrices.toarray().tolist() == [[0, 0, 0, 0], [1, 1, 1, 1]]


@pytest.mark.parametrize("name", ["A", "At"])
def test_a_square_matrix_has_a_constraint_in_each_column(saved, name):
    sdp = read_sdpa(saved(matlab(**{name: [[1, 2], [3, 4]]}, b=[1, 1], c=[0, 0], K={"l": 2})))
    assert sdp.matrices.toarray()[1:].tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize("transposed", [False, True])
def test_a_right_hand_side_of_zero_fits_any_number_of_constraints(saved, transposed):
    matrix = np.array([[1, 2, 3], [4, 5, 6]])
    sdp = read_sdpa(saved(matlab(A=matrix.T if transposed else matrix, b=0, c=[1, 1, 1], K={"l": 3})))
    assert (sdp.rhs.tolist(), sdp.matrices.toarray()[1:].tolist()) == ([0, 0], matrix.tolist())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"K": {"l": 2, "xcomplex": 1}}, "complex variables"),
        ({"K": {"l": 2, "ep": 1}}, "unknown kind of cone"),
        ({"K": {"l": 3}}, "K describes 3 variables"),
        ({"K": {"q": 1.5}}, "whole numbers"),
        ({"K": 2}, "a struct K"),
        ({"b": [1, 2, 3]}, "3 by 2"),
        ({"c": [1, np.inf]}, "infinite"),
    ],
)
def test_refusal(saved, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_sdpa(saved(matlab(**{"A": [[1, 1]], "b": 1, "c": [1, 2], "K": {"l": 2}} | changes)))
