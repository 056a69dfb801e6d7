"""An operator's augmented Lagrangian as a function of V, and the conjugate-gradient steps that lower it.

With the multiplier y and the penalty σ, a constraint that is missed by r adds (y + σr)²/2σ to −⟨F₀, VVᵀ⟩. We call
y + σr its *pressure*: the multiplier that it is about to get. Under an inequality, a negative pressure counts as 0.

Inside, V's rows, the cost and the constraints are scaled to a size near 1, so that float32 holds them.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels import lagrangian as kernels
from sdplite.kernels.simd import BLOCK
from sdplite.kernels.threads import share_out
from sdplite.linalg.sliced import csr_pattern
from sdplite.methods.lagrangian.preconditioner import SPREAD, Preconditioner
from sdplite.methods.lagrangian.scales import constraint_scales
from sdplite.problems.operator import Operator

SEARCH_ACCURACY = 0.02  # of the slope at the start of a line
MOST_SEARCH_STEPS = 60
LONGEST_STRIDE = 4  # a trial step is at most this many times the last, so that it does not jump over a minimum
WORK_PER_THREAD = 1_500_000  # products; for fewer, waking a thread costs more than it saves


class Descent:
    def __init__(self, problem: Operator, start: Array, dtype: type, penalty: float = 1.0) -> None:
        self.problem, self.terms = problem, problem.terms
        self.penalty = penalty
        self.length = math.sqrt(problem.typical_diagonal)  # the unit of V
        self.scales = constraint_scales(problem)
        self.constraints = sparse.csr_array(sparse.diags_array(self.scales) @ problem.coefficients[1:])
        self.rhs = problem.rhs * self.scales / self.length**2
        self.cost = problem.coefficients[:1].toarray()[0] / problem.cost_scale
        self.floor = np.where(problem.at_most, 0.0, -np.inf)
        self.multipliers = np.zeros(len(self.rhs))
        self.preconditioner = Preconditioner(problem, self.constraints)
        self._step = 1 / SPREAD
        numbers, indices, indptr = self.terms.neighbours
        self._neighbours = indptr.view(np.uint32), indices.view(np.uint32), numbers
        ends = (
            np.split(end.view(np.uint32), [problem.constrained_pairs]) for end in (self.terms.tails, self.terms.heads)
        )
        self._constrained, self._unconstrained = zip(*ends)  # pairs, each as their tails and heads
        self._gradient_sums = kernels.chunk_sums(problem.order, 3)
        self._pair_sums = kernels.chunk_sums(len(self._unconstrained[0]))
        self.restart(start / self.length, dtype)

    def restart(self, factor: Array, dtype: type) -> None:
        """Go on from this factor, which is in the inner unit, and in this precision."""
        terms = self.terms
        shape = len(factor), -(-factor.shape[1] // BLOCK) * BLOCK
        self.factor, self._direction, self._scaled = (aligned_zeros(shape, dtype) for _ in range(3))
        self.factor[:, : factor.shape[1]] = self.preconditioner.within_face(factor)
        self._measures: Any = None
        self._vectors: Array = np.ascontiguousarray(terms.vectors, dtype)
        indptr, indices = csr_pattern(self.constraints)
        self._rows = (
            indptr[:0] if (np.diff(indptr) == 1).all() else indptr,
            indices,
            self.constraints.data.astype(dtype),
        )
        self._negated_cost = (-self.cost).astype(dtype)
        self._weights, self._linear, self._square = (aligned_zeros((len(terms),), dtype) for _ in range(3))
        _, self._of_pairs, self._of_vectors = zip(terms.split(self._linear), terms.split(self._square))
        self._pair_costs = terms.split(self._negated_cost)[1][self.problem.constrained_pairs :]
        self._pulls, self._moving = (aligned_zeros((terms.vectors.shape[1], shape[1]), dtype) for _ in range(2))
        self._quadratics = aligned_zeros(self.rhs.shape, dtype), aligned_zeros(self.rhs.shape, dtype)
        self._threads = (2 * len(terms.tails) + terms.order) * shape[1] // WORK_PER_THREAD

    def point(self) -> Array:
        """V in the problem's units and in float64."""
        return np.multiply(self.factor, self.length, dtype=np.float64)

    def dual_point(self) -> Array:
        return self.multipliers * self.scales * self.problem.cost_scale

    def descend(self, steps: int, stop: Callable[[], bool]) -> None:
        """Take preconditioned Polak-Ribière steps. The properties below describe the new point."""
        measures = self.terms.measure(self.factor) if self._measures is None else self._measures
        self.pressure = pressure = self.multipliers + self.penalty * (self.constraints @ measures - self.rhs)
        self._along = self.terms.vectors.T @ self.factor  # UᵀV
        self._advance(0.0)
        self.preconditioner.update(measures, self._weights, self.penalty, pressure > self.floor, self.factor.dtype)
        earlier_size, self._gradient_size = math.inf, 0.0
        for _ in range(steps):
            size, overlap, old_slope = self._gradient()
            if not 0 < size < math.inf or stop():
                break
            self._gradient_size = size
            keep = max((size - overlap) / earlier_size, 0.0)
            if keep * old_slope >= size:  # the direction would lead uphill
                keep = 0.0
            earlier_size = size
            cost_curvature = self._turn(keep)
            step = self._line_search(2 * (keep * old_slope - size), cost_curvature)
            share_out(kernels.move_factor, self._threads, self.factor, self._direction, step)
            self._along += step * self._moving
            self._advance(step)
        self.misses = (np.maximum(pressure, self.floor) - self.multipliers) / self.penalty
        self._measures = self.terms.measure(self.factor)

    @property
    def trace(self) -> float:
        """In the inner unit."""
        return float(self._measures[: self.terms.order].sum())

    @property
    def value_unit(self) -> float:
        return self.problem.cost_scale * self.length**2

    @property
    def value(self) -> float:
        return self.value_unit * float(self.cost @ self._measures)

    @property
    def lagrangian_value(self) -> float:
        """The value less what the misses are worth: a far better guess at the optimum."""
        return self.value - self.value_unit * float(self.multipliers @ (self.constraints @ self._measures - self.rhs))

    @property
    def largest_miss(self) -> float:
        return float(np.abs(self.misses).max(initial=0))

    @property
    def cost_of_misses(self) -> float:
        """About what the lower bound loses by them."""
        return self.value_unit * (float(np.abs(self.multipliers) @ np.abs(self.misses)) + self.largest_miss)

    @property
    def cost_of_gradient(self) -> float:
        """About what the upper bound loses, since V is not stationary."""
        return self.value_unit * math.sqrt(self.trace * self._gradient_size)

    def update_multipliers(self) -> None:
        self.multipliers = np.maximum(self.pressure, self.floor)

    def _advance(self, step: float) -> None:
        self._weights[:] = self._negated_cost
        kernels.advance_pressure(
            self.pressure, self.floor, self._quadratics, self.penalty, step, self._rows, self._weights
        )

    def _gradient(self) -> tuple[float, float, float]:
        """Half the gradient is G = S·V for the pressures' slack S. Returns ⟨G, PG⟩, ⟨G, P·last G⟩ and ⟨G, last D⟩."""
        terms, preconditioner, sums = self.terms, self.preconditioner, self._gradient_sums
        if len(self._along):
            np.multiply(self._weights[-len(self._along) :, None], self._along, out=self._pulls)
        slack = self._neighbours, self._weights, terms.differences, (self._vectors, self._pulls)
        points = self.factor, self._direction, preconditioner.inverse_curvature, self._scaled
        share_out(kernels.scaled_gradient, self._threads, *slack, *points, sums)
        size, overlap, old_slope = np.add.reduce(sums).tolist()
        return preconditioner.correct(self._scaled, size), overlap, old_slope

    def _turn(self, keep: float) -> float:
        """Find the next direction D and the constraints' quadratics. Returns the cost's curvature along D."""
        factor, direction, of_terms = self.factor, self._direction, (self._linear, self._square)
        share_out(kernels.turn_direction, self._threads, direction, keep, self._scaled, factor, of_terms)
        cost_curvature = 0.0
        if len(self._constrained[0]):
            differences = self.terms.differences
            share_out(
                kernels.pair_quadratics,
                self._threads,
                self._constrained,
                differences,
                factor,
                direction,
                self._of_pairs,
            )
        if len(self._unconstrained[0]):
            share_out(
                kernels.weighted_products,
                self._threads,
                self._unconstrained,
                self._pair_costs,
                direction,
                self._pair_sums,
            )
            cost_curvature = 4 * float(np.add.reduce(self._pair_sums))
        if len(self._along):
            kernels.low_rank_quadratics(self._vectors, direction, self._along, self._moving, self._of_vectors)
        kernels.constraint_quadratics(self._rows, of_terms, self._quadratics)
        return cost_curvature + 2 * float(self._negated_cost @ self._square)

    def _line_search(self, first_slope: float, cost_curvature: float) -> float:
        """A minimum along the line, by Newton's method in a bracket."""
        low, high, step = 0.0, math.inf, self._step
        for _ in range(MOST_SEARCH_STEPS):
            growth, curvature = kernels.penalty_slopes(self.pressure, self.floor, self._quadratics, self.penalty, step)
            slope = first_slope + cost_curvature * step + growth
            curvature += cost_curvature
            is_level = abs(slope) <= -SEARCH_ACCURACY * first_slope
            if is_level and (curvature or cost_curvature):
                self._step = step
                return step
            # Without a cost, the line is flat once every inequality holds. Going further would only spoil the point.
            low, high = (step, high) if slope < 0 and not is_level else (low, step)
            if low > (1 - SEARCH_ACCURACY) * high:
                return high
            newton = step - slope / curvature if curvature > 0 else math.inf
            furthest = min(high, LONGEST_STRIDE * step)
            step = newton if low < newton < furthest else min((low + high) / 2, furthest)
        return low if math.isfinite(high) else self._step  # a line without a minimum: the problem may be unbounded
