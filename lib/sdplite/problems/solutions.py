"""The points that a result holds, for each kind of problem. `summary` gives their rows of the printed result."""

import decimal
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.factored import FactoredMatrix, blocks_of
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.problems.sdp import block_starts
from sdplite.problems.theta import repaired

Labels = Sequence[Hashable] | Array | None


def _plain(labels: Sequence[Hashable] | Array) -> Sequence[Hashable]:
    return labels.tolist() if isinstance(labels, np.ndarray) else labels


def _by_label(labels: Labels, values: Array) -> dict[Hashable, int] | Array:
    return values if labels is None else dict(zip(_plain(labels), values.tolist()))


def _distance(found: float, limit: float) -> str:
    """How far the best can be from what was found, rounded up."""
    distance = float(decimal.Context(6, decimal.ROUND_CEILING).create_decimal(abs(limit - found)))
    share = f" ({math.ceil(1e4 * abs(limit / found - 1)) / 100:g} %)" if abs(limit - found) < abs(found) else ""
    return "which is optimal" if found == limit else f"within {distance:g}{share} of the best"


@dataclass(frozen=True, eq=False)
class MaxCutSolution:
    """X = VVᵀ for the `factor` V with unit rows, a vector with diag(dual) ⪰ L/4, and a cut with `sides` ±1.

    No cut weighs more than `cut_limit`. Solution files of format 1 have none.
    """

    factor: Array
    dual: Array
    sides: Array
    cut_value: float
    labels: Labels = None
    cut_limit: float | None = None

    @property
    def partition(self) -> dict[Hashable, int] | Array:
        """Each vertex's side: a dictionary by label if the graph has labels, otherwise an array."""
        return _by_label(self.labels, self.sides)

    def summary(self, lower: float, upper: float) -> list[tuple[str, str]]:
        remark = "" if self.cut_limit is None else f", {_distance(self.cut_value, self.cut_limit)}"
        return [("cut value", f"{self.cut_value:.10g}{remark}")]


@dataclass(frozen=True, eq=False)
class QuboSolution:
    """The variables' `values` and their objective, with the points of the Max-Cut problem that `proofs.qubo` poses."""

    factor: Array
    dual: Array
    sides: Array
    values: Array
    best_value: float
    maximize: bool
    spin: bool
    labels: Labels = None

    @property
    def assignment(self) -> dict[Hashable, int] | Array:
        """Each variable's value: a dictionary by label if the problem has labels, otherwise an array."""
        return _by_label(self.labels, self.values)

    def summary(self, lower: float, upper: float) -> list[tuple[str, str]]:
        return [
            ("best value", f"{self.best_value:.10g}, {_distance(self.best_value, upper if self.maximize else lower)}")
        ]


@dataclass(frozen=True, eq=False)
class ThetaSolution:
    """A `factor` V of norm 1, whose VVᵀ is nearly 0 on the edges, and the numbers of a stable set's `members`.

    `dual[k]` is the entry of Y on the edge between the vertices `ends[k]`. λmax(J − Y) is at most the upper bound.
    """

    factor: Array
    dual: Array
    ends: Array
    members: Array
    labels: Labels = None

    @property
    def stable_set(self) -> list[Hashable]:
        """The members by label if the graph has labels, and otherwise by their numbers from 0."""
        names = range(len(self.factor)) if self.labels is None else _plain(self.labels)
        return [names[member] for member in self.members.tolist()]

    @cached_property
    def X(self) -> Array:
        """VVᵀ made feasible, of n² numbers. The lower bound is its value."""
        return repaired(self.factor @ self.factor.T, self.ends)

    def summary(self, lower: float, upper: float) -> list[tuple[str, str]]:
        return [("stable set", f"{len(self.members)} vertices; none has more than {np.floor(upper):.0f}")]


@dataclass(frozen=True, eq=False)
class MixingSolution:
    """An embedding with a row of `factor` for each vertex, and rates with Σd²w = 1 and λ₂(L(w)) ≥ `spectral_gap`.

    `rates[k]` belongs to the edge between the vertices `ends[k]`, which `labels` names if the graph has labels. `gram`
    is the X that solution files of versions 1 and 2 may hold.
    """

    factor: Array
    rates: Array
    spectral_gap: float
    ends: Array
    labels: Labels = None
    gram: Array | None = None

    @cached_property
    def X(self) -> Array:
        """The embedding's Gram matrix, of n² numbers."""
        return self.factor @ self.factor.T if self.gram is None else self.gram

    def summary(self, lower: float, upper: float) -> list[tuple[str, str]]:
        return [("spectral gap", f"at least {self.spectral_gap * (1 - 1e-9):.10g}")]


@dataclass(frozen=True, eq=False)
class SDPSolution:
    """Y and slack = Σ yᵢFᵢ − F₀ as lists of blocks, and the `multipliers` y. A part that was not found is None.

    For an infeasible problem, `ray` is a y with Σ yᵢFᵢ ⪰ 0 and cᵀy < 0. For an unbounded one it is a flat matrix
    D ⪰ 0 with ⟨Fᵢ, D⟩ = 0 and ⟨F₀, D⟩ > 0.
    """

    Y: list[Array] | None = None
    multipliers: Array | None = None
    slack: list[Array] | None = None
    ray: Array | None = None


@dataclass(frozen=True, eq=False)
class FactoredSolution:
    """An `SDPSolution` in linear memory. `Y` and `slack` are formed when they are asked for."""

    block_sizes: tuple[int, ...]
    primal: FactoredMatrix | None = None
    multipliers: Array | None = None
    sparse_slack: SparseLowRank | None = None
    ray: Array | None = None

    @cached_property
    def factor(self) -> Array | None:
        """V, with a row for each of Y's. Y is VVᵀ after a sparse repair."""
        return None if self.primal is None else self.primal.basis @ self.primal.factor

    @cached_property
    def Y(self) -> list[Array] | None:
        self._require_memory("Y", "factor")
        return None if self.primal is None else self.primal.blocks(self.block_sizes)

    @cached_property
    def slack(self) -> list[Array] | None:
        self._require_memory("slack", "sparse_slack")
        return None if self.sparse_slack is None else blocks_of(self.sparse_slack, self.block_sizes)

    def _require_memory(self, name: str, instead: str) -> None:
        if (needed := 8 * int(block_starts(self.block_sizes)[-1]) / 1e9) > MAX_MEMORY:
            raise MemoryError(f"`{name}` would need {needed:.3g} GB of memory; `{instead}` holds it in far less")


@dataclass(frozen=True, eq=False)
class TemplateSolution:
    x: Array
