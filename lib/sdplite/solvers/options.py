"""Checks of the options that all solving functions share."""

import math

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.errors import InputError, require_count, require_positive
from sdplite.solvers.run import Progress, Run


def require_moderate(name: str, *arrays: Array) -> None:
    """Products of several entries must neither overflow nor vanish."""
    for array in arrays:
        if (largest := np.abs(array).max(initial=0)) and not 1e-100 <= largest <= 1e100:
            raise InputError(f"its largest entry is {largest:g}: scale the data to between 1e-100 and 1e100", name)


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
