"""A strictly feasible start, which the paper assumes, and a bound on the trace where the constraints give none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.result import Status
from sdplite.problems.sdp_check import SDPCheck, is_semidefinite
from sdplite.solvers.dd_sdd.method import Settings, dd_sdd
from sdplite.solvers.dd_sdd.presolve import Presolve
from sdplite.solvers.dd_sdd.program import Program

THIN = 1e-9  # an interior thinner than this, relative to the data, cannot be told from none
TRACE_ROOM = 30.0  # the first bound on the trace, over the start's


@dataclass(frozen=True, eq=False)
class Start:
    """A point, or the status that ends the solve (None after a limit), with its ray."""

    point: Array | None = None
    status: Status | None = None
    ray: Array | None = None


def _identity(presolve: Presolve) -> Array:
    identity = np.zeros(len(presolve.cost))
    identity[presolve.diagonal] = 1
    return identity


def _with_scalars(block_sizes: tuple[int, ...], count: int) -> tuple[int, ...]:
    return (*block_sizes[:-1], block_sizes[-1] - count) if block_sizes[-1] < 0 else (*block_sizes, -count)


def find_start(presolve: Presolve, settings: Settings, stop: Callable[[], bool]) -> Start:
    """Phase I, by the method itself: minimise θ with A(X) − τb + θ·(b − A(I)) = 0 and tr X + τ = N + 1.

    X = I, τ = θ = 1 is feasible, and at θ = 0 the point X/τ is a start. The variable is 1 + θ, so θ can pass 0.
    """
    identity, rhs = _identity(presolve), presolve.rhs
    image = presolve.constraints @ identity
    multiple = image @ rhs / (image @ image) if image.any() else float(not rhs.any())
    if multiple > 0 and np.abs(multiple * image - rhs).max(initial=0) <= 1e-13 * np.abs(rhs).max(initial=0):
        return Start(multiple * identity)
    rows = [[presolve.constraints, np.c_[-rhs, rhs - image]], [identity[None], np.array([[1.0, 0.0]])]]
    constraints = sparse.block_array([[sparse.csr_array(part) for part in row] for row in rows], format="csr")
    cost, order = np.r_[0 * identity, 0.0, 1.0], len(presolve.diagonal)
    program = Program(_with_scalars(presolve.block_sizes, 2), cost, constraints, np.r_[rhs - image, order + 1])
    program.restart_at(np.r_[identity, 1.0, 2.0])
    check, last = SDPCheck(presolve.scaled), np.inf
    for event in dd_sdd(program, settings, stop, floor=1.0):
        if event.kind != "centred" or stop():
            continue
        theta, multipliers = program.value - 1, program.multipliers
        if check.proves_infeasible(-multipliers[:-1]):
            return Start(status="infeasible", ray=presolve.users_multipliers(multipliers[:-1]))
        if theta < THIN and program.rhs @ multipliers - 1 > -THIN:
            return Start(status="no_interior")
        if not theta < last - 1e-6 * abs(theta):
            return Start(status="no_interior" if theta < 1e-5 else "stalled")
        last = theta
    return Start() if program.value > 1 + 1e-9 or stop() else Start(program.point[:-2] / program.point[-2])


def is_thin(presolve: Presolve, point: Array) -> bool:
    """Whether a start is so near the boundary that rounding error may be all that keeps it inside."""
    return not is_semidefinite(presolve.block_sizes, point, -10 * THIN * point[presolve.diagonal].mean())


def main_program(presolve: Presolve, point: Array) -> Program | None:
    """The program at this start. Unless the constraints fix the trace, a last constraint and a last variable bound it.

    Without that bound the centering problem may have no solution. It is raised when it binds; no proof relies on it.
    """
    identity = _identity(presolve)
    if np.abs(presolve.unconstrained_part(identity)).max() < 1e-10:
        program = Program(presolve.block_sizes, presolve.cost, presolve.constraints, presolve.rhs)
        return program if program.restart_at(point) else None
    bound = TRACE_ROOM * (identity @ point)
    rows = [[presolve.constraints, None], [sparse.csr_array(identity[None] / bound), sparse.csr_array([[1 / bound]])]]
    sizes, constraints = _with_scalars(presolve.block_sizes, 1), sparse.block_array(rows, format="csr")
    program = Program(sizes, np.r_[presolve.cost, 0.0], constraints, np.r_[presolve.rhs, 1.0])
    return program if program.restart_at(np.r_[point, bound - identity @ point]) else None


def multipliers_for_free_variables(program: Program) -> Array:
    """The last multipliers, moved until the slack is 0 on each scalar that has grown with the bound on the trace.

    Such scalars are the two halves of a free variable. Their slacks add up to 0, so no dual point is strictly feasible.
    """
    scalars = np.arange(len(program.cost) + program.block_sizes[-1], len(program.cost) - 1)
    free, multipliers = scalars[program.point[scalars] > 0.1 * program.point[-1]], program.multipliers[:-1]
    columns = program.transposed[free].toarray()[:, :-1]
    return multipliers + np.linalg.lstsq(columns, program.cost[free] - columns @ multipliers)[0]


def loosen_trace_bound(program: Program) -> None:
    """Make the bound a hundred times larger."""
    growth = np.ones_like(program.blocks[-1].upper)
    growth[-1] = np.sqrt(1 + 99 * program.rhs[-1] / program.constraints[-1, -1] / program.point[-1])
    program.rhs[-1] *= 100
    program.move_to([*(program.roots(program.identity) or [])[:-1], growth])
