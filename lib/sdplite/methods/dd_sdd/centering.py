"""Centering: raise log det X while the constraints and the cost stay as they are.

At Y = I, Newton's step for (3.1) is the same for both cones: Δ = W ∘ (I − S), where W is 1 on the diagonal and
1/(n − 1) off it, and S = Σ λₖÃₖ keeps Δ feasible. Once S ≻ 0 it bounds the centering gap and gives a dual point.
"""

from dataclasses import dataclass

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.two_by_two import apply_scaling
from sdplite.linalg.schur import Schur
from sdplite.linalg.stopping import Stop, never
from sdplite.methods.dd_sdd.cones import Cone
from sdplite.methods.dd_sdd.pairs import Pairs
from sdplite.methods.dd_sdd.program import Program, log_determinant
from sdplite.problems.sdp import join_blocks

NEGLIGIBLE_RESIDUAL = 1e-12  # relative to its constraint's size; a correction would leave as much rounding error
CORRECTION_MARGIN = 10  # a correction's norm is at most one over this, so that I plus it stays well inside the cone

# Armijo's backtracking line search
MOST_BACKTRACKS = 30  # by then the step is below a millionth of the first, and gains nothing
BACKTRACKING = 0.6  # the first length is nearly right, so it is cut by less than half
ARMIJO_SHARE = 0.2  # of the gain that the slope promises, which a fast step must reach
LEAST_NEW_SHARE = 1e-3  # of a step's squared norm; what is left of two more nearly parallel steps is rounding error

# The paper's step
MOST_NEWTON_STEPS = 100  # a safeguard: from I, which is well inside the cones, far fewer are needed
CONVERGED_GAIN = 1e-4  # of the gain so far; after a full step that gains so little, convergence is quadratic


@dataclass(frozen=True, eq=False)
class Newton:
    """The step, a bound on log det X* − log det X (infinite unless S ≻ 0), and the cost's multiplier t."""

    step: Array
    gap: float
    cost_multiplier: float
    multipliers: Array | None


class Centering:
    def __init__(self, program: Program, stop: Stop = never) -> None:
        self.stop = stop
        self.program = program
        self.last_direction = np.zeros(0)  # of a fast step, in the current basis; empty at the start of a phase
        weights = [np.full_like(block.upper, 1 / max(block.order - 1, 1)) for block in program.blocks]
        self.damping = join_blocks(weights)  # W
        self.damping[program.diagonal] = 1
        self._places = [np.ix_(block.touching, block.touching) for block in program.blocks]

    def newton(self) -> Newton:
        """S is a combination of the constraints and the cost, which is the last row of the system."""
        program = self.program
        count = len(program.rhs)
        self._cost = cost = program.scale(program.slack)
        damped = self.damping * cost
        matrix = np.zeros((count + 1, count + 1))
        traces = np.zeros(count + 1)
        for block, places, point in zip(program.blocks, self._places, program.split(program.point)):
            gram, diagonals = block.centering_terms(point, self.stop)
            matrix[places] += gram
            traces[block.touching] += diagonals.sum(axis=1)
        matrix[count, :count] = matrix[:count, count] = program.constraints @ program.unscale(damped)
        matrix[count, count] = damped @ cost
        traces[count] = cost[program.diagonal].sum()
        self._schur = Schur(matrix, self.stop)
        weights = self._schur.solve(traces)
        combination = self._combine(weights)  # S
        gap = np.inf
        multipliers = None
        if (roots := program.roots(combination)) is not None:
            gap = combination[program.diagonal].sum() - program.order - log_determinant(roots)
            if weights[count] > 0:
                multipliers = program.multipliers - weights[:count] / weights[count]
        return Newton(self.damping * (program.identity - combination), gap, weights[count], multipliers)

    def _combine(self, weights: Array) -> Array:
        return self.program.scale(self.program.transposed @ weights[:-1]) + weights[-1] * self._cost

    def correction(self) -> Array | float:
        """The step, at most a short one, that takes back the rounding error gathered in the constraints."""
        residual = self.program.residual
        if (np.abs(residual) <= NEGLIGIBLE_RESIDUAL * (1 + np.abs(self.program.rhs))).all():
            return 0.0
        step = self.damping * self._combine(self._schur.solve(np.r_[residual, 0.0]))
        return step / max(1, CORRECTION_MARGIN * np.linalg.norm(step))

    def fast_step(self, newton: Newton) -> bool:
        """One Newton step per basis, made conjugate to the last one, with a line search on log det."""
        program = self.program
        direction = newton.step
        if len(last := self.last_direction):
            conjugate = direction - (direction @ last) / (last @ last) * last
            is_new = conjugate @ conjugate > LEAST_NEW_SHARE * (direction @ direction)
            if is_new and conjugate[program.diagonal].sum() > 0:
                direction = conjugate
        slope = direction[program.diagonal].sum()  # of log det at I
        if not slope > 0:
            return False
        length = slope / (direction @ direction)  # the maximum of the quadratic model
        correction = self.correction()
        start = program.identity + correction
        at_start = log_determinant(program.roots(start) or []) if np.ndim(correction) else 0.0
        for _ in range(MOST_BACKTRACKS):
            roots = program.roots(start + length * direction)
            if roots is not None and log_determinant(roots) >= at_start + ARMIJO_SHARE * length * slope:
                self.last_direction = program.carry(roots, direction)
                program.move_to(roots)
                return True
            length *= BACKTRACKING
        return False

    def paper_step(self, pairs: Pairs, cone: Cone, first: Newton | None = None) -> bool:
        """Solve (3.1) to optimality by Newton's method on the blocks, and move there. Its `first` step may be known."""
        pairs.refresh()
        x = pairs.identity
        level = pairs.apply(x)  # of the constraints and the cost
        value = pairs.share @ cone.barrier(x)
        total_gain = 0.0

        def newtons_direction() -> Array:
            scaling = cone.inverse_hessian(x) / pairs.share
            weights = Schur(pairs.schur(scaling), self.stop).solve(2 * pairs.apply(x) - level)
            return x - apply_scaling(scaling, pairs.adjoint(weights))  # the barrier is logarithmically homogeneous

        for iteration in range(MOST_NEWTON_STEPS):
            direction = pairs.spread(first.step) if first and iteration == 0 else newtons_direction()
            for length in 0.5 ** np.arange(MOST_BACKTRACKS):
                if (gain := pairs.share @ cone.barrier(x + length * direction) - value) > 0:
                    break
            else:
                break
            x = x + length * direction
            value += gain
            total_gain += gain
            if (length == 1 and gain <= CONVERGED_GAIN * total_gain) or self.stop():
                break
        roots = self.program.roots(pairs.assemble(x) + self.correction())
        if roots is not None:
            self.program.move_to(roots)
        return roots is not None and total_gain > 0
