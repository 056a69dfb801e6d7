"""Checks of the options that all solving functions share."""

import math

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.errors import InputError, require_count, require_positive
from sdplite.solvers.run import Progress, Run

MODERATE = 1e100  # so that products of three entries neither overflow nor vanish


def require_moderate(name: str, *arrays: Array) -> None:
    for array in arrays:
        if (largest := np.abs(array).max(initial=0)) and not 1 / MODERATE <= largest <= MODERATE:
            advice = f"scale the data to between {1 / MODERATE:g} and {MODERATE:g}"
            raise InputError(f"its largest entry is {largest:g}: {advice}", name)


def checked_run(
    tol: float | None, max_iterations: int, time_limit: float | None, progress: Progress | None = None
) -> Run:
    if tol is not None:
        require_positive("tol", tol, below=1)
    require_count("max_iterations", max_iterations)
    if time_limit is not None and time_limit != math.inf:
        require_positive("time_limit", time_limit)
    return Run(max_iterations, time_limit, progress)


def checked_generator(seed: int) -> np.random.Generator:
    require_count("seed", seed)
    return np.random.default_rng(seed)
