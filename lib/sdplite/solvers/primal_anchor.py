"""From a factor that is nearly feasible to a point that can be proved feasible. Nothing here is trusted.

VVᵀ + Δ meets the equations, for a sparse correction Δ. But Δ is indefinite, and inequalities may be violated. An
*anchor* WWᵀ + S₀ is any feasible point with room to spare: S₀ is diagonally dominant, and no inequality is tight. A
small share s of it pays for both faults, and the mixture is a factor with the repair (1 − s)·Δ + s·S₀.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.simd import BLOCK
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.methods.lagrangian.descent import Descent
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.faces import face_basis
from sdplite.problems.operator import Operator, Terms, TermsOperator
from sdplite.proofs.factored import FactoredProof

RESTORING_STEPS = 8  # toward feasibility alone, before a factor is corrected
NEARLY_TIGHT = 5  # times the largest violation
CLEARLY_APART, FADED = 300, 1e-6  # a jump between eigenvalues of VᵀV; and the share of the top one that counts as 0
SINGLE_PRECISION_MISS = 1e-6  # float32 cannot push a constraint's miss much below this
# The search for an anchor asks for the margin ν·I: first this share of a typical diagonal entry, then ever less.
FIRST_MARGIN, MARGIN_FALL, LEAST_MARGIN = 0.5, 4, 1e-7
SEARCH_STEPS, MOST_SEARCH_ROUNDS = 20, 15  # for one margin
PROGRESS = 0.8  # a round that leaves more of the misses has failed
KEPT_SHARE = 0.5  # of the margin that was asked for, which an anchor must keep after its correction

Stop = Callable[[], bool]


@dataclass(frozen=True, eq=False)
class Point:
    """VVᵀ + S, which meets the equations.

    `room` is each row's diagonal dominance in S, followed by each inequality's slack. It is negative at a fault.
    """

    factor: Array
    repair: SparseLowRank
    room: Array
    value: float

    def mixed(self, other: "Point", share: float) -> "Point":
        has_factor = other.factor.any()
        factor = math.sqrt(1 - share) * self.factor
        factor = np.hstack([factor, math.sqrt(share) * other.factor]) if has_factor else factor
        repair = (1 - share) * self.repair + share * other.repair
        return Point(
            factor,
            repair,
            (1 - share) * self.room + share * other.room,
            self.value + share * (other.value - self.value),
        )


def main_directions(factor: Array) -> Array | None:
    """The factor without its fading directions, if they are clearly apart. They would slow its restoration down."""
    weights, directions = np.linalg.eigh(factor.T @ factor)
    jumps = weights[1:] / np.maximum(weights[:-1], FADED * weights[-1])
    return factor @ directions[:, jumps.argmax() + 1 :] if len(jumps) and jumps.max() > CLEARLY_APART else None


def without_cost(problem: Operator) -> TermsOperator:
    """The constraints alone, on only their pairs."""
    terms, last = problem.terms, problem.order + problem.constrained_pairs
    kept = np.r_[np.arange(last), np.arange(problem.order + len(terms.tails), len(terms))]
    rows = sparse.vstack([sparse.csr_array((1, len(kept))), problem.coefficients[1:][:, kept]], format="csr")
    pairs = terms.tails[: problem.constrained_pairs], terms.heads[: problem.constrained_pairs]
    plain = TermsOperator(Terms(*pairs, terms.vectors), rows, problem.rhs, problem.at_most)
    plain.typical_diagonal, plain.null_vectors = problem.typical_diagonal, problem.null_vectors
    return plain


class PrimalRepair:
    """Points are for the Z of X = B·Z·Bᵀ, where B is the `basis` of the problem's face, if it has one."""

    def __init__(self, problem: BlockOperator, rng: np.random.Generator, stop: Stop) -> None:
        self.problem, self.rng, self.stop = problem, rng, stop
        self.basis = face_basis(problem)
        if self.basis is not None and not self.basis.shape[1]:  # only X = 0 is left
            self.basis = sparse.csr_array((problem.order, 1))
        self.proof = FactoredProof(problem, self.basis)
        self.inner = inner = self.proof.problem
        equations = inner.coefficients[self.proof.equations + 1]
        held = np.bincount(equations.indices, minlength=len(inner.terms)) > 0
        diagonal, _, vectors = inner.terms.split(held)
        self._is_free = ~diagonal & ~inner.terms.vectors[:, vectors].any(axis=1)  # no equation has this row's diagonal
        self._restoring: Descent | None = None
        self.anchor: Point | None = None
        self.has_searched = False
        self.misses: Array | None = None  # of the last search, if even a margin of nearly 0 was too much

    def restored(self, factor: Array, dual: Array | None, precise: bool) -> Array:
        """After a few steps toward feasibility alone.

        An inequality that has a multiplier, and no more slack than others are violated by, is made tight.
        """
        if not len((problem := self.problem).rhs):
            return factor
        has_low_rank = problem.coefficients[1:].indices.max(initial=0) >= problem.order + len(problem.terms.tails)
        dtype = np.float64 if precise or (has_low_rank and not problem.null_vectors.size) else np.float32
        descent = self._restoring = self._restoring or Descent(without_cost(problem), factor[:, :1], dtype)
        misses = (problem.apply(factor) - problem.rhs) * descent.scales / descent.length**2
        is_tight = False if dual is None else (dual > 0) & (-misses < NEARLY_TIGHT * misses.max())
        descent.floor = np.where(problem.at_most & ~is_tight, 0.0, -np.inf)
        before = np.abs(np.maximum(misses, descent.floor)).max()
        for start in (main_directions(factor), factor):
            if start is not None:
                descent.restart(start / descent.length, dtype)
                descent.descend(RESTORING_STEPS, self.stop)
                if descent.largest_miss < before:
                    return descent.point()[:, : start.shape[1]]
        return factor

    def within_face(self, factor: Array) -> Array:
        """The V whose B·V is nearest to this factor."""
        return np.ascontiguousarray(factor if self.basis is None else self._fit(self.basis.T @ factor))

    @cached_property
    def _fit(self) -> Callable[[Array], Array]:
        from scipy.sparse.linalg import splu  # slow to import, and only faces need it

        assert self.basis is not None
        gram = self.basis.T @ self.basis
        return splu(sparse.csc_array(gram + sparse.diags_array((gram.diagonal() == 0) * 1.0))).solve

    def corrected(self, factor: Array, margin: float, shift: float = 0.0) -> Point:
        """VVᵀ + shift·I + Δ. Its `room` is what is left beyond this `margin`, which rounding errors will need."""
        inner = self.inner
        values = inner.coefficients @ inner.terms.measure(factor) + shift * inner.traces
        repair = self.proof.correction(values[1:]).raised(shift)
        is_touched = (repair.radii > 0) | ~self._is_free
        wanted = repair.radii + margin * is_touched
        repair = repair.raised(np.where(self._is_free, np.maximum(wanted - repair.diagonal, 0), 0.0))
        values += inner.coefficients @ self.proof.measures(repair.raised(-shift))
        slacks = (inner.rhs - values[1:] - margin * inner.norms[1:])[inner.at_most]
        rows = np.where(self._is_free, np.maximum(repair.diagonal - wanted, 0), repair.diagonal - wanted)
        return Point(factor, repair, np.r_[rows, slacks], float(values[0]))

    def feasible(self, factor: Array, margin: float) -> Point | None:
        """The corrected factor with as little of the anchor as will do, or None if there is no anchor."""
        point = self.corrected(factor, margin)
        if not np.isfinite(point.room).all():
            return None
        if not (faults := point.room < 0).any():
            return point
        if self.anchor is None and not self.has_searched:
            self.anchor = self._search(factor, margin)
            self.has_searched = not self.stop()
        if self.anchor is None or not (self.anchor.room[faults] > 0).all():
            return None
        odds = float((-point.room[faults] / self.anchor.room[faults]).max())
        return point.mixed(self.anchor, odds / (1 + odds))

    def _is_anchor(self, point: Point, margin: float) -> bool:
        inner = self.inner
        wanted = KEPT_SHARE * margin * np.r_[~self._is_free, inner.norms[1:][inner.at_most]]
        return bool((point.room >= wanted).all())

    def _search(self, start: Array, rounding: float) -> Point | None:
        """A multiple of I if that will do. Otherwise W, by descent with the right-hand side c − ν·A(I)."""
        inner, typical = self.inner, self.inner.typical_diagonal
        nothing = np.zeros((inner.order, 1))
        for shift in (typical, 0.0) if len(self.proof.equations) else (0.0, typical / 2):
            if self._is_anchor(point := self.corrected(nothing, rounding, shift), FIRST_MARGIN * typical / MARGIN_FALL):
                return point
        constraints = without_cost(inner)
        noise = self.rng.standard_normal((inner.order, BLOCK)) * math.sqrt(typical / BLOCK)
        descent = Descent(constraints, np.hstack([start[:, : 4 * BLOCK], FIRST_MARGIN * noise]), np.float64)
        margin = FIRST_MARGIN * typical
        while margin > LEAST_MARGIN * typical and not self.stop():
            wanted = inner.rhs - margin * (inner.traces[1:] + inner.at_most * inner.norms[1:])
            descent.rhs = wanted * descent.scales / descent.length**2
            descent.restart(
                descent.factor + margin / typical * self.rng.standard_normal(descent.factor.shape) / BLOCK, np.float64
            )
            earlier = math.inf
            for _ in range(MOST_SEARCH_ROUNDS):
                descent.descend(SEARCH_STEPS, self.stop)
                if self._is_anchor(point := self.corrected(descent.point(), rounding, margin), margin):
                    return point
                if not (missed := float(np.linalg.norm(descent.misses))) < PROGRESS * earlier:
                    break
                earlier = missed
            margin /= MARGIN_FALL
        self.misses = descent.misses * descent.scales
        return None
