"""The homotopy for any instance of the template (P)."""

from collections.abc import Callable, Iterator

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate
from sdplite.methods.homotopy.method import HomotopyLoop, Setting
from sdplite.problems.template import Domain, Linear, Template, flattened, inner

# (direction, x, δ, θ) ↦ s with ⟨direction, x − s⟩ ≥ δ·(the largest possible − θ)
InexactOracle = Callable[[Array, Array, float, float], Array]


def laziest_oracle(domain: Domain) -> InexactOracle:
    """The best atom mixed with the worst, to the least gap that Definition 3.5 allows. It tests the guarantees."""

    def answer(direction: Array, x: Array, delta: float, theta: float) -> Array:
        best, worst = domain.minimiser(direction), domain.minimiser(-direction)
        gap, width = inner(direction, x - best), inner(direction, worst - best)
        return best + (worst - best) * (min((gap - delta * (gap - theta)) / width, 1) if width > 0 else 0)

    return answer


class TemplatePoint:
    """One run's point. After `look`, `lower` is g(x) − Gap − ν/t: (6.4) of 2022, by Lemma 2.2's argument."""

    def __init__(self, template: Template, oracle: InexactOracle | None = None) -> None:
        self.template, self.oracle = template, oracle
        self.nu, self.spread = template.barrier.nu, template.spread
        self.x, self.image = template.start.copy(), template.image(template.start)
        self.lower = -np.inf

    @property
    def value(self) -> float:
        return self.template.objective.value(self.x)

    def look(self, t: Array, delta: Array, theta: Array) -> Array:
        template = self.template
        pushing = template.barrier.gradient(self.image)
        direction = template.objective.gradient(self.x) + template.adjoint(pushing) / t[0]
        self._looked = pushing, t[0], self.x
        exact = self.oracle is None
        atom = (
            template.domain.minimiser(direction)
            if self.oracle is None
            else self.oracle(direction, self.x, delta[0], theta[0])
        )
        self.change, self.image_change = atom - self.x, template.image(atom) - self.image
        gap = -inner(direction, self.change)
        self.lower = self.value - (gap if exact else gap / delta[0] + theta[0]) - self.nu / t[0]
        return np.array([gap])

    def dual(self) -> Array:
        """The multipliers −F′/t that stand behind `lower`, followed by the point at which it was taken."""
        pushing, t, x = self._looked
        return np.r_[-pushing / t, flattened(x)]

    def barrier_along(self, step: Array, wanted: Array) -> tuple[Array, Array]:
        barrier, image = self.template.barrier, self.image + step[0] * self.image_change
        if not np.isfinite(barrier.value(image)):
            return np.array([np.inf]), np.ones(1)
        slope, curvature = barrier.gradient(image) @ self.image_change, barrier.curvature(image, self.image_change)
        return np.array([slope]), np.array([max(curvature, 1e-300)])

    def objective_along(self, step: Array) -> tuple[Array, float]:
        objective = self.template.objective

        def slope(length: float) -> float:
            return inner(objective.gradient(self.x + length * self.change), self.change)

        here = slope(step[0])
        if not np.isfinite(here):
            return np.array([np.inf]), 0.0
        bend = 0.0 if isinstance(objective, Linear) else (here - slope(0.999 * step[0])) / (0.001 * step[0])
        return np.array([here]), max(bend, 0.0)

    def move(self, step: Array) -> None:
        self.x = self.x + step[0] * self.change
        self.image = self.image + step[0] * self.image_change


def for_template(point: TemplatePoint, setting: Setting, rounds: float = np.inf) -> Iterator[Candidate]:
    """The homotopy under the contract, for at most this many rounds. An oracle call that ends one is no iteration."""
    method = HomotopyLoop(point, [setting])
    for moving in method:
        yield Candidate(point.x.copy, point.dual, point.value, point.lower, steps=int(moving[0]))
        if method.rounds[0] >= rounds:
            return
