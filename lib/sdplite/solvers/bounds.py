"""The best proved interval of a Max-Cut run so far. Every method reports its points here."""

import time

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.graphs import flip_while_better
from sdplite.problems.certificate import Certifier
from sdplite.problems.maxcut import MaxCut, unit_rows
from sdplite.problems.result import ROUNDING, relative_gap
from sdplite.problems.sliced import csr_pattern
from sdplite.solvers.run import Run

GRACE = 0.5  # seconds that the last proof may take after a time limit or Ctrl-C
HYPERPLANES = 8


class Bounds:
    """`lower` is the value of `factor`, `upper` that of the proved `point`, and `sides` is the best cut."""

    def __init__(self, problem: MaxCut, tol: float, run: Run, rng: np.random.Generator) -> None:
        self.problem, self.tol, self.run, self.rng = problem, tol, run, rng
        self.certifier = Certifier(problem, rng)
        self.point = self.certifier.dominant_point()
        self.sides, self.cut_value = np.ones(problem.nodes, np.int8), 0.0
        self.factor, self.lower = np.ones((problem.nodes, 1)), problem.graph.offset

    @property
    def upper(self) -> float:
        return self.point.value

    @property
    def solved(self) -> bool:
        return relative_gap(self.lower, self.upper, self.problem.data_size) <= self.tol

    def allowance(self, value: float) -> float:
        """How far apart bounds near `value` may be, in units of the certificate's μ."""
        return max(self.tol * abs(value), ROUNDING * self.problem.data_size) / self.certifier.price

    def spare(self, guess: Array) -> float:
        """The largest μ that a proof for `guess` may use and still meet the tolerance."""
        return 0.99 * self.allowance(self.lower) - (guess.sum() - self.lower) / self.certifier.price

    def offer_factor(self, factor: Array) -> Array:
        """Make a factor feasible, keep it if it is the best, and return it."""
        feasible = unit_rows(factor, keep_shorter=self.problem.at_most)
        value = self.problem.value(feasible)
        if value > self.lower:
            self.factor, self.lower = feasible, value
        return feasible

    def round(self, factor: Array) -> None:
        """Goemans and Williamson's random hyperplanes, then local search from the best of them."""
        graph, coupling = self.problem.graph, self.problem.coupling
        normals = self.rng.standard_normal((HYPERPLANES, factor.shape[1])).astype(factor.dtype)
        sides = max(np.where(normals @ factor.T > 0, np.int8(1), np.int8(-1)), key=graph.cut_weight).copy()
        flip_while_better(*csr_pattern(coupling), coupling.data, sides)
        value = graph.cut_weight(sides)
        if value > self.cut_value:
            self.sides, self.cut_value = sides, value
        if value + graph.offset > self.lower:  # a cut is a factor with one column
            self.offer_factor(sides[:, None])

    def try_to_finish(self, guess: Array, estimate: float) -> bool:
        """Attempt the one proof that would meet the tolerance. `estimate` is about the μ that `guess` needs."""
        spare = self.spare(guess)
        if not self.solved and estimate < spare:
            self._prove(guess, spare, 0.8 * (spare - estimate))
        return self.solved

    def prove_what_there_is(self, guess: Array) -> None:
        """At the end of a run that did not meet its tolerance: an upper bound near the best that `guess` allows."""
        deadline = time.perf_counter() + GRACE
        steps = int(np.clip(2e8 / (self.problem.coupling.nnz + 10 * self.problem.nodes), 10, 300))
        estimate = self.certifier.estimate(guess, steps)
        room = max(
            0.05 * (estimate + (guess.sum() - self.lower) / self.certifier.price), 0.1 * self.allowance(self.lower)
        )
        while not (self.run.out_of_time() and time.perf_counter() > deadline):
            useless = guess.sum() + estimate * self.certifier.price >= self.upper
            if useless or room > 4 or self._prove(guess, estimate + room, room, deadline):
                break
            room *= 4

    def _prove(self, guess: Array, shift: float, room: float, deadline: float = 0.0) -> bool:
        def stop() -> bool:
            return self.run.out_of_time() and time.perf_counter() > deadline

        seconds_left = 0.0 if self.run.interrupted else max(self.run.time_limit - self.run.seconds, 0.0)
        point = self.certifier.prove(guess, shift, room, stop, seconds_left + GRACE)
        if point is not None and point.value < self.upper:
            self.point = point
        return point is not None

    def record(self, **values: float) -> None:
        self.run.record(lower=self.lower, upper=self.upper, **values)
