"""The pieces of the proof for conic programs, against exact arithmetic."""

import decimal
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from planted_models import decimals, exact
from scipy import sparse
from sdplite.problems.conic.auxiliary import NullSpace
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicProgram
from sdplite.proofs.conic import DualSide, PrimalSide
from sdplite.proofs.conic_cones import in_cones
from sdplite.proofs.conic_data import ExactProgram
from sdplite.proofs.conic_equations import Equations
from sdplite.proofs.conic_face import with_null_spaces
from sdplite.proofs.exponential import exp_above, exp_below
from sdplite.proofs.rounding import Enclosure

PRECISE = decimal.Context(60)


def inside(cones, vector, dual=False, radius=0.0):
    return in_cones(cones, Enclosure(np.array(vector, float), np.full(len(vector), radius)), dual)


def test_the_exponential_is_enclosed():
    for x in [0.0, 1e-300, -720.0, 705.0, *np.random.default_rng(0).uniform(-700, 700, 200), *np.linspace(-2, 2, 41)]:
        assert decimal.Decimal(float(exp_below(x))) <= PRECISE.exp(decimal.Decimal(x)) <= float(exp_above(x))
    assert exp_above(3.0) / exp_below(3.0) < 1 + 1e-10


def test_points_next_to_the_exponential_cones_boundary():
    cone, rng = Cones(exponential=1), np.random.default_rng(0)
    for x, y in zip(rng.uniform(-5, 5, 30), rng.uniform(0.1, 5, 30)):
        for dual, start, edge in ((False, [x, y], y * np.exp(x / y)), (True, [-y, x], y * np.exp(-x / y - 1))):
            assert inside(cone, [*start, edge * (1 + 1e-9)], dual)
            assert not inside(cone, [*start, edge * (1 - 1e-14)], dual)
            assert not inside(cone, [*start, edge * (1 + 1e-9)], dual, radius=1e-8 * edge)
    assert inside(cone, [-1, 0, 0]) and not inside(cone, [1e-300, 0, 1e300])


def test_points_next_to_the_other_cones_boundaries():
    norm, matrix = Cones(second_order=(3,)), Cones(semidefinite=(2,))
    assert inside(norm, [5, 3, -4]) and not inside(norm, [5, 3, -4], radius=1e-300) and not inside(norm, [-5, 0, 0])
    assert not inside(norm, [1, 1, 1e-170])  # its square underflows
    assert inside(matrix, [1, 0.99, 1]) and not inside(matrix, [1, 1.01, 1])
    assert inside(matrix, [1, 1.99, 1], dual=True) and not inside(matrix, [1, 2.01, 1], dual=True)
    assert inside(Cones(1, 1), [-1, 0]) and not inside(Cones(1, 1), [0, 1e-9], radius=2e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_box_holds_the_exact_solution(seed):
    """A triangular system has one solution. Its rows go by their own unknowns, or in the core."""
    rng, order = np.random.default_rng(seed), 12
    rows = np.tril(decimals(rng, order, order) * (rng.random((order, order)) < seed / 20), -1)
    rows, rhs, solution = rows + np.diag(10 + np.abs(decimals(rng, order))), decimals(rng, order), []
    for k in range(order):
        solution.append(
            (Fraction(rhs[k]) - sum(map(Fraction.__mul__, exact(rows[k]), solution))) / Fraction(rows[k, k])
        )
    equations = Equations(sparse.csr_array(np.r_[rows, -rows[:2]]), np.r_[rhs, -rhs[:2]], order + 2)
    box, certified = equations.solution_near(np.array(solution, float) + 1e-6 * rng.random(order), np.ones(order))
    assert certified == "exact" and box.radius.max() < 1e-12
    assert (abs(exact(box.middle) - solution) <= exact(box.radius)).all()


def test_only_a_stated_equation_is_taken_as_redundant():
    rows, rhs, point = sparse.csr_array([[0.1, 0.7], [0.3, 2.1]]), np.array([0.8, 2.4]), np.array([1.0, 1.0])
    assert Equations(rows, rhs, 2).solution_near(point, point).certified == "conditional"
    assert Equations(rows, rhs, 1).solution_near(point, point) is None
    assert Equations(rows, np.array([0.8, 2.4 + 1e-11]), 2).solution_near(point, point) is None


def test_a_cycle_of_equal_unknowns_is_exact():
    rows = sparse.csr_array([[0.3, -0.3, 0], [0, 1, -1], [-7, 0, 7], [1, 1, 1]])
    box, certified = Equations(rows, np.array([0, 0, 0, 1.0]), 4).solution_near(np.array([0.3, 0.4, 0.3]), np.ones(3))
    assert certified == "exact" and (abs(exact(box.middle) - Fraction(1, 3)) <= exact(box.radius)).all()


def test_no_face_gives_a_false_bound():
    """min −x with 7.7x ≤ 3.1, x ≥ 0 and x ≤ 1."""
    program = ConicProgram(-np.ones(1), sparse.csr_array([[7.7], [-1.0], [1.0]]), np.array([3.1, 0, 1]), Cones(0, 3))
    faces = [np.array(marks, bool) for marks in np.ndindex(2, 2, 2)]
    uppers = [PrimalSide(program, face).bound(np.array([3.1 / 7.7])) for face in faces]
    lowers = [DualSide(program, face).bound(np.array([1 / 7.7, 0.1, 0.1])) for face in faces]
    lower, upper = max(bound.value for bound in lowers if bound), min(bound.value for bound in uppers if bound)
    assert lower <= -Fraction(3.1) / Fraction(7.7) <= upper < lower + 1e-14


def test_the_symmetric_part_is_taken_without_rounding():
    rng = np.random.default_rng(0)
    matrix, rhs, x = decimals(rng, 9, 2), decimals(rng, 9), exact(decimals(rng, 2))
    (i, j), given = (
        np.triu_indices(3),
        ConicProgram(np.ones(2), sparse.csr_array(matrix), rhs, Cones(semidefinite=(3,))),
    )
    program = ExactProgram(given, 3 * i + j, 3 * j + i).program
    slack, found = (
        exact(rhs) - exact(matrix) @ x,
        exact(program.rhs) - exact(program.matrix.toarray()) @ np.r_[x, x, -1],
    )
    assert program.cones.zeros == 3 and list(found) == [0, 0, 0, *((slack[3 * i + j] + slack[3 * j + i]) / 2)]


def test_a_null_space_is_imposed_exactly_or_not_at_all():
    """S = [[x₀, x₁], [x₁, x₂]], and V = (1, −2)."""
    program = ConicProgram(np.ones(3), -sparse.eye_array(3, format="csr"), np.zeros(3), Cones(semidefinite=(2,)))
    space = NullSpace(np.array([[1.0], [-2.0]]), np.array([1]))
    face = with_null_spaces(program, [space])
    assert face.cones == Cones(2, semidefinite=(1,)) and list(face.slack(np.array([4.0, 2, 1]))) == [0, 0, 4]
    assert with_null_spaces(replace(program, rhs=np.array([0.1, 0.7, 0])), [space]) is None
    assert with_null_spaces(program, [space._replace(vectors=np.array([[1.0], [0.0]]))]) is None


def test_equations_that_differ_by_what_scaling_would_lose_are_not_redundant():
    rows, point = sparse.csr_array(np.ldexp([[1.0, 1], [3, 3]], 300)), np.array([1.0, -1.0])
    assert Equations(rows, np.array([1e-300, 0]), 2).solution_near(point, np.ones(2)) is None
