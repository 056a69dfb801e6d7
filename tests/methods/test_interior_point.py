"""The parts of the interior-point method, each against its formula in dense matrices."""

import itertools
import math

import numpy as np
import pytest
from scipy import linalg, sparse
from sdplite.kernels import threads
from sdplite.kernels.schur import add_schur, add_transpose, sampled_product, sparse_product
from sdplite.methods.interior_point import assembly
from sdplite.methods.interior_point.assembly import SchurAssembly
from sdplite.methods.interior_point.blocks import LARGE, Blocks
from sdplite.methods.interior_point.newton import NewtonEquations
from sdplite.methods.interior_point.path import follow_path
from sdplite.methods.interior_point.program import PrimalDualProgram
from sdplite.problems.sdp import join_blocks, split_blocks
from sdplite.solvers.presolve import Presolve
from sdps import block_problem, with_free_variables

SIZES = {"small": (2, 2, 5), "scalars": (-7,), "large": (LARGE + 20,), "mixed": (3, 3, LARGE, LARGE, -4)}


def whole(sizes, flat):
    return linalg.block_diag(*(block if block.ndim == 2 else np.diag(block) for block in split_blocks(sizes, flat)))


def definite(sizes, rng):
    roots = [rng.standard_normal((abs(size),) * 2) for size in sizes]
    blocks = [root @ root.T + np.eye(len(root)) for root in roots]
    return join_blocks([block if size > 0 else block.diagonal() for size, block in zip(sizes, blocks)])


def schur_case(sizes, densities):
    """Constraints of these densities, X and Z⁻¹, and the lower triangle of tr(AᵢXAⱼZ⁻¹)."""
    parts = [block_problem(seed, sizes, 4, density).matrices[1:] for seed, density in enumerate(densities)]
    constraints, rng = sparse.vstack(parts, format="csr"), np.random.default_rng(0)
    primal, inverse = definite(sizes, rng), definite(sizes, rng)
    matrices = np.array([whole(sizes, row) for row in constraints.toarray()])
    schur = np.einsum("iab,jba->ij", matrices @ whole(sizes, primal), matrices @ whole(sizes, inverse))
    return constraints, primal, inverse, pytest.approx(np.tril(schur), abs=1e-13 * np.abs(schur).max())


@pytest.mark.parametrize("dense_from", [0, assembly.DENSE, 1], ids=["BLAS", "chosen", "kernel"])
@pytest.mark.parametrize("densities", [(0.001, 0.03), (0.8,), (0.5, 0, 0.001, 0.05)], ids=str)
@pytest.mark.parametrize("sizes", SIZES.values(), ids=SIZES)
def test_schur_matrix_is_the_dense_formula(sizes, densities, dense_from, monkeypatch):
    monkeypatch.setattr(assembly, "DENSE", dense_from)
    constraints, primal, inverse, expected = schur_case(sizes, densities)
    assert np.tril(SchurAssembly(Blocks(sizes, constraints).groups, constraints)(primal, inverse)) == expected


@pytest.mark.parametrize("parts", [2, 3, 20])
def test_threads_give_the_same_schur_matrix_to_the_last_bit(parts, monkeypatch):
    constraints, primal, inverse, expected = schur_case(SIZES["mixed"], (0.001, 0.02, 0.1))
    assemble, seen = SchurAssembly(Blocks(SIZES["mixed"], constraints).groups, constraints), []
    alone = assemble(primal, inverse).copy()

    def watched(*arguments):
        seen.append(arguments[-2])
        add_schur(*arguments)

    monkeypatch.setattr(assembly, "add_schur", watched)
    monkeypatch.setattr(assembly, "WORK_PER_THREAD", 1)
    monkeypatch.setattr(threads, "_limit", threads.ContextVar("threads", default=parts))
    assert np.array_equal(assemble(primal, inverse), alone)
    assert sorted(seen) == list(range(parts))
    assert np.tril(alone) == expected


@pytest.mark.parametrize("order", [1, 31, 32, 70])
def test_products_that_skip_zeros(order):
    rng = np.random.default_rng(order)
    left, right = rng.standard_normal((2, order, order))
    kept = rng.random((order, order)) < 0.1
    assert sparse_product(left * kept, right) == pytest.approx((left * kept) @ right)
    sampled = np.zeros(order**2)
    sampled_product(left, right, np.flatnonzero(kept), sampled)
    assert sampled == pytest.approx((left @ right.T * kept).ravel())
    expected = left + left.T
    add_transpose(left)
    assert np.array_equal(left, expected)


@pytest.mark.parametrize("sizes", SIZES.values(), ids=SIZES)
def test_block_arithmetic(sizes):
    rng, sdp = np.random.default_rng(0), block_problem(0, sizes, 3, 0.005)
    blocks, matrix = Blocks(sizes, sdp.matrices[1:]), definite(sizes, rng)
    direction = definite(sizes, rng) - 2 * definite(sizes, rng)
    factors, square, change = blocks.factor(matrix), whole(sizes, matrix), whole(sizes, direction)
    assert np.allclose(whole(sizes, blocks.inverse(factors)), np.linalg.inv(square))
    assert np.allclose(whole(sizes, blocks.symmetric_product(matrix, direction)), square @ change + change @ square)
    rate = -linalg.eigvalsh(change, square)[0]
    assert blocks.shrinking(factors, direction, accuracy=0.01) == pytest.approx(rate, rel=0.05)
    for outside in (matrix + 1.01 / rate * direction, -matrix):
        with pytest.raises(np.linalg.LinAlgError):
            blocks.factor(outside)


PROBLEMS = {
    "small": lambda: block_problem(0, (3, 3, 5, -4), 8),
    "large and sparse": lambda: block_problem(0, (LARGE + 20,), 12, 0.002),
    "free variables": lambda: with_free_variables(block_problem(0, (5, -2), 6), 2, seed=0),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_both_directions_solve_newtons_equations(name):
    program = PrimalDualProgram.of(Presolve(PROBLEMS[name]()).problem)
    assert len(program.free_cost) == (2 if name == "free variables" else 0)
    iterate, sizes = next(follow_path(program, 1e-5)), program.block_sizes
    newton = NewtonEquations(iterate, SchurAssembly(iterate.blocks.groups, program.constraints))
    primal, inverse = whole(sizes, iterate.point.primal), np.linalg.inv(whole(sizes, iterate.point.slack))
    predictor, target = newton.predictor(), 0.1 * iterate.complementarity / program.degree
    second_order = whole(sizes, predictor.slack) @ whole(sizes, predictor.primal)
    for change, mu, extra in ((predictor, 0, 0), (newton.corrector(target, predictor), target, second_order)):
        end = iterate.point.moved(change, 1, 1)
        assert program.constraints @ end.primal + program.free_columns @ end.free == pytest.approx(program.rhs)
        assert end.multipliers @ program.free_columns == pytest.approx(program.free_cost)
        assert np.allclose(end.multipliers @ program.constraints + end.slack, program.cost)
        response = inverse @ (whole(sizes, change.slack) @ primal + extra)
        assert np.allclose(whole(sizes, end.primal), mu * inverse - (response + response.T) / 2)


@pytest.mark.parametrize("name", PROBLEMS)
def test_residuals_never_grow_and_the_path_ends_far_below_tol(name):
    path = list(follow_path(PrimalDualProgram.of(Presolve(PROBLEMS[name](), split=True).problem), 1e-6))
    for before, after in itertools.pairwise(path):
        assert after.primal_error <= max(before.primal_error, 1e-9)
        assert after.dual_error <= max(before.dual_error, 1e-9)
    assert len(path) < 40
    assert math.isclose(path[-1].primal_value, path[-1].dual_value, rel_tol=1e-7)
