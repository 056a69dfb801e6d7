"""An iterate, and Newton's equations at it for the HKM direction (Helmberg, Kojima, Monteiro and others)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas

from sdplite.arrays import Array
from sdplite.linalg.schur import BorderedSchur
from sdplite.methods.interior_point.assembly import SchurAssembly
from sdplite.methods.interior_point.blocks import Blocks
from sdplite.methods.interior_point.program import PrimalDualProgram

MOST_REFINEMENTS = 6  # each costs as much as a direction, and where six do not converge the factor is useless
SHARE_OF_EIGENVALUE = 1e-2  # a residual this far below X's least eigenvalue leaves room for a proof
SHARE_OF_RESIDUAL = 1e-3  # and one this far below the iterate's own residual does not slow the method
ROUNDING = 1e-15  # a dual residual this small, relative to Z, is left to the refinement
LEAST_SIZE = 1e-30  # stands for an objective of 0 in a relative gap
LARGEST_WEIGHT = 30  # a correction that needs more than this is noise, or would undo the damping of the Schur matrix


def inner(left: Array, right: Array) -> float:
    return float(blas.ddot(left, right)) if len(left) else 0.0


def norm(*parts: Array) -> float:
    return float(np.sqrt(sum(inner(part, part) for part in parts)))


@dataclass(frozen=True, eq=False)
class Point:
    """X, u, y and Z of `PrimalDualProgram`, or a change in them."""

    primal: Array
    free: Array
    multipliers: Array
    slack: Array

    def moved(self, change: "Point", primal_step: float, dual_step: float) -> "Point":
        return Point(
            blas.daxpy(change.primal, self.primal.copy(), a=primal_step),
            self.free + primal_step * change.free,
            self.multipliers + dual_step * change.multipliers,
            blas.daxpy(change.slack, self.slack.copy(), a=dual_step),
        )


class PrimalDualIterate:
    """A point with X ≻ 0 and Z ≻ 0, or else LinAlgError is raised. It need not meet the equations."""

    def __init__(self, program: PrimalDualProgram, blocks: Blocks, point: Point) -> None:
        self.program = program
        self.blocks = blocks
        self.point = point
        self.primal_factors = blocks.factor(point.primal)
        self.slack_factors = blocks.factor(point.slack)
        self.primal_value = inner(program.cost, point.primal) + inner(program.free_cost, point.free)
        self.dual_value = inner(program.rhs, point.multipliers)
        self.complementarity = inner(point.primal, point.slack)
        self.primal_residual = program.rhs - program.constraints @ point.primal - program.free_columns @ point.free
        self.free_residual = program.free_cost - point.multipliers @ program.free_columns
        self.dual_residual = program.cost - point.slack
        self.dual_residual -= program.transposed @ point.multipliers

    @cached_property
    def primal_error(self) -> float:
        return norm(self.primal_residual) / (1 + norm(self.program.rhs))

    @cached_property
    def dual_error(self) -> float:
        """The cost has norm 1, or is 0."""
        return norm(self.dual_residual, self.free_residual)

    @property
    def infeasibility(self) -> float:
        return max(self.primal_error, self.dual_error)

    @property
    def size_of_values(self) -> float:
        return max(abs(self.primal_value), abs(self.dual_value), LEAST_SIZE)

    @property
    def error(self) -> float:
        """The larger of the relative gap and the infeasibility."""
        gap = max(abs(self.primal_value - self.dual_value), self.complementarity)
        return max(gap / self.size_of_values, self.infeasibility)

    def complementarity_after(self, change: Point, primal_step: float, dual_step: float) -> float:
        point = self.point
        return (
            self.complementarity
            + primal_step * inner(change.primal, point.slack)
            + dual_step * (inner(point.primal, change.slack) + primal_step * inner(change.primal, change.slack))
        )

    def shrinking(self, change: Point, accuracy: float) -> tuple[float, float]:
        """The shrinking rates of X and of Z."""
        return (
            self.blocks.shrinking(self.primal_factors, change.primal, accuracy),
            self.blocks.shrinking(self.slack_factors, change.slack, accuracy),
        )


class NewtonEquations:
    """The equations that aim at ZX = μI, and at feasibility:

        A(ΔX) + FΔu = primal residual,    FᵀΔy = free residual,    Aᵀ(Δy) + ΔZ = dual residual,
        ΔX = μZ⁻¹ − X − sym(Z⁻¹(ΔZ·X + second-order term)).

    Putting the last two into the first leaves the Schur system for Δy and Δu, which is factored once.
    """

    def __init__(self, iterate: PrimalDualIterate, assemble: SchurAssembly) -> None:
        self.iterate = iterate
        self.program = iterate.program
        self.blocks = iterate.blocks
        self.primal = iterate.point.primal
        self.inverse = self.blocks.inverse(iterate.slack_factors)  # Z⁻¹
        self.system = BorderedSchur(assemble(self.primal, self.inverse), self.program.free_columns, self.blocks.stop)
        self.rhs = self.program.rhs - self.program.free_columns @ iterate.point.free
        if iterate.dual_error > ROUNDING * norm(iterate.point.slack):
            self.rhs += self._constrained(self.blocks.product(iterate.dual_residual, self.primal))

    def _constrained(self, matrix: Array) -> Array:
        """A(Z⁻¹·matrix)."""
        return self.program.constraints @ self.blocks.constrained_product(self.inverse, matrix)

    def _primal_response(self, matrix: Array) -> Array:
        """−sym(Z⁻¹·matrix)."""
        response = self.blocks.symmetric_product(self.inverse, matrix)
        response *= -0.5
        return response

    def predictor(self) -> Point:
        """The direction for μ = 0."""
        return self._direction(self.rhs, None)

    def corrector(self, target: float, predictor: Point) -> Point:
        """The direction for μ = `target`, with the predictor's ΔZ·ΔX as the second-order term (Mehrotra, 1992)."""
        extra = self.blocks.product(predictor.slack, predictor.primal)
        extra[self.program.diagonal] -= target
        return self._refined(self._direction(self.rhs + self._constrained(extra), extra), target)

    def _direction(self, rhs: Array, extra: Array | None) -> Point:
        multipliers, free = self.system.solve(rhs, self.iterate.free_residual)
        slack = self.program.transposed @ -multipliers
        slack += self.iterate.dual_residual
        product = self.blocks.product(slack, self.primal)
        if extra is not None:
            product += extra
        primal = self._primal_response(product)
        primal -= self.primal
        return Point(primal, free, multipliers, slack)

    def _image(self, change: Point) -> Array:
        """The left sides of the first two equations."""
        program = self.program
        on_rows = program.constraints @ change.primal + program.free_columns @ change.free
        return np.concatenate([on_rows, change.multipliers @ program.free_columns])

    def _refined(self, change: Point, target: float) -> Point:
        """Iterative refinement against the true equations. A proof needs residuals below X's least eigenvalue.

        Corrections are combined for the least residual, as in the generalised conjugate residual method (GCR).
        That still converges when the factor is a poor one.
        """
        iterate = self.iterate
        least_eigenvalue = target / norm(iterate.point.slack)
        tolerance = max(SHARE_OF_EIGENVALUE * least_eigenvalue, SHARE_OF_RESIDUAL * norm(iterate.primal_residual))
        residual = np.concatenate([iterate.primal_residual, iterate.free_residual]) - self._image(change)
        earlier: list[tuple[Point, Array]] = []
        while norm(residual) > tolerance and len(earlier) < MOST_REFINEMENTS:
            multipliers, free = self.system.solve(*np.split(residual, [len(self.rhs)]))
            slack = self.program.transposed @ -multipliers
            correction = Point(self._primal_response(self.blocks.product(slack, self.primal)), free, multipliers, slack)
            image = self._image(correction)
            for other, other_image in earlier:
                overlap = inner(image, other_image) / inner(other_image, other_image)
                correction = correction.moved(other, -overlap, -overlap)
                image = image - overlap * other_image
            if not norm(image) > 0 or not abs(weight := inner(residual, image) / norm(image) ** 2) < LARGEST_WEIGHT:
                break
            change = change.moved(correction, weight, weight)
            residual = residual - weight * image
            earlier.append((correction, image))
        return change
