"""`solve_sdp` by default: the interior-point method, and the low-rank one where only the diagonal is fixed."""

import csv
import json
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import sdp_optimum
from planted import units
from scipy import sparse
from sdplite import InputError, load_solution, read_sdpa, solve_sdp
from sdplite.cli import main
from sdplite.datasets.families import connected_graph, maxcut_sdp, random_sdp
from sdplite.io.objects import as_sdp
from sdplite.problems.sdp import BlockSDP, join_blocks, split_blocks
from sdplite.proofs.verify import prove_result
from sdplite.solvers import fixed_diagonal
from sdps import E11, E22, ENDS, OFF, assert_brackets, block_problem, with_free_variables

SDPS = Path(__file__).parents[1] / "inputs" / "sdps"
with (SDPS / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))
ROUTES = {
    "interior-point": lambda: random_sdp(12, 10, 0),
    "lowrank": lambda: maxcut_sdp(connected_graph(30, 90, 0)),
}

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_every_awkward_file_gets_what_it_must(row):
    sdp = read_sdpa(SDPS / row["file"])
    result = solve_sdp(sdp)
    prove_result(sdp, result)
    allowed = {"value": ["solved", "approximate"], "any": ["solved", "approximate", "stalled"]}
    assert result.status in allowed.get(row["must"], [row["must"]])
    if row["optimum"]:
        optimum = float(row["optimum"])
        last_digit = 5e-7 if row["must"] == "value" and not optimum.is_integer() else 0  # it is listed to 7 digits
        assert result.lower - last_digit <= optimum <= result.upper + last_digit
        assert row["must"] != "value" or result.objective == pytest.approx(optimum, rel=2e-5, abs=2e-5)


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.lists(st.sampled_from([1, 2, 3, 6, -1, -4]), min_size=1, max_size=4),
    st.integers(1, 9),
    st.sampled_from([0.15, 0.6]),
)
def test_random_block_problems_match_clarabel(seed, sizes, constraints, density):
    sdp = block_problem(seed, sizes, constraints, density)
    assert_brackets(sdp, solve_sdp(sdp), sdp_optimum(sdp))


@pytest.mark.parametrize(
    "name", ["theta1", "mcp100", "truss1", "truss4", "control1", "gpp100", "qap5", "infd1", "infp1"]
)
def test_sdplib(name, shared):
    with (shared.parent / "reference" / "sdplib-optima.csv").open() as file:
        listed = next(row["optimum"] for row in csv.DictReader(file) if row["problem"] == name)
    sdp = read_sdpa(shared / "sdplib" / f"{name}.dat-s")
    result = solve_sdp(sdp, method="interior-point")
    prove_result(sdp, result)
    without_interior = {"qap5": "approximate", "infd1": "infeasible", "infp1": "unbounded"}
    assert result.status == without_interior.get(name, "solved")
    if listed:
        half_unit = 0.5 * 10 ** -len(listed.partition(".")[2])
        assert result.lower - half_unit <= float(listed) <= result.upper + half_unit
        assert result.objective == pytest.approx(float(listed), rel=1e-4)


@pytest.mark.parametrize("name", ENDS)
def test_honest_ends(name):
    *data, end = ENDS[name]
    sdp = as_sdp(*data)
    result = solve_sdp(sdp)
    if not isinstance(end, str):
        assert_brackets(sdp, result, end, slack=1e-9)
    assert result.status == ({"no_interior": "solved"}.get(end, end) if isinstance(end, str) else "solved")
    prove_result(sdp, result)


@pytest.mark.parametrize("copies", [(1,), (1, -1), (1, 4)], ids=str)
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_free_variables(seed, count, copies):
    sdp = with_free_variables(block_problem(seed, (5, -2), 6), count, seed, copies)
    assert_brackets(sdp, solve_sdp(sdp), sdp_optimum(sdp))


def test_a_problem_of_free_variables_alone():
    """max u₁ + 2u₂ with u₁ + u₂ = 3 and u₁ − u₂ = 5."""
    cost, *rows = ([np.r_[row, np.negative(row)]] for row in ([1.0, 2], [1.0, 1], [1.0, -1]))
    sdp = as_sdp(cost, rows, [3, 5])
    assert_brackets(sdp, solve_sdp(sdp), 2, slack=0)


@pytest.mark.parametrize("seed", range(5))
def test_dependent_constraints_are_dropped_unless_they_contradict(seed):
    sdp, rng = block_problem(seed, (4, -3), 5), np.random.default_rng(seed)
    mixing = np.vstack([np.diag(10 ** rng.uniform(-6, 6, 5)), [1, 2, 0, 0, -1], np.zeros(5), np.eye(5)[2]])
    matrices = sparse.csr_array(np.vstack([sdp.matrices[:1].toarray(), mixing @ sdp.matrices[1:]]))
    repeated = BlockSDP(sdp.block_sizes, matrices, mixing @ sdp.rhs)
    result = solve_sdp(repeated)
    assert_brackets(repeated, result, sdp_optimum(sdp))
    assert "leaves out constraints" in result.message
    twice = sparse.vstack([sdp.matrices, sdp.matrices[[1]]], format="csr")
    assert solve_sdp(BlockSDP(sdp.block_sizes, twice, np.r_[sdp.rhs, sdp.rhs[0] + 1])).status == "infeasible"


SIZES, IDENTITY = (4, 3, -2), join_blocks([np.eye(4), np.eye(3), np.ones(2)])


def least_eigenvalue(flat):
    return min((np.linalg.eigvalsh(b) if b.ndim == 2 else b).min() for b in split_blocks(SIZES, flat))


@pytest.mark.parametrize("seed", range(5))
def test_an_infeasible_problem_gets_a_ray_and_both_readings(seed):
    """A combination of the constraints says tr Y = −1."""
    sdp, weights = block_problem(seed, SIZES, 5), np.random.default_rng(seed).standard_normal(5)
    rows = np.vstack([sdp.matrices.toarray(), IDENTITY - weights @ sdp.matrices[1:]])
    sdp = BlockSDP(SIZES, sparse.csr_array(rows), np.r_[sdp.rhs, -1 - weights @ sdp.rhs])
    result = solve_sdp(sdp)
    assert result.status == "infeasible"
    assert sdp.rhs @ result.ray < 0 < least_eigenvalue(result.ray @ rows[1:])
    assert "no Y ⪰ 0 meets" in result.message
    assert "LMI" in result.message and "unbounded below" in result.message
    prove_result(sdp, result)


@pytest.mark.parametrize("seed", range(5))
def test_an_unbounded_problem_gets_a_ray_and_both_readings(seed):
    """No constraint sees the identity, and the objective grows along it."""
    rows = block_problem(seed, SIZES, 5).matrices.toarray()
    rows -= np.outer(rows @ IDENTITY / IDENTITY.sum() - 0.01 * np.eye(6)[0], IDENTITY)
    sdp = BlockSDP(SIZES, sparse.csr_array(rows), np.random.default_rng(seed).standard_normal(5))
    result = solve_sdp(sdp)
    assert result.status == "unbounded"
    assert least_eigenvalue(result.ray) >= 0 < rows[0] @ result.ray
    assert np.abs(rows[1:] @ result.ray).max() < 0.1 * np.linalg.norm(result.ray)
    assert "⟨F₀, Y⟩ has no upper limit" in result.message
    assert "no y satisfies the LMI" in result.message
    prove_result(sdp, result)


def test_infeasibility_without_a_ray_is_not_claimed():
    """Y₁₁ = 0 and Y₁₂ = 1 is infeasible, but ever less so as Y₂₂ grows."""
    result = solve_sdp(-E22, [E11, OFF], [0, 1])
    assert result.status in ("stalled", "approximate")
    assert (result.lower, result.ray) == (-np.inf, None)


def test_approximate_says_which_bound_is_missing():
    """Only the difference of the constraints shows that Y₁₁ = 0."""
    result = solve_sdp(E11 + E22, [E11 + E22, E22], [1, 1])
    assert (result.status, result.lower, result.gap) == ("approximate", -np.inf, np.inf)
    assert 1 <= result.upper < 1 + 1e-4
    assert "may be wrong: no lower bound" in result.message


@pytest.mark.parametrize("limit", [0, 1, 2, 6])
@pytest.mark.parametrize("route", ROUTES)
def test_an_iteration_limit_returns_what_there_is(route, limit):
    sdp = ROUTES[route]()
    result = solve_sdp(sdp, max_iterations=limit)
    assert (result.method, result.status, result.iterations) == (route, "iteration_limit", limit)
    assert result.lower <= sdp_optimum(sdp) <= result.upper
    assert limit < 6 or result.gap < 0.5
    prove_result(sdp, result)


@pytest.mark.parametrize("route", ROUTES)
def test_a_time_limit_and_ctrl_c_end_the_run_in_good_order(route, ctrl_c):
    sdp = ROUTES[route]()
    assert solve_sdp(sdp, time_limit=1e-9).status == "time_limit"
    rows = []

    def interrupt_once(row):
        rows.append(row)
        if len(rows) == 1:
            signal.raise_signal(signal.SIGINT)

    result = solve_sdp(sdp, tol=1e-9, progress=interrupt_once)
    assert (result.method, result.status, result.iterations) == (route, "interrupted", rows[0]["iteration"])
    assert -np.inf < result.lower <= sdp_optimum(sdp) <= result.upper
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    prove_result(sdp, result)


@pytest.mark.parametrize("route", ROUTES)
def test_a_tolerance_out_of_reach_still_gives_a_narrow_interval(route):
    sdp = ROUTES[route]()
    result = solve_sdp(sdp, tol=1e-16)
    assert result.status == "stalled"
    assert prove_result(sdp, result).gap < 1e-8


@pytest.mark.parametrize("route", ROUTES)
def test_progress_sees_the_trace(route):
    rows = []
    result = solve_sdp(ROUTES[route](), progress=rows.append)
    assert [row["iteration"] for row in rows] == sorted(result.trace["iteration"])
    assert rows[-1]["iteration"] == result.iterations
    assert [rows[-1]["lower"], rows[-1]["upper"]] == pytest.approx([result.lower, result.upper], rel=1e-6)
    assert route == "lowrank" or len(rows) == result.iterations


COMMANDS = {
    "units.dat-s": "solved",
    "lyapunov.dat-s": "solved",
    "sos-sextic.dat-s": "approximate",
    "unstable.dat-s": "unbounded",
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("name", "flags", "status"),
    [(name, [], status) for name, status in COMMANDS.items()]
    + [("units.dat-s", ["--max-iterations", limit], "iteration_limit") for limit in "01"],
)
def test_every_ending_is_stored_plotted_and_verified(name, flags, status, tmp_path, capsys):
    problem, answer, plot = str(SDPS / name), str(tmp_path / "answer.npz"), tmp_path / "bounds.png"
    assert main(["solve", problem, *flags, "--out", answer, "--plot", str(plot), "--json"]) == (status != "solved")
    printed = json.loads(capsys.readouterr().out)
    assert (printed["method"], printed["status"]) == ("interior-point", status)
    assert load_solution(answer).scalars() == printed
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert main(["verify", problem, answer]) == 0


@pytest.mark.parametrize(("route", "cheap"), [("interior-point", "lagrangian"), ("lowrank", "lowrank")])
def test_beyond_the_memory_limit_dense_steps_are_refused_and_auto_takes_cheap_ones(route, cheap):
    rows = []
    with pytest.raises(InputError, match=r"GB.*--max-memory"):
        solve_sdp(ROUTES[route](), method="interior-point", max_memory=1e-5, progress=rows.append)
    assert not rows
    result = solve_sdp(ROUTES[route](), max_memory=1e-5)
    assert (result.method, result.status) == (cheap, "solved")


@pytest.mark.parametrize("seed", range(8))
def test_a_fixed_diagonal_in_any_order_and_units_goes_to_the_low_rank_solver(seed):
    rng = np.random.default_rng(seed)
    cost, diagonal, order = rng.standard_normal((8, 8)), rng.uniform(0.2, 5, 8), rng.permutation(8)
    cost, rows = cost + cost.T, [np.diag(row) for row in np.eye(8)]
    scale, factors = units(rng, 8), units(rng, 8) * rng.choice([-1, 0.3], 8)
    sdp = as_sdp(
        cost * np.outer(scale, scale), [factors[i] * rows[i] for i in order], (factors * diagonal / scale**2)[order]
    )
    result = solve_sdp(sdp, seed=seed)
    assert result.method == "lowrank"
    assert_brackets(sdp, result, sdp_optimum(as_sdp(cost, rows, diagonal)))
    assert result.Y[0].diagonal() * scale**2 == pytest.approx(diagonal)
    assert np.linalg.eigvalsh(result.slack[0] / np.outer(scale, scale))[0] >= 0


@pytest.mark.parametrize(
    ("constraints", "rhs"),
    [([E11, E22], [1, 0]), ([E11, E22], [1, -1]), ([E11, E11], [1, 1]), ([E11, OFF], [1, 0]), ([E11 + E22], [1])],
)
def test_other_constraints_go_to_the_interior_point_method(constraints, rhs):
    assert solve_sdp(OFF - E22, constraints, rhs).method == "interior-point"


def test_the_interior_point_method_takes_over_from_a_slow_low_rank_run(monkeypatch):
    monkeypatch.setattr(fixed_diagonal, "MOST_SWEEPS", 2)
    sdp = ROUTES["lowrank"]()
    result = solve_sdp(sdp)
    assert result.method == "interior-point"
    assert_brackets(sdp, result, sdp_optimum(sdp))


@pytest.mark.parametrize("setting", [{"centering": "fast"}, {"centering": "paper"}, {"decrease_steps": 2}], ids=str)
def test_a_setting_of_the_phases_means_sdd(setting, capsys):
    sdp = maxcut_sdp(connected_graph(6, 9, 0))
    implied, named = solve_sdp(sdp, **setting), solve_sdp(sdp, method="sdd", **setting)
    assert (implied.method, implied.lower, implied.upper) == ("sdd", named.lower, named.upper)
    with pytest.raises(InputError, match="settings of sdd and dd"):
        solve_sdp(sdp, method="interior-point", **setting)
    ((name, value),) = setting.items()
    assert main(["solve", str(SDPS / "units.dat-s"), f"--{name.replace('_', '-')}", str(value), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["method"] == "sdd"
