"""What the checks of all kinds of result share."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.result import Certified, Result, interval_text, relative_gap
from sdplite.proofs.certifier import Certifier

AGREEMENT = 1e-8  # a claim this near to what is proved here, relatively, is right
ROUNDING = 1e-12  # and so is a sum that is this near, beside the sizes of its terms
PATIENCE = 1.0  # seconds that a factorisation may take, where the result claims no more than a Lanczos bound


class RejectedError(Exception):
    """The result does not hold for this problem."""


@dataclass(frozen=True)
class Proved:
    """Bounds, what the dual one `rests_on`, and the primal point's residual. `remark` is anything else that holds.

    `certified` is the weaker of the two proofs.
    """

    lower: float
    upper: float
    zero_scale: float
    rests_on: str
    residual: float
    remark: str = ""
    certified: Certified = "exact"
    by_chance: bool = False  # as in `Bound`

    @property
    def gap(self) -> float:
        return relative_gap(self.lower, self.upper, self.zero_scale)

    def __str__(self) -> str:
        lines = [f"the optimum is {interval_text(self.lower, self.upper)}, a gap of {self.gap:.3g}", self.remark]
        return "\n".join(filter(None, [*lines, f"the dual side rests on {self.rests_on}"]))


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise RejectedError(complaint)


def numbers(array: Any, shape: tuple[int, ...], name: str) -> Array:
    """The array in float64, whatever type it was stored in. A size of −1 in `shape` is any positive one."""
    array = np.asarray(array)
    fits = array.ndim == len(shape) and all(
        size == wanted or size > 0 > wanted for size, wanted in zip(array.shape, shape)
    )
    require(fits and array.dtype.kind in "iuf", f"{name} is malformed")
    array = np.ascontiguousarray(array, np.float64)
    require(np.isfinite(array).all(), f"{name} holds a number that is not finite")
    return array


def require_equal(name: str, claimed: float, found: float, size: float = 0.0) -> None:
    same = math.isclose(claimed, found, rel_tol=AGREEMENT, abs_tol=ROUNDING * size)
    require(same, f"{name} is given as {claimed:.12g}, but the stored points give {found:.12g}")


def certifier_for(result: Result) -> Certifier:
    """With a fresh seed, since whoever made the file must not know the start of a Lanczos run."""
    return Certifier(
        np.random.default_rng(), PATIENCE if result.failure_probability and result.certified != "exact" else math.inf
    )
