"""From a factor that is nearly feasible to a point VVᵀ + Δ that meets the equations. Nothing here is trusted.

The correction Δ is sparse. It may be indefinite, and inequalities may be violated: `primal_anchor` mends both.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.stopping import Stop
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.methods.lagrangian.descent import Descent
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.faces import face_basis
from sdplite.problems.operator import Operator, Terms, TermsOperator
from sdplite.proofs.factored import FactoredProof

RESTORING_STEPS = 8  # toward feasibility alone, before a factor is corrected
NEARLY_TIGHT = 5  # times the largest violation
CLEARLY_APART, FADED = 300, 1e-6  # a jump between eigenvalues of VᵀV; and the share of the top one that counts as 0


@dataclass(frozen=True, eq=False)
class Point:
    """VVᵀ + S, which meets the equations.

    `room` is each row's diagonal dominance in S, followed by each inequality's slack. It is negative at a fault.
    """

    factor: Array
    repair: SparseLowRank
    room: Array
    value: float

    @property
    def faults(self) -> Array:
        return np.maximum(-self.room, 0)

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

    def __init__(self, problem: BlockOperator, stop: Stop) -> None:
        self.problem, self.stop = problem, stop
        self.basis = face_basis(problem)
        if self.basis is not None and not self.basis.shape[1]:  # only X = 0 is left
            self.basis = sparse.csr_array((problem.order, 1))
        self.proof = FactoredProof(problem, self.basis, stop)
        self.inner = inner = self.proof.problem
        equations = inner.coefficients[self.proof.equations + 1]
        held = np.bincount(equations.indices, minlength=len(inner.terms)) > 0
        diagonal, _, vectors = inner.terms.split(held)
        self.is_free = ~diagonal & ~inner.terms.vectors[:, vectors].any(axis=1)  # no equation has this row's diagonal
        self._restoring: Descent | None = None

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

    def corrected(self, factor: Array, margin: float, shift: Array | float = 0.0) -> Point:
        """VVᵀ + diag(`shift`) + Δ. Its `room` is what is left beyond this `margin`, which rounding errors will need."""
        inner = self.inner
        measures = inner.terms.measure(factor)
        loads = inner.coefficients @ (measures + inner.terms.measure_diagonal(shift) if np.any(shift) else measures)
        repair = self.proof.correction(loads[1:]).raised(shift)
        is_touched = (repair.radii > 0) | ~self.is_free
        wanted = repair.radii + margin * is_touched
        repair = repair.raised(np.where(self.is_free, np.maximum(wanted - repair.diagonal, 0), 0.0))
        values = inner.coefficients @ (measures + self.proof.measures(repair))
        slacks = (inner.rhs - values[1:] - margin * inner.norms[1:])[inner.at_most]
        rows = np.where(self.is_free, np.maximum(repair.diagonal - wanted, 0), repair.diagonal - wanted)
        return Point(factor, repair, np.r_[rows, slacks], float(values[0]))
