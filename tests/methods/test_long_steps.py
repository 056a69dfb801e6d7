"""A long step is cut into batches, which give the same step, and between which it can be given up."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from sdplite.linalg import schur, stopping
from sdplite.linalg.schur import Schur
from sdplite.linalg.stopping import StoppedError, never
from sdplite.methods.dd_sdd.method import PhaseSettings, dd_sdd, quickest
from sdplite.methods.dd_sdd.program import Program
from sdplite.methods.interior_point import assembly
from sdplite.methods.interior_point.blocks import LARGE
from sdplite.methods.interior_point.path import follow_path
from sdplite.methods.interior_point.program import PrimalDualProgram
from sdplite.problems.standard import StandardForm
from sdps import block_problem

SIZES = (LARGE, 4, -30)


@pytest.fixture
def small_batches(monkeypatch):
    def shrink():
        for module in (stopping, assembly):
            monkeypatch.setattr(module, "FLOPS_PER_BATCH", 2000)
        monkeypatch.setattr(schur, "TILED_FROM", 10)
        monkeypatch.setattr(schur, "TILE", 7)

    return shrink


def problem():
    """With dense and sparse constraints. X = I is feasible, and the cost is definite."""
    parts = [block_problem(0, SIZES, 3, 1).matrices[1:], block_problem(1, SIZES, 30, 0.005).matrices[1:]]
    constraints = sparse.vstack(parts, format="csr")
    identity = StandardForm(SIZES, np.zeros(constraints.shape[1]), constraints, np.zeros(33)).identity
    cost = identity * np.random.default_rng(0).uniform(1, 2, len(identity))
    return StandardForm(SIZES, cost, constraints, constraints @ identity)


def interior_points(stop):
    return (iterate.point.primal for iterate in follow_path(PrimalDualProgram.of(problem()), 1e-6, stop))


def dd_sdd_points(stop, settings):
    form = problem()
    program = Program(form.block_sizes, form.cost, form.constraints, form.rhs)
    yield from (program.point for _ in dd_sdd(program, settings, stop))
    assert program.residual == pytest.approx(0, abs=1e-6)


METHODS = {
    "interior-point": interior_points,
    "sdd": lambda stop: dd_sdd_points(stop, quickest("sdd")),
    "dd, as in the paper": lambda stop: dd_sdd_points(stop, PhaseSettings("dd", decrease_steps=1)),
}


@pytest.mark.parametrize("method", METHODS)
def test_batches_give_the_same_steps(method, small_batches):
    whole = np.array(list(itertools.islice(METHODS[method](never), 3)))
    small_batches()
    assert np.allclose(list(itertools.islice(METHODS[method](never), 3)), whole, rtol=1e-6, atol=1e-6)
    assert len(whole) == 3


@pytest.mark.parametrize("questions", [1, 5, 20, 60, 150])
@pytest.mark.parametrize("method", METHODS)
def test_a_step_is_given_up_wherever_time_runs_out(method, questions, small_batches):
    """So many questions fall within the first step."""
    small_batches()
    asked = itertools.count()
    assert len(list(METHODS[method](lambda: next(asked) >= questions))) <= 1
    assert questions < next(asked) <= questions + 4


@pytest.mark.parametrize("order", [10, 14, 30])
def test_the_factorisation_by_tiles(order, small_batches):
    small_batches()
    root = np.random.default_rng(order).standard_normal((order, 2 * order))
    matrix = root @ root.T
    assert Schur(np.tril(matrix)).solve(matrix[0]) == pytest.approx(np.eye(order)[0])
    with pytest.raises(StoppedError):
        Schur(matrix, lambda: True)
    matrix[-1, -2] = 10 * matrix.max()
    with pytest.raises(np.linalg.LinAlgError):
        Schur(matrix)
