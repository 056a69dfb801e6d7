"""Algorithm 2, and the way from its iterate back to the Max-Cut SDP."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.smoothed_root import derivatives_along, value_and_gradient
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.oracle import Oracle
from sdplite.methods.line_search import minimise_steps
from sdplite.methods.sketch import Memory

StepRule = Callable[[int], float]  # the length of step t = 0, 1, ..., from 0 to 1
SHORTEST_TRIAL = 1e-6  # a line search starts from the last step, but from no shorter one


@dataclass(frozen=True)
class StepSettings:
    """The defaults follow the paper's text."""

    line_search: bool = True
    alpha_scale: float = 1.0
    opening_steps: int = 0  # that many first steps have the length 2/(t + 5)
    accuracy_scale: float = 1.0  # the eigenvalue tolerance over the best RFWgap so far


# Where the authors' program departs from their text. Lemma 4.2 still holds: its proof has a factor 2 to spare.
AUTHORS = StepSettings(alpha_scale=0.5, opening_steps=10, accuracy_scale=0.1)


@dataclass(frozen=True, eq=False)
class Iterate:
    """The point x after `steps` steps, with f(x), its gradient y, and the oracle's answer ⟨y, q⟩."""

    steps: int
    x: Array
    value: float
    gradient: Array
    support: float
    gap: float

    @property
    def relative_gap(self) -> float:
        """RFWgap. It comes from a Ritz value, so it is no certificate."""
        return self.gap / self.value

    def dual_guess(self) -> Array:
        """(9), which is feasible if the oracle was exact."""
        return self.support / self.gradient

    def repair(self) -> tuple[Array, Array]:
        """Lemma 4.2: d and δ such that diag(d)·W·diag(d) + diag(δ) is feasible, with a value of at least f²."""
        scale = 2 * self.gradient
        return scale, np.maximum(1 - scale**2 * self.x, 0)

    def feasible_matrix(self, matrix: Array) -> Array:
        scale, rest = self.repair()
        return scale[:, None] * matrix * scale + np.diag(rest)

    def feasible_samples(self, samples: Array, rng: np.random.Generator) -> Array:
        """Samples of the feasible matrix from samples of W. Their signs are Goemans-Williamson cuts."""
        scale, rest = self.repair()
        return scale * samples + np.sqrt(rest) * rng.standard_normal(samples.shape)


def step_length(settings: StepSettings, t: int, x: Array, atom: Array, alpha: Array, last: float) -> float:
    if t < settings.opening_steps:
        return 2 / (t + 5)
    if not settings.line_search:
        return 2 / (t + 2)

    def derivatives(step: Array, _: Array) -> tuple[Array, Array]:
        slope, curvature = derivatives_along(x, atom, alpha, step[0])
        return np.array([slope]), np.array([curvature])

    return float(minimise_steps(derivatives, np.array([last]), np.array([True]))[0])


def frank_wolfe(
    cost: Cost, oracle: Oracle, settings: StepSettings, memories: Sequence[Memory] = (), rule: StepRule | None = None
) -> Iterator[Iterate]:
    """Algorithm 2, without end: the caller stops it. Each of `memories` must start at W⁰, and follows W from there.

    A `rule` replaces the step lengths that the settings give.
    """
    alpha = settings.alpha_scale * cost.valid_alpha()
    x = cost.diagonal / cost.terms
    best_gap = 1.0
    step = 0.5  # where the first line search starts
    for t in itertools.count():
        gradient = np.empty_like(x)
        value = value_and_gradient(x, alpha, gradient)  # (10)
        vector = oracle(gradient, settings.accuracy_scale * best_gap)  # Algorithm 3
        atom = vector * vector
        support = float(np.einsum("i,i", gradient, atom))
        iterate = Iterate(t, x, value, gradient, support, support - float(np.einsum("i,i", gradient, x)))
        yield iterate
        if iterate.gap > 0:
            best_gap = min(best_gap, iterate.relative_gap)
            step = rule(t) if rule else step_length(settings, t, x, atom, alpha, max(step, SHORTEST_TRIAL))
            x = x + step * (atom - x)
            for memory in memories:
                memory.mix(step, vector)
        else:
            best_gap /= 2  # the oracle's answer was worse than the point itself
