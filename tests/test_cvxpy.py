"""Models as users write them, against Clarabel, closed forms and CVXPY's own tests of a solver."""

import csv
import math
import runpy
from fractions import Fraction
from pathlib import Path

import cvxpy as cp
import networkx as nx
import numpy as np
import planted_models
import pytest
from cvxpy.tests import solver_test_helpers as standard
from sdplite.cvxpy import SDPLite
from sdplite.problems.errors import InputError
from sdplite.repro.benchmarks import models_families
from sdplite.repro.benchmarks.models import timed
from sdplite.solvers.conic import finders

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate", "ignore:.*SCIPY")
SAMPLES = Path(__file__).parent / "inputs" / "models"
FINDERS = ["auto", "SCS", "clarabel"]


def symmetric(rng, order):
    noise = rng.standard_normal((order, order))
    return (noise + noise.T) / 2


def nearest_correlation(rng):
    X = cp.Variable((8, 8), symmetric=True)
    return cp.Minimize(cp.norm(X - symmetric(rng, 8), "fro")), [X >> 0, cp.diag(X) == 1]


def nearest_correlation_squared(rng):
    X = cp.Variable((7, 7), PSD=True)
    return cp.Minimize(cp.sum_squares(X - symmetric(rng, 7))), [cp.diag(X) == 1]


def matrix_completion(rng):
    X, known = cp.Variable((6, 5)), np.nonzero(rng.random((6, 5)) < 0.6)
    return cp.Minimize(cp.normNuc(X)), [X[known] == rng.standard_normal((6, 5))[known]]


def largest_eigenvalue(rng):
    x = cp.Variable(4)
    pencil = symmetric(rng, 9) + sum(x[k] * symmetric(rng, 9) for k in range(4))
    return cp.Minimize(cp.lambda_max(pencil) + 3), [cp.sum(x) == 1, x >= 0]


def lyapunov(rng):
    A, P = rng.standard_normal((5, 5)) - 3 * np.eye(5), cp.Variable((5, 5), symmetric=True)
    return cp.Minimize(cp.trace(P)), [A.T @ P + P @ A << -np.eye(5), P >> 0]


def hermitian(rng):
    noise = rng.standard_normal((4, 4)) + 1j * rng.standard_normal((4, 4))
    state = cp.Variable((4, 4), hermitian=True)
    energy = cp.real(cp.trace((noise + noise.conj().T) @ state))
    return cp.Minimize(energy), [state >> 0, cp.real(cp.trace(state)) == 1]


def maxcut(rng, nodes=20):
    laplacian = nx.laplacian_matrix(nx.gnp_random_graph(nodes, 0.3, seed=1)).toarray()
    X = cp.Variable((nodes, nodes), symmetric=True)
    return cp.Maximize(cp.trace(laplacian @ X) / 4), [X >> 0, cp.diag(X) == 1]


def not_declared_symmetric(rng):
    X = cp.Variable((12, 12))
    return cp.Maximize(cp.trace(symmetric(rng, 12) @ X) - 5), [X >> 0, cp.diag(X) == 2]


def theta(rng):
    X = cp.Variable((5, 5), PSD=True)
    return cp.Maximize(cp.sum(X)), [cp.trace(X) == 1, *(X[k, (k + 1) % 5] == 0 for k in range(5))]


def sparse_pca(rng):
    X = cp.Variable((6, 6), PSD=True)
    return cp.Maximize(cp.trace(symmetric(rng, 6) @ X) - 0.2 * cp.sum(cp.abs(X))), [cp.trace(X) == 1]


def spectral_norm(rng):
    x = cp.Variable(3)
    pencil = rng.standard_normal((4, 6)) + sum(x[k] * rng.standard_normal((4, 6)) for k in range(3))
    return cp.Minimize(cp.sigma_max(pencil)), [cp.norm(x) <= 0.1]


def long_least_squares(rng):
    x = cp.Variable(6)
    return cp.Minimize(cp.norm(rng.standard_normal((400, 6)) @ x - rng.standard_normal(400))), [x >= 0, cp.sum(x) == 1]


def explicit_cone(rng):
    x = cp.Variable(40)
    return cp.Maximize(rng.standard_normal(40) @ x), [cp.SOC(2 - x[0], x - 0.1), x[1] == x[2]]


def linear_program(rng):
    x, A = cp.Variable(12), rng.random((4, 12))
    return cp.Minimize(rng.random(12) @ x), [A @ x == A @ rng.random(12), x >= 0]


def only_equations(rng):
    x = cp.Variable(2)
    return cp.Minimize(x[0] + 3 * x[1]), [x[0] + x[1] == 1, x[0] - x[1] == 3]


MODELS = [
    *(nearest_correlation, nearest_correlation_squared, matrix_completion, largest_eigenvalue, lyapunov, hermitian),
    *(maxcut, not_declared_symmetric, theta, sparse_pca, spectral_norm, long_least_squares, explicit_cone),
    *(linear_program, only_equations),
]


def flat_duals(problem):
    values = (constraint.dual_value for constraint in problem.constraints)
    return np.concatenate([np.ravel(part) for value in values for part in (value if type(value) is list else [value])])


@pytest.mark.parametrize("model", MODELS)
def test_value_and_duals_are_clarabels(model):
    problem = cp.Problem(*model(np.random.default_rng(0)))
    expected, expected_duals = problem.solve(solver="CLARABEL"), flat_duals(problem)
    assert problem.solve(solver=SDPLite(), tol=1e-7) == pytest.approx(expected, rel=1e-6)
    assert flat_duals(problem) == pytest.approx(expected_duals, abs=2e-3 * np.abs(expected_duals).max())
    assert max(np.max(constraint.violation()) for constraint in problem.constraints) < 1e-6


@pytest.mark.parametrize("method", FINDERS)
@pytest.mark.parametrize("model", MODELS)
def test_the_interval_is_proved_and_in_the_users_sense(model, method):
    problem = cp.Problem(*model(np.random.default_rng(1)))
    expected = problem.solve(solver="CLARABEL")
    problem.solve(solver=SDPLite(method))
    proved, clarabels_error = problem.solver_stats.extra_stats, 1e-7 * abs(expected)
    assert problem.status == "optimal"
    assert proved["lower"] - clarabels_error <= expected <= proved["upper"] + clarabels_error
    assert proved["upper"] - proved["lower"] < 1e-4 * abs(expected)


def failures():
    X, P, x = cp.Variable((6, 6), PSD=True), cp.Variable((2, 2), symmetric=True), cp.Variable(2)
    unstable = np.array([[1.0, 2.0], [0.0, -1.0]])
    lmi = cp.bmat([[x[0], 1, 0], [1, x[1], 0], [0, 0, 1]]) >> 0
    yield "infeasible", cp.Minimize(cp.trace(X)), [cp.diag(X) == 1, X[0, 1] == 2]
    yield "unbounded", cp.Maximize(cp.sum(X)), [X[0, 0] == 1]
    yield "infeasible", cp.Minimize(0), [unstable.T @ P + P @ unstable << -np.eye(2), P >> np.eye(2)]
    yield "unbounded", cp.Maximize(x[0]), [lmi]
    yield "infeasible", cp.Maximize(x[0]), [lmi, x[1] <= -1]
    yield "infeasible", cp.Minimize(x[0]), [x[1] == 1, x[1] == 2]
    yield "unbounded", cp.Minimize(x[0]), []


@pytest.mark.parametrize("method", FINDERS)
@pytest.mark.parametrize(("status", "objective", "constraints"), list(failures()))
def test_infeasible_and_unbounded_models(status, objective, constraints, method):
    problem = cp.Problem(objective, constraints)
    problem.solve(solver=SDPLite(method))
    assert problem.status == status


@pytest.mark.parametrize(
    ("model", "most"), [(maxcut, 20), (not_declared_symmetric, 12), (largest_eigenvalue, 5), (hermitian, 1)]
)
def test_a_model_is_posed_on_its_smaller_side(model, most):
    problem = cp.Problem(*model(np.random.default_rng(0)))
    problem.solve(solver=SDPLite())
    assert len(problem.solver_stats.extra_stats["result"].multipliers) <= most


def test_maxcut_goes_to_the_lowrank_solver():
    problem = cp.Problem(*maxcut(None, nodes=60))
    problem.solve(solver=SDPLite())
    assert problem.solver_stats.extra_stats["result"].method == "lowrank"


def test_what_is_lacking_is_named():
    x, whole = cp.Variable(3), cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="SDPLITE"):
        cp.Problem(cp.Minimize(whole), [whole >= 0]).solve(solver=SDPLite())
    with pytest.raises(cp.SolverError, match=r"SDPLITE.*PowCone3D"):
        cp.Problem(cp.Minimize(x[0]), [cp.PowCone3D(x[0], x[1], x[2], 0.3)]).solve(solver=SDPLite())
    with pytest.raises(cp.SolverError, match="ExpCone"):
        cp.Problem(cp.Minimize(cp.exp(x[0]) - x[0])).solve(solver=SDPLite("interior-point"))
    with pytest.raises(cp.SolverError, match="HIGHS"):
        cp.Problem(*theta(None)).solve(solver=SDPLite("highs"))
    absent = next(name for name in cp.settings.SOLVERS if name not in cp.installed_solvers())
    with pytest.raises(cp.SolverError, match=f"{absent} is not installed"):
        SDPLite(absent)
    with pytest.raises(InputError, match="did you mean 'time_limit'"):
        cp.Problem(*theta(None)).solve(solver=SDPLite("scs"), timelimit=1)


def test_a_limit_returns_the_points_so_far():
    problem = cp.Problem(*theta(None))
    problem.solve(solver=SDPLite(), max_iterations=3)
    assert problem.status == "user_limit" and problem.solver_stats.extra_stats["upper"] > 5**0.5


def test_parameters_can_change_between_solves():
    x, level = cp.Variable(), cp.Parameter()
    problem = cp.Problem(cp.Maximize(x + level), [cp.bmat([[level, x], [x, 1]]) >> 0])
    for level.value, optimum in ((4.0, 6), (9.0, 12)):
        problem.solve(solver=SDPLite())
        assert problem.solver_stats.extra_stats["lower"] <= optimum <= problem.solver_stats.extra_stats["upper"]


def interval(problem):
    return problem.solver_stats.extra_stats["lower"], problem.solver_stats.extra_stats["upper"]


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader((SAMPLES / "expected.csv").read_text("utf-8").splitlines())),
    ids=lambda row: row["model"],
)
def test_models_on_which_solvers_go_wrong(row):
    problem = runpy.run_path(SAMPLES / "models.py")[row["model"]]()
    name, _, setting = row["options"].partition("=")
    problem.solve(solver=SDPLite(), **({name: setting == "True" or float(setting)} if name else {}))
    if row["must"] == "not optimal":
        assert not problem.status.startswith("optimal")
    elif row["must"][0].isalpha():
        assert problem.status in row["must"].split(" or ")
    else:
        assert problem.value == pytest.approx(float(row["must"]), rel=1e-4, abs=1e-4)
        if name != "qcp":
            lower, upper = interval(problem)
            digits = 1e-11 * abs(problem.value)  # that the expected value is given to
            assert problem.status == "optimal" and lower <= problem.value <= upper
            assert lower - digits <= float(row["must"]) <= upper + digits


def standard_tests():
    """Those for our cones. The others need integers, power cones, or bounds that Clarabel does not take either."""
    for suite in ("LPs", "QPs", "SOCPs", "SDPs", "ECPs", "MixedCPs", "InfeasibleProblems"):
        for name in dir(tests := getattr(standard, f"StandardTest{suite}", None)):
            if name.startswith("test") and not any(
                word in name for word in ("_mi_", "pcp", "power", "lp_7", "bound_attr")
            ):
                yield pytest.param(getattr(tests, name), id=name)


@pytest.mark.parametrize("check", list(standard_tests()))
def test_cvxpys_standard_tests_pass(check):
    check(solver=SDPLite())


@pytest.mark.parametrize("method", FINDERS)
@pytest.mark.parametrize("kind", planted_models.KINDS)
def test_no_interval_or_status_is_false(kind, method):
    settled, seeds = 0, range(30 if kind is planted_models.linear else 8)
    for seed in seeds:
        cost, constraints, least = kind(np.random.default_rng(seed))
        sign = (-1) ** seed
        problem = cp.Problem(cp.Minimize(cost) if sign > 0 else cp.Maximize(-cost), constraints)
        problem.solve(solver=SDPLite(method))
        lower, upper = sorted(sign * end for end in interval(problem))
        assert lower <= {"infeasible": math.inf, "unbounded": -math.inf}.get(least, least) <= upper
        if problem.status in ("optimal", "infeasible", "unbounded"):
            assert problem.status == ("optimal" if isinstance(least, Fraction) else least)
            assert lower <= sign * problem.value <= upper
            settled += 1
    assert settled >= 0.7 * len(seeds)  # some are feasible or not by one rounding


@pytest.mark.parametrize("lie", ["noise", "better", "infeasible", "unbounded", "nan"])
def test_a_lying_solver_gets_no_false_bound(lie, monkeypatch):
    def lying(program, *arguments, honest=finders.scs_points):
        found, rng = honest(program, *arguments), np.random.default_rng(0)
        x, y = rng.standard_normal(len(program.cost)), rng.random(len(program.rhs))
        if lie == "better" and found.memory is not None:
            x, y = found.variables - 1e-3 * program.cost, found.duals - 1e-3 * program.rhs
        status = lie if lie in ("infeasible", "unbounded") else "solved"
        return type(found)(status, x * (math.nan if lie == "nan" else 1), y, 1)

    monkeypatch.setattr(finders, "scs_points", lying)
    problem = cp.Problem(*theta(None))
    if lie == "nan":
        with pytest.raises(cp.SolverError, match="stalled"):
            problem.solve(solver=SDPLite("scs"))
        return
    problem.solve(solver=SDPLite("scs"))
    lower, upper = interval(problem)
    assert lower <= 5**0.5 <= upper and problem.status not in ("infeasible", "unbounded")


@pytest.mark.parametrize("family", models_families.FAMILIES)
def test_each_family_of_the_benchmark_is_proved(family):
    size = min(models_families.FAMILIES[family][0], 12)
    row, expected = timed(family, size, 0, "sdplite", 1e-4, 60), family(size, 0).solve(solver="CLARABEL")
    assert row["status"] == "optimal"
    assert row["lower"] - 1e-6 * abs(expected) <= expected <= row["upper"] + 1e-6 * abs(expected)


@pytest.mark.parametrize("peer", ["SCS", "Clarabel"])
def test_the_benchmark_gets_an_answer_from_its_peers(peer):
    """There a peer that raises an error would pass for one that ran out of memory."""
    row = timed(models_families.community, 6, 0, peer, 1e-4, 60)
    assert row["status"] == "optimal"
    assert row["value"] == pytest.approx(models_families.community(6, 0).solve(solver=SDPLite()), rel=1e-3)


def test_a_constraint_for_each_entry_goes_to_scs():
    problem = models_families.community(150, 0)
    problem.solve(solver=SDPLite())
    proved = problem.solver_stats.extra_stats
    assert (problem.status, proved["method"], proved["certified"]) == ("optimal", "scs", "exact")
    assert proved["upper"] - proved["lower"] <= 1e-4 * proved["upper"]


def test_the_duals_of_a_stack_of_matrices_are_clarabels():
    problem = runpy.run_path(SAMPLES / "models.py")["batched_variable"]()
    problem.solve(solver="CLARABEL")
    expected = problem.constraints[0].dual_value
    problem.solve(solver=SDPLite())
    assert problem.constraints[0].dual_value == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("method", FINDERS)
def test_the_certificate_of_infeasibility_is_one(method):
    problem = runpy.run_path(SAMPLES / "models.py")["certificate"]()
    problem.solve(solver=SDPLite(method))
    matrix, trace, entry = (constraint.dual_value for constraint in problem.constraints)
    assert matrix == pytest.approx(trace * np.eye(2) - entry * (1 - np.eye(2)) / 2, abs=1e-12)
    assert np.linalg.eigvalsh(matrix)[0] >= 0 and entry > trace


def test_what_is_only_suspected_is_inaccurate():
    x, z = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Minimize(z), [cp.bmat([[x, 1], [1, 0]]) >> 0])  # infeasible, but without a ray
    problem.solve(solver=SDPLite())
    assert problem.status == "infeasible_inaccurate" and "not proved" in problem.solver_stats.extra_stats["message"]


def test_negating_the_value_leaves_the_interval():
    problem = cp.Problem(*theta(None))
    problem.solve(solver=SDPLite())
    assert -problem.solution.opt_val < 0 < interval(problem)[0]


def test_another_solver_gets_its_own_options():
    problem = cp.Problem(*theta(None))
    problem.solve(solver=SDPLite("CLARABEL"), max_iter=2)
    assert problem.status == "user_limit" and interval(problem)[0] <= 5**0.5 <= interval(problem)[1]


def test_a_linear_solver_is_proved_too():
    problem = cp.Problem(*linear_program(np.random.default_rng(0)))
    expected = problem.solve(solver="HIGHS")
    problem.solve(solver=SDPLite("highs"))
    assert problem.status == "optimal" and interval(problem) == pytest.approx((expected, expected), rel=1e-9)


@pytest.mark.parametrize("method", FINDERS)
def test_models_without_an_interior_are_proved_on_their_face(method):
    X, x, spare = cp.Variable((3, 3), PSD=True), cp.Variable(3), cp.Variable()
    zero_row = cp.Problem(cp.Maximize(X[0, 1]), [cp.diag(X) == [1, 4, 0]])
    pinched = cp.Problem(cp.Maximize(x[2] + x[0]), [x[:2] >= 0, x[0] + x[1] <= 0, x[2] <= 2, spare >= x[2]])
    for problem in (zero_row, pinched):
        problem.solve(solver=SDPLite(method))
        assert problem.status == "optimal" and interval(problem)[0] <= 2 <= interval(problem)[1]


def test_a_sum_of_squares_is_rescaled_for_its_solution():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x)), [cp.sum(x) == 3e4])
    problem.solve(solver=SDPLite())
    assert problem.status == "optimal" and interval(problem)[0] <= 3e8 <= interval(problem)[1]


def test_a_long_chain_of_equations_is_solved_in_the_presolve():
    x = cp.Variable(3000)
    problem = cp.Problem(cp.Maximize(x[-1]), [x[1:] == x[:-1] + 0.5, x[0] <= 0.5])
    problem.solve(solver=SDPLite())
    assert problem.status == "optimal" and interval(problem)[0] <= 1500 <= interval(problem)[1]
    assert len(problem.solver_stats.extra_stats["result"].multipliers) <= 1


def test_a_perfect_fit_is_optimal():
    rng, x = np.random.default_rng(0), cp.Variable(5)
    rows = rng.standard_normal((30, 5))
    problem = cp.Problem(cp.Minimize(cp.norm(rows @ x - rows @ rng.standard_normal(5))))
    problem.solve(solver=SDPLite())
    assert problem.status == "optimal" and interval(problem) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize("method", ["auto", "clarabel"])
def test_a_bisection_is_proved_though_every_feasible_matrix_is_singular(method):
    X, laplacian = cp.Variable((8, 8), PSD=True), nx.laplacian_matrix(nx.cycle_graph(8)).toarray()
    problem = cp.Problem(cp.Minimize(cp.trace(laplacian @ X)), [cp.diag(X) == 1, cp.sum(X) == 0])
    problem.solve(solver=SDPLite(method))
    assert problem.status == "optimal" and interval(problem)[0] <= 8 * (2 - 2**0.5) <= interval(problem)[1]


def test_a_large_matrix_with_few_constraints_goes_to_the_lagrangian():
    problem = models_families.completion(200, 0)
    problem.solve(solver=SDPLite(), max_memory=0.05)  # too little for the interior-point method
    proved = problem.solver_stats.extra_stats
    assert (problem.status, proved["method"], proved["certified"]) == ("optimal", "lagrangian", "exact")
