"""A dual point for a method that has none: the multipliers with which a factor V is most nearly stationary."""

from collections.abc import Callable

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.operator import Operator

MOST_STEPS = 40
ACCURACY = 1e-7  # of the normal equations
NEARLY_TIGHT = 0.02  # an inequality with a larger relative slack, beyond the tightest one's, gets no multiplier


def fitted_dual(problem: Operator, factor: Array, stop: Callable[[], bool]) -> Array:
    """y that minimises ‖(Σ yᵢFᵢ − F₀)·V‖, by preconditioned conjugate gradients on the normal equations."""
    largest = np.abs(factor).max(initial=0)
    if not largest > 0:
        return np.zeros(len(problem.rhs))
    sizes = np.maximum(np.abs(problem.rhs), problem.norms[1:] * problem.typical_diagonal * NEARLY_TIGHT)
    slacks = (problem.rhs - problem.apply(factor)) / np.where(sizes > 0, sizes, 1.0)
    is_used = ~problem.at_most | (slacks <= NEARLY_TIGHT + max(slacks[problem.at_most].min(initial=np.inf), 0))
    factor = factor / largest
    curvatures = _squared_images(problem, factor)
    inverse = np.where(is_used & (curvatures > 0), 1 / np.where(curvatures > 0, curvatures, 1.0), 0.0)

    dual = np.zeros(len(problem.rhs))
    residual = problem.apply(problem.cost @ factor, factor)
    direction = inverse * residual
    size = first_size = residual @ direction
    for _ in range(MOST_STEPS):
        if not size > ACCURACY**2 * first_size or stop():
            break
        image = problem.apply(problem.adjoint(direction) @ factor, factor)
        if not (curvature := direction @ image) > 0:
            break
        dual += size / curvature * direction
        residual -= size / curvature * image
        earlier, size = size, residual @ (inverse * residual)
        direction = inverse * residual + size / earlier * direction
    return dual


def _squared_images(problem: Operator, factor: Array) -> Array:
    """About each ‖Fᵢ·V‖²."""
    terms = problem.terms
    squares, pairs, along = terms.split(terms.measure(factor))
    pairs = 2 * pairs if terms.differences else squares[terms.tails] + squares[terms.heads]
    return problem.coefficients[1:].power(2) @ np.r_[squares, pairs, along * np.square(terms.vectors).sum(axis=0)]
