"""SDPs by cheap steps: both bounds come from anchors, and nothing has the size n²."""

import tracemalloc
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from planted import holds, planted_sdp
from scipy import sparse
from sdplite import InputError, build_sdp, prove, read_sdpa, solve_sdp, solve_theta, write_sdpa
from sdplite.cli import main
from sdplite.datasets import sdps
from sdplite.io.objects import as_sdp
from sdplite.problems.sdp import join_blocks
from sdplite.proofs.dual_face import dual_face
from sdplite.proofs.verify import prove_result
from sdps import ENDS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SMALL = {
    "completion": lambda: sdps.completion(20, 2, 10),
    "rotations": lambda: sdps.rotations(15, 4),
    "cut norm": lambda: sdps.cut_norm(60, 4),
    "Max-3-cut": lambda: sdps.max_k_cut(40, 14),
    "bisection": lambda: sdps.bisection(50, 4),
    "vertex cover": lambda: sdps.vertex_cover(40, 4),
}


def overlap(one, other):
    return max(one.lower, other.lower) <= min(one.upper, other.upper)


@pytest.mark.parametrize(
    ("family", "method"), [*((family, "lagrangian") for family in SMALL), ("Max-3-cut", "scs"), ("rotations", "scs")]
)
def test_each_family_agrees_with_the_interior_point_method_and_its_matrix_is_feasible(family, method):
    sdp = SMALL[family]()
    result, reference = solve_sdp(sdp, method=method, tol=1e-4), solve_sdp(sdp, method="interior-point", tol=1e-6)
    assert (result.status, reference.status) == ("solved", "solved")
    assert overlap(result, reference) and prove_result(sdp, result).gap <= 1e-4
    assert min(np.linalg.eigvalsh(block)[0] for block in result.Y) > -1e-9
    values = sdp.plain().matrices[:, : sdp.matrices.shape[1]] @ join_blocks(result.Y)
    misses = values[1:] - sdp.rhs
    assert np.abs(misses if sdp.at_most is None else np.where(sdp.at_most, misses.clip(0), misses)).max() < 1e-8
    assert values[0] == pytest.approx(result.lower, rel=1e-7)


@pytest.mark.parametrize(("method", "solved_share"), [("lagrangian", 0.8), ("scs", 0.8), ("cgal", 0.1)])
def test_planted_optima_in_wild_units(method, solved_share):
    solved = []
    for seed in range(20):
        for interior in (True, False) if method != "cgal" else (True,):
            sdp, optimum = planted_sdp(seed, interior)
            result = solve_sdp(sdp, method=method, max_iterations=2000 if method == "scs" else 100)
            assert holds(result, optimum) and holds(prove_result(sdp, result), optimum), seed
            assert result.status in ("solved", "iteration_limit") or (result.status == "stalled" and result.message)
            solved += [result.status == "solved"] * interior
    assert np.mean(solved) >= solved_share


@pytest.mark.parametrize("seed", range(5))
def test_the_homotopy_brackets_a_planted_packing_problem(seed):
    """max ⟨aaᵀ, X⟩ with Xᵢᵢ ≤ dᵢ² is (Σ |aᵢ|·dᵢ)²."""
    rng = np.random.default_rng(seed)
    lengths = np.ldexp(1.0, rng.integers(-20, 20, 6))
    vector, rows = rng.integers(1, 5, 6) * rng.choice([-1, 1], 6) / lengths, np.arange(6)
    sdp = build_sdp(6, np.c_[rows + 1, rows, rows, np.ones(6)], lengths**2, True, {0: (vector, 1.0)})
    result = solve_sdp(sdp, method="homotopy", tol=0.1)
    assert result.status == "solved" and holds(result, Fraction(np.abs(vector) @ lengths) ** 2)


@pytest.mark.parametrize("name", [name for name in ENDS if name != "far optimum"])
def test_every_end_has_a_true_status_and_its_cause(name):
    *data, end = ENDS[name]
    result = solve_sdp(sdp := as_sdp(*data), method="lagrangian")
    prove_result(sdp, result)
    if end == "unbounded":
        assert result.upper == np.inf and "no upper limit" in result.message
    elif end == "infeasible":
        assert result.status == "infeasible"
    else:
        assert result.lower <= (0 if end == "no_interior" else end) <= result.upper
        assert result.status == "solved" or (name == "split free variable" and "free variables" in result.message)


def test_the_papers_methods_take_an_sdpa_file_or_name_their_assumption(shared):
    result = solve_sdp(shared / "sdplib" / "mcp100.dat-s", method="cgal", tol=0.02)
    assert result.status == "solved" and result.lower <= 226.1574 <= result.upper
    with pytest.raises(InputError, match="needs inequalities"):
        solve_sdp(shared / "sdplib" / "mcp100.dat-s", method="homotopy")
    with pytest.raises(InputError, match="a bound on tr X"):
        solve_sdp(sdps.completion(10, 1, 4), method="cgal")


def test_a_thin_interior_gets_a_nearer_anchor():
    """The optimum is θ − n, which the theta solver proves in its own way."""
    graph = sdps._random_graph(300, 6, 0)
    result, theta = solve_sdp(sdps.vertex_cover(300), method="lagrangian", max_iterations=400), solve_theta(graph)
    assert result.status == "solved"
    assert max(result.lower, theta.lower - 300) <= min(result.upper, theta.upper - 300)


def test_a_bisection_lies_in_its_face():
    """A cycle's relaxation is a regular polygon."""
    nodes, rows = 200, np.arange(200)
    laplacian = sparse.triu(nx.laplacian_matrix(nx.cycle_graph(nodes))).tocoo()
    cost = np.c_[0 * laplacian.row, laplacian.row, laplacian.col, -laplacian.data / 4]
    entries = np.r_[cost, np.c_[rows + 1, rows, rows, np.ones(nodes)]]
    sdp = build_sdp(nodes, entries, np.r_[np.ones(nodes), 0], low_rank={nodes + 1: (np.ones(nodes), 1.0)})
    result = solve_sdp(sdp, method="lagrangian")
    assert result.status == "solved" and result.lower <= -nodes * np.sin(np.pi / nodes) ** 2 <= result.upper


def test_a_low_rank_equation_that_leaves_an_interior():
    """With ⟨J, X⟩ = k² as well, the cut of K_n is (n² − k²)/4."""
    nodes, rows, ones = 60, np.arange(60), np.ones(60)
    entries = np.r_[np.c_[0 * rows, rows, rows, ones * nodes / 4], np.c_[rows + 1, rows, rows, ones]]
    sdp = build_sdp(nodes, entries, np.r_[ones, 400], low_rank={0: (ones, -0.25), nodes + 1: (ones, 1.0)})
    result = solve_sdp(sdp, method="lagrangian")
    assert result.status == "solved" and holds(prove_result(sdp, result), Fraction(nodes**2 - 400, 4))


def test_opposite_inequalities_on_the_multipliers_are_an_equation(shared):
    sdp = read_sdpa(shared.parent / "inputs" / "models" / "paired-equalities.dat-s")
    result = solve_sdp(sdp)
    assert (result.status, result.certified) == ("solved", "exact")
    assert holds(prove_result(sdp, result), -1)


@pytest.mark.parametrize(("corner", "is_tested"), [(1.0, False), (1 + 2.0**-52, True)])
def test_only_a_row_that_repeats_others_exactly_is_set_aside(corner, is_tested):
    """The slack is [[y₁, y₂], [y₂, corner·y₁]], with y₁ = y₂ said twice."""
    by_entry = sparse.csr_array([[0, 1, 0], [0, 0, 1], [0, 0, 1], [0, corner, 0]])
    face = dual_face((2,), by_entry, sparse.csr_array([[0, 1.0, -1], [0, -3, 3]]))
    assert (face.equations.tolist(), face.rows.tolist()) == ([True, False], [True, is_tested])


def test_points_from_anywhere_are_proved_though_they_are_not_feasible():
    sdp, rng = sdps.max_k_cut(40, 14), np.random.default_rng(0)
    reference = solve_sdp(sdp, method="lagrangian", tol=1e-5)
    factor = reference.factor + 1e-4 * rng.standard_normal(reference.factor.shape)
    result = prove("sdp", sdp, primal=factor, dual=reference.multipliers - 1e-4)
    assert overlap(result, reference) and result.gap < 1e-2


def test_memory_is_linear_from_the_file_to_verify(tmp_path: Path, capsys):
    problem, answer = str(tmp_path / "problem.dat-s"), str(tmp_path / "answer.npz")
    write_sdpa(problem, sdp := sdps.rotations(7000, 4))
    tracemalloc.start()
    assert main(["solve", problem, "--tol", "1e-2", "--out", answer]) == main(["verify", problem, answer]) == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sdp.order**2  # an eighth of one dense matrix
    assert "solved by lagrangian" in capsys.readouterr().out
    with pytest.raises(MemoryError, match="GB"):
        _ = solve_sdp(sdp, tol=0.1).Y
