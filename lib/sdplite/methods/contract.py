"""The one contract between a method and the solver that runs it.

A method is a generator, `method(problem, request)`, that yields a `Candidate` after each step. It proves nothing, keeps
no best point and checks no limit: the problem's `Bounds` does all that, and stops asking once the gap is proved. So a
method that is resumed knows that its last candidate was not enough. A method that returns has stalled.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.factors import factor_of_blocks
from sdplite.problems.operator import Operator


@dataclass(frozen=True)
class Request:
    """The relative gap `tol` that is wanted, and the random numbers to use. A long step asks `stop` now and then.

    `estimates` gives the lower and upper bound that the last candidate to be looked at seemed to prove. They are
    infinite where nothing is known.
    """

    tol: float
    rng: np.random.Generator
    stop: Callable[[], bool] = lambda: False
    estimates: Callable[[], tuple[float, float]] = lambda: (-math.inf, math.inf)
    seconds_left: Callable[[], float] = lambda: math.inf  # these two are for a library that cannot ask `stop`
    steps_left: Callable[[], float] = lambda: math.inf


@dataclass(frozen=True, eq=False)
class Candidate:
    """Where a method stands: a factor V with X = VVᵀ, and the multipliers y if it has any. Neither need be feasible.

    Most candidates are never looked at, so `primal` and `dual` may be functions that form the points on demand. They
    hold until the method is resumed. If not `factored`, `primal` is X itself, or the list of its blocks.
    """

    primal: Any = None
    dual: Any = None
    objective: float = math.nan  # the method's own value, if it knows it
    estimated_bound: float | None = None  # what it expects `dual` to prove; a candidate that has one is looked at
    is_ray: bool = False  # the points are directions that may show the problem to be unbounded or infeasible
    steps: int = 1  # iterations since the last candidate
    factored: bool = True
    provisional: bool = False  # not to be looked at, unless the run ends here

    def primal_point(self) -> Any:
        return self.primal() if callable(self.primal) else self.primal

    def dual_point(self) -> Array | None:
        return self.dual() if callable(self.dual) else self.dual

    def factor(self) -> Array | None:
        """V, in whichever form the method gave X."""
        primal = self.primal_point()
        if primal is None or self.factored:
            return primal
        return factor_of_blocks(primal if isinstance(primal, list) else [primal])

    def times(self, unit: float) -> "Candidate":
        """With its values, but not its points, multiplied by `unit`."""
        estimate = None if self.estimated_bound is None else self.estimated_bound * unit
        return replace(self, objective=self.objective * unit, estimated_bound=estimate)


@dataclass(frozen=True)
class Method(ABC):
    """An algorithm. Its fields are its settings, and `tol` is the gap that it is asked for by default.

    A `dense` method factorises matrices of the problem's order, so a proof of every step is cheap beside the step.
    """

    name: ClassVar[str]
    tol: ClassVar[float] = 1e-2
    dense: ClassVar[bool] = False

    @abstractmethod
    def __call__(self, problem: Any, request: Request) -> Iterator[Candidate]: ...

    def default_tol(self, problem: Any) -> float:
        return self.tol

    def refusal(self, problem: Operator) -> str | None:
        """The assumption that this problem does not meet, if there is one."""
        return None

    def memory(self, problem: Operator) -> float:
        """About the most bytes that it needs, or 0 if that is linear in the data and the factor."""
        return 0.0

    def step_seconds(self, problem: Operator) -> float:
        """Roughly what one iteration takes, or 0 if it asks `Request.stop` often enough not to matter."""
        return 0.0

    @property
    def label(self) -> str:
        """The name, with the settings that are not the defaults."""
        defaults: dict[str, Any] = {field.name: field.default for field in fields(self) if field.repr}
        changed = [
            f"{name}={getattr(value, '__name__', value)}"
            for name, default in defaults.items()
            if (value := getattr(self, name)) is not default and not np.array_equal(value, default)
        ]
        return f"{self.name}({', '.join(changed)})" if changed else self.name


class NoInteriorError(Exception):
    """The method needs a strictly feasible point, and has found that there is none to working precision."""
