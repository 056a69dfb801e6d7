"""Other readings of the papers than the printed one, and the revision's rule for the Lanczos steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
from scipy.sparse import csgraph

from sdplite.arrays import Array
from sdplite.methods.cgal import lanczos_steps_at
from sdplite.methods.homotopy.method import HomotopyLoop, Setting, analytic_step
from sdplite.methods.homotopy.packed import PackedPoints
from sdplite.methods.packing import Packing
from sdplite.problems.graph import Graph
from sdplite.problems.mixing import Mixing

TRACE_BOUNDS: dict[str, Callable[[Mixing], float]] = {
    "shortest paths": lambda problem: problem.trace_bound,
    "paths of √d": lambda problem: np.square(
        csgraph.dijkstra(problem.graph.adjacency(problem.graph.weights**0.25), indices=0)
    ).sum(),
    "n²/2": lambda problem: problem.graph.weights.max() * problem.nodes**2 / 2,
}

ENTRYWISE = "entry by entry"


class VariedPoints(PackedPoints):
    """With `growing`, call k takes CGAL's ⌈k^¼·ln n⌉ Lanczos steps. With a mixing `graph`, X's diagonal is kept."""

    def __init__(self, packing: Packing, runs: int, steps: int | None, growing: bool, graph: Graph | None) -> None:
        super().__init__(packing, runs, steps)
        self.growing, self.calls, self.graph = growing, 0, graph
        self.diagonal = np.zeros((runs, packing.order + 1))  # the pinned vertex comes first

    def lanczos_steps(self, theta: Array) -> int:
        self.calls += 1
        return lanczos_steps_at(self.calls, self.packing.order) if self.growing else super().lanczos_steps(theta)

    def _diagonal_change(self) -> Array:
        change = -self.diagonal
        change[:, 1:] += self._trace[:, None] * np.square(self._atoms.vectors)
        return change

    def move(self, step: Array) -> None:
        if self.graph is not None:
            self.diagonal += step[:, None] * self._diagonal_change()
        super().move(step)

    def entrywise_norm(self, lanes: Array) -> Array:
        """√Σ (Δᵢᵢ² + Δⱼⱼ² + 2Δᵢⱼ²)/s² over the edges, for Δ = S − X and the slacks s."""
        if self.graph is None:
            raise ValueError("only on the mixing problem does this norm differ from the printed one")
        diagonal = self._diagonal_change()[lanes]
        tails, heads = diagonal.take(self.graph.tails, axis=1), diagonal.take(self.graph.heads, axis=1)
        across = (tails + heads + self.change[lanes]) / 2  # a slack changes by 2Δᵢⱼ − Δᵢᵢ − Δⱼⱼ
        return np.sqrt(((tails**2 + heads**2 + 2 * across**2) / self.slack[lanes] ** 2).sum(axis=1))

    def local_norm(self, name: str, lanes: Array) -> Array:
        """What stands for e in (3.7)."""
        if name == ENTRYWISE:
            return self.entrywise_norm(lanes)
        return LOCAL_NORMS[name](self.change[lanes] / self.slack[lanes])


# Of each slack's relative change on the way to the atom. As printed, e is their ℓ₂ norm.
LOCAL_NORMS: dict[str, Callable[[Array], Array]] = {
    "ℓ₂": lambda changes: np.linalg.norm(changes, axis=1),
    "ℓ₂ squared": lambda changes: np.square(changes).sum(axis=1),
    "ℓ₁": lambda changes: np.abs(changes).sum(axis=1),
    "√ν·ℓ∞": lambda changes: np.sqrt(changes.shape[1]) * np.abs(changes).max(axis=1),
}


@dataclass(frozen=True)
class VariedSetting(Setting):
    """A run with a local norm of its own, so that it can share a grid with runs that have the printed one."""

    local_norm: str = "ℓ₂"

    @property
    def name(self) -> str:
        return f"{super().name}, {self.local_norm}"


@dataclass(frozen=True)
class Variation:
    """The defaults change nothing.

    With "every call counts", an oracle call that ends a round is an iteration too. "Step first" also takes that call's
    step, if its gap is positive. The oracle "CGAL's" takes ⌈k^¼·ln n⌉ Lanczos steps from a random start at call k.
    """

    loop: Literal["printed", "every call counts", "step first"] = "printed"
    oracle: int | Literal["CGAL's"] | None = None  # a number of Lanczos steps
    omega: float = 1.0  # a factor on Ω, in both η₀ and t₀
    eta0: float | None = None  # in units of Ω
    t0: float | Literal["2ν/η₀"] | None = None  # in units of ν/Ω
    local_norm: str = "ℓ₂"
    step: Literal["printed", "without t", "a tenth"] = "printed"
    trace_bound: str = "shortest paths"  # of the mixing problem

    @property
    def changes(self) -> int:
        return sum(getattr(self, field.name) != field.default for field in fields(self))

    def applied_to(self, setting: Setting) -> Setting:
        eta0 = self.eta0 or setting.eta0
        t0 = 2 / eta0 if isinstance(self.t0, str) else self.t0 or setting.t0
        return replace(setting, eta0=eta0 * self.omega, t0=t0 / self.omega)

    def norm_of(self, setting: Setting) -> str:
        return setting.local_norm if isinstance(setting, VariedSetting) else self.local_norm

    def points(self, packing: Packing, settings: Sequence[Setting], lanczos_steps: int | None) -> VariedPoints:
        graph = getattr(packing, "graph", None) if ENTRYWISE in map(self.norm_of, settings) else None
        if isinstance(self.oracle, str):
            return VariedPoints(packing, len(settings), None, True, graph)
        return VariedPoints(packing, len(settings), self.oracle or lanczos_steps, False, graph)


AS_PRINTED = Variation()


class VariedHomotopy(HomotopyLoop):
    points: VariedPoints

    def __init__(self, points: VariedPoints, settings: Sequence[Setting], variation: Variation) -> None:
        super().__init__(points, [variation.applied_to(setting) for setting in settings])
        self.variation, self._lanes_by_norm = variation, dict[str, list[int]]()
        for lane, setting in enumerate(settings):  # only CG's step varies; LCG's search starts from the printed one
            norm = variation.norm_of(setting)
            if not setting.line_search and (norm, variation.step) != (AS_PRINTED.local_norm, AS_PRINTED.step):
                self._lanes_by_norm.setdefault(norm, []).append(lane)

    def movers(self, centred: Array) -> Array:
        return self.active & (self.gap > 0) if self.variation.loop == "step first" else super().movers(centred)

    def counted(self, moving: Array) -> Array:
        return moving if self.variation.loop == "printed" else self.active

    def analytic_steps(self, moving: Array) -> Array:
        steps, rule = super().analytic_steps(moving), self.variation.step
        for name, own in self._lanes_by_norm.items():
            if len(lanes := np.array(own)[moving[own]]):
                t = np.ones(len(lanes)) if rule == "without t" else self.t[lanes]
                varied = analytic_step(t, self.gap[lanes], self.points.local_norm(name, lanes))
                steps[lanes] = varied / 10 if rule == "a tenth" else varied
        return steps
