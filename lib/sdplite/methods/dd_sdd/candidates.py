"""The whole DD/SDD method under the contract: phase I, then Algorithm 3.1 until it stalls."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.blocks import BlockMethod
from sdplite.methods.contract import Candidate, NoInteriorError, Request
from sdplite.methods.dd_sdd.drift import restore_feasibility
from sdplite.methods.dd_sdd.memory import memory_estimate
from sdplite.methods.dd_sdd.method import Event, PhaseSettings, dd_sdd, quickest
from sdplite.methods.dd_sdd.program import Program
from sdplite.methods.dd_sdd.start import (
    find_start,
    is_thin,
    loosen_trace_bound,
    main_program,
    multipliers_for_free_variables,
)
from sdplite.problems.errors import require_choice, require_count
from sdplite.problems.kinds import CENTERINGS
from sdplite.problems.sdp import BlockSDP
from sdplite.problems.standard import StandardForm

PATIENCE = 8  # phases without progress before the method gives up
LEAST_GAIN, ROUNDING = 1e-5, 1e-15  # progress must be above this share of what is left to gain, and of the value
NEARLY_USED = 0.01  # the trace bound binds if less than this share of a mean eigenvalue is left under it
LARGEST_UNUSED = 1e10  # the bound grows no further, since the constraints would be lost in its rounding error
Observer = Callable[[Program, Event], None]


@dataclass(frozen=True)
class SDD(BlockMethod):
    """Algorithm 3.1 of the DD/SDD paper, over scaled diagonally dominant matrices.

    An iteration is `decrease_steps` decrease steps and a `centering` phase, "fast" or as in the "paper".
    """

    name: ClassVar[str] = "sdd"
    splits_blocks: ClassVar[bool] = False

    centering: str = "fast"
    decrease_steps: int = 1

    def __post_init__(self) -> None:
        require_choice("centering", self.centering, CENTERINGS)
        require_count("decrease_steps", self.decrease_steps, least=1)

    def on_standard_form(self, problem: StandardForm, request: Request) -> Iterator[Candidate]:
        if self.centering == "fast":
            return decrease_and_centre(problem, request, quickest(self.name, self.decrease_steps))
        return decrease_and_centre(problem, request, PhaseSettings(self.name, self.centering, self.decrease_steps))

    def memory_for(self, sdp: BlockSDP) -> float:
        return memory_estimate(sdp)


@dataclass(frozen=True)
class DD(SDD):
    """The same over diagonally dominant matrices, so that a decrease step is a linear program."""

    name: ClassVar[str] = "dd"


def decrease_and_centre(
    problem: StandardForm, request: Request, settings: PhaseSettings, observe: Observer = lambda *_: None
) -> Iterator[Candidate]:
    """One iteration is a decrease phase and a centering phase. `observe` sees every step after phase I."""
    constant_cost = problem.solve_gram(problem.constraints @ problem.cost)  # optimal if no feasible X costs more
    yield Candidate(dual=constant_cost.copy, objective=float(problem.rhs @ constant_cost), steps=0)
    start = yield from find_start(problem, quickest(settings.cone), request.stop)
    if start is None:
        return
    yield Candidate(start.copy, objective=float(problem.cost @ start), steps=0)
    if (program := main_program(problem, start)) is not None:
        with contextlib.suppress(np.linalg.LinAlgError):
            yield from _phases(problem, program, settings, request.stop, observe)
    if not request.stop() and is_thin(problem, start):
        raise NoInteriorError


def _phases(
    problem: StandardForm, program: Program, settings: PhaseSettings, stop: Callable[[], bool], observe: Observer
) -> Iterator[Candidate]:
    entries, constraints = len(problem.cost), len(problem.rhs)
    trace_is_bounded = len(program.rhs) > constraints
    best, idle = np.inf, 0

    def point() -> Array:
        return program.point[:entries]

    observe(program, Event("start"))
    for event in dd_sdd(program, settings, stop):
        restore_feasibility(program)
        observe(program, event)
        if event.kind != "centred":
            continue
        yield Candidate(point, program.multipliers[:constraints].copy, program.value)
        if trace_is_bounded:
            yield Candidate(dual=multipliers_for_free_variables(program).copy, objective=program.value, steps=0)
            ray = problem.unconstrained_part(point())
            yield Candidate(ray.copy, objective=program.value, is_ray=True, steps=0)
            if _trace_bound_binds(program):
                loosen_trace_bound(program)
                idle = 0
        # What is left to gain is about the working cost, which is the duality gap once there is a dual point.
        least_gain = max(LEAST_GAIN * abs(float(program.slack @ program.point)), ROUNDING * abs(program.value))
        idle = 0 if best - program.value > least_gain else idle + 1
        best = min(best, program.value)
        if idle > PATIENCE:
            return
    yield Candidate(point, objective=program.value, steps=0)


def _trace_bound_binds(program: Program) -> bool:
    """Whether little is left under the bound on the trace, and the bound may still grow."""
    unused = program.point[-1] * program.constraints[-1, -1]
    return bool(unused < NEARLY_USED * program.rhs[-1] / program.order < LARGEST_UNUSED)
