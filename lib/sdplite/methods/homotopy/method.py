"""The outer loop and the step rules, for any problem and for several settings in lockstep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.line_search import minimise_steps
from sdplite.problems.errors import InputError

_any = np.count_nonzero  # several times quicker than `any` on a few entries
LEAST_ETA = 1e-15  # in units of Ω; below, nothing is left to gain in float64


@dataclass(frozen=True)
class Inexact:
    """An oracle whose gap is at least delta·(Gap − theta·η): Definition 3.5. A round ends at a gap of `stop`·η."""

    delta: float = 1.0
    theta: float = 0.0
    stop: float = 1.0

    @classmethod
    def additive(cls, gamma: float) -> "Inexact":
        """ICG of 2022 (its Algorithm 4): an error of γη, with γ < 1."""
        return cls(1.0, gamma, 1 - gamma)

    @classmethod
    def revised(cls, delta: float) -> "Inexact":
        """ICG of the revision (Algorithms 4 to 6): θ = η shrinks with each round, which ends at a gap of δη."""
        return cls(delta, 1.0, delta)

    @property
    def error_factor(self) -> float:
        """With tη = 2ν, a round ends with g − Opt at most this many η: the true gap, plus 2ν/t."""
        return self.stop / self.delta + self.theta + 1


@dataclass(frozen=True)
class Setting:
    """One run. `eta0` is in units of Ω and `t0` in units of ν/Ω; the defaults are those of Theorem 3.4."""

    line_search: bool = True
    sigma: float = 0.5
    eta0: float = 2.0
    t0: float = 1.0
    oracle: Inexact = Inexact()

    def __post_init__(self) -> None:
        if not (
            0 < self.sigma < 1 and self.eta0 > 0 and self.t0 > 0 and self.oracle.stop > 0 and self.oracle.delta > 0
        ):
            raise InputError(f"σ must lie between 0 and 1, η₀, t₀ and δ must be positive, and γ below 1: {self}")

    @property
    def name(self) -> str:
        rule = "LCG" if self.line_search else "CG"
        return rule if self.oracle == Inexact() else f"I{rule}"

    def rounds(self, spread: float, error: float) -> int:
        """I + 1, the rounds that guarantee this absolute error (Algorithms 2 and 6)."""
        shrinkings = np.log(self.oracle.error_factor * self.eta0 * spread / error) / np.log(1 / self.sigma)
        return max(int(np.ceil(shrinkings)), 0) + 1


class Points(Protocol):
    """The current point x of each run, and after `look` the oracle's answer s."""

    nu: int
    spread: float

    def look(self, t: Array, delta: Array, theta: Array) -> Array:
        """Ask a (δ, θ) oracle for s, (3.2), and return its gap, (3.3)."""

    def barrier_along(self, step: Array, wanted: Array) -> tuple[Array, Array]:
        """The slope and curvature of γ ↦ F(x + γ·(s − x))."""

    def objective_along(self, step: Array) -> tuple[Array, Array | float]:
        """The same for g."""

    def move(self, step: Array) -> None: ...


def analytic_step(t: Array, gap: Array, norm: Array) -> Array:
    """(3.7): the best step that self-concordance can vouch for. It stays inside the Dikin ellipsoid."""
    return t * gap / np.maximum(norm * (norm + t * gap), t * gap)


class HomotopyLoop:
    """Algorithms 1 to 6. Iterating makes one oracle call for every run; a run goes on while it is `active`.

    Another reading of the papers is a subclass that replaces one of the public methods.
    """

    def __init__(self, points: Points, settings: Sequence[Setting]) -> None:
        self.points = points
        self.line_search = np.array([s.line_search for s in settings])
        self.sigma = np.array([s.sigma for s in settings])
        self.delta, self.theta, self.stop = np.array(
            [(s.oracle.delta, s.oracle.theta, s.oracle.stop) for s in settings]
        ).T
        self.t = np.array([s.t0 for s in settings]) * points.nu / points.spread
        self.eta = np.array([s.eta0 for s in settings]) * points.spread
        self.steps, self.rounds = np.zeros((2, len(settings)), np.int64)
        self.active = np.ones(len(settings), bool)
        self.gap = np.full(len(settings), np.inf)

    def __iter__(self) -> Iterator[Array]:
        """Yields which runs took a step. The others ended a round, or are not active."""
        while _any(self.active):
            self.gap = self.points.look(self.t, self.delta, self.theta * self.eta)
            centred = self.active & ~(self.gap > self.stop * self.eta)
            moving = self.movers(centred)
            if _any(moving):
                step = self.analytic_steps(moving)
                if _any(searching := moving & self.line_search):
                    step = self.searched_steps(step, searching)
                self.points.move(step)
            self.steps += self.counted(moving)
            if _any(centred):
                self.t[centred] /= self.sigma[centred]
                self.eta[centred] *= self.sigma[centred]
                self.rounds += centred
                self.active &= self.eta > LEAST_ETA * self.points.spread
            yield moving

    def movers(self, centred: Array) -> Array:
        """A run that ends a round takes no step."""
        return self.active & ~centred

    def counted(self, moving: Array) -> Array:
        """Only a step is an iteration."""
        return moving

    def analytic_steps(self, moving: Array) -> Array:
        _, curvature = self.points.barrier_along(np.zeros(len(moving)), moving)
        return moving * analytic_step(self.t, np.where(moving, self.gap, 1.0), np.sqrt(curvature))

    def searched_steps(self, start: Array, searching: Array) -> Array:
        """(3.9), for the runs that are `searching`."""
        return minimise_steps(self._potential_along, start, searching)

    def _potential_along(self, step: Array, wanted: Array) -> tuple[Array, Array]:
        """Derivatives of t·V = F + t·g."""
        slope, curvature = self.points.barrier_along(step, wanted)
        objective_slope, objective_curvature = self.points.objective_along(step)
        return slope + self.t * objective_slope, curvature + self.t * objective_curvature


Homotopy = HomotopyLoop  # its name in release 0.1
