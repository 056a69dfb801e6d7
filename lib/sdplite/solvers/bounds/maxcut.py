"""The bounds of a Max-Cut run. A candidate's points are a factor V and a guess at the dual vector."""

import math
import time

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.graphs import flip_while_better
from sdplite.linalg.sliced import csr_pattern
from sdplite.methods.contract import Candidate
from sdplite.problems.maxcut import READY, MaxCut, unit_rows
from sdplite.problems.result import Bound
from sdplite.proofs.certifier import Certifier
from sdplite.proofs.maxcut import DualPoints, lower_bound
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.run import GRACE, Run

HYPERPLANES = 8
EXACTNESS_WORTH = 0.05  # seconds, as in `Certifier`; most Max-Cut runs take less
NEAR_PERFECT = 0.01  # a shift: so near the trivial upper bound, a cut may meet it
LOOK_STEPS = 40  # of Lanczos, at a look
LAST_LOOK_ENTRIES, LAST_LOOK_STEPS = 1e8, (10, 300)  # the last look takes steps for this many entries, within limits
ROW_OVERHEAD = 10  # what a row costs Lanczos, counted in entries
# The last proof tries a margin above the estimate, as a share of the gap or of what tol allows, and widens it.
GAP_MARGIN, TOL_MARGIN, WIDENING, WIDEST_MARGIN = 0.05, 0.1, 4, 4
AIM = 0.99  # the share of tol that the proof aims at which ends a run
WILDEST = 1e3  # a guess is cut off at this shift from C's diagonal, since the trivial point is better


class MaxCutBounds(Bounds):
    """`sides` is the best cut so far. `MaxCut` says what a *shift* is."""

    problem: MaxCut

    def __init__(self, problem: MaxCut, tol: float, run: Run, rng: np.random.Generator) -> None:
        super().__init__(tol, run, problem.zero_scale, rng)
        self.problem = problem
        self._certifier, self._duals = Certifier(rng, EXACTNESS_WORTH), DualPoints(problem)
        self.lower = Bound(lower_bound(problem.graph, ones := np.ones((problem.nodes, 1))), ones)
        self.upper = self._duals.dominant()
        self.objective = problem.graph.offset
        self.sides = np.ones(problem.nodes, np.int8)
        self.cut_value = 0.0
        self._tried_for_a_perfect_cut = self._has_proved = False

    @property
    def at_rounding_limit(self) -> bool:
        """Whether a proof has come as near as float64 lets it."""
        width = self.upper.value - self.lower.value
        return self._has_proved and self._as_shift(width) <= self.problem.finest_shift

    @property
    def finished(self) -> bool:
        return super().finished or self.at_rounding_limit

    def examine(self, candidate: Candidate) -> None:
        if candidate.estimated_bound is None or not isinstance(candidate.primal, np.ndarray):
            self._examine_unassessed(candidate)
            return
        self.record(estimated_upper=candidate.estimated_bound)
        factor, guess = candidate.primal, candidate.dual
        near_perfect = self._as_shift(self.upper.value - candidate.objective) < NEAR_PERFECT
        if near_perfect and not self._tried_for_a_perfect_cut:
            self._tried_for_a_perfect_cut = True
            self.round(factor)
        allowed = self._allowed_shift(candidate.objective)
        if not self.finished and self._as_shift(candidate.estimated_bound - candidate.objective) < READY * allowed:
            self.offer_factor(factor)
            self.try_to_finish(guess, self._as_shift(candidate.estimated_bound - guess.sum()))

    def _examine_unassessed(self, candidate: Candidate) -> None:
        guess, shift = self.better_guess(candidate)
        self.record(estimated_upper=self.expected_bound(guess, shift))
        if shift < self._largest_useful_shift(guess) - (1 - READY) * self._allowed_shift(self.lower.value):
            self.try_to_finish(guess, shift)

    def better_guess(self, candidate: Candidate, lanczos_steps: int = LOOK_STEPS) -> tuple[Array, float]:
        """Keep the factor. Of the method's dual guess and the factor's, return the better with the shift it needs."""
        problem, factor, dual = self.problem, candidate.factor(), candidate.dual_point()
        guesses = (
            []
            if dual is None
            else [
                problem.diagonal + np.clip(dual - problem.diagonal, -WILDEST * problem.sizes, WILDEST * problem.sizes)
            ]
        )
        value = -math.inf
        if factor is not None:
            feasible = self.offer_factor(factor)
            guesses.append(problem.dual_guess(feasible.point))
            value = feasible.value
        if problem.has_inequalities:
            guesses = [np.maximum(guess, 0) for guess in guesses]
        least_value = self._certifier.spectrum.least_value
        options = [(guess, -least_value(problem.slack(guess), problem.sizes, lanczos_steps)) for guess in guesses]
        best = min(options, key=lambda option: self.expected_bound(*option))
        self.estimates = value, self.expected_bound(*best)
        if math.isnan(candidate.objective) and not candidate.provisional:
            self.objective = value
        return best

    def expected_bound(self, guess: Array, shift: float) -> float:
        return guess.sum() + shift * self.problem.cost_of_shift

    def conclude(self, candidate: Candidate) -> None:
        """Prove an upper bound near the best that the candidate allows."""
        deadline = time.perf_counter() + GRACE
        entries = self.problem.coupling.nnz + ROW_OVERHEAD * self.problem.nodes
        guess, shift = self.better_guess(candidate, int(np.clip(LAST_LOOK_ENTRIES / entries, *LAST_LOOK_STEPS)))
        if math.isnan(candidate.objective) and math.isfinite(self.estimates[0]):
            self.objective = self.estimates[0]
        expected = self.expected_bound(guess, shift)
        gap = self._as_shift(expected - self.lower.value) if math.isfinite(self.estimates[0]) else 0.0
        margin = max(GAP_MARGIN * gap, TOL_MARGIN * self._allowed_shift(self.lower.value))
        while expected < self.upper.value and margin <= WIDEST_MARGIN and not self.run.out_of_grace(deadline):
            if self._prove(guess, shift + margin, margin, deadline):
                break
            margin *= WIDENING
        if self.run.checkpoints:
            self.record()

    def offer_factor(self, factor: Array) -> Bound:
        """Make a factor feasible, keep it if it is the best, and return it with its value."""
        at_most = self.problem.has_inequalities
        feasible = unit_rows(factor, keep_shorter=at_most)
        self.keep_lower(bound := Bound(lower_bound(self.problem.graph, feasible, at_most), feasible))
        return bound

    def round(self, factor: Array) -> None:
        """Goemans and Williamson's random hyperplanes, then local search from the best of them."""
        normals = self.rng.standard_normal((HYPERPLANES, factor.shape[1])).astype(factor.dtype)
        cuts = np.where(factor @ normals.T > 0, 1.0, -1.0)
        self.offer_cut(cuts[:, np.einsum("ij,ij->j", cuts, self.problem.coupling @ cuts).argmax()].astype(np.int8))

    def offer_cut(self, sides: Array) -> None:
        """Improve the cut by local search, and keep it if it is the best."""
        graph, coupling = self.problem.graph, self.problem.coupling
        flip_while_better(*csr_pattern(coupling), coupling.data, sides)
        value = graph.cut_weight(sides)
        if value > self.cut_value:
            self.sides, self.cut_value = sides, value
        if value + graph.offset > self.lower.value:  # a cut is a factor with one column
            self.offer_factor(sides[:, None])

    def try_to_finish(self, guess: Array, needed: float) -> bool:
        """Attempt the one proof that would meet the tolerance. `needed` is about the shift that `guess` needs."""
        largest = self._largest_useful_shift(guess)
        if not self.finished and needed < largest:
            self._prove(guess, largest, largest - needed, -math.inf)
        return self.finished

    def _as_shift(self, difference: float) -> float:
        return difference / self.problem.cost_of_shift

    def _allowed_shift(self, value: float) -> float:
        return self.problem.allowed_shift(value, self.tol)

    def _largest_useful_shift(self, guess: Array) -> float:
        """The largest that a proof for `guess` may use and still meet the tolerance."""
        return AIM * self._allowed_shift(self.lower.value) - self._as_shift(guess.sum() - self.lower.value)

    def _prove(self, guess: Array, shift: float, room: float, deadline: float) -> bool:
        """Whether `guess` with this shift is feasible. If not, Lanczos may still prove a larger one."""
        dual = guess + shift * self.problem.sizes
        limits = self.run.seconds_left + GRACE, lambda: self.run.out_of_grace(deadline)
        certificate = self._certifier.certify(self._duals.slack(dual), room, self.problem.sizes, *limits)
        self.keep_upper(self._duals.bound_from(dual, certificate))
        self._has_proved |= bool(certificate)
        return bool(certificate)
