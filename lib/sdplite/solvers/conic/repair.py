"""From a point that is nearly feasible to one that can be proved. A mistake here can only make a proof fail."""

import math
from collections.abc import Iterator

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.conic.program import ConicPoints
from sdplite.problems.result import Bound
from sdplite.proofs.conic import Side
from sdplite.proofs.conic_cones import in_cones
from sdplite.proofs.rounding import Enclosure

LEAST_SHARE = 1e-14  # of an anchor in a mixture: less is lost in rounding
SHARE_PRECISION = 1.05  # the ratio to which the least share is found
SPARE_SHARES = (1.02, 2.0, 30.0, 1e3, 1e5)  # multiples of it that are tried, since a proof needs some room
ANCHORS_ROOM = 1e-3  # of its own, that an anchor lends to a point for meeting the equations
NEGLIGIBLE = (1e-10, 1e-7, 1e-5, 1e-3)  # guesses at how small, beside the largest, an entry is that should be 0
ROUND_BITS = 20  # a ray with small whole ratios has them exactly after rounding to so many bits


class Repair:
    """The `best` bound of one side so far, and the anchors that points are mixed with."""

    def __init__(self, side: Side, exact_only: bool = False) -> None:
        self._exact_only = exact_only
        self.side, self._sign = side, 1 if side.is_dual else -1
        self.best = Bound(-self._sign * math.inf, None, "no")
        self.anchors: list[tuple[Side, Array]] = []  # each with the face that it lies on

    @property
    def is_proved(self) -> bool:
        return self.best.point is not None

    @property
    def is_beyond_zero(self) -> bool:
        """Whether a lower bound is above 0, or an upper bound below."""
        return self._sign * self.best.value > 0

    def own(self, points: ConicPoints) -> Array | None:
        return points.duals if self.side.is_dual else points.variables

    def offer(self, point: Array | None) -> bool:
        """Prove the point, or else its mixture with each anchor. Says whether any of these held."""
        if point is None:
            return False
        if self.keep(self.side.bound(point)):
            return True
        held = [self.keep(_mixed(side, point, anchor)) for side, anchor in self.anchors]
        return any(held)

    def offer_anchor(self, point: Array | None, on_a_face: bool = False) -> bool:
        """Keep the point as an anchor, if it is proved. `on_a_face`, its small slacks are taken for zeros."""
        if point is not None:
            for side in _faces(self.side, point) if on_a_face else [self.side]:
                if (bound := side.bound(point)) is not None:
                    self.anchors.append((side, bound.point))
                    return self.keep(bound)
        return False

    def offer_on_a_face(self, point: Array | None) -> bool:
        return point is not None and any(self.keep(side.bound(point)) for side in _faces(self.side, point))

    def offer_rounded(self, ray: Array) -> bool:
        """Equations that depend on each other are proved exactly only by a point that meets them exactly."""
        return self.keep(self.side.bound(np.ldexp(np.round(np.ldexp(ray, ROUND_BITS)), -ROUND_BITS)))

    def keep(self, bound: Bound | None) -> bool:
        if bound is None or (self._exact_only and bound.certified != "exact"):
            return False
        if self._sign * bound.value > self._sign * self.best.value:
            self.best = bound
        return True


def _cone_vector(side: Side, point: Array) -> Array:
    return np.where(side.face, 0, point if side.is_dual else side.program.slack(point))


def _mixed(side: Side, point: Array, anchor: Array) -> Bound | None:
    """The bound of (1 − s)·point + s·anchor, for about the least s that is in the cones."""
    if (solution := side.solution_near(point, side.sizes(point) + ANCHORS_ROOM * side.sizes(anchor))) is None:
        return None
    point = solution.box.middle
    own, anchors = _cone_vector(side, point), _cone_vector(side, anchor)
    outside, inside, exact = LEAST_SHARE, 1.0, np.zeros(len(own))
    while inside > SHARE_PRECISION * outside:
        share = math.sqrt(outside * inside)
        if in_cones(side.program.cones, Enclosure(own + share * (anchors - own), exact), side.is_dual):
            inside = share
        else:
            outside = share
    for share in (spare * inside for spare in SPARE_SHARES):
        if share < 1 and (bound := side.bound(point + share * (anchor - point))) is not None:
            return bound
    return None


def _faces(side: Side, point: Array) -> Iterator[Side]:
    """The side on ever smaller faces that the point may lie on."""
    program, sizes, last = side.program, np.abs(_cone_vector(side, point)), side.face
    largest = max(sizes.max(initial=0), np.abs(program.cost if side.is_dual else program.rhs).max(initial=0))
    for negligible in NEGLIGIBLE:
        face = program.cones.sizes(np.where(sizes > negligible * largest, sizes, 0)) == 0
        if (face != last)[program.cones.zeros :].any():
            yield type(side)(program, last := face)
