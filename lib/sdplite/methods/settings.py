"""Settings of the papers' methods that are a user's functions, and the checks of what those return."""

from collections.abc import Callable
from numbers import Real

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.errors import InputError, require_count
from sdplite.problems.points import checked_primal

TopVector = Callable[[SparseLowRank, np.random.Generator], Array]  # an oracle: about the matrix's top eigenvector
LanczosSteps = int | Callable[[int], int]  # a number, or a function of the iteration, counted from 1


def require_functions(**settings: object) -> None:
    for name, value in settings.items():
        if value is not None and not callable(value):
            raise InputError(f"{name} must be a function, not {value!r}")


def require_lanczos_steps(steps: LanczosSteps | None) -> None:
    if steps is not None and not callable(steps):
        require_count("lanczos_steps", steps, least=1)


def lanczos_steps_by(rule: LanczosSteps, iteration: int) -> int:
    steps = rule(iteration) if callable(rule) else rule
    require_count("lanczos_steps", steps, least=1)
    return int(steps)


def checked_rule(
    rule: Callable[[int], float] | None, method: str, longest: float = 1.0
) -> Callable[[int], float] | None:
    if rule is None:
        return None

    def length(t: int) -> float:
        step = rule(t)
        if not (isinstance(step, Real) and 0 <= float(step) <= 1):
            raise InputError(f"the method {method!r}: step({t}) must be a number from 0 to 1, not {step!r}")
        return min(float(step), longest)

    return length


def top_vector_by(oracle: TopVector, matrix: SparseLowRank, rng: np.random.Generator) -> Array:
    """The oracle's answer, as a unit vector."""

    def fault(cause: str) -> InputError:
        return InputError(f"the oracle must return one vector of {matrix.order} numbers: {cause}")

    vector = checked_primal(oracle(matrix, rng), (matrix.order,), True, fault)
    if vector.shape[1] != 1 or not vector.any():
        raise fault("it gave several, or 0")
    return vector[:, 0] / np.linalg.norm(vector)
