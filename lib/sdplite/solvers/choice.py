"""Which methods run: the one that was asked for, or those that `auto` takes in turn."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Method
from sdplite.problems.errors import RefusalError
from sdplite.problems.operator import Operator
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.given import GivenPoints

DENSE_STEPS = 20  # about what an interior-point method takes
QUICK = 0.1  # seconds: a problem that it solves within these needs no other method
TRIAL_SHARE = 0.3  # of its expected time, which cheap steps may take first; they often need far less
FEWEST_TRIAL_STEPS = 10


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


def trial_steps(cheap: Method, problem: Operator, dense_seconds: float, share: float = TRIAL_SHARE) -> float:
    """The iterations that a cheap method gets before one that would take these seconds. 0 if too few to matter."""
    steps = share * dense_seconds / cheap.step_seconds(problem)
    return math.floor(steps) if dense_seconds > QUICK and steps >= FEWEST_TRIAL_STEPS else 0


def stages_for(
    kind: str, method: Any, problem: Operator, tol: float | None, name: str, max_memory: float
) -> tuple[list[Stage], float]:
    """For mixing and theta: the stages, and the tolerance."""
    if not is_auto(method):
        chosen = method if isinstance(method, GivenPoints) else resolve(method, kind)
        require_fit(chosen, problem, name, max_memory)
        return [Stage(chosen)], tol or chosen.default_tol(problem)
    cheap, dense = resolve("lagrangian"), resolve("interior-point")
    if dense.memory(problem) > 1e9 * max_memory:
        return [Stage(cheap)], tol or cheap.tol
    steps = trial_steps(cheap, problem, DENSE_STEPS * dense.step_seconds(problem), share=1.0)
    stages = [Stage(cheap, steps), Stage(dense), Stage(cheap)] if steps else [Stage(dense), Stage(cheap)]
    return stages, tol or dense.default_tol(problem)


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
