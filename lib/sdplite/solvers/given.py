"""Points from anywhere, as a method that yields them once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate, Method, Request

Map = Callable[[Array], Array]


@dataclass(frozen=True)
class GivenPoints(Method):
    name: ClassVar[str] = "given points"

    points: Candidate = field(repr=False)

    def __call__(self, problem: Any, request: Request) -> Iterator[Candidate]:
        yield replace(self.points, provisional=True)


def presolved(method: Method, of_factor: Map, of_dual: Map) -> Method:
    """A method sees the presolved problem. Given points belong to the user's own, so these maps are applied to them."""
    if not isinstance(method, GivenPoints):
        return method
    factor, dual = method.points.factor(), method.points.dual_point()
    return GivenPoints(
        Candidate(None if factor is None else of_factor(factor), None if dual is None else of_dual(dual))
    )
