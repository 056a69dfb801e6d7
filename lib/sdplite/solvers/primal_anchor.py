"""Anchors, which turn a corrected point into one that can be proved feasible. Nothing here is trusted.

An *anchor* WWᵀ + S₀ is any feasible point with room to spare: S₀ is diagonally dominant, and no inequality is tight. A
small share s of it pays for a point's faults, and the mixture is a factor with the repair (1 − s)·Δ + s·S₀.

The first anchor ignores the cost. If it proves dear, a second is sought near the iterate, with room where its faults are.
"""

import math
from functools import cached_property

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.simd import BLOCK
from sdplite.methods.lagrangian.descent import Descent
from sdplite.solvers.primal_repair import Point, PrimalRepair, without_cost

# The search asks for a margin on the diagonal: first this share of a typical entry, then ever less.
FIRST_MARGIN, MARGIN_FALL, LEAST_MARGIN = 0.5, 4, 1e-7
SEARCH_ROUNDS = 30, 60, 120, 240, 480, 960  # their steps, for one margin
PROGRESS = 0.8  # a round that leaves more of the misses has failed
KEPT_SHARE = 0.5  # of the room that was asked for, which an anchor must keep after its correction
WIDEST_ANCHOR = 4 * BLOCK  # columns
CROWDED = 4  # constraints on a row's diagonal entry, for each entry of its correction

DEAR = 30  # an anchor is, if mixing it in loses this many times what the multipliers say that the faults are worth
ROOM_PER_FAULT = 100  # that a near anchor is asked for
RENEWAL = 10  # another is sought only once the faults have fallen by this factor
NEAR_UPDATES, NEAR_STEPS, NEAR_PENALTY = 20, 30, 100  # of the method of multipliers that looks for it


class PrimalAnchors:
    def __init__(self, repair: PrimalRepair, rng: np.random.Generator) -> None:
        self.repair, self.problem, self.rng, self.stop = repair, repair.inner, rng, repair.stop
        self.first: Point | None = None
        self.has_searched = False
        self.misses: Array | None = None  # of the search, if even a margin of nearly 0 was too much
        self._near: Point | None = None
        self._renew_below = math.inf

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

    def move_nearer(self, point: Point, dual: Array, loss: float, rounding: float) -> bool:
        """Look for an anchor near a point that has this `loss` by mixing, if that should pay. True if one is found."""
        problem, order, faults = self.problem, self.problem.order, point.faults
        if self.first is None or self.repair.basis is not None or not faults.sum() < self._renew_below:
            return False
        prices = np.r_[np.abs(problem.slack(dual).diagonal), np.abs(dual[problem.at_most])]
        expected = faults + np.r_[faults[:order].mean() * self._exposure, np.full(len(faults) - order, faults.mean())]
        if not loss > DEAR * (prices @ expected):
            return False
        self._renew_below = faults.sum() / RENEWAL
        room = np.minimum(ROOM_PER_FAULT * expected, self.first.room * expected / expected.max() * 2)
        room = np.minimum(room, self.first.room)
        noise = self.rng.standard_normal((order, BLOCK)) * np.sqrt(room[:order, None])
        descent = Descent(problem, np.c_[point.factor, noise], np.float32, NEAR_PENALTY)
        descent.multipliers = np.maximum(dual / descent.scales / problem.cost_scale, descent.floor)
        self._ask_for(room, descent)
        for _ in range(NEAR_UPDATES):
            descent.descend(NEAR_STEPS, self.stop)
            descent.update_multipliers()
        found = self._with_room(room, Descent(without_cost(problem), descent.point(), np.float64), rounding)
        self._near = found or self._near
        return found is not None

    @cached_property
    def _corrected_entries(self) -> Array:
        """How many each row has."""
        return np.diff(self.repair.proof.correction(self.problem.rhs - 1.0).off_diagonal.indptr) + 1

    @cached_property
    def _exposure(self) -> Array:
        return self._corrected_entries / self._corrected_entries.mean()

    @cached_property
    def _unit_room(self) -> Array:
        """Less for a row whose diagonal is in many constraints, but is seldom corrected: its margin strains them all."""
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
        descent = Descent(without_cost(problem), np.zeros((problem.order, min(rank + BLOCK, WIDEST_ANCHOR))), np.float64)
        margin, shape = FIRST_MARGIN, descent.factor.shape
        while margin > LEAST_MARGIN and not self.stop():
            descent.restart(descent.factor + self.rng.standard_normal(shape) * math.sqrt(margin / shape[1]), np.float64)
            if (found := self._with_room(margin * typical * self._unit_room, descent, rounding)) is not None:
                return found
            margin /= MARGIN_FALL
        self.misses = None if self.stop() else descent.misses * descent.scales
        return None

    def _ask_for(self, room: Array, descent: Descent) -> None:
        problem = self.problem
        rhs = problem.rhs - (problem.coefficients @ problem.terms.measure_diagonal(room[: problem.order]))[1:]
        rhs[problem.at_most] -= room[problem.order :]
        descent.rhs = rhs * descent.scales / descent.length**2

    def _with_room(self, room: Array, descent: Descent, rounding: float) -> Point | None:
        self._ask_for(room, descent)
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
        """A row whose diagonal is free never has a fault, so it needs no room."""
        is_needed = np.r_[~self.repair.is_free, np.ones(len(room) - self.problem.order, bool)]
        return bool((point.room >= KEPT_SHARE * room * is_needed).all())


def _mended(point: Point, anchor: Point) -> Point | None:
    is_faulty = point.room < 0
    if not (anchor.room[is_faulty] > 0).all():
        return None
    odds = float((point.faults[is_faulty] / anchor.room[is_faulty]).max())
    return point.mixed(anchor, odds / (1 + odds))
