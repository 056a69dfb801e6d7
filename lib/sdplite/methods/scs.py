"""SCS as a method. A step is one eigendecomposition, however many constraints there are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.scs_points import FINEST, next_accuracy, scs_points, step_seconds
from sdplite.problems.conic.blocks import gathering
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.errors import require_positive
from sdplite.problems.operator import Operator
from sdplite.problems.regrouping import Regrouping
from sdplite.problems.result import relative_gap
from sdplite.problems.scaling import equilibrate
from sdplite.problems.sdp import split_blocks
from sdplite.problems.standard import StandardForm, Standardised

FEWEST_STEPS = 250  # between two candidates that are not yet accurate: SCS adapts its step size only every 100
BYTES_PER_ENTRY = 500  # of X's blocks: for SCS's factorisation, its vectors and the history of its acceleration


def _dual_program(problem: StandardForm) -> tuple[ConicProgram, sparse.csr_array]:
    """max bᵀy with C − Aᵀ(y) ⪰ 0, and the map from a flat matrix to its rows. Its own dual point is X."""
    scalars = -min(problem.block_sizes[-1], 0)
    cones = Cones(scalars=scalars, semidefinite=tuple(size for size in problem.block_sizes if size > 0))
    gather = gathering(cones)[:, np.roll(np.arange(len(problem.cost)), -scalars)]  # here the scalars come last
    matrix = sparse.csr_array(gather @ problem.constraints.T)
    return ConicProgram(-problem.rhs, matrix, gather @ problem.cost, cones), gather


@dataclass(frozen=True)
class SCS(Method):
    """The splitting conic solver, for dense problems with many constraints.

    Its first candidate has residuals of `first_accuracy`. Each further one goes on from the last, to a finer accuracy.
    """

    name: ClassVar[str] = "scs"
    tol: ClassVar[float] = 1e-4

    first_accuracy: float = 1e-3

    def __post_init__(self) -> None:
        require_positive("first_accuracy", self.first_accuracy, below=1)

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        sdp = problem.as_block_sdp().plain()
        regrouping = Regrouping(sdp, split=False)
        form = Standardised(regrouping, equilibrate(regrouping.sdp), np.arange(sdp.constraints))
        unit = math.sqrt(sdp.order)  # gives the slack eigenvalues near 1, as X has; SCS then takes far fewer steps
        program, gather = _dual_program(replace(form.problem, cost=unit * form.problem.cost))
        accuracy, found, steps = self.first_accuracy, None, 0
        while accuracy >= FINEST:
            most_steps = int(min(max(FEWEST_STEPS, steps // 2), request.steps_left()))
            found = scs_points(program, accuracy, found, request.seconds_left(), most_steps)
            steps += found.iterations
            flat = None if found.duals is None else found.duals @ gather
            blocks = None if flat is None else split_blocks(sdp.block_sizes, form.users_point(flat))
            primal = blocks and blocks[: len(problem.blocks)]  # without the slacks of inequalities
            dual = None if found.variables is None else form.users_multipliers(found.variables / unit)
            if flat is None or dual is None:  # SCS has found a ray, or has failed
                if primal is not None or dual is not None:
                    yield Candidate(primal, dual, is_ray=True, steps=found.iterations, factored=False)
                return
            if found.iterations:
                value = form.users_value(form.problem.cost @ flat)
                yield Candidate(primal, dual, value, float(problem.rhs @ dual), steps=found.iterations, factored=False)
            if found.status == "solved":
                lower, upper = sorted(request.estimates())
                gap = relative_gap(lower, upper, 1.0) if found.iterations else math.inf
                accuracy = next_accuracy(accuracy, gap, request.tol)
            elif request.stop() or not found.iterations:
                return

    def memory(self, problem: Operator) -> float:
        return BYTES_PER_ENTRY * sum(float(size) ** 2 if size > 0 else -size for size in problem.blocks)

    def step_seconds(self, problem: Operator) -> float:
        return step_seconds([size for size in problem.blocks if size > 0], len(problem.rhs))
