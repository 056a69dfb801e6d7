"""`build_sdp` gives the matrices that its entries describe, or names the argument and the row that are wrong."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import sdp_optimum
from sdplite import InputError, build_sdp, read_sdpa, write_sdpa

TRACE = [(1, 0, 0, 1.0), (1, 1, 1, 1.0)]


def dense(sdp):
    return sdp.plain().matrices.toarray().reshape(-1, sdp.order, sdp.order)


@given(st.integers(0, 10**6), st.sampled_from(["upper", "lower", "both", "either"]))
def test_any_way_to_list_symmetric_matrices(seed, triangle):
    rng = np.random.default_rng(seed)
    matrices = rng.integers(-2, 3, (3, 4, 4))
    matrices += matrices.transpose(0, 2, 1)
    upper = np.triu(np.ones((4, 4), bool))
    flipped = np.triu(rng.random((3, 4, 4)) < 0.5, 1)
    either = upper & ~flipped | flipped.transpose(0, 2, 1)
    listed = {"upper": upper, "lower": upper.T, "both": True, "either": either}[triangle]
    places = np.argwhere(matrices * listed)
    entries = rng.permutation(np.c_[places, matrices[tuple(places.T)]])
    assert (dense(build_sdp(4, entries, [1, 2])) == matrices).all()


def test_repeats_add_up_and_entries_may_come_from_a_generator():
    sdp = build_sdp(2, ((0, 0, 1, value) for value in (1, 2)), 1)
    assert dense(sdp).tolist() == [[[0, 3], [3, 0]], [[0, 0], [0, 0]]]


def test_low_rank_terms_add_to_the_entries():
    u = np.array([[1.0, 0], [2, 1]])
    sdp = build_sdp(2, TRACE, [1], low_rank={0: ([1, 1], 3), 1: (u, [1, -2])})
    assert (dense(sdp) == [np.full((2, 2), 3), np.eye(2) + u @ np.diag([1, -2]) @ u.T]).all()


@pytest.mark.parametrize(("at_most", "optimum"), [(None, -5), (True, 0), ([True, False], -4), ([False, True], -1)])
def test_inequalities(at_most, optimum):
    sdp = build_sdp(2, [(0, 0, 0, -1), (0, 1, 1, -1), (1, 0, 0, 1), (2, 1, 1, 1)], [1, 4], at_most)
    assert sdp_optimum(sdp.plain()) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"order": 0}, "order must be a whole number"),
        ({"order": 2.5}, "order must be a whole number"),
        ({"order": -2}, "order must be a whole number"),
        ({"order": 10**9}, "order must be a whole number from 1 to"),
        ({"order": []}, "order must be a whole number"),
        ({"order": "two"}, "order must be an array of real numbers"),
        ({"rhs": []}, "at least one constraint"),
        ({"rhs": [[1, 2], [3, 4]]}, r"shape \(2, 2\)"),
        ({"rhs": [1, np.inf]}, "rhs holds NaN or infinity, in row 1"),
        ({"entries": [(1, 0, 0)]}, r"shape \(1, 3\)"),
        ({"entries": [(1, 0, 0, 1), (1, 0, 0)]}, "entries must be an array of real numbers"),
        ({"entries": [(1, 0, 0, 1j)]}, "real numbers"),
        ({"entries": [*TRACE, (0, 0, 0, np.nan)]}, "entries holds NaN or infinity, in row 2"),
        ({"entries": [*TRACE, (2, 0, 0, 1)]}, r"entries\[2\]: the matrix must be a whole number from 0 to 1, not 2"),
        ({"entries": [(1, 0, 2, 1)]}, r"entries\[0\]: j must be a whole number from 0 to 1, not 2"),
        ({"entries": [(1, -1, 0, 1)]}, "i must be a whole number"),
        ({"entries": [(1, 0.5, 0, 1)]}, "not 0.5"),
        ({"entries": [(1, 0, 1, 1), (1, 1, 0, 2)]}, "not symmetric, with 1 above the diagonal and 2 below"),
        ({"entries": [(1, 0, 0, 1e308)] * 2}, "matrix 1 add up to infinity"),
        ({"order": [1, 1], "entries": [(1, 0, 1, 1)]}, "outside the blocks"),
        ({"order": [-2], "entries": [(1, 0, 1, 1)]}, "outside the blocks"),
        ({"at_most": [0]}, "at_most must be True or False"),
        ({"at_most": [True, True]}, "each of the 1 constraints"),
        ({"at_most": [True, [False]]}, "at_most must be True or False"),
        ({"low_rank": [([1, 1], 1)]}, "must be a dictionary"),
        ({"low_rank": np.ones((2, 2))}, "must be a dictionary"),
        ({"low_rank": {0: np.ones((2, 1))}}, "must be a dictionary"),
        ({"low_rank": {2: ([1, 1], 1)}}, r"low_rank\[2\]: the matrix must be"),
        ({"low_rank": {0: ([1, 1, 1], 1)}}, "U must have 2 rows"),
        ({"low_rank": {0: ([1, 1], [1, 1])}}, "a column for each weight"),
        ({"order": [1, 1], "low_rank": {0: ([1, 1], 1)}}, "several blocks"),
    ],
)
def test_refusals(changes, cause):
    with pytest.raises(InputError, match=cause):
        build_sdp(**{"order": 2, "entries": TRACE, "rhs": [1]} | changes)


def test_memory_is_linear_from_the_entries_to_the_file_and_back(tmp_path):
    """One bit for each entry of X would be 1.25 GB."""
    order = 10**5
    rows = np.arange(order)
    entries = np.c_[rows + 1, rows, rows[::-1], np.ones(order)]
    tracemalloc.start()
    try:
        assert build_sdp(order, entries, rows, low_rank={0: (np.ones(order), 1)}).constraints == order
        write_sdpa(tmp_path / "sdp.dat-s", sdp := build_sdp(order, entries, rows, at_most=True))
        assert read_sdpa(tmp_path / "sdp.dat-s").digest() == sdp.plain().digest()
        assert tracemalloc.get_traced_memory()[1] < 1000 * order
    finally:
        tracemalloc.stop()
