"""The one loop that runs a method, keeps the best proved bounds and builds the result."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sdplite.linalg.blas import one_blas_thread
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.problems.result import FAILURE, Bound, Result, Status, relative_gap, weakest
from sdplite.solvers.run import Run

# A look costs several cheap steps. So the first comes after FIRST_LOOK iterations, and each further one a fifth later.
FIRST_LOOK, LOOK_GROWTH, LEAST_BETWEEN_LOOKS = 10, 1.2, 5
JUDGED_FROM, FEWEST_JUDGED = 1 / 8, 60  # of a trial's iterations, and candidates; before, a gap says little
ALMOST = 3  # a trial within the square of this times tol takes all its iterations
OVERRUN = 1.5  # seconds: a method is not started if its first step alone would pass the time limit by more
THREADS_FROM = 2e-3  # seconds: a dense step that takes longer gains by BLAS's threads


class Bounds(ABC):
    """The best `lower` and `upper` bound so far, each with the point that proves it.

    A subclass says when a candidate is worth a look, and how its points are made feasible and proved. Methods work on
    its `problem`, whose values are the bounds' divided by `unit`.
    """

    problem: Any
    unit = 1.0

    def __init__(self, tol: float, run: Run, zero_scale: float, rng: np.random.Generator | None = None) -> None:
        self.tol, self.run, self.zero_scale = tol, run, zero_scale
        self.rng = rng or np.random.default_rng(0)
        self.lower, self.upper = Bound(-math.inf, None, "no"), Bound(math.inf, None, "no")
        self.objective = math.nan
        self.estimates = -math.inf, math.inf  # what the last candidate that was examined seemed to prove
        self.dense = False  # whether the method's steps are so dear that a tight proof of each is cheap
        self.notes: list[str] = []
        self._next_look = FIRST_LOOK

    def pursue(self, method: Method, most_steps: float = math.inf) -> None:
        """Run a method on `problem`. A trial has `most_steps`, and is given up early if they will not be enough."""
        seconds = self.step_seconds(method)
        if self.rules_out(method):
            self.notes.append(
                f"one step of {method.name} would take about {seconds:.0f} s, which the time limit rules out"
            )
            self.run.time_limit = 0.0
            return
        self.dense = method.dense
        last = min(self.run.iterations + most_steps, self.run.max_iterations)
        request = Request(
            self.tol,
            self.rng,
            stop=self.run.out_of_time,
            estimates=lambda: tuple(np.divide(self.estimates, self.unit)),
            seconds_left=lambda: self.run.seconds_left,
            steps_left=lambda: last - self.run.iterations,
        )
        with contextlib.nullcontext() if method.dense and seconds > THREADS_FROM else one_blas_thread():
            candidates = self.candidates_of(method, request)
            if math.isfinite(most_steps):
                candidates = self._while_on_course(candidates, most_steps)
            self.follow(candidates, self.run.iterations + most_steps)

    def _while_on_course(self, candidates: Iterator[Candidate], most_steps: float) -> Iterator[Candidate]:
        """It is on course if a gap that falls with the square of the iterations would meet `tol` in time."""
        steps, least_gap = 0, math.inf
        for count, candidate in enumerate(candidates, 1):
            yield candidate
            steps += candidate.steps
            least_gap = min(least_gap, relative_gap(min(self.estimates), max(self.estimates), self.zero_scale))
            is_judged = steps >= JUDGED_FROM * most_steps and count >= FEWEST_JUDGED
            if is_judged and not least_gap < self.tol * max(most_steps / steps, ALMOST) ** 2:
                return

    def rules_out(self, method: Method) -> bool:
        return method.dense and self.step_seconds(method) > self.run.seconds_left + OVERRUN

    def step_seconds(self, method: Method) -> float:
        return method.step_seconds(self.problem)

    def candidates_of(self, method: Method, request: Request) -> Iterator[Candidate]:
        candidates = method(self.problem, request)
        return candidates if self.unit == 1 else (candidate.times(self.unit) for candidate in candidates)

    def follow(self, candidates: Iterator[Candidate], last_iteration: float = math.inf) -> None:
        """Take candidates until the gap is proved, a limit is reached or the method gives up."""
        run, latest = self.run, None
        while run.ended_by is None and run.iterations < last_iteration and self.wants_more:
            if (candidate := next(candidates, None)) is None:
                break
            run.iterations, latest = run.iterations + candidate.steps, candidate
            if not math.isnan(candidate.objective):
                self.objective = candidate.objective
            if run.passes_checkpoint():
                with run.off_the_clock():
                    self.conclude(candidate)
                latest = None
            elif not candidate.provisional and run.ended_by is None and self.is_due(candidate):
                self.examine(candidate)
        if latest is not None and self.wants_more:
            self.conclude(latest)

    def is_due(self, candidate: Candidate) -> bool:
        """Whether to look at this candidate."""
        if candidate.estimated_bound is not None:
            return True
        if self.run.iterations < self._next_look or self.run.checkpoints:
            return False
        self._next_look = int(LOOK_GROWTH * self.run.iterations) + LEAST_BETWEEN_LOOKS
        return True

    @abstractmethod
    def examine(self, candidate: Candidate) -> None:
        """Prove what is worth proving of a candidate while the run goes on, and record a row of the trace."""

    def conclude(self, candidate: Candidate) -> None:
        """Prove what can be proved of the last candidate of a run that has not met its tolerance."""
        self.examine(candidate)

    def keep_lower(self, bound: Bound | None) -> None:
        if bound is not None and bound.value > self.lower.value:
            self.lower = bound

    def keep_upper(self, bound: Bound | None) -> None:
        if bound is not None and bound.value < self.upper.value:
            self.upper = bound

    @property
    def gap(self) -> float:
        return relative_gap(self.lower.value, self.upper.value, self.zero_scale)

    @property
    def finished(self) -> bool:
        """Whether further steps would be wasted."""
        return self.gap <= self.tol

    @property
    def wants_more(self) -> bool:
        return not (self.run.stops_at_tol and self.finished)

    def record(self, **values: float) -> None:
        self.run.record(lower=self.lower.value, upper=self.upper.value, objective=self.objective, **values)

    def restate(self, lower: float, upper: float, zero_scale: float) -> None:
        """After a run on a reduced problem, take the bounds that its points prove for the user's."""
        self.lower, self.upper = replace(self.lower, value=lower), replace(self.upper, value=upper)
        self.zero_scale, self.objective = zero_scale, self.objective * self.run.unit

    def build_result(
        self, method: str, solution: Any, residual: float, ending: Status | None = None, message: str = ""
    ) -> Result:
        """The result for the bounds as they stand. `ending` is the status unless the gap is proved."""
        is_solved = self.gap <= self.tol
        by_chance = any(bound.certified == "probabilistic" or bound.by_chance for bound in (self.lower, self.upper))
        return Result(
            method=method,
            status="solved" if is_solved else ending or self.run.ended_by or "stalled",
            lower=float(self.lower.value),
            upper=float(self.upper.value),
            gap=self.gap,
            tol=self.tol,
            certified=weakest(self.lower.certified, self.upper.certified),
            residual=float(residual),
            objective=float(self.objective),
            iterations=self.run.iterations,
            seconds=self.run.seconds,
            solution=solution,
            trace=self.run.trace,
            failure_probability=FAILURE if by_chance else 0.0,
            message="; ".join(filter(None, [message, *self.notes])),
        )
