"""The method of multipliers on X = VVᵀ (Burer and Monteiro, 2003), with a penalty and a rank that adapt."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sdplite.kernels.simd import BLOCK
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.lagrangian.controller import Controller, starting_rank
from sdplite.problems.errors import require_count, require_positive
from sdplite.problems.operator import Operator

FIRST_LOOK = 6  # updates of the multipliers
PATIENCE, LEAST_PROGRESS = 2000, 0.8  # after so many updates, the gap must fall to this share whenever they double
EXHAUSTED = 1e-3  # of tol: if V and y agree this well and no proof has closed, further steps will not help
UNPROVABLE = 0.03  # the same, while a bound is missing altogether
DIVERGED = 1e12  # tr X, beside what it typically is
STEP_OVERHEAD, ENTRY_SECONDS = 6e-5, 6e-9  # of one conjugate-gradient step on 16 columns, roughly


def _until_next_look(updates: int) -> int:
    """A look costs about one update. They come often at first, when the penalty and the rank are still to be found."""
    return min(3 + updates // 3, 10 + updates // 20)


@dataclass(frozen=True)
class Lagrangian(Method):
    """One iteration is `steps` conjugate-gradient steps on V, and an update of the multipliers.

    V starts with `rank` columns, rounded up to a multiple of 16, and gets more when it needs them. `penalty` multiplies
    the first penalty.
    """

    name: ClassVar[str] = "lagrangian"
    tol: ClassVar[float] = 1e-3

    rank: int | None = None
    steps: int = 30
    penalty: float = 1.0

    def __post_init__(self) -> None:
        if self.rank is not None:
            require_count("rank", self.rank, least=1)
        require_count("steps", self.steps, least=1)
        require_positive("penalty", self.penalty)

    def step_seconds(self, problem: Operator) -> float:
        entries = problem.coefficients.nnz + 4 * problem.order + problem.terms.vectors.size
        return self.steps * (STEP_OVERHEAD + ENTRY_SECONDS * entries * (self.rank or starting_rank(problem)) / BLOCK)

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        controller = Controller(problem, request, self.rank, self.penalty)
        descent = controller.descent
        next_look, deadline = FIRST_LOOK, PATIENCE // 2
        least_gap = gap_to_beat = math.inf
        for updates in itertools.count(1):
            with np.errstate(over="ignore", invalid="ignore"):  # V grows without end if the problem is unbounded
                descent.descend(self.steps, request.stop)
            descent.update_multipliers()
            if not descent.trace < DIVERGED * problem.order:
                yield Candidate(descent.point, is_ray=True)
                return
            if request.stop() or (updates < next_look and not controller.seems_done()):
                yield Candidate(descent.point, descent.dual_point, descent.value, provisional=True)
                continue
            next_look = updates + _until_next_look(updates)
            yield Candidate(descent.point, descent.dual_point, descent.value, estimated_bound=descent.lagrangian_value)
            gaps = controller.gaps()
            controller.adapt(gaps)
            least_gap = min(least_gap, sum(gaps))
            has_both = all(map(math.isfinite, request.estimates()))
            if sum(gaps) < (EXHAUSTED if has_both else UNPROVABLE) * request.tol:
                return
            if updates >= deadline:
                if not least_gap < gap_to_beat:
                    return
                gap_to_beat, deadline = LEAST_PROGRESS * least_gap, 2 * updates
