"""Max-Cut by over-relaxed coordinate ascent on X = VVᵀ: the reference solver, and the default.

The sweep is Wang, Chang and Kolter's Mixing method. Gaps are given as shifts, which `MaxCut` defines.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.graphs import share_in_triangles
from sdplite.kernels.simd import BLOCK
from sdplite.linalg.sliced import csr_pattern
from sdplite.linalg.spectrum import Spectrum
from sdplite.methods.ascent import Ascent, Survey
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.polish import polish, sweeps_worth_a_polish
from sdplite.methods.relaxation import Schedule
from sdplite.problems.maxcut import READY, MaxCut

# A random graph's optimum has a rank near √(n/6), and a grid's far less. Sixteen columns do up to these many vertices.
NARROW_FOR_GRIDS, NARROW_FOR_OTHERS = 4000, 1500
NARROW_GAP = 5e-3  # and for any graph down to this gap
SINGLE_PRECISION_SHIFT = 1e-6  # float32 cannot push the shift much below this
NEAR_SINGLE_PRECISION = 30 * SINGLE_PRECISION_SHIFT  # from where float64 takes over
SETTLED_SHARE = 0.5  # the value has settled once a batch gains less than this share of the allowed shift
SETTLED_GAIN = 1e-4  # or less than this, whatever is allowed
LOCAL_SHARE = 0.5  # of the allowed shift: a row's residual beyond it is paid for at that row
RITZ_SHORTFALL = 4.4  # k Lanczos steps fall short of the eigenvalue by about this over k²
LANCZOS_SHARE = 0.2  # of the allowed shift, which that shortfall may take
FEWEST_LANCZOS_STEPS, MOST_LANCZOS_STEPS = 10, 200  # the rule fails for fewer, and more cost as much as a proof
# The estimate's trust falls with each proof that fails. When little is left, something else is changed.
TRUST_LOST, LEAST_TRUST, RENEWED_TRUST = 0.7, 0.3, 0.75
OSCILLATES_FROM, SURELY_OSCILLATES_FROM = 36, 100  # sweeps; before, the over-relaxation is too small to matter
MANY_TRIANGLES = 0.3  # as a share of the edges
NEARLY_DONE = 2  # times the allowed shift: from there on, damping would only delay the end
GRID_EDGES_PER_VERTEX = 2  # as in a square lattice


def starting_rank(problem: MaxCut, tol: float) -> int:
    is_like_a_grid = problem.graph.edges <= GRID_EDGES_PER_VERTEX * problem.nodes
    is_small = problem.nodes <= (NARROW_FOR_GRIDS if is_like_a_grid else NARROW_FOR_OTHERS)
    return BLOCK if is_small or tol >= NARROW_GAP else 2 * BLOCK


@dataclass(frozen=True, eq=False)
class _Assessment:
    """The factor's value, the shift that the dual guess seems to need, and the one allowed."""

    value: float
    needed: float
    allowed: float
    rank_binds: bool


class _Controller:
    """Looks at the factor between batches of sweeps, and decides on damping, on its rank and on its precision."""

    def __init__(self, ascent: Ascent, request: Request) -> None:
        self.ascent = ascent
        self.problem = ascent.problem
        self.request = request
        self.schedule = Schedule()
        self.spectrum = Spectrum(request.rng)
        self.trust = 1.0
        self.guess = self.problem.diagonal + self.problem.radius

    def assess(self) -> _Assessment:
        problem, schedule = self.problem, self.schedule
        survey = self.ascent.survey(with_residuals=schedule.damped)
        value = float(survey.dual.sum())
        allowed = problem.allowed_shift(value, self.request.tol)
        self.guess = survey.dual + self._local_raise(survey, allowed) if schedule.damped else survey.dual
        raised = (self.guess.sum() - value) / problem.cost_of_shift
        needed = raised + survey.shift
        schedule.plan_batch(value / problem.cost_of_shift, needed, wanted=READY * self.trust * allowed)
        settled = schedule.gain < max(SETTLED_SHARE * allowed, SETTLED_GAIN) and not self.request.stop()
        if survey.uses_all_columns:
            needed = max(needed, raised + self._shift_beyond_the_span(allowed)) if settled else np.inf
        return _Assessment(value, needed, allowed, rank_binds=survey.uses_all_columns and settled)

    def _local_raise(self, survey: Survey, allowed: float) -> Array:
        """The offending eigenvectors live at the few rows that still move. Raising y there is cheaper than a shift."""
        return self.problem.sizes * np.maximum(survey.residuals - LOCAL_SHARE * allowed, 0)

    def _shift_beyond_the_span(self, allowed: float) -> float:
        """As Lanczos sees it, with what Lanczos falls short by added back."""
        shortfall = LANCZOS_SHARE * allowed
        steps = int(np.clip(np.sqrt(RITZ_SHORTFALL / shortfall), FEWEST_LANCZOS_STEPS, MOST_LANCZOS_STEPS))
        return shortfall - self.spectrum.least_value(self.problem.slack(self.guess), self.problem.sizes, steps)

    def candidate(self, found: _Assessment | None) -> Candidate:
        if found is None:
            return Candidate(self.ascent.factor, self.guess, provisional=True)
        expected = found.value + found.needed / self.trust * self.problem.cost_of_shift
        return Candidate(self.ascent.factor, self.guess, found.value, expected)

    def adapt(self, found: _Assessment) -> None:
        nodes, rank = self.ascent.factor.shape
        wanted = READY * self.trust * found.allowed
        too_fine = found.allowed < SINGLE_PRECISION_SHIFT and found.needed < NEAR_SINGLE_PRECISION
        if too_fine and self.ascent.factor.dtype == np.float32:
            self.ascent.reshape(rank, np.float64)
        elif self._seems_to_oscillate(found):
            self.schedule.start_damping()
        elif found.needed < wanted:  # and yet the run goes on, so the proof has failed
            self.trust *= TRUST_LOST
            may_be_too_narrow = rank**2 < 2 * nodes  # some optimum has no higher rank (Barvinok and Pataki)
            if self.trust < LEAST_TRUST and may_be_too_narrow:
                self.trust = RENEWED_TRUST
                self._damp_or_widen()
        elif found.rank_binds and rank < nodes and self.schedule.stagnates(found.needed, wanted):
            self._damp_or_widen()

    def _seems_to_oscillate(self, found: _Assessment) -> bool:
        is_nearly_done = found.needed < NEARLY_DONE * found.allowed
        if self.schedule.damped or self.schedule.sweeps < OSCILLATES_FROM or is_nearly_done:
            return False
        return share_in_triangles(*csr_pattern(self.problem.coupling)) > MANY_TRIANGLES

    def _damp_or_widen(self) -> None:
        """A poor dual guess is evidence for a higher rank only if oscillation cannot explain it."""
        if not self.schedule.damped and self.schedule.sweeps > SURELY_OSCILLATES_FROM:
            self.schedule.start_damping()
        else:
            self.ascent.reshape(self.ascent.factor.shape[1] + BLOCK, self.ascent.factor.dtype.type)
            self.schedule = Schedule(self.schedule.damped)


@dataclass(frozen=True)
class LowRank(Method):
    """Coordinate ascent on the rows of V, for Max-Cut. One iteration is one sweep over the rows."""

    name: ClassVar[str] = "lowrank"
    tol: ClassVar[float] = 1e-4

    def __call__(self, problem: MaxCut, request: Request) -> Iterator[Candidate]:
        ascent = Ascent(problem, starting_rank(problem, request.tol), request.rng)
        controller = _Controller(ascent, request)
        polish_at = sweeps_worth_a_polish(problem)
        for sweeps in itertools.count(1):
            ascent.sweep(controller.schedule.next_excess())
            assessment = controller.assess() if controller.schedule.look_is_due else None
            yield controller.candidate(assessment)
            if assessment is not None:
                controller.adapt(assessment)
            if sweeps == polish_at:
                yield from polish(problem, request)


lowrank = LowRank()
