"""Max-Cut and mixing as the homotopy and CGAL see them, with Lanczos oracles that serve several runs in lanes.

    max ⟨C, X⟩  over X ⪰ 0  with  tr X ≤ `trace`  and  aᵢ(X) ≤ `capacity`ᵢ.

An oracle serves several runs at once; arrays have one row per run. Float32 only affects how good a direction is:
everything that is said about it is computed in float64.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.packing import squared_differences
from sdplite.kernels.simd import LANES
from sdplite.kernels.tiles import most_lanes
from sdplite.linalg.krylov import Krylov
from sdplite.linalg.sliced import THREADED_FROM, SlicedMatrix
from sdplite.linalg.tiled import SPARE_VECTORS, PinnedLaplacians, TiledLaplacians
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing

WIDE_MIXING_EDGES = 4000  # with more, the weights of 16 lanes leave the cache, and two products of 8 are quicker
WARM_START = 3.0  # the weight of the last answer in Lanczos's start, beside noise of the same length
# Ω needs the ends of C's spectrum. They get Lanczos steps for about this many entries in all, within these limits.
SPREAD_ENTRIES, SPREAD_STEPS = 1e8, (20, 200)


@dataclass(frozen=True, eq=False)
class Atoms:
    """Unit vectors u, with ⟨C, uuᵀ⟩ and a(uuᵀ)."""

    vectors: Array
    values: Array
    loads: Array

    def __getitem__(self, runs: slice) -> "Atoms":
        return Atoms(self.vectors[runs], self.values[runs], self.loads[runs])


class Packing(Protocol):
    order: int
    trace: float
    capacity: Array
    load_norm: float  # at least ‖Σ Aᵢ‖₂

    @property
    def spread(self) -> Any:
        """Ω, the range of the objective under the trace bound alone: one number, or an array with one for each run."""

    @property
    def cost_norm(self) -> float | Array:
        """‖C‖_F, for all runs or for each."""

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        """Approximate top eigenvectors of C − Σ multiplierᵢ·Aᵢ."""


def _noise_seed(rng: np.random.Generator) -> int:
    return rng.bit_generator.random_raw() >> 1  # 63 bits fit a kernel's signed integer


def _numbers(runs: int | Sequence[int]) -> list[int]:
    return list(runs) if isinstance(runs, Sequence) else list(range(runs))


class MaxCutPacking:
    """C = L/4 + diag(`extra`) under diag X ≤ 1. `runs` is their number, or which runs of a grid they are."""

    def __init__(
        self, problem: MaxCut, runs: int | Sequence[int], rng: np.random.Generator, extra: Array | None = None
    ) -> None:
        lanes = _numbers(runs)
        self.problem, self.rng, self.runs = problem, rng, len(lanes)
        self.streams: Sequence[int | None] = [None] if runs == 1 else lanes
        self.order, self.trace, self.capacity = problem.nodes, float(problem.nodes), np.ones(problem.nodes)
        self.diagonal = problem.diagonal if extra is None else problem.diagonal + extra
        self.load_norm = 1.0
        self.beyond_laplacian = self.diagonal - problem.graph.degrees() / 4
        self.cost_norm = float(np.hypot(np.linalg.norm(problem.coupling.data), np.linalg.norm(self.diagonal)))
        self.spread = self.trace * (max(self._top_eigenvalue(1), 0) + max(self._top_eigenvalue(-1), 0))
        self._is_threaded = runs == 1 and self.order >= THREADED_FROM
        if self._is_threaded:
            self.krylov = Krylov(SlicedMatrix(problem.coupling, self.diagonal, np.float32), 1)

    @cached_property
    def _alone(self) -> "SideBySide":
        return SideBySide([self])

    def _top_eigenvalue(self, sign: int) -> float:
        steps = int(np.clip(SPREAD_ENTRIES / (self.problem.coupling.nnz + self.order), *SPREAD_STEPS))
        matrix = SlicedMatrix(sign * self.problem.coupling, sign * self.diagonal)
        krylov = Krylov(matrix, steps, keep_basis=False)
        krylov.start_randomly(self.rng)
        krylov.extend_to(steps)
        return krylov.ritz()[0]

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        if not self._is_threaded:
            return self._alone.atoms(multipliers, steps)
        steps, graph = min(steps, self.order), self.problem.graph
        self.krylov.matrix.set_diagonal(self.diagonal - multipliers[0])
        if self.krylov.capacity < steps:
            self.krylov = Krylov(self.krylov.matrix, steps + SPARE_VECTORS)
        vectors = self.krylov.top_vector(steps, self.rng)[None]
        energy, loads = self.problem.value(vectors.T) - graph.offset, vectors * vectors
        return Atoms(vectors, energy + loads @ self.beyond_laplacian, loads)


class SideBySide:
    """The runs of several Max-Cut packings of one order. Neighbours on the same graph share the lanes of a product.

    Each packing draws from its own generator, so a run is to the last bit what it would be without the rest.
    """

    def __init__(self, packings: Sequence["MaxCutPacking | SideBySide"]) -> None:
        self.packings: list[MaxCutPacking] = []
        for each in packings:
            self.packings += each.packings if isinstance(each, SideBySide) else [each]
        first = self.packings[0]
        if any(packing.order != first.order for packing in self.packings):
            raise ValueError("runs side by side need graphs with the same number of vertices")
        self.order, self.trace, self.capacity, self.load_norm = first.order, first.trace, first.capacity, 1.0
        runs = [(packing, stream) for packing in self.packings for stream in packing.streams]
        self.spread = np.array([packing.spread for packing, _ in runs])
        self.cost_norm = np.array([packing.cost_norm for packing, _ in runs])
        self._runs = runs

    @cached_property
    def _products(self) -> list[tuple[slice, TiledLaplacians]]:
        """Which runs go through which product: as many neighbours on one graph as the processor has lanes."""
        starts = [0]
        for run, ((before, _), (packing, _)) in enumerate(itertools.pairwise(self._runs), 1):
            if run - starts[-1] == most_lanes() or (before.problem.coupling != packing.problem.coupling).nnz:
                starts.append(run)
        products = []
        for start, stop in itertools.pairwise([*starts, len(self._runs)]):
            packings, streams = zip(*self._runs[start:stop])
            diagonals, row_sums = [each.diagonal for each in packings], [each.beyond_laplacian for each in packings]
            product = TiledLaplacians(packings[0].problem.coupling, diagonals, row_sums, streams)
            products.append((slice(start, stop), product))
        return products

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        steps = min(steps, self.order)
        seeds = [seed for packing in self.packings for seed in [_noise_seed(packing.rng)] * packing.runs]
        parts = [product.top_vectors(multipliers[runs], steps, seeds[runs]) for runs, product in self._products]
        return Atoms(*parts[0]) if len(parts) == 1 else Atoms(*map(np.concatenate, zip(*parts)))


class MixingPacking:
    """(B.7) of the revised paper: vertex 1 is pinned at the origin, so X has order n − 1 and C = I − 11ᵀ/n.

    With `warm`, Lanczos starts near its last answer, which about halves the steps that it needs. `runs` is their
    number, or which runs of a grid they are.
    """

    def __init__(self, problem: Mixing, runs: int | Sequence[int], rng: np.random.Generator, warm: bool = True) -> None:
        graph, nodes, lanes = problem.graph, problem.nodes, _numbers(runs)
        self.graph, self.rng, self.runs = graph, rng, len(lanes)
        self.memory = WARM_START if warm else 0.0
        self.order, self.trace, self.capacity = nodes - 1, problem.trace_bound, graph.weights
        self.spread, self.cost_norm = self.trace, float(np.sqrt(nodes - 2 + 1 / nodes**2))
        self.load_norm = 2 * float(graph.degrees(np.ones(graph.edges)).max())
        self._ends = graph.tails.view(np.uint32), graph.heads.view(np.uint32)
        numbered = graph.adjacency(np.arange(1.0, graph.edges + 1))
        width = most_lanes() if graph.edges <= WIDE_MIXING_EDGES else LANES
        parts = [slice(first, first + width) for first in range(0, self.runs, width)]
        self._products = [(part, PinnedLaplacians(numbered, lanes[part], self.memory)) for part in parts]

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        steps, seeds = min(steps, self.order), [_noise_seed(self.rng)] * self.runs
        parts = [product.top_vectors(multipliers[runs], steps, seeds[runs]) for runs, product in self._products]
        placed = parts[0] if len(parts) == 1 else np.concatenate(parts)
        loads = np.empty((self.runs, self.graph.edges))
        squared_differences(placed, *self._ends, loads)
        return Atoms(placed[:, 1:], 1 - placed.sum(axis=1) ** 2 / (self.order + 1), loads)


class Rescaled:
    """The same problem with constraint i multiplied by `scale[i]`."""

    def __init__(self, packing: Packing, scale: Array) -> None:
        self.packing, self.scale, self.capacity = packing, scale, scale * packing.capacity
        self.order, self.trace, self.spread, self.cost_norm = (
            packing.order,
            packing.trace,
            packing.spread,
            packing.cost_norm,
        )
        self.load_norm = packing.load_norm * float(scale.max())

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        atoms = self.packing.atoms(multipliers * self.scale, steps)
        return Atoms(atoms.vectors, atoms.values, atoms.loads * self.scale)


def scrambled(packing: Packing, orders_of_magnitude: float, seed: int) -> Packing:
    """The constraints multiplied by random factors from 10^−orders_of_magnitude to 1."""
    if not orders_of_magnitude:
        return packing
    return Rescaled(packing, 10 ** (-orders_of_magnitude * np.random.default_rng(seed).random(len(packing.capacity))))
