"""Which methods run: the one that was asked for, or those that `auto` takes in turn."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sdplite.methods.catalogue import names_for, resolve
from sdplite.methods.contract import Method
from sdplite.problems.errors import RefusalError
from sdplite.problems.operator import Operator
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.given import GivenPoints

DENSE_STEPS = 20  # about what an interior-point method takes
QUICK = 0.1  # seconds: a problem that it solves within these needs no other method
# A method that may be far quicker, or may fail, is tried first: for a share of the time that the next would take.
TRIAL_SHARE, FEWEST_TRIAL_STEPS = 0.5, 40
SPLITTING_SHARE, FEWEST_SPLITTING_STEPS = 0.2, 250
SPLITTING_STEPS, SPLITTING_TOL = 200, 1e-3  # SCS takes about so many for this gap, and twice as many for a 16th of it
MOST_SPLITTING_STEPS = 10  # times that
EQUATIONS_PER_ROW = 4  # with fewer, SCS is slow
HIGH_RANK = 0.15  # equations for each entry of X, from which its rank is too high for a factor to pay


class Stage(NamedTuple):
    """A method, and the iterations after which the next stage takes over."""

    method: Method
    most_steps: float = math.inf


def is_auto(method: Any) -> bool:
    return isinstance(method, str) and method == "auto"


def require_fit(method: Method, problem: Operator, name: str, max_memory: float) -> None:
    """Refuse a problem that does not meet the method's assumptions, or for which it needs too much memory."""
    if (reason := method.refusal(problem)) is not None:
        raise RefusalError(f"the method {method.name!r} does not take this problem: {reason}", name)
    if (needed := method.memory(problem) / 1e9) > max_memory:
        cause = f"{method.name} would need {needed:.3g} GB, above the limit of {max_memory:g} GB; use lagrangian"
        raise RefusalError(cause, name)


def stages_before_dense(
    kind: str, problem: Operator, dense_seconds: float, tol: float, max_memory: float
) -> list[Stage]:
    """What `auto` tries before an interior-point method that would take these seconds, which may be infinite."""
    cheap, splitting = resolve("lagrangian"), resolve("scs")
    equations = np.count_nonzero(~problem.at_most)
    stages, next_seconds = [], dense_seconds
    if (
        splitting.name in names_for(kind)
        and equations >= EQUATIONS_PER_ROW * problem.order
        and splitting.memory(problem) <= 1e9 * max_memory
        and not problem.face_signs.any()  # there its multipliers would have to grow without end
    ):
        expected, step_seconds = SPLITTING_STEPS * (SPLITTING_TOL / tol) ** 0.25, splitting.step_seconds(problem)
        steps = min(SPLITTING_SHARE * dense_seconds / step_seconds, MOST_SPLITTING_STEPS * expected)
        if steps >= FEWEST_SPLITTING_STEPS:
            stages.append(Stage(splitting, math.floor(steps)))
            next_seconds = min(expected * step_seconds, dense_seconds)
    entries = sum(size**2 / 2 if size > 0 else -size for size in problem.blocks)
    steps = TRIAL_SHARE * next_seconds / cheap.step_seconds(problem)
    if FEWEST_TRIAL_STEPS <= steps < math.inf and equations < HIGH_RANK * entries:
        stages.insert(0, Stage(cheap, math.floor(steps)))
    return stages


def stages_for(
    kind: str, method: Any, problem: Operator, tol: float | None, name: str, max_memory: float
) -> tuple[list[Stage], float]:
    """For mixing and theta: the stages, and the tolerance."""
    if not is_auto(method):
        chosen = method if isinstance(method, GivenPoints) else resolve(method, kind)
        require_fit(chosen, problem, name, max_memory)
        return [Stage(chosen)], tol or chosen.default_tol(problem)
    cheap, dense = resolve("lagrangian"), resolve("interior-point")
    fits = dense.memory(problem) <= 1e9 * max_memory
    tol = tol or (dense.default_tol(problem) if fits else cheap.tol)
    seconds = DENSE_STEPS * dense.step_seconds(problem) if fits else math.inf
    stages = stages_before_dense(kind, problem, seconds, tol, max_memory) if seconds > QUICK else []
    return [*stages, *[Stage(dense)] * fits, Stage(cheap)], tol


def run_stages(bounds: Bounds, stages: Sequence[Stage]) -> str:
    """Each takes over the bounds of those before. Returns the name of the last that ran."""
    name = stages[0].method.name
    for method, most_steps in stages:
        if not bounds.wants_more or bounds.run.ended_by is not None:
            break
        if len(stages) == 1 or not bounds.rules_out(method):
            name = method.name
            bounds.pursue(method, most_steps)
    return name
