"""A strictly feasible start, which the paper assumes, and a bound on the trace where the constraints give none."""

from collections.abc import Generator

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.stopping import Stop, never
from sdplite.methods.contract import Candidate, NoInteriorError
from sdplite.methods.dd_sdd.method import PhaseSettings, dd_sdd, quickest
from sdplite.methods.dd_sdd.program import Program
from sdplite.problems.sdp import split_blocks
from sdplite.problems.standard import StandardForm

THIN = 1e-9  # an interior thinner than this, relative to the data, cannot be told from none
THIN_MARGIN = 10  # a start within this many times that of the boundary may owe its place to rounding
ROUNDING = 1e-13  # a multiple of I with a relative residual this small is feasible
LEAST_PROGRESS = 1e-6  # of θ in one iteration of phase I; with less it has stalled
NEARLY_FEASIBLE = 1e-5  # a stall at a θ below this suggests feasible points on the boundary, and not that none exists

FIXED_TRACE = 1e-10  # if I is this near the span of the constraints, they fix the trace
TRACE_GROWTH = 30.0  # the first bound on the trace, over the start's: loose, yet the centre stays near the start
TRACE_LOOSENING = 100  # each loosening costs a long centering phase, so there should be few
FREE_SHARE = 0.1  # centering spreads the unused trace evenly over the scalars that nothing else holds down


def _with_scalars(block_sizes: tuple[int, ...], count: int) -> tuple[int, ...]:
    return (*block_sizes[:-1], block_sizes[-1] - count) if block_sizes[-1] < 0 else (*block_sizes, -count)


def find_start(problem: StandardForm, settings: PhaseSettings, stop: Stop) -> Generator[Candidate, None, Array | None]:
    """Phase I, by the method itself: minimise θ with A(X) − τb + θ·(b − A(I)) = 0 and tr X + τ = N + 1.

    X = I, τ = θ = 1 is feasible, and at θ = 0 the point X/τ is a start. The variable is 1 + θ, so θ can pass 0.
    It yields the multipliers, which may be a ray of infeasibility, and returns the start if it finds one.
    """
    identity = problem.identity
    rhs = problem.rhs
    image = problem.constraints @ identity
    multiple = image @ rhs / (image @ image) if image.any() else float(not rhs.any())
    if multiple > 0 and np.abs(multiple * image - rhs).max(initial=0) <= ROUNDING * np.abs(rhs).max(initial=0):
        return multiple * identity
    rows = [[problem.constraints, np.c_[-rhs, rhs - image]], [identity[None], np.array([[1.0, 0.0]])]]
    constraints = sparse.block_array([[sparse.csr_array(part) for part in row] for row in rows], format="csr")
    cost = np.r_[0 * identity, 0.0, 1.0]
    order = len(problem.diagonal)
    program = Program(_with_scalars(problem.block_sizes, 2), cost, constraints, np.r_[rhs - image, order + 1])
    program.restart_at(np.r_[identity, 1.0, 2.0])
    last_theta = np.inf
    for event in dd_sdd(program, settings, stop, floor=1.0):
        if event.kind != "centred" or stop():
            continue
        theta = program.value - 1
        multipliers = program.multipliers
        yield Candidate(dual=multipliers[:-1].copy, objective=theta, is_ray=True, steps=0)
        has_stalled = not theta < last_theta - LEAST_PROGRESS * abs(theta)
        least_theta = program.rhs @ multipliers - 1  # by weak duality
        if (theta < THIN and least_theta > -THIN) or (has_stalled and theta < NEARLY_FEASIBLE):
            raise NoInteriorError
        if has_stalled:
            return None
        last_theta = theta
    return None if program.value > 1 + THIN or stop() else program.point[:-2] / program.point[-2]


def starting_program(problem: StandardForm) -> Program | None:
    """The program at the start that phase I finds, for experiments that bypass the solver."""
    search = find_start(problem, quickest("sdd"), never)
    try:
        while True:
            next(search)
    except StopIteration as found:
        return None if found.value is None else main_program(problem, found.value)
    except NoInteriorError:
        return None


def is_thin(problem: StandardForm, point: Array) -> bool:
    """Whether a start is so near the boundary that rounding error may be all that keeps it inside."""
    blocks = split_blocks(problem.block_sizes, point)
    least_eigenvalue = min((np.linalg.eigvalsh(block) if block.ndim == 2 else block).min() for block in blocks)
    return bool(least_eigenvalue < THIN_MARGIN * THIN * point[problem.diagonal].mean())


def main_program(problem: StandardForm, point: Array) -> Program | None:
    """The program at this start. Unless the constraints fix the trace, a last constraint and a last variable bound it.

    Without that bound the centering problem may have no solution. It is raised when it binds; no proof relies on it.
    """
    identity = problem.identity
    if np.abs(problem.unconstrained_part(identity)).max() < FIXED_TRACE:
        program = Program(problem.block_sizes, problem.cost, problem.constraints, problem.rhs)
        return program if program.restart_at(point) else None
    bound = TRACE_GROWTH * (identity @ point)
    rows = [[problem.constraints, None], [sparse.csr_array(identity[None] / bound), sparse.csr_array([[1 / bound]])]]
    sizes = _with_scalars(problem.block_sizes, 1)
    constraints = sparse.block_array(rows, format="csr")
    program = Program(sizes, np.r_[problem.cost, 0.0], constraints, np.r_[problem.rhs, 1.0])
    return program if program.restart_at(np.r_[point, bound - identity @ point]) else None


def multipliers_for_free_variables(program: Program) -> Array:
    """The last multipliers, moved until the slack is 0 on each scalar that has grown with the bound on the trace.

    Such scalars are the two halves of a free variable. Their slacks add up to 0, so no dual point is strictly feasible.
    """
    scalars = np.arange(len(program.cost) + program.block_sizes[-1], len(program.cost) - 1)
    free = scalars[program.point[scalars] > FREE_SHARE * program.point[-1]]
    multipliers = program.multipliers[:-1]
    columns = program.transposed[free].toarray()[:, :-1]
    return multipliers + np.linalg.lstsq(columns, program.cost[free] - columns @ multipliers)[0]


def loosen_trace_bound(program: Program) -> None:
    """Raise the bound, and give all the new room to the last variable, which is its slack."""
    growth = np.ones_like(program.blocks[-1].upper)
    room = (TRACE_LOOSENING - 1) * program.rhs[-1] / program.constraints[-1, -1]
    growth[-1] = np.sqrt(1 + room / program.point[-1])
    program.rhs[-1] *= TRACE_LOOSENING
    program.move_to([*(program.roots(program.identity) or [])[:-1], growth])
