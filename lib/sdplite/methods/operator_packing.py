"""Any operator with a bounded trace as the homotopy and CGAL see it, for one run."""

import math
from dataclasses import dataclass

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.krylov import Krylov
from sdplite.linalg.spectrum import Spectrum
from sdplite.methods.packing import SPREAD_STEPS, Atoms, MaxCutPacking, MixingPacking, Packing
from sdplite.methods.settings import TopVector, top_vector_by
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.problems.operator import Operator

NO_TRACE_BOUND = "it needs a bound on tr X, and no combination of the constraints was found that gives one"


class OperatorPacking:
    """It maximises ⟨F₀ + diag(`extra`), X⟩. A user's `oracle` replaces Lanczos."""

    def __init__(
        self, problem: Operator, rng: np.random.Generator, oracle: TopVector | None, extra: Array | float = 0.0
    ) -> None:
        self.problem, self.rng, self.oracle, self.extra = problem, rng, oracle, extra
        self.order, self.trace, self.capacity = problem.order, problem.trace_bound, problem.rhs
        self._spectrum, self._sizes = Spectrum(rng), np.full(problem.order, problem.cost_scale)
        cost = problem.cost.raised(extra)
        self.cost_norm = math.hypot(problem.norms[0], float(np.linalg.norm(extra))) or 1.0
        least = [self._spectrum.least_value(side, self._sizes, SPREAD_STEPS[1]) for side in (cost, -cost)]
        self.spread = self.trace * problem.cost_scale * (-np.minimum(least, 0).sum() or 1.0)
        self.load_norm = float(-(-problem.adjoint(np.ones(len(problem.rhs)))).least_eigenvalue_bound)

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        slack = self.problem.slack(multipliers[0]).raised(-self.extra)
        if self.oracle is None:
            vector = Krylov(self._spectrum.negated(slack, self._sizes), steps).top_vector(steps, self.rng)
        else:
            vector = top_vector_by(self.oracle, -slack, self.rng)
        value, loads = self.problem.evaluate(vector[:, None])
        return Atoms(vector[None], np.array([value + np.sum(self.extra * vector**2)]), loads[None])


@dataclass(frozen=True, eq=False)
class Posed:
    """A `packing` whose cost is the problem's plus diag(`extra`), which raises the multipliers by as much."""

    packing: Packing
    extra: Array


def posed(problem: Operator, rng: np.random.Generator, oracle: TopVector | None, warm: bool) -> Posed:
    """With the lane kernels where they apply. Max-Cut gets a cost for which diag X ≤ 1 is as good as diag X = 1."""
    if isinstance(problem, MaxCut):
        extra = np.zeros(problem.order) if problem.has_inequalities else problem.radius - problem.diagonal
        if oracle is None:
            return Posed(MaxCutPacking(problem, 1, rng, extra), extra)
        return Posed(OperatorPacking(problem, rng, oracle, extra), extra)
    if isinstance(problem, Mixing) and oracle is None:
        return Posed(MixingPacking(problem, 1, rng, warm), np.zeros(1))
    return Posed(OperatorPacking(problem, rng, oracle), np.zeros(1))
