"""The infeasible primal-dual path-following method, with Mehrotra's predictor and corrector."""

import contextlib
from collections.abc import Iterator

import numpy as np

from sdplite.linalg.steps import centring_target, step_length
from sdplite.linalg.stopping import Stop, StoppedError, never
from sdplite.methods.interior_point.assembly import SchurAssembly
from sdplite.methods.interior_point.blocks import Blocks
from sdplite.methods.interior_point.newton import NewtonEquations, Point, PrimalDualIterate
from sdplite.methods.interior_point.program import PrimalDualProgram

# X and Z start as these multiples of I. Presolve has given the data a size of about 1, so both are far inside.
FIRST_PRIMAL, FIRST_SLACK = 10, 100
MOST_STEPS = 150  # several times what a problem that converges takes

# One step
TARGET_SHARE_OF_TOL = 0.6  # the gap is steered to this and no lower: a point nearer the boundary is harder to prove
TARGET_SHARE_OF_GAP = 0.3  # but while no proof closes, each step still aims at this share of the gap or less
PREDICTOR_ACCURACY = 0.1  # of its step lengths, which only choose the target
CORRECTOR_ACCURACY = 0.01  # of its step lengths, which may go 99 % of the way to the boundary
LEAST_FRACTION = 0.9  # of the way to the boundary, after a predictor that was blocked at once
EXTRA_FRACTION = 0.09  # is added after a full predictor step, which shows that the iterate is well centred
BACKTRACKING = (1.0, 0.9, 0.6, 0.1)  # step lengths are estimates, so these shares are tried until X and Z factor

# When to give up
PROGRESS = 0.8  # a step makes progress if the gap or a residual falls below this share of its least value so far
NEAR_THE_END = 1e-2  # below this error the method converges fast, unless rounding error stops it
STALL_STEPS_NEAR_THE_END = 8
STALL_STEPS_BEFORE = 24  # an infeasible start may need many short steps
USELESS_SHARE_OF_TOL = 0.02  # if no proof has closed at this gap, a smaller one will not help


def _step(iterate: PrimalDualIterate, assemble: SchurAssembly, tol: float) -> PrimalDualIterate:
    gap = iterate.complementarity
    degree = iterate.program.degree
    newton = NewtonEquations(iterate, assemble)

    predictor = newton.predictor()
    primal_step, dual_step = (step_length(rate, 1.0) for rate in iterate.shrinking(predictor, PREDICTOR_ACCURACY))
    target = centring_target(gap, iterate.complementarity_after(predictor, primal_step, dual_step), degree)
    least_gap = min(TARGET_SHARE_OF_TOL * tol * iterate.size_of_values, TARGET_SHARE_OF_GAP * gap)

    corrector = newton.corrector(max(target, least_gap / degree), predictor)
    fraction = LEAST_FRACTION + EXTRA_FRACTION * min(primal_step, dual_step)
    steps = np.array([step_length(rate, fraction) for rate in iterate.shrinking(corrector, CORRECTOR_ACCURACY)])
    for share in BACKTRACKING:
        with contextlib.suppress(np.linalg.LinAlgError):
            return PrimalDualIterate(iterate.program, iterate.blocks, iterate.point.moved(corrector, *(share * steps)))
    raise np.linalg.LinAlgError("no step stays in the cone")


def _first_point(program: PrimalDualProgram) -> Point:
    return Point(
        primal=program.multiple_of_identity(FIRST_PRIMAL),
        free=np.zeros(len(program.free_cost)),
        multipliers=np.zeros(len(program.rhs)),
        slack=program.multiple_of_identity(FIRST_SLACK),
    )


def _iterates(program: PrimalDualProgram, tol: float, stop: Stop) -> Iterator[PrimalDualIterate]:
    """Until a step fails, or is given up."""
    blocks = Blocks(program.block_sizes, program.constraints, stop)
    assemble = SchurAssembly(blocks.groups, program.constraints, stop)
    with contextlib.suppress(np.linalg.LinAlgError, StoppedError):
        iterate = PrimalDualIterate(program, blocks, _first_point(program))
        for _ in range(MOST_STEPS):
            iterate = _step(iterate, assemble, tol)
            yield iterate


def follow_path(program: PrimalDualProgram, tol: float, stop: Stop = never) -> Iterator[PrimalDualIterate]:
    """Iterates, until they are far more accurate than `tol`, or no error falls any more, or `stop` says so."""
    least_errors = np.full(3, np.inf)
    stalled_steps = 0
    for iterate in _iterates(program, tol, stop):
        errors = np.array([iterate.complementarity, iterate.primal_error, iterate.dual_error])
        if not np.isfinite(errors).all():
            return
        yield iterate
        improved = errors < PROGRESS * least_errors
        least_errors = np.where(improved, errors, least_errors)
        stalled_steps = 0 if improved.any() else stalled_steps + 1
        if stalled_steps >= (STALL_STEPS_NEAR_THE_END if iterate.error < NEAR_THE_END else STALL_STEPS_BEFORE):
            return
        useless_gap = USELESS_SHARE_OF_TOL * tol * iterate.size_of_values
        if iterate.infeasibility < tol and iterate.complementarity < useless_gap:
            return
