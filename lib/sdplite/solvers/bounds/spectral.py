"""What most bounds share: a factor that is repaired, and a dual point whose bound is an extreme eigenvalue."""

import math
import time
from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.methods.contract import Candidate
from sdplite.problems.fitting import fitted_dual
from sdplite.problems.result import Bound, Result, gap_scale
from sdplite.proofs.certifier import Certifier
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.run import GRACE, Run

SMALL_ORDER = 120  # up to here LAPACK finds an eigenvalue sooner than Lanczos
LAST_LOOK_BY_LAPACK = 1500  # and up to this order it is worth its time once
# A Lanczos estimate to the accuracy ε takes about STEPS_AT_1/√ε steps, within these limits.
STEPS_AT_1, LANCZOS_STEPS = 3, (60, 300)
GAP_FALL = 10  # about the most that the gap falls between two looks; an estimate need not be finer than that
# A proof is attempted once the estimated gap is this share of tol. The share falls with each proof that fails.
FIRST_TRUST, TRUST_LOST, LEAST_TRUST = 0.8, 0.8, 0.3
AIM = 0.99  # the share of tol that the last proof aims at
LONG_RUN = 20  # iterations, from which a loose proof is made whenever it would narrow the interval by NARROWING
NARROWING, FAR_FROM_DONE = 5, 3  # but not once the gap is within FAR_FROM_DONE times tol
# The tightest proof tries a margin above the estimate, as a share of tol or of the gap, and widens it until it holds.
DENSE_MARGIN, WIDEST_FIRST_DENSE_MARGIN, DENSE_WIDENING = 0.01, 1e-6, 100
SPARSE_MARGIN, SPARSE_WIDENING, WIDEST_MARGIN = 0.1, 4, 1e3


def _lanczos_steps(accuracy: float) -> int:
    return int(np.clip(STEPS_AT_1 / math.sqrt(accuracy), *LANCZOS_STEPS))


class SpectralBounds(Bounds):
    """With a `dense` method every look proves the tightest bound. Otherwise the best dual point waits for its turn."""

    def __init__(self, tol: float, run: Run, zero_scale: float, rng: np.random.Generator | None) -> None:
        super().__init__(tol, run, zero_scale, rng)
        self.certifier = Certifier(self.rng)
        self.lanczos_steps = _lanczos_steps(tol)
        self._waiting = Bound(math.inf, None, "no")
        self._trust = FIRST_TRUST

    @abstractmethod
    def offer_factor(self, factor: Array, dual: Array | None) -> float:
        """Repair a method's factor, perhaps guided by its `dual`, and keep the best. Returns its value, or −∞."""

    @abstractmethod
    def estimate(self, dual: Array, factor: Array | None, by_lapack: bool) -> float:
        """The bound that a method's dual point gives. Lanczos puts it too low; the `factor` may help it."""

    @abstractmethod
    def claim(self, dual: Array, value: float) -> tuple[SparseLowRank, Bound]:
        """A bound of about this value, and the matrix that must be semidefinite for it to hold."""

    def examine(self, candidate: Candidate) -> None:
        if candidate.is_ray:
            return
        self.lanczos_steps = _lanczos_steps(max(self.tol, min(self._gap_to(self.estimates[1]), 1.0) / GAP_FALL))
        dual = self._take_points(candidate, by_lapack=self.dense or self.problem.order <= SMALL_ORDER)
        if self.dense:
            margin = min(DENSE_MARGIN * self.tol, WIDEST_FIRST_DENSE_MARGIN)
            self._prove_tightly(dual, self.estimates[1], margin, DENSE_WIDENING, math.inf)
            self.record()
            return
        if self.estimates[1] < self._waiting.value:
            self._waiting = Bound(self.estimates[1], dual, "no")
        self._prove_if_worthwhile()
        self.record(estimated_upper=self.estimates[1])

    def conclude(self, candidate: Candidate) -> None:
        if self.dense or candidate.is_ray:
            self.examine(candidate)
            return
        deadline, self.lanczos_steps = time.perf_counter() + GRACE, _lanczos_steps(self.tol)
        by_lapack = self.problem.order <= (SMALL_ORDER if self.run.out_of_time() else LAST_LOOK_BY_LAPACK)
        options = [(self._take_points(candidate, by_lapack), self.estimates[1])]
        if self._waiting.value < self.estimates[1]:
            options.append((self._waiting.point, self.estimate(self._waiting.point, None, by_lapack)))
        dual, estimate = min(options, key=lambda option: option[1])
        gap = self._gap_to(estimate)
        margin = SPARSE_MARGIN * max(self.tol, 0.0 if by_lapack or math.isinf(gap) else gap)
        self._prove_tightly(dual, estimate, margin, SPARSE_WIDENING, deadline)
        self.record()

    def _take_points(self, candidate: Candidate, by_lapack: bool) -> Array | None:
        """Keep the factor, set the `estimates`, and return the dual point, which is fitted if the method has none."""
        factor, dual = candidate.factor(), candidate.dual_point()
        with np.errstate(all="ignore"):  # an overflow fails a proof
            lower = -math.inf if factor is None else self.offer_factor(factor, dual)
            if dual is None and factor is not None:
                dual = fitted_dual(self.problem, factor, self.run.out_of_time)
            upper = math.inf
            if dual is not None and np.isfinite(dual).all():
                dual = np.where(self.problem.at_most, np.maximum(dual, 0), dual)
                upper = self.estimate(dual, factor, by_lapack)
        if math.isnan(candidate.objective):
            self.objective = lower
        self.estimates = lower, upper if math.isfinite(upper) else math.inf
        return dual

    def build_result(self, *parts: Any, **options: Any) -> Result:
        """A method's own value belongs to a point before its repair, so once solved it is moved into the interval."""
        if self.gap <= self.tol:
            self.objective = min(max(self.objective, self.lower.value), self.upper.value)
        return super().build_result(*parts, **options)

    def _size(self, value: float) -> float:
        """What a gap that ends at this value is measured against."""
        lower = self.lower.value if math.isfinite(self.lower.value) else value
        return gap_scale(min(lower, value), max(lower, value), self.zero_scale) or 1.0

    def _gap_to(self, value: float) -> float:
        return (value - self.lower.value) / self._size(value) if math.isfinite(value) else math.inf

    def _prove_if_worthwhile(self) -> None:
        """If it would end the run; or loosely, which is cheap, so that a long run that is stopped has a fair bound."""
        estimate, lower = self._waiting.value, self.lower.value
        gap = self._gap_to(estimate)
        if self.finished or math.isinf(gap):
            return
        if gap < self._trust * self.tol:
            value = lower + AIM * self.tol * self._size(lower)
            self._trust = max(TRUST_LOST * self._trust, LEAST_TRUST)
        elif self.run.iterations >= LONG_RUN and FAR_FROM_DONE * self.tol < gap < min(self.gap, 1) / NARROWING:
            value = estimate + (estimate - lower) / 2
        else:
            return
        if not self._prove(self._waiting.point, value, value - estimate, -math.inf):
            self._waiting = Bound(math.inf, None, "no")

    def _prove_tightly(
        self, dual: Array | None, estimate: float, margin: float, widening: float, deadline: float
    ) -> None:
        while dual is not None and margin < WIDEST_MARGIN and not self.run.out_of_grace(deadline):
            room = margin * self._size(estimate)
            if not estimate + room < self.upper.value or self._prove(dual, estimate + room, room, deadline):
                return
            margin *= widening

    def _prove(self, dual: Array, value: float, room: float, deadline: float) -> bool:
        """`room` is how far `value` seems to be above the least that the dual point proves."""
        self.certifier.exactness_worth = math.inf if self.dense else self.exactness_worth
        with np.errstate(all="ignore"):
            matrix, bound = self.claim(dual, value)
            limits = self.run.seconds_left + GRACE, lambda: self.run.out_of_grace(deadline)
            certificate = self.certifier.certify(matrix, self.least_eigenvalue(matrix, room, value), None, *limits)
        if certificate:
            self.keep_upper(replace(bound, certified=certificate.certified))
        return bool(certificate)

    exactness_worth = 0.15  # seconds, as in `Certifier`: about a dense matrix of order 2,000

    def least_eigenvalue(self, matrix: SparseLowRank, room: float, value: float) -> float:
        """About that of a claim's matrix, against the sizes of its rows."""
        return min(room / self._size(value), 1.0)
