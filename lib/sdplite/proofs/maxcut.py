"""What a factor V and a vector y prove about the Max-Cut relaxation.

y is dual feasible if diag(y) ⪰ C. That is measured on N(y) = R^−½·(C − diag y)·R^−½, where R holds the Gershgorin
radii. If λmax(N(y)) ≤ μ, then y + μ·radius is feasible; we call μ the *shift*. The scaling keeps the spectrum near
[−2, 0] whatever the degrees and weights are, so neither a hub nor a heavy edge makes the proof harder.
"""

import math
from functools import cached_property

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.graphs import EDGES_PER_SUM, edge_energies
from sdplite.linalg.sliced import SlicedMatrix
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.result import Bound, Certified
from sdplite.proofs.definite import SparseTest
from sdplite.proofs.lanczos import LanczosProver, Stop
from sdplite.proofs.rounding import UNIT_ROUNDOFF, Enclosure, above, below, enclose_dot, enclose_product, overestimate

READY = 0.8  # a proof is attempted once the shift that it seems to need is this share of what is allowed
LARGEST_ORDER, LARGEST_TAIL = 40_000, 10_000  # of a factorisation and its dense part: 1 GB together
# Rough seconds per operation. Only their ratios matter: they choose the cheapest proof.
DENSE_FLOP, SPARSE_ENTRY, ORDERING_ENTRY = 3e-11, 5e-10, 2e-10


def cut_weight(graph: Graph, sides: Array, start: float = 0.0) -> Enclosure:
    return enclose_dot(graph.weights * (sides.take(graph.tails) != sides.take(graph.heads)), start=start)


def cut_limit(graph: Graph, upper: float) -> float:
    """What no cut exceeds, given an upper bound on the relaxation. Whole weights add up to a whole number."""
    limit = Enclosure(upper).plus(-graph.offset).highest
    return float(np.floor(limit) if (graph.weights == np.rint(graph.weights)).all() else limit)


def lower_bound(graph: Graph, factor: Array, at_most: bool = False) -> float:
    """A number below the value of the float64 factor with its rows scaled to a length of exactly 1.

    With `at_most`, rows may be shorter, and the whole factor is scaled until none is longer.
    """
    rank = factor.shape[1]
    if rank == 1 and (np.abs(factor) == 1).all():
        return float(cut_weight(graph, factor[:, 0], graph.offset).widened(graph.offset_error).lowest)
    surplus = np.einsum("ij,ij->i", factor, factor) - 1
    # Each row's length is within `stray` of 1, or for `at_most` below 1 + `stray`.
    stray = overestimate((surplus if at_most else np.abs(surplus)).max(initial=0) + (rank + 2) * UNIT_ROUNDOFF)
    if not stray < 1e-6:
        return -math.inf
    sums = edge_energies(graph.tails, graph.heads, graph.weights, np.ascontiguousarray(factor))
    roundings = min(graph.edges, EDGES_PER_SUM) + rank + 8 + 3 * stray / UNIT_ROUNDOFF
    gained, lost = below(math.fsum(sums[0]), roundings), above(math.fsum(sums[1]), roundings)
    # For rows of lengths a and b, ‖v − w‖² = (a − b)² + ab·‖v/a − w/b‖². This pays for (a − b)² and for underflow.
    unequal_lengths = overestimate(5 * stray**2 * np.abs(graph.weights).sum())
    value = enclose_dot(np.array([gained, -lost, -unequal_lengths]), 0.25, graph.offset)
    return float(value.widened(graph.offset_error).lowest)


def dual_value(graph: Graph, dual: Array) -> float:
    """Σy, rounded up, with what the offset has lost by being shared out over the diagonal."""
    share = np.array([graph.offset, -graph.offset_share])
    value = enclose_dot(dual).plus(*enclose_dot(share, np.array([1.0, graph.nodes])))
    return float(value.widened(graph.offset_error).highest)


class Certifier:
    """Turns guesses at the dual point into proved ones."""

    def __init__(self, problem: MaxCut, rng: np.random.Generator) -> None:
        self.problem, self.nodes, self.lanczos = problem, problem.nodes, LanczosProver(rng)
        self.radius = np.where(problem.radius > 0, problem.radius, problem.radius.max(initial=0) or 1.0)
        self.cost_of_shift = float(self.radius.sum())  # what a shift of 1 adds to the bound
        # A factorisation cannot tell a smaller shift from none.
        self.finest_shift = min(8 * (self.nodes + 8) * self.nodes * UNIT_ROUNDOFF, 1e-9)

    def allowed_shift(self, value: float, tol: float) -> float:
        """How far apart bounds near `value` may be, as a shift."""
        scale = self.problem.zero_scale if abs(value) <= tol * self.problem.zero_scale else abs(value)
        return max(tol * scale / self.cost_of_shift, self.finest_shift)

    def dominant_point(self) -> Bound:
        """The point that needs no work: diag(y) − C is diagonally dominant."""
        attracting = self.problem.coupling.copy()
        np.minimum(attracting.data, 0, out=attracting.data)
        dual = enclose_product(attracting, np.full(self.nodes, -2.0), self.problem.graph.offset_share).highest
        return self._bound(dual, "exact")

    def estimate(self, guess: Array, steps: int) -> float:
        """A Ritz value of N(guess): never above the shift that a proof needs, and no bound."""
        self._matrix.set_diagonal((self.problem.diagonal - guess) / self.radius)
        return self.lanczos.estimate(self._matrix, min(steps, self.nodes))

    def prove(self, guess: Array, shift: float, precision: float, stop: Stop, seconds: float) -> Bound | None:
        """A feasible guess + μ·radius, by the cheapest method, or None.

        A factorisation tries μ = `shift`. Lanczos finds its own μ, within about `precision` of the least. It ends early
        if `stop` says so; a factorisation cannot, so it must be expected to fit in `seconds`.
        """
        steps = self.lanczos.steps_needed(self.nodes, precision, 2)
        lanczos_seconds = SPARSE_ENTRY * steps * (self.problem.coupling.nnz + 4 * self.nodes + 2000)
        if not self.can_factorise_within(min(max(2 * lanczos_seconds, 0.05), seconds)):  # exactness is worth some time
            return self._prove_by_lanczos(guess, precision, stop)
        bound = self._bound(guess + shift * self.radius, "exact")
        return bound if self.factorises(bound.point) else None

    def can_factorise_within(self, seconds: float) -> bool:
        if self.nodes > LARGEST_ORDER or ORDERING_ENTRY * self.nodes**2 > seconds:
            return False
        test = self._sparse_test
        needed = DENSE_FLOP * test.tail_order**3 / 3 + SPARSE_ENTRY * np.square(np.diff(test.starts)).sum() / 2
        return test.tail_order <= LARGEST_TAIL and needed <= seconds

    def factorises(self, dual: Array) -> bool:
        """Whether Cholesky's method proves diag(dual) ≻ C."""
        return self._sparse_test.is_definite(self._excess(dual))

    def passes_lanczos(self, dual: Array) -> bool:
        """Whether a Lanczos bound proves diag(dual) ⪰ C, in however many steps that takes."""
        lift = self._load(np.minimum(dual, self.problem.diagonal + 1e3 * self.radius))
        return self.lanczos.proves_negative(self._matrix, lift, lambda: False)

    def _prove_by_lanczos(self, guess: Array, precision: float, stop: Stop) -> Bound | None:
        guess = np.minimum(guess, self.problem.diagonal + 2 * self.radius)  # more slack only widens the spectrum
        lift = self._load(guess)
        shift = self.lanczos.bound(self._matrix, lift, self.lanczos.steps_needed(self.nodes, precision, lift), stop)
        if not np.isfinite(shift):
            return None
        return self._bound(Enclosure(guess).plus(shift * self.radius).highest, "probabilistic")

    def _load(self, dual: Array) -> float:
        """Make the matrix N(dual), and return its lift: the scaled coupling has a norm of at most 1."""
        excess = self._excess(dual) / self.radius
        self._matrix.set_diagonal(-excess)
        return 1 + max(float(excess.max()), 0)

    def _excess(self, dual: Array) -> Array:
        """y − diag C, rounded down."""
        return self._minus_diagonal.plus(dual).lowest

    def _bound(self, dual: Array, certified: Certified) -> Bound:
        dual = np.maximum(dual, 0) if self.problem.at_most else dual
        return Bound(dual_value(self.problem.graph, dual), dual, certified)

    @cached_property
    def _minus_diagonal(self) -> Enclosure:
        return enclose_product(self.problem.coupling, np.ones(self.nodes), -self.problem.graph.offset_share)

    @cached_property
    def _matrix(self) -> SlicedMatrix:
        matrix = SlicedMatrix(self.problem.coupling, self.problem.diagonal)
        matrix.scale_into(self.radius**-0.5, matrix)
        return matrix

    @cached_property
    def _sparse_test(self) -> SparseTest:
        return SparseTest(self.problem.coupling, self.radius)
