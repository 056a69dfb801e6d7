"""What every solver returns."""

import decimal
import html
import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from sdplite.arrays import Array
from sdplite.moved import forwarder

__getattr__ = forwarder(__name__)

Status = Literal[
    "solved",
    "iteration_limit",
    "time_limit",
    "interrupted",
    "infeasible",
    "unbounded",
    "no_interior",
    "stalled",
    "approximate",
]
Certified = Literal["exact", "probabilistic", "conditional", "no"]  # from the strongest to the weakest
Trace = dict[str, Array]

FAILURE = 1e-9  # the chance that any Lanczos bound of one solve is wrong
RULES = 3  # the version of the rules for `gap` and `certified`: that of the solution files that first had them
SOLUTION_SCALARS = ("cut_value", "spectral_gap", "best_value")


@dataclass(frozen=True, eq=False)
class Bound:
    """A proved bound on the optimum, and the point that proves it."""

    value: float
    point: Any
    certified: Certified = "exact"
    by_chance: bool = False  # it is `conditional`, and rests on a Lanczos bound as well


def weakest(*kinds: Certified) -> Certified:
    return max(kinds, key=get_args(Certified).index)


class CrossedBoundsError(ArithmeticError):
    """A lower bound lies above an upper bound, so one of them is false."""


def gap_scale(lower: float, upper: float, zero_scale: float) -> float:
    return zero_scale if lower <= 0 <= upper else max(abs(lower), abs(upper))


def relative_gap(lower: float, upper: float, zero_scale: float) -> float:
    """The interval's width over its larger end, or over the problem's `zero_scale` if it holds 0.

    >>> relative_gap(-4, -2, 1), relative_gap(-1, 0, 1000), relative_gap(3, 3, 1)
    (0.5, 0.001, 0.0)
    """
    if lower > upper:
        raise CrossedBoundsError(f"the lower bound {lower!r} is above the upper bound {upper!r}")
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return math.inf
    if lower == upper:
        return 0.0
    scale = gap_scale(lower, upper, zero_scale)
    return float((upper - lower) / scale) if scale else math.inf


def interval_text(lower: float, upper: float) -> str:
    """Both ends to ten digits, rounded outwards, so that what is printed holds too."""
    ends = (
        float(decimal.Context(10, rounding).create_decimal(float(end)))
        for end, rounding in ((lower, decimal.ROUND_FLOOR), (upper, decimal.ROUND_CEILING))
    )
    return "between {:.10g} and {:.10g}".format(*ends)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """An interval lower ≤ optimum ≤ upper, and the points that prove its ends.

    The solution's fields can be read from the result itself, as in `result.cut_value`.
    """

    method: str
    status: Status
    lower: float
    upper: float
    gap: float
    tol: float
    certified: Certified
    residual: float
    objective: float
    iterations: int
    seconds: float
    solution: Any
    trace: Trace = field(default_factory=dict)
    failure_probability: float = 0.0
    message: str = ""
    rules: int = RULES

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "solution" or not hasattr(self.solution, name):
            raise AttributeError(f"neither the result nor its solution has {name!r}")
        return getattr(self.solution, name)

    def scalars(self) -> dict[str, Any]:
        """The fields that are plain numbers or words. A number that is not finite becomes None, as JSON needs."""
        found = {name: value for name, value in vars(self).items() if name not in ("solution", "trace", "rules")}
        found |= {name: getattr(self, name) for name in SOLUTION_SCALARS if hasattr(self.solution, name)}
        return {
            name: (float(value) if math.isfinite(value) else None) if isinstance(value, float) else value
            for name, value in found.items()
        }

    def _rows(self) -> list[tuple[str, str]]:
        doubt = f" (wrong with probability at most {self.failure_probability:.0e})" if self.failure_probability else ""
        rows = [
            ("status", f"{self.status} by {self.method}"),
            ("optimum", interval_text(self.lower, self.upper)),
            ("gap", f"{self.gap:.2e}"),
            ("certified", self.certified + doubt),
        ]
        if self.status == "approximate":
            rows.append(("objective", f"{self.objective:.10g}"))
        if hasattr(self.solution, "summary"):
            rows += self.solution.summary(self.lower, self.upper)
        rows.append(("work", f"{self.iterations} iterations, {self.seconds:.3g} s"))
        if self.message:
            rows.append(("note", self.message))
        return rows

    def __repr__(self) -> str:
        return "\n".join(f"{name:<13}{text}" for name, text in self._rows())

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = (f"<tr>{cell('th', name)}{cell('td', html.escape(text))}</tr>" for name, text in self._rows())
        return f"<table>{''.join(rows)}</table>"
