"""CGAL (Yurtsever, Tropp, Fercoq, Udell and Cevher, 2021): conditional gradient on an augmented Lagrangian.

Its iterates meet the constraints only in the limit, so a value means little until the point has been repaired.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import svds

from sdplite.arrays import Array
from sdplite.kernels.packing import cgal_pressure, move_rows, shrink_worst_vertices
from sdplite.linalg.factors import factor_of
from sdplite.linalg.spectrum import Spectrum
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.operator_packing import NO_TRACE_BOUND, posed
from sdplite.methods.packing import Atoms, MaxCutPacking, Packing, Rescaled, SideBySide
from sdplite.methods.settings import (
    LanczosSteps,
    TopVector,
    checked_rule,
    lanczos_steps_by,
    require_functions,
    require_lanczos_steps,
)
from sdplite.methods.sketch import Memory, RunningProduct, Sketch, memory_of
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.problems.operator import Operator

TINY = 1e-300  # keeps a quotient finite
DUAL_STEP_BOUND = 4.0  # the CGAL paper's 4·β₀·‖A‖²·α², with all three scaled to 1
LEAST_LANCZOS_STEPS = 2  # one step would return its random start
SMALLEST_SPARSE_SVD = 3  # rows; with fewer, the dense norm is used
REPAIRS_PER_VERTEX = 20  # after these, scaling does the rest
TRACE_STEPS = 60  # of Lanczos; the solver makes up for what they miss
MEAN_OVER = 5  # multipliers are averaged over about the last fifth of the steps


def lanczos_steps_at(iteration: int, order: int) -> int:
    """CGAL's rule ⌈k^¼·ln n⌉ for the Lanczos steps of iteration k.

    >>> lanczos_steps_at(10**5, 800)
    119
    """
    return max(math.ceil(iteration**0.25 * math.log(order)), LEAST_LANCZOS_STEPS)


class Cgal:
    """One run for each entry of `equality`, which says whether its constraints and its trace bound hold as equations.

    Inside, C has unit Frobenius norm and X unit trace. `value`, `loads` and `multipliers` are in the problem's units.
    """

    def __init__(self, packing: Packing, equality: Sequence[bool], memory: Memory | None = None) -> None:
        self.packing, self.equality, self.memory = packing, np.array(equality), memory
        self._target = packing.capacity / packing.trace
        self._least = np.where(self.equality, -np.inf, 0.0)  # an inequality's multiplier is not negative
        self._loads, self._dual, self.multipliers = np.zeros((3, len(equality), len(self._target)))
        self.value = np.zeros(len(equality))
        self._cost_norm, self._ones = np.reshape(packing.cost_norm, (-1, 1)), np.ones(len(equality))
        self.steps = 0
        self.step_rule: Callable[[int], float] | None = None
        self.lanczos_rule: Callable[[int], int] = partial(lanczos_steps_at, order=packing.order)
        self._before: tuple[Array, Array, Array] | None = None

    @property
    def loads(self) -> Array:
        return self._loads * self.packing.trace

    def _pressure(self, penalty: float) -> tuple[Array, Array]:
        return cgal_pressure(self._dual, self._loads, self._target, self._least, penalty)

    @property
    def surrogate_gap(self) -> Array:
        """The CGAL paper's bound on optimum − value before the last step, if the eigenvalue was exact."""
        if self._before is None:
            return np.full(len(self.value), np.inf)
        packing, (value, eigenvalue, penalty_term) = self.packing, self._before
        bound = packing.trace * (eigenvalue + penalty_term * packing.cost_norm) + self.multipliers @ packing.capacity
        return bound - value

    def __iter__(self) -> Iterator[int]:
        while True:
            self.move(self.packing.atoms(*self.question()))
            yield self.steps

    def question(self) -> tuple[Array, int]:
        """The multipliers and the Lanczos steps of the next oracle call."""
        k = self.steps + 1
        penalty = math.sqrt(k + 1)
        pressure, distance = self._pressure(penalty)
        self.multipliers = self._cost_norm * pressure
        self._penalty_term = distance / (2 * penalty)
        return self.multipliers, self.lanczos_rule(k)

    def move(self, atoms: Atoms) -> None:
        """The primal and the dual step, given the oracle's answer to `question`."""
        trace, k = self.packing.trace, self.steps + 1
        step = self.step_rule(self.steps) if self.step_rule else 2 / (k + 1)
        eigenvalue = atoms.values - np.einsum("ij,ij->i", self.multipliers, atoms.loads)
        used = (self.equality | (eigenvalue > 0)).astype(float)
        self._before = self.value, used * eigenvalue, self._penalty_term
        self.value = self.value + step * (trace * used * atoms.values - self.value)
        move_rows(self._loads, step * self._ones, used, atoms.loads)
        if self.memory is not None:
            self.memory.mix(step, math.sqrt(trace * used[0]) * atoms.vectors[0])
        # The dual step goes along the violation, which is (pressure − y)/β.
        penalty = math.sqrt(k + 2)
        pressure, distance = self._pressure(penalty)
        length = np.minimum(1, DUAL_STEP_BOUND * penalty * step**2 / (distance / penalty**2 + TINY))
        move_rows(self._dual, length / penalty, self._ones, pressure)
        self.steps = k

    @property
    def excess(self) -> Array:
        """Each run's largest load over its capacity, less 1."""
        return (self._loads / self._target).max(axis=1) - 1

    @property
    def repaired_value(self) -> Array:
        """The value of X divided by as much as makes it feasible for the inequalities."""
        return self.value / np.maximum(1, 1 + self.excess)

    @property
    def two_sided_value(self) -> Array:
        """The value of X divided by 1 + the largest relative deviation of a load, above or below its capacity."""
        return self.value / (1 + np.abs(self._loads / self._target - 1).max(axis=1))


class WithCgal(SideBySide):
    """`packing`, but each call of its oracle also takes one step of `cgal`, on Max-Cut, in lanes of the same product.

    A call for other Lanczos steps than CGAL's rule asks shares nothing. Either way, no iterate changes.
    """

    def __init__(self, packing: MaxCutPacking | SideBySide, cgal: Cgal) -> None:
        if not isinstance(cgal.packing, MaxCutPacking | SideBySide):
            raise TypeError("only runs on Max-Cut can share their lanes with CGAL")
        super().__init__([packing])
        self.cgal, self._both = cgal, SideBySide([packing, cgal.packing])

    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        cgal_multipliers, cgal_steps = self.cgal.question()
        if min(cgal_steps, self.order) != min(steps, self.order):
            self.cgal.move(self.cgal.packing.atoms(cgal_multipliers, cgal_steps))
            return super().atoms(multipliers, steps)
        atoms = self._both.atoms(np.concatenate([multipliers, cgal_multipliers]), steps)
        self.cgal.move(atoms[len(multipliers) :])
        return atoms[: len(multipliers)]


def mixing_normalisation(problem: Mixing) -> Array:
    """Scales that give all constraints the same Frobenius norm, and the map X ↦ a(X) the norm 1, as CGAL asks."""
    graph, edges = problem.graph, np.arange(problem.graph.edges)
    inner = graph.tails > 0
    scale = np.where(inner, 0.5, 1.0)
    rows = np.r_[edges[inner], edges, edges[inner]]
    columns = np.r_[graph.tails[inner], graph.heads, graph.nodes + edges[inner]]
    entries = np.r_[scale[inner], scale, np.sqrt(2) * scale[inner]]
    operator = sparse.csr_array((entries, (rows, columns)), shape=(graph.edges, graph.nodes + graph.edges))
    if graph.edges < SMALLEST_SPARSE_SVD:
        return scale / np.linalg.norm(operator.toarray(), 2)
    return scale / svds(operator, 1, v0=np.ones(graph.edges), return_singular_vectors=False)[0]


def repair_by_vertices(problem: Mixing, gram: Array) -> Array:
    """A feasible X: pull in one end of the longest edge at a time (revised paper, B.2), then scale the rest away."""
    graph = problem.graph
    numbered = graph.adjacency(np.arange(1.0, graph.edges + 1))
    incidence = numbered.indptr, (numbered.data - 1).astype(np.int64)
    squares, inner = gram.diagonal().copy(), gram[graph.tails, graph.heads]
    scale = shrink_worst_vertices(
        graph.tails, graph.heads, graph.weights, squares, inner, incidence, REPAIRS_PER_VERTEX * graph.nodes
    )
    shrunk = scale[:, None] * gram * scale
    np.fill_diagonal(shrunk, scale * squares)  # this adds (s − s²)·Xᵢᵢ ≥ 0, so X stays semidefinite
    return shrunk / max(1, problem.stretch(shrunk).max())


class _CgalOnAnOperator(Cgal):
    """One run, whose constraints are equations or inequalities as the operator says."""

    def __init__(self, packing: Packing, problem: Operator, memory: Memory) -> None:
        super().__init__(packing, [problem.has_fixed_trace], memory)
        self._floors = np.where(problem.at_most, 0.0, -np.inf)

    def _pressure(self, penalty: float) -> tuple[Array, Array]:
        pressure = np.maximum(self._dual + penalty * (self._loads - self._target), self._floors)
        return pressure, np.square(pressure - self._dual).sum(axis=1)


def normalisation(problem: Operator) -> Array:
    """`mixing_normalisation` for any operator. The map's norm is bounded through its row and column sums."""
    scale = 1 / np.where(problem.norms[1:] > 0, problem.norms[1:], 1.0)
    sizes = abs(problem.coefficients[1:]) * scale[:, None] * problem.term_norms
    return scale / math.sqrt((sizes @ sizes.sum(axis=0)).max() or 1.0)


@dataclass(frozen=True)
class CGAL(Method):
    """For any problem with a bounded trace.

    Lanczos takes `lanczos_steps`, a number or a function of the iteration k, and by default ⌈k^¼·ln n⌉. Or
    `oracle(matrix, rng)` gives the top eigenvector. `step(t)` replaces the length 2/(t + 2) of step t = 0, 1, ....
    """

    name: ClassVar[str] = "cgal"

    step: Callable[[int], float] | None = None
    lanczos_steps: LanczosSteps | None = None
    oracle: TopVector | None = None

    def __post_init__(self) -> None:
        require_functions(step=self.step, oracle=self.oracle)
        require_lanczos_steps(self.lanczos_steps)

    def refusal(self, problem: Operator) -> str | None:
        return None if math.isfinite(problem.trace_bound) else NO_TRACE_BOUND

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        is_maxcut = isinstance(problem, MaxCut)
        memory = Sketch(problem.order, request.rng) if is_maxcut else memory_of(problem.order, request.rng)
        pose = posed(problem, request.rng, self.oracle, warm=False)
        if is_maxcut:
            scale, loop = np.ones(1), Cgal(pose.packing, [problem.has_fixed_trace], memory)
        else:
            scale = mixing_normalisation(problem) if isinstance(problem, Mixing) else normalisation(problem)
            loop = _CgalOnAnOperator(Rescaled(pose.packing, scale), problem, memory)
        loop.step_rule = checked_rule(self.step, self.name)
        if self.lanczos_steps is not None:
            loop.lanczos_rule = partial(lanczos_steps_by, self.lanczos_steps)
        is_repairable = isinstance(problem, Mixing) and memory.test is None
        primal = partial(_better_embedding, problem, memory) if is_repairable else memory.factor
        added = pose.extra.sum()
        is_averaged, mean = not isinstance(problem, MaxCut | Mixing), np.zeros(len(problem.rhs))

        def dual() -> Array:
            multipliers = (mean if is_averaged else loop.multipliers[0]) * scale - pose.extra
            return _with_the_trace(problem, multipliers, request.rng)

        for steps in loop:
            if is_averaged:  # those of equations jump from step to step; on theta, their mean leaves a third of the gap
                mean += min(1, MEAN_OVER / steps) * (loop.multipliers[0] - mean)
            yield Candidate(primal, dual, loop.value[0] - added)


def _with_the_trace(problem: Operator, multipliers: Array, rng: np.random.Generator) -> Array:
    """The oracle sees to the trace, so the loop has no multiplier for it. That is the slack's least eigenvalue."""
    if (raising := problem.trace_multipliers) is None:
        return multipliers
    least = Spectrum(rng).least_value(problem.slack(multipliers), np.ones(problem.order), TRACE_STEPS)
    return multipliers - (least if problem.has_fixed_trace else min(least, 0.0)) * raising


def _better_embedding(problem: Any, memory: RunningProduct) -> Array:
    """A factor of X or of the repaired X, whichever is worth more once it is scaled to fit."""

    def worth(gram: Array) -> float:
        return problem.value(gram) / max(problem.stretch(gram).max(), TINY)

    gram = unpinned(memory.value())
    return factor_of(max(gram, repair_by_vertices(problem, gram), key=worth)[1:, 1:])
