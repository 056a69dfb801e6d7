"""Anchors, which turn a corrected point into one that can be proved feasible. Nothing here is trusted.

An *anchor* WWᵀ + S₀ is any feasible point with room to spare: S₀ is diagonally dominant, and no inequality is tight. A
small share s of it pays for a point's faults, and the mixture is a factor with the repair (1 − s)·Δ + s·S₀.

The first anchor ignores the cost. If it proves dear, a second one is the optimum of the problem with some room.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.simd import BLOCK
from sdplite.methods.contract import Candidate, Request
from sdplite.methods.lagrangian.descent import Descent
from sdplite.methods.lagrangian.method import Lagrangian
from sdplite.problems.operator import TermsOperator
from sdplite.solvers.primal_repair import Point, PrimalRepair, without_cost

# The search asks for a margin on the diagonal: first this share of a typical entry, then ever less.
FIRST_MARGIN, MARGIN_FALL, LEAST_MARGIN = 0.5, 4, 1e-7
SEARCH_ROUNDS = 30, 60, 120, 240, 480, 960  # their steps, for one margin
PROGRESS = 0.8  # a round that leaves more of the misses has failed
KEPT_SHARE = 0.5  # of the room that was asked for, which an anchor must keep after its correction
WIDEST_ANCHOR = 4 * BLOCK  # columns
CROWDED = 4  # constraints on a row's diagonal entry, for each entry of its correction

DEAR = 30  # an anchor is, if mixing it in loses this many times what the multipliers say that the faults are worth
NEAR_METHOD = Lagrangian(penalty=30)  # it seeks the near anchor, which must be feasible sooner than optimal
NEAR_TOL = 1e-3  # it only steers that method: the search ends when there is room


class PrimalAnchors:
    def __init__(self, repair: PrimalRepair, rng: np.random.Generator) -> None:
        self.repair, self.problem, self.rng, self.stop = repair, repair.inner, rng, repair.stop
        self.first: Point | None = None
        self.has_searched = False
        self.misses: Array | None = None  # of the search, if even a margin of nearly 0 was too much
        self._near: Point | None = None
        self._has_best = False

    def feasible(self, point: Point, rounding: float) -> Point | None:
        """The point with as little of an anchor as will do, or None. See `PrimalRepair.corrected` for `rounding`."""
        if not np.isfinite(point.room).all():
            return None
        if not point.faults.any():
            return point
        if self.first is None and not self.has_searched:
            self.first = self._search(point.factor.shape[1], rounding)
            self.has_searched = not self.stop()
        mixtures = (_mended(point, anchor) for anchor in (self.first, self._near) if anchor is not None)
        return max(filter(None, mixtures), key=lambda mixture: mixture.value, default=None)

    def is_dear(self, point: Point, dual: Array, loss: float) -> bool:
        """Whether a better anchor should save most of this `loss`, which the point has by mixing."""
        problem, faults = self.problem, point.faults
        if self.first is None or self._has_best or self.repair.basis is not None:
            return False
        prices = np.r_[np.abs(problem.slack(dual).diagonal), np.abs(dual[problem.at_most])]
        return bool(loss > DEAR * (prices @ (faults + faults.mean())))

    def improve(self, iterations: int, rounding: float) -> None:
        """Go on with the search for the near anchor. The first one makes up for the room that it still lacks."""
        room, order = self._near_room, self.problem.order
        latest = deque(itertools.islice(self._near_candidates, iterations), maxlen=1)
        if not latest or latest[0].is_ray:
            self._has_best = True
            return
        point = self.repair.corrected(latest[0].factor(), rounding, room[:order])
        self._has_best = self._keeps(point, room)
        assert self.first is not None
        wanted = KEPT_SHARE * room * self._needs_room
        mended = _mended(replace(point, room=point.room - wanted), replace(self.first, room=self.first.room - wanted))
        if mended is not None and (self._near is None or mended.value > self._near.value):
            self._near = replace(mended, room=mended.room + wanted)

    @cached_property
    def _near_room(self) -> Array:
        """A row has faults in proportion to its corrected entries."""
        assert self.first is not None
        room, entries = self.first.room.copy(), self._corrected_entries
        room[: len(entries)] *= entries / entries.max()
        return room

    @cached_property
    def _near_candidates(self) -> Iterator[Candidate]:
        problem = self.problem
        tightened = TermsOperator(problem.terms, problem.coefficients, self._rhs_for(self._near_room), problem.at_most)
        return NEAR_METHOD(tightened, Request(NEAR_TOL, self.rng, self.stop))

    @cached_property
    def _corrected_entries(self) -> Array:
        """How many each row has."""
        return np.diff(self.repair.proof.correction(self.problem.rhs - 1.0).off_diagonal.indptr) + 1

    @cached_property
    def _needs_room(self) -> Array:
        """A row whose diagonal is free never has a fault."""
        return np.r_[~self.repair.is_free, np.ones(self.problem.at_most.sum(), bool)]

    @cached_property
    def _unit_room(self) -> Array:
        """Less for a row that is seldom corrected, and whose margin would strain many constraints."""
        problem = self.problem
        counts = np.bincount(problem.coefficients[1:].indices, minlength=problem.order)[: problem.order]
        of_rows = np.sqrt(np.minimum(CROWDED * self._corrected_entries / np.maximum(counts, 1), 1))
        return np.r_[of_rows, problem.norms[1:][problem.at_most]]

    def _search(self, rank: int, rounding: float) -> Point | None:
        """A multiple of I if that will do. Otherwise W, by descent toward constraints that leave a margin."""
        problem, typical = self.problem, self.problem.typical_diagonal
        for shift in (typical, 0.0) if len(self.repair.proof.equations) else (0.0, typical / 2):
            point = self.repair.corrected(np.zeros((problem.order, 1)), rounding, shift)
            if self._keeps(point, FIRST_MARGIN / MARGIN_FALL * typical * self._unit_room):
                return point
        descent = Descent(
            without_cost(problem), np.zeros((problem.order, min(rank + BLOCK, WIDEST_ANCHOR))), np.float64
        )
        margin, shape = FIRST_MARGIN, descent.factor.shape
        while margin > LEAST_MARGIN and not self.stop():
            descent.restart(descent.factor + self.rng.standard_normal(shape) * math.sqrt(margin / shape[1]), np.float64)
            if (found := self._with_room(margin * typical * self._unit_room, descent, rounding)) is not None:
                return found
            margin /= MARGIN_FALL
        self.misses = None if self.stop() else descent.misses * descent.scales
        return None

    def _rhs_for(self, room: Array) -> Array:
        problem = self.problem
        rhs = problem.rhs - (problem.coefficients @ problem.terms.measure_diagonal(room[: problem.order]))[1:]
        rhs[problem.at_most] -= room[problem.order :]
        return rhs

    def _with_room(self, room: Array, descent: Descent, rounding: float) -> Point | None:
        descent.rhs = self._rhs_for(room) * descent.scales / descent.length**2
        earlier = math.inf
        for steps in SEARCH_ROUNDS:
            descent.descend(steps, self.stop)
            point = self.repair.corrected(descent.point(), rounding, room[: self.problem.order])
            if self._keeps(point, room):
                return point
            if not (missed := float(np.linalg.norm(descent.misses))) < PROGRESS * earlier:
                break
            earlier = missed
        return None

    def _keeps(self, point: Point, room: Array) -> bool:
        return bool((point.room >= KEPT_SHARE * room * self._needs_room).all())


def _mended(point: Point, anchor: Point) -> Point | None:
    is_faulty = point.room < 0
    if not (anchor.room[is_faulty] > 0).all():
        return None
    odds = float((point.faults[is_faulty] / anchor.room[is_faulty]).max(initial=0))
    return point.mixed(anchor, odds / (1 + odds))
