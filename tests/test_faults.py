"""Problems on which a solver once crashed, stated something false or refused a right answer."""

import csv
import json
import signal
from fractions import Fraction
from pathlib import Path
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from scipy import linalg
from sdplite import prove, read_graph, solve_maxcut, solve_mixing, solve_qubo, solve_sdp
from sdplite.cli import main
from sdplite.io.objects import as_graph, as_sdp
from sdplite.io.qubo import as_qubo
from sdplite.linalg.steps import matrix_shrinking
from sdplite.proofs import mixing, redundancy
from sdplite.proofs.dimacs import dimacs_error
from sdplite.proofs.verify import prove_result

FAULTS = Path(__file__).parent / "inputs" / "faults"
with (FAULTS / "expected.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
ROWS.append(next(row for row in ROWS if row["file"] == "wide.txt") | {"flags": "--method cgal --max-iterations 500"})
LISTED_DIGITS = 1e-12  # of an optimum in that table


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"] + row["flags"])
def test_every_file_gets_what_it_must(row, tmp_path, capsys):
    problem, stored = str(FAULTS / row["file"]), str(tmp_path / "answer.npz")
    status = main([row["command"], problem, *row["flags"].split(), "--json", "--out", stored])
    out, err = capsys.readouterr()
    if row["must"] == "refused":
        assert (status, out) == (2, "")
        assert row["optimum"] in err.rpartition(row["file"])[2]
        return
    answer, optimum = json.loads(out), float(row["optimum"])
    lower = -np.inf if answer["lower"] is None else answer["lower"]
    upper = np.inf if answer["upper"] is None else answer["upper"]
    assert lower <= optimum * (1 + LISTED_DIGITS)
    assert optimum * (1 - LISTED_DIGITS) <= upper
    assert answer["status"] == "solved" or row["must"] == "true"
    assert status == (answer["status"] != "solved")
    if answer["status"] == "solved":
        assert upper - lower <= answer["tol"] * upper
        assert lower <= answer["objective"] <= upper
    assert main(["verify", problem, stored]) == 0


def test_a_constant_that_rounds_is_carried_as_an_enclosure(tmp_path):
    path = tmp_path / "sum.dat-s"
    path.write_text("2\n1\n2\n1 1\n0 1 1 1 0.1\n0 1 1 2 0.2\n0 1 2 2 0.2\n1 1 1 1 1\n2 1 2 2 1\n")
    graph = read_graph(path)
    for interval in (result := solve_maxcut(graph), prove_result(graph, result)):
        assert interval.lower <= Fraction(0.1) + 3 * Fraction(0.2) <= interval.upper <= 0.7 + 1e-14


@pytest.mark.parametrize("seed", range(6))
def test_a_qubo_with_one_huge_entry_verifies(seed):
    matrix = np.random.default_rng(seed).integers(-9, 10, (30, 30)).astype(float)
    matrix[0, 0] = 1e12
    result = solve_qubo(matrix, max_iterations=3000)
    assert prove_result(as_qubo(matrix), result).lower <= result.best_value


def h_infinity(seed, states=8, ports=2):
    """The bounded-real lemma, as min γ with P ⪰ 0 and −[[AᵀP + PA, PB, Cᵀ], [BᵀP, −γI, 0], [C, 0, −γI]] ⪰ 0."""
    rng = np.random.default_rng(seed)
    a, b, c = (rng.standard_normal((states, width)) for width in (states, ports, ports))
    a -= (np.linalg.eigvals(a).real.max() + 0.5) * np.eye(states)

    def blocks(p, gain, output):
        half = np.zeros((states + 2 * ports,) * 2)
        half[:states] = np.c_[p @ a, p @ b, output]
        return [np.diag(np.r_[np.zeros(states), [gain] * 2 * ports]) - half - half.T, p]

    units, zero = np.eye(states), np.zeros((states, states))
    entries = [np.outer(units[i], units[j]) + np.outer(units[j], units[i]) for i, j in zip(*np.triu_indices(states))]
    constraints = [*(blocks(p, 0, 0 * c) for p in entries), blocks(zero, 1, 0 * c)]
    response = max(linalg.norm(c.T @ np.linalg.solve(1j * w * units - a, b), 2) for w in np.linspace(0, 6, 600))
    return as_sdp(blocks(zero, 0, -c), constraints, np.r_[np.zeros(len(entries)), 1]), response


@pytest.mark.parametrize(("seed", "loose", "tight"), [(0, 1e-3, 1e-5), (1, 1e-3, 1e-8), (2, 1e-2, 1e-3)])
def test_a_tighter_tolerance_never_returns_less(seed, loose, tight):
    sdp, response = h_infinity(seed)
    assert solve_sdp(sdp, tol=loose).status == "solved"
    proved = prove_result(sdp, solve_sdp(sdp, tol=tight))
    assert proved.gap <= loose
    assert response <= proved.upper <= 1.001 * response


@pytest.mark.parametrize("method", ["auto", "sdd", "lagrangian"])
def test_only_a_constraint_that_repeats_others_exactly_leaves_the_proof_exact(method):
    cost, trace = np.diag([1.0, 0.0]), np.eye(2)
    nearly = as_sdp(cost, [trace, np.diag([1, 1 + 2.0**-50])], [1, 1 + 2.0**-51])
    result = solve_sdp(nearly, method=method, max_iterations=200)
    assert result.lower <= 0.5 or result.certified == prove_result(nearly, result).certified == "conditional"
    result = solve_sdp(cost, [trace, 3 * trace], [1, 3], method=method)
    assert (result.status, result.certified) == ("solved", "exact")


def test_constraints_that_are_given_twice_cost_no_solve_each(monkeypatch):
    halves = np.random.default_rng(0).standard_normal((21, 8, 8))
    cost, *constraints = halves + halves.transpose(0, 2, 1)
    constraints[0] = np.eye(8)
    monkeypatch.delattr(redundancy.Dependence, "_combination")
    result = solve_sdp(cost, 2 * constraints, 2 * [np.trace(matrix) for matrix in constraints])
    assert (result.status, result.certified) == ("solved", "exact")


@pytest.mark.parametrize("method", ["interior-point", "lagrangian"])
def test_the_search_for_repeated_constraints_stops_with_the_run(method, monkeypatch, ctrl_c):
    halves = np.random.default_rng(0).standard_normal((21, 8, 8))
    cost, *constraints = halves + halves.transpose(0, 2, 1)
    constraints += [0.1 * matrix for matrix in constraints]
    solve = Mock(side_effect=lambda *_: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr(redundancy.Dependence, "_combination", solve)
    result = solve_sdp(cost, constraints, [np.trace(matrix) for matrix in constraints], method=method)
    assert (result.status, solve.call_count) == ("interrupted", 1)


def test_a_step_that_would_overrun_the_time_limit_is_not_begun():
    result = solve_mixing(nx.barabasi_albert_graph(5000, 3, seed=0), "interior-point", time_limit=1)
    assert (result.status, result.iterations) == ("time_limit", 0)
    assert "rules out" in result.message
    assert 0 < result.lower < result.upper < np.inf


def test_negative_rates_prove_nothing():
    """On a triangle with one slack edge, a negative rate there would pay for the others."""
    graph = as_graph(np.array([[0, 1, 100], [1, 0, 1], [100, 1, 0]]))
    rates = np.where(graph.weights > 1, -0.019, 1.0)
    gap = np.linalg.eigvalsh(graph.laplacian(rates).toarray())[1]
    assert 0 < graph.weights @ rates / gap < 2
    assert mixing.upper_bound(graph, rates, gap) == np.inf
    result = prove("mixing", graph, dual=rates)
    assert 2 <= prove_result(graph, result).upper <= 2 + 1e-6
    assert result.rates.min() >= 0


@pytest.mark.parametrize("order", [3, 14, 24, 49, 99])
@pytest.mark.parametrize("fails", [False, True])
def test_a_repeated_least_eigenvalue_is_found(order, fails, monkeypatch):
    """These are the spectra of stars and complete graphs, on which LAPACK's search by index can fail."""
    if fails:
        monkeypatch.setattr(linalg, "eigvalsh", Mock(side_effect=np.linalg.LinAlgError))
    cost = np.eye(order) - 1 / (order + 1)
    for laplacian in (np.eye(order), (order + 1) * np.eye(order) - 1):  # without the first vertex
        expected = linalg.eigvals(cost, laplacian).real.max()
        assert matrix_shrinking(np.linalg.cholesky(laplacian), -cost) == pytest.approx(expected)
    sdp = as_sdp(cost, [np.eye(order)], [1.0])
    assert dimacs_error(sdp, np.full(order**2, 1 / order), np.zeros(1)) == pytest.approx(1 / (1 + cost.max()))
