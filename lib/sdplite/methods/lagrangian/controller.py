"""The penalty, the rank and the precision, which adapt after each look at the iterate.

A large penalty makes V nearly feasible, which the lower bound needs. A small one lets the steps finish their work,
which the multipliers need for the upper bound. So the penalty moves in favour of the bound that lags.
"""

import math
from typing import NamedTuple

import numpy as np

from sdplite.arrays import FINEST_FLOAT32_TOL, Array
from sdplite.kernels.simd import BLOCK
from sdplite.methods.contract import Request
from sdplite.methods.lagrangian.descent import Descent
from sdplite.problems.operator import Operator

PENALTY_RANGE = 0.6, 1000  # the least and the most, as multiples of the first
PENALTY_STEP, BOLD_PENALTY_STEP = 1.6, 3  # factors; the second is for a factor that is FAR_FROM_FEASIBLE
FAR_FROM_FEASIBLE = 0.1
DUAL_LAG = 10  # the penalty falls only if the upper bound lags by this factor, since raising it again takes time
MOST_LOSS = 10  # times what the misses explain: a wider lower gap is left until the upper bound is good enough
FACE_MULTIPLIER = 1e3  # holds V near a face that it is not projected on

FEW_PER_ROW = 1.5  # constraints on pairs; so few leave the rank low
RANK_UP_TO_ORDER = {150: BLOCK, 3000: 2 * BLOCK, math.inf: 4 * BLOCK}  # what random graphs turn out to need
SATURATED = 0.01  # a factor whose weakest direction has this share of the mean one uses all its columns
PROGRESS = 0.7  # the upper bound has stopped falling if its last two gaps are above this share of the earlier ones
BEYOND_GRADIENT = 10  # an upper gap of this many times what the gradient explains points to a missing column
LOOKS_AT_A_RANK = 2  # before that counts
NEARLY_STATIONARY = 0.03  # while the gradient explains a larger gap, the upper bound says nothing about the rank
NEW_COLUMN_NOISE = 0.03  # of V; a column that is 0 would stay at its saddle point
MOST_NOISE, NOISE_SHARE = 1e-3, 0.1  # so would one that has died out: V gets this share of the upper gap as noise

FINE_GAP = 1e-4  # float64 takes over here, if tol is too small for float32
READY = 0.7  # of tol: a forecast gap that is worth a look
TINY = 1e-300


class Gaps(NamedTuple):
    """How far the lower and the upper bound are from the optimum, relatively."""

    lower: float
    upper: float


def starting_rank(problem: Operator) -> int:
    """Inequalities and zeros on many pairs leave X a high rank, unless the graph is thin. Fixed entries do not."""
    on_pairs = problem.coefficients[1:][:, problem.order : problem.order + problem.constrained_pairs]
    is_loose = (np.diff(on_pairs.indptr) > 0) & (problem.at_most | (problem.rhs == 0))
    if is_loose.sum() <= FEW_PER_ROW * problem.order or problem.elimination is not None:
        return BLOCK
    return next(rank for order, rank in RANK_UP_TO_ORDER.items() if problem.order <= order)


class Controller:
    """It knows the gaps in two ways: from the solver's last look, and, at no cost, from the descent's `_residuals`."""

    def __init__(self, problem: Operator, request: Request, rank: int | None, penalty: float) -> None:
        self.problem, self.request = problem, request
        self.first_penalty = penalty * problem.first_penalty
        start = problem.start_length * self._noise(rank or starting_rank(problem))
        dtype = np.float32 if problem.elimination is None else np.float64  # a thin graph's edges are short beside V
        self.descent = Descent(problem, start, dtype, self.first_penalty)
        if not problem.null_vectors.size:
            self.descent.multipliers += FACE_MULTIPLIER * problem.face_signs
        self._upper_gaps: list[float] = []  # at this rank
        self._gaps_per_residual = Gaps(math.inf, math.inf)
        self._has_upper = False

    def _noise(self, rank: int) -> Array:
        """With rows of a length near 1."""
        return self.request.rng.standard_normal((self.problem.order, rank), np.float32) / math.sqrt(rank)

    @property
    def _size(self) -> float:
        return max(abs(self.descent.lagrangian_value), self.request.tol * self.descent.value_unit)

    def _residuals(self) -> Gaps:
        """The gaps that the constraints' misses and the gradient would explain."""
        size = self._size
        return Gaps(self.descent.cost_of_misses / size + TINY, self.descent.cost_of_gradient / size + TINY)

    def seems_done(self) -> bool:
        """Whether the gaps meet the tolerance, if they have fallen with the residuals since the last look."""
        return bool(np.dot(self._gaps_per_residual, self._residuals()) < READY * self.request.tol)

    def gaps(self) -> Gaps:
        """At the last look. Where the solver has no estimate, the residual stands in."""
        optimum, size = self.descent.lagrangian_value, self._size
        seen = zip(self.request.estimates(), self._residuals())
        return Gaps(*(abs(bound - optimum) / size if math.isfinite(bound) else residual for bound, residual in seen))

    def adapt(self, gaps: Gaps) -> None:
        descent, residuals, tol = self.descent, self._residuals(), self.request.tol
        self._gaps_per_residual = Gaps(gaps.lower / residuals.lower, gaps.upper / residuals.upper)
        if sum(gaps) < tol:  # and yet no proof has closed, so a forecast would ask for a look at every step
            self._gaps_per_residual = Gaps(math.inf, math.inf)
        self._adapt_penalty(gaps, residuals)
        self._upper_gaps.append(gaps.upper)
        factor, noise = descent.factor, 0.0
        if gaps.upper > gaps.lower:
            noise = min(NOISE_SHARE * gaps.upper, MOST_NOISE)
            if residuals.upper < NEARLY_STATIONARY and self._rank_binds():
                more = BLOCK * max(factor.shape[1] // (2 * BLOCK), 1)  # about half as many again
                factor, noise = np.pad(factor, ((0, 0), (0, more))), NEW_COLUMN_NOISE
                self._upper_gaps = []
        if noise:
            factor = factor + noise * self.problem.start_length / descent.length * self._noise(factor.shape[1])
        left = min(self._size / (descent.value_unit * descent.trace + TINY), 1.0)  # of the cost's terms, as they cancel
        is_fine = left * tol < FINEST_FLOAT32_TOL and left * sum(gaps) < FINE_GAP
        descent.restart(factor, np.float64 if is_fine else descent.factor.dtype.type)

    def _adapt_penalty(self, gaps: Gaps, residuals: Gaps) -> None:
        multiple = self.descent.penalty / self.first_penalty
        self._has_upper |= gaps.upper < self.request.tol / 2
        lag = gaps.lower if self._has_upper else min(gaps.lower, MOST_LOSS * residuals.lower)
        if lag > gaps.upper or (self._has_upper and 2 * lag > self.request.tol):
            multiple *= BOLD_PENALTY_STEP if lag > FAR_FROM_FEASIBLE else PENALTY_STEP
        elif gaps.upper > DUAL_LAG * lag and residuals.upper > residuals.lower:
            multiple /= PENALTY_STEP
        self.descent.penalty = float(np.clip(multiple, *PENALTY_RANGE)) * self.first_penalty

    def _rank_binds(self) -> bool:
        """Whether the upper bound has stopped falling, while every column is in use."""
        gaps, factor = self._upper_gaps, self.descent.factor
        has_stopped = len(gaps) >= 4 and min(gaps[-2:]) > PROGRESS * min(gaps[:-2])
        is_unexplained = len(gaps) >= LOOKS_AT_A_RANK and self._gaps_per_residual.upper > BEYOND_GRADIENT
        if not (has_stopped or is_unexplained):
            return False
        weights = np.linalg.eigvalsh(factor.T @ factor)
        return factor.shape[1] < len(factor) and weights[0] > SATURATED * weights[:-1].mean()
