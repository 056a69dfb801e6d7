"""The method of multipliers on X = VVᵀ (Burer and Monteiro, 2003), with a penalty and a rank that adapt.

A large penalty makes V nearly feasible, which the lower bound needs. A small one lets the steps finish their work,
which the multipliers need for the upper bound. So the penalty moves in favour of the bound that lags.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.simd import BLOCK
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.lagrangian.descent import Descent
from sdplite.problems.errors import require_count, require_positive
from sdplite.problems.operator import Operator

DEBUG = False
FIRST_LOOK = 3  # updates; then a look comes after every LOOK_AFTER more, and after a further share of all so far
LOOK_AFTER, LOOK_SHARE, MOST_BETWEEN_LOOKS = 3, 1 / 3, 10
READY = 0.7
BEYOND_GRADIENT = 3
PENALTY_RANGE = 0.6, 1000  # the least and the most, as multiples of the first
PENALTY_STEP, BOLD_PENALTY_STEP = 1.6, 3  # factors; the second is for a factor that is `FAR_FROM_FEASIBLE`
FAR_FROM_FEASIBLE = 0.1
DUAL_LAG = 10  # the penalty falls only if the upper bound lags by this factor, since raising it again takes time
SINGLE_PRECISION_GAP = 1e-5  # float32 cannot push the gap much below this
SATURATED = 0.01  # a factor whose weakest direction has this share of the median one uses all its columns
PROGRESS = 0.7  # the upper bound has stopped falling if its last two gaps are above this share of the earlier ones
NEW_COLUMN_NOISE, MOST_NOISE, NOISE_SHARE = 0.03, 1e-3, 0.1  # of V; a column that is 0 would stay at its saddle point
PATIENCE = 2000  # updates, after which the gap must fall by a fifth whenever their number doubles
EXHAUSTED = 1e-3  # of tol: if V and y agree this well and no proof has closed, further steps will not help
DIVERGED = 1e12  # tr X, beside what it typically is
FACE_MULTIPLIER = 1e3  # holds V near a face that it is not projected on


@dataclass(frozen=True)
class Lagrangian(Method):
    """One iteration is `steps` conjugate-gradient steps on V, and an update of the multipliers.

    V starts with `rank` columns, rounded up to a multiple of 16, and gets more when it needs them. `penalty` multiplies
    the first penalty.
    """

    name: ClassVar[str] = "lagrangian"
    tol: ClassVar[float] = 1e-3

    rank: int | None = None
    steps: int = 20
    penalty: float = 1.0

    def __post_init__(self) -> None:
        if self.rank is not None:
            require_count("rank", self.rank, least=1)
        require_count("steps", self.steps, least=1)
        require_positive("penalty", self.penalty)

    def step_seconds(self, problem: Operator) -> float:
        entries = problem.coefficients.nnz + 4 * problem.order + problem.terms.vectors.size
        return self.steps * (STEP_OVERHEAD + ENTRY_SECONDS * entries)

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        controller = _Controller(problem, request, self)
        descent = controller.descent
        next_look, deadline = FIRST_LOOK, PATIENCE // 2
        least_gap = gap_to_beat = math.inf
        for updates in itertools.count(1):
            descent.descend(self.steps, request.stop)
            descent.update_multipliers()
            if not descent.trace < DIVERGED * problem.order:
                yield Candidate(descent.point, is_ray=True)
                return
            if request.stop() or (updates < next_look and not controller.seems_done()):
                yield Candidate(descent.point, descent.dual_point, descent.value, provisional=True)
                continue
            next_look = updates + min(LOOK_AFTER + int(LOOK_SHARE * updates), MOST_BETWEEN_LOOKS + updates // 20)
            yield Candidate(descent.point, descent.dual_point, descent.value, estimated_bound=descent.lagrangian_value)
            gaps = controller.gaps()
            controller.adapt(*gaps)
            least_gap = min(least_gap, sum(gaps))
            if sum(gaps) < EXHAUSTED * request.tol:
                return
            if updates >= deadline:
                if not least_gap < gap_to_beat:
                    return
                gap_to_beat, deadline = 0.8 * least_gap, 2 * updates


STEP_OVERHEAD, ENTRY_SECONDS = 6e-5, 1.5e-8  # of one conjugate-gradient step, roughly


def starting_rank(problem: Operator) -> int:
    """Constraints on many pairs ask for more columns than a sparse cost does."""
    return BLOCK * problem.blocks_of_columns


class _Controller:
    """Decides, after each look at the iterate, on the penalty, the rank and the precision."""

    def __init__(self, problem: Operator, request: Request, settings: Lagrangian) -> None:
        self.problem, self.request = problem, request
        rank = settings.rank or starting_rank(problem)
        self.first_penalty = settings.penalty * problem.first_penalty
        start = problem.start_length * self._noise(rank)
        dtype = np.float32 if problem.elimination is None else np.float64  # a thin graph's edges are short beside V
        self.descent = Descent(problem, start, dtype, self.first_penalty)
        if not problem.null_vectors.size:
            self.descent.multipliers += FACE_MULTIPLIER * problem.face_signs
        self.dual_gaps: list[float] = []  # at this rank
        self._gaps_per_sign = math.inf, math.inf

    def _noise(self, rank: int) -> Array:
        """With rows of a length near 1."""
        return self.request.rng.standard_normal((self.problem.order, rank), np.float32) / math.sqrt(rank)

    def _signs(self) -> tuple[float, float]:
        descent = self.descent
        size = max(abs(descent.lagrangian_value), self.request.tol * descent.value_unit)
        return descent.cost_of_misses / size, descent.cost_of_gradient / size

    def seems_done(self) -> bool:
        return bool(np.dot(self._gaps_per_sign, np.add(self._signs(), 1e-300)) < READY * self.request.tol)

    def gaps(self) -> tuple[float, float]:
        """How far the lower and the upper bound seem to be from the optimum, relatively.

        Where the solver has no estimate, the constraints' misses and the gradient stand in.
        """
        descent, (lower, upper) = self.descent, self.request.estimates()
        optimum = descent.lagrangian_value
        primal = abs(optimum - lower) if math.isfinite(lower) else descent.cost_of_misses
        dual = abs(upper - optimum) if math.isfinite(upper) else descent.cost_of_gradient
        size = max(abs(optimum), self.request.tol * descent.value_unit)
        return primal / size, dual / size

    def adapt(self, primal_gap: float, dual_gap: float) -> None:
        descent, signs = self.descent, self._signs()
        self._gaps_per_sign = primal_gap / (signs[0] + 1e-300), dual_gap / (signs[1] + 1e-300)
        if primal_gap + dual_gap < self.request.tol:
            self._gaps_per_sign = math.inf, math.inf
        if DEBUG: print(f'     pen {descent.penalty/self.first_penalty:.2g} rank {descent.factor.shape[1]} gaps {primal_gap:.1e} {dual_gap:.1e} signs {signs[0]:.1e} {signs[1]:.1e} step {descent._step:.2g}')
        if primal_gap > dual_gap:
            descent.penalty *= BOLD_PENALTY_STEP if primal_gap > FAR_FROM_FEASIBLE else PENALTY_STEP
        elif dual_gap > DUAL_LAG * primal_gap and signs[1] > signs[0]:
            descent.penalty /= PENALTY_STEP
        descent.penalty = float(np.clip(descent.penalty / self.first_penalty, *PENALTY_RANGE)) * self.first_penalty

        self.dual_gaps.append(dual_gap)
        factor, noise = descent.factor, min(NOISE_SHARE * dual_gap, MOST_NOISE) * (dual_gap > primal_gap)
        if dual_gap >= primal_gap and self._rank_binds():
            more = BLOCK * max(factor.shape[1] // (2 * BLOCK), 1)  # about half as many again
            factor, noise = np.pad(factor, ((0, 0), (0, more))), NEW_COLUMN_NOISE
            self.dual_gaps = []
        is_fine = self.request.tol < 3 * SINGLE_PRECISION_GAP and primal_gap + dual_gap < 10 * SINGLE_PRECISION_GAP
        noise *= self.problem.start_length / descent.length
        descent.restart(factor + noise * self._noise(factor.shape[1]), np.float64 if is_fine else factor.dtype.type)

    def _rank_binds(self) -> bool:
        """Whether the upper bound has stopped falling, while every column is in use."""
        gaps, factor = self.dual_gaps, self.descent.factor
        has_stopped = len(gaps) >= 4 and min(gaps[-2:]) > PROGRESS * min(gaps[:-2])
        if not (has_stopped or self._gaps_per_sign[1] > BEYOND_GRADIENT):
            return False
        weights = np.linalg.eigvalsh(factor.T @ factor)
        return factor.shape[1] < len(factor) and weights[0] > SATURATED * weights[:-1].mean()
