"""The homotopy under the contract. Oracle calls that only end a round are no iterations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.homotopy.method import HomotopyLoop, Inexact, Setting
from sdplite.methods.homotopy.packed import PackedPoints
from sdplite.methods.operator_packing import NO_TRACE_BOUND, posed
from sdplite.methods.settings import (
    LanczosSteps,
    TopVector,
    checked_rule,
    lanczos_steps_by,
    require_functions,
    require_lanczos_steps,
)
from sdplite.methods.sketch import Sketch, memory_of
from sdplite.problems.errors import InputError, require_positive
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.operator import Operator

MAXCUT_LANCZOS_STEPS, LANCZOS_STEPS = 25, 60  # more gained nothing on Gset, and on the mixing problems
MEAN_OVER = 5  # the multipliers are averaged over about the last fifth of the steps
TO_BOUNDARY = 0.9  # the share of the way to the nearest constraint that a user's step may go


@dataclass(frozen=True)
class Homotopy(Method):
    """Algorithms 1 to 6 of the homotopy papers, for inequalities and a bounded trace. The default is LCG with σ = 0.5.

    `sigma` is a number, or a function of the round, counted from 0. `eta0` is in units of Ω, and `t0` of ν/Ω. Without a
    `line_search` the step is the analytic one. `step(t)` replaces both, but is cut short before it would reach a
    constraint. Lanczos takes `lanczos_steps`, a number or a function of the iteration, or with `inexact` as many as
    that accuracy needs. Or `oracle(matrix, rng)` gives the top eigenvector.
    """

    name: ClassVar[str] = "homotopy"
    tol: ClassVar[float] = 5e-2

    sigma: float | Callable[[int], float] = Setting.sigma
    line_search: bool = Setting.line_search
    eta0: float = Setting.eta0
    t0: float = Setting.t0
    step: Callable[[int], float] | None = None
    lanczos_steps: LanczosSteps | None = None
    inexact: Inexact | None = None
    oracle: TopVector | None = None

    def __post_init__(self) -> None:
        require_functions(step=self.step, oracle=self.oracle)
        require_lanczos_steps(self.lanczos_steps)
        require_positive("eta0", self.eta0)
        require_positive("t0", self.t0)
        if not callable(self.sigma):
            require_positive("sigma", self.sigma, below=1)
        if not isinstance(self.inexact, Inexact | None):
            raise InputError(f"inexact must be an Inexact, such as Inexact.revised(0.5), not {self.inexact!r}")

    def refusal(self, problem: Operator) -> str | None:
        if isinstance(problem, MaxCut):
            return None
        if equations := np.count_nonzero(~problem.at_most):
            return (
                f"its barrier needs inequalities, and {equations} of the {len(problem.rhs)} constraints are equations"
            )
        if not math.isfinite(problem.trace_bound):
            return NO_TRACE_BOUND
        if _start(problem) is None:
            return "it needs a strictly feasible start, and no multiple of the identity is one"
        return None

    def sigma_of(self, round_number: int) -> float:
        sigma = self.sigma(round_number) if callable(self.sigma) else self.sigma
        require_positive(f"sigma in round {round_number}", sigma, below=1)
        return sigma

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        is_maxcut = isinstance(problem, MaxCut)
        memory = Sketch(problem.order, request.rng) if is_maxcut else memory_of(problem.order, request.rng)
        pose = posed(problem, request.rng, self.oracle, warm=True)
        points = PackedPoints(pose.packing, 1, None, memory)
        if start := _start(problem):
            memory.start_from_identity(start)
            points.value += start * problem.traces[0]
            points.slack -= start * problem.traces[1:]
        loop = _Loop(points, self)
        lanczos_rule = self.lanczos_steps
        if lanczos_rule is None and self.inexact is None:
            lanczos_rule = MAXCUT_LANCZOS_STEPS if is_maxcut else LANCZOS_STEPS
        # Single multipliers jump from step to step. Their running mean gives a much better bound.
        mean, added = np.zeros(points.nu), pose.extra.sum()
        points.steps = None if lanczos_rule is None else lanczos_steps_by(lanczos_rule, 1)
        for moving in loop:
            steps = int(loop.steps[0])
            if is_maxcut:  # whose factor gives a better guess still
                mean = points.multipliers[0]
            else:
                mean += min(1, MEAN_OVER / (steps + 1)) * (points.multipliers[0] - mean)
            if moving[0]:
                yield Candidate(memory.factor, lambda mean=mean: mean - pose.extra, points.value[0] - added)
            else:
                loop.sigma[0] = self.sigma_of(int(loop.rounds[0]))
                if request.stop():
                    return
            if callable(lanczos_rule):
                points.steps = lanczos_steps_by(lanczos_rule, steps + 1)


class _Loop(HomotopyLoop):
    """One run, with a user's step rule if there is one."""

    points: PackedPoints

    def __init__(self, points: PackedPoints, method: Homotopy) -> None:
        self.rule = checked_rule(method.step, method.name)
        line_search = method.line_search and self.rule is None
        setting = Setting(line_search, float(method.sigma_of(0)), method.eta0, method.t0, method.inexact or Inexact())
        super().__init__(points, [setting])

    def analytic_steps(self, moving: Array) -> Array:
        if self.rule is None:
            return super().analytic_steps(moving)
        shrinking = (-self.points.change / self.points.slack).max()
        return np.array([min(self.rule(int(self.steps[0])), TO_BOUNDARY / max(shrinking, TO_BOUNDARY))])


def _start(problem: Operator) -> float | None:
    """A number ν for which νI is strictly feasible, and 0 if that will do."""
    if (problem.rhs > 0).all():
        return 0.0
    traces, rhs = problem.traces[1:], problem.rhs
    least = (rhs[traces < 0] / traces[traces < 0]).max(initial=0)
    most = (rhs[traces > 0] / traces[traces > 0]).min(initial=problem.trace_bound / problem.order)
    middle = float(least + most) / 2
    return middle if middle > 0 and (middle * traces < rhs).all() else None
