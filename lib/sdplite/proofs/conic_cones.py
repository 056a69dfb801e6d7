"""Whether every vector of an enclosure is in a product of cones, or in its dual. Equations are not looked at."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.proofs.definite import is_semidefinite
from sdplite.proofs.exponential import exp_above
from sdplite.proofs.rounding import Enclosure, enclose_product


def _part(box: Enclosure, rows: Array | slice) -> Enclosure:
    return Enclosure(box.middle[rows], box.radius[rows])


def _in_second_order(cones: Cones, box: Enclosure) -> bool:
    """s₀ ≥ 0 and s₀² − s₁² − s₂² − … ≥ 0, at the least s₀ and the largest other entries."""
    if not cones.second_order:
        return True
    box, starts = _part(box, slice(cones.linear, cones.heads[-1])), cones.heads - cones.linear
    worst = Enclosure(np.abs(box.middle), box.radius).highest
    worst[starts[:-1]] = heads = _part(box, starts[:-1]).lowest
    signed = -worst
    signed[starts[:-1]] = heads
    squares = enclose_product(sparse.csr_array((signed, np.arange(len(worst)), starts)), worst)
    return bool((heads >= 0).all() and (squares.lowest >= 0).all())


def _in_exponential(x: Enclosure, y: Enclosure, z: Enclosure) -> bool:
    """y·exp(x/y) ≤ z with y > 0. The cone also holds all points with x ≤ 0 ≤ y ≤ z, and so its edge y = 0."""
    if not len(x.middle):
        return True
    with np.errstate(all="ignore"):
        ratio = np.nextafter(x.highest / np.where(x.highest > 0, y.lowest, y.highest), np.inf)
        inside = (y.lowest > 0) & (np.nextafter(y.highest * exp_above(ratio), np.inf) <= z.lowest)
    return bool((inside | ((x.highest <= 0) & (y.lowest >= 0) & (y.highest <= z.lowest))).all())


def in_cones(cones: Cones, box: Enclosure, dual: bool = False) -> bool:
    if dual:  # twice a dual matrix has y's own entries off the diagonal, and doubling does not round
        doubling = np.where(cones.on_diagonal, 2.0, 1.0)
        box = Enclosure(doubling * box.middle, doubling * box.radius)
    if not (np.isfinite(box.middle).all() and np.isfinite(box.radius).all()):
        return False
    x, y, z = (_part(box, slice(cones.triangles[-1] + place, None, 3)) for place in range(3))
    if dual:  # (x, y, z) is in the dual exponential cone just if (x − y, −x, z) is in the cone
        x, y = x.plus(-y.middle, y.radius), Enclosure(-x.middle, x.radius)
    scalars = _part(box, slice(cones.zeros, cones.linear))
    return (
        bool((scalars.middle >= scalars.radius).all())
        and _in_second_order(cones, box)
        and _in_exponential(x, y, z)
        and all(is_semidefinite(_part(box, rows)) for rows in cones.matrix_rows)
    )
