"""What a point and a vector of the dual cone prove about a template (P).

For z in the dual cone, every feasible s has g(s) ≥ g(s) − ⟨z, image(s)⟩, and the least of that over the set is a lower
bound. Only this package's sets and cones can be looked into. A user's own functions are taken at their word.
"""

import math
from decimal import Context, Decimal

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.barriers import Barrier, LogDet, Orthant, Product, RelativeEntropy, SecondOrderCone
from sdplite.problems.template import Box, Linear, Simplex, Spectrahedron, Template, flattened
from sdplite.proofs.definite import is_semidefinite
from sdplite.proofs.rounding import UNIT_ROUNDOFF, Enclosure, above, below, enclose_dot, enclose_product, overestimate

KNOWN_CONES = (Orthant, SecondOrderCone, LogDet, RelativeEntropy)
LEAST_MARGIN = 1e-270  # so that even a matrix of zeros gets a diagonal that `is_semidefinite` can scale
DIGITS, DECIMAL_ERROR = 28, 1e-20  # of a logarithm, and far more than the error that they leave


def _cones(barrier: Barrier, start: int = 0) -> list[tuple[Barrier, slice]]:
    if type(barrier) is Product:
        return [cone for factor, part in barrier.parts for cone in _cones(factor, start + part.start)]
    return [(barrier, slice(start, start + barrier.size))]


def _hermitian_part(flat: Enclosure, order: int) -> Enclosure:
    """As a real symmetric matrix: A + iB becomes [[A, −B], [B, A]], which has the same eigenvalues."""
    middle, radius = flat.middle, np.broadcast_to(flat.radius, flat.middle.shape)
    if len(middle) == order**2:
        middle, radius = middle.reshape(order, order), radius.reshape(order, order)
    else:
        (real, imaginary), (of_real, of_imaginary) = (
            each.reshape(order, order, 2).transpose(2, 0, 1) for each in (middle, radius)
        )
        middle = np.block([[real, -imaginary], [imaginary, real]])
        radius = np.block([[of_real, of_imaginary], [of_imaginary, of_real]])
    twice = Enclosure(middle, radius).plus(middle.T, radius.T)
    return Enclosure(twice.middle / 2, overestimate(twice.radius / 2))


def _least_eigenvalue(matrix: Enclosure) -> float:
    """A proved lower bound."""
    values, order = np.linalg.eigvalsh(matrix.middle), len(matrix.middle)
    margin = 8 * order * (order + 8) * UNIT_ROUNDOFF * np.abs(values).max() + 2 * matrix.radius.sum() + LEAST_MARGIN
    least = values[0] - margin
    return float(least) if is_semidefinite(matrix.plus(-least * np.eye(order))) else -math.inf


def _weighted(least: float, total: float, exact: bool) -> float:
    """The least of a linear function, with all of `total` on its least coefficient, or with none if that is allowed."""
    return float(enclose_dot(np.array([least if exact else min(least, 0)]), total).lowest)


def _entropy_fits(u: Enclosure, v: Enclosure, w: Enclosure) -> bool:
    """u·log(u/v) ≤ w. Its left side is convex in u and falls with v. `Decimal` rounds logarithms correctly."""
    if not (u.lowest.min() > 0 and v.lowest.min() > 0):
        return False
    digits = Context(prec=DIGITS)  # the caller's own context may have fewer
    for ends, denominator, limit in zip(zip(u.lowest, u.highest), v.lowest, w.lowest):
        logarithms = (digits.ln(digits.divide(Decimal(end), Decimal(denominator))) for end in ends)
        terms = [digits.multiply(Decimal(end), logarithm) for end, logarithm in zip(ends, logarithms)]
        if not overestimate(DECIMAL_ERROR * ends[1]) + above(float(max(terms)), 4) < below(limit, 4):
            return False
    return True


def _in_cone(cone: Barrier, point: Enclosure, dual: bool) -> bool:
    if type(cone) is Orthant:
        return bool((point.lowest >= 0).all())
    if type(cone) is SecondOrderCone:
        sizes = (np.abs(point.middle) + point.radius)[1:]
        return bool(point.lowest[0] >= above(math.sqrt(sizes @ sizes + overestimate(0.0)), len(sizes) + 4))
    if type(cone) is LogDet:
        return is_semidefinite(_hermitian_part(point, cone.nu))
    if type(cone) is RelativeEntropy:
        u, v, w = map(Enclosure, point.middle.reshape(3, -1), point.radius.reshape(3, -1))
        return _entropy_fits(w, v, u.plus(*w)) if dual else _entropy_fits(u, v, w)
    return dual or math.isfinite(cone.value(point.middle))  # a barrier's gradient points into the dual cone


class TemplateProof:
    """`is_exact` says that no bound rests on a function of the user's."""

    def __init__(self, template: Template) -> None:
        self.template, self.cones = template, _cones(template.barrier)
        self.matrix = sparse.csr_array(template.matrix)
        self.transposed = sparse.csr_array(self.matrix.T)
        known_parts = type(template.objective) is Linear and type(template.domain) in (Box, Simplex, Spectrahedron)
        self.is_exact = known_parts and all(type(cone) in KNOWN_CONES for cone, _ in self.cones)

    def upper(self, x: Array) -> float:
        """The value of an exactly feasible point near x, rounded up, or ∞."""
        template = self.template
        if (point := self._inside_the_set(x)) is None:
            return math.inf
        image = enclose_product(self.matrix, point.middle, template.constant)
        if point.radius.any():
            image = image.widened(overestimate(abs(self.matrix) @ point.radius))
        if not self._in_cones(image, dual=False):
            return math.inf
        gradient = self._flat(template.objective.gradient(x))
        value = self._constant_term(x, gradient).plus(*enclose_dot(gradient, point.middle))
        if point.radius.any() and gradient.any():
            value = value.widened(overestimate(np.abs(gradient) @ point.radius))
        return float(value.highest)

    def lower(self, multipliers: Array, x: Array) -> float:
        """The bound from a vector of the dual cone, with the objective linearised at x, or −∞."""
        multipliers = multipliers.copy()
        for cone, part in self.cones:
            if type(cone) is LogDet:  # the cone sees only the Hermitian part of an image, and so must z
                matrix = (
                    multipliers[part].view(np.complex128 if cone.size > cone.nu**2 else np.float64).reshape(cone.nu, -1)
                )
                matrix[:] = (matrix + matrix.conj().T) / 2
        if not self._in_cones(Enclosure(multipliers, np.zeros(len(multipliers))), dual=True):
            return -math.inf
        gradient = self._flat(self.template.objective.gradient(x))
        least = self._least_over_the_set(enclose_product(self.transposed, -multipliers, gradient))
        if not math.isfinite(least):
            return -math.inf
        constant = self._constant_term(x, gradient).plus(*enclose_dot(-multipliers, self.template.constant))
        return float(constant.plus(least).lowest)

    def _flat(self, array: Array) -> Array:
        return flattened(np.asarray(array).astype(self.template.start.dtype))

    def _constant_term(self, x: Array, gradient: Array) -> Enclosure:
        """g(x) − ⟨∇g(x), x⟩."""
        objective = self.template.objective
        return (
            Enclosure(0.0) if type(objective) is Linear else enclose_dot(gradient, -self._flat(x), objective.value(x))
        )

    def _in_cones(self, point: Enclosure, dual: bool) -> bool:
        finite = bool(np.isfinite(point.middle).all() and np.isfinite(point.radius).all())
        return finite and all(
            _in_cone(cone, Enclosure(point.middle[part], point.radius[part]), dual) for cone, part in self.cones
        )

    def _inside_the_set(self, x: Array) -> Enclosure | None:
        """Entries within which lies a point of the set. Steps between its points leave it by rounding error."""
        domain, trace, limit, exact = self.template.domain, np.zeros(0), 0.0, False
        if type(domain) is Box:
            x = np.clip(x, domain.lower, domain.upper)
        elif type(domain) is Simplex:
            x = np.maximum(x, 0)
            trace, limit, exact = x.ravel(), domain.total, domain.exact
        elif type(domain) is Spectrahedron:
            x = (x + x.conj().T) / 2
            if x.any():
                least = _least_eigenvalue(_hermitian_part(Enclosure(self._flat(x)), len(x)))
                np.fill_diagonal(x, Enclosure(x.diagonal().real).plus(max(-least, 0)).highest)
            trace, limit, exact = x.diagonal().real, domain.trace, domain.exact
        elif not domain.contains(x):
            return None
        flat, total = self._flat(x), enclose_dot(trace)
        if total.highest <= limit and (not exact or total.lowest == limit):
            return Enclosure(flat, np.zeros(len(flat)))
        if not total.lowest > 0:
            return None
        rescaling = max(abs(limit / end - 1) for end in (total.lowest, total.highest)) + 4 * UNIT_ROUNDOFF
        return Enclosure(flat, overestimate(rescaling * np.abs(flat)))

    def _least_over_the_set(self, direction: Enclosure) -> float:
        domain, start = self.template.domain, self.template.start
        if type(domain) is Simplex:
            return _weighted(direction.lowest.min(), domain.total, domain.exact)
        if type(domain) is Spectrahedron:
            return _weighted(_least_eigenvalue(_hermitian_part(direction, len(start))), domain.trace, domain.exact)
        corner = self._flat(domain.minimiser(self.template.shaped(direction.middle)))
        reach = np.abs(corner)
        if type(domain) is Box:  # where the direction's sign is in doubt, the other corner may be the best
            reach = self._flat(np.broadcast_to(np.maximum(np.abs(domain.lower), np.abs(domain.upper)), start.shape))
        return float(enclose_dot(direction.middle, corner).widened(overestimate(direction.radius @ reach)).lowest)
