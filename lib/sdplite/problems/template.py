"""The homotopy papers' template (P): minimise g(x) over a compact set, with an affine image of x inside a cone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.barriers import Barrier
from sdplite.problems.errors import InputError

LONG_STEP = 2.0**200  # beside it an affine map's constant rounds away, and cannot blur the coefficients
PROBED_CORNERS = 16  # pairs of opposite extreme points of the set, at which the map is compared with its matrix
PROBED_SHARES = (1.0, 0.5, 1e-2, 1e-5)  # of the way from the start to each, since the feasible part may be small
AFFINE_TOLERANCE = 1e-10  # of the terms in an entry of the image: far above the rounding of any sum of them
STRAY_ROUNDING = 1e-13  # of the largest entry's terms, which a map such as an FFT spreads to entries that should be 0
MOST_STRAY_ROUNDING = 1e-8  # so that an entry in huge units hides no fault in the others
NOT_AFFINE = "the constraint map is not affine"


def inner(left: Array, right: Array) -> float:
    return float(np.vdot(left, right).real)


class Domain(Protocol):
    """A compact convex set."""

    def minimiser(self, direction: Array) -> Array:
        """A point of the set with the least inner product with `direction`."""

    def contains(self, x: Array) -> bool: ...


@dataclass(frozen=True)
class Spectrahedron:
    """X ⪰ 0 with tr X ≤ `trace`, or equal to it if `exact`. It is complex if the start is."""

    trace: float = 1.0
    exact: bool = False

    def minimiser(self, direction: Array) -> Array:
        values, vectors = np.linalg.eigh((direction + direction.conj().T) / 2)
        trace = self.trace if self.exact or values[0] < 0 else 0.0
        return trace * np.outer(vectors[:, 0], vectors[:, 0].conj())

    def contains(self, x: Array) -> bool:
        if x.ndim != 2 or x.shape[0] != x.shape[1] or not np.allclose(x, x.conj().T):
            return False
        return Simplex(self.trace, self.exact).contains(np.linalg.eigvalsh(x))


@dataclass(frozen=True)
class Simplex:
    """x ≥ 0 with Σx ≤ `total`, or equal to it if `exact`."""

    total: float = 1.0
    exact: bool = False

    def minimiser(self, direction: Array) -> Array:
        corner = np.zeros_like(direction)
        if self.exact or direction.min() < 0:
            corner.flat[direction.argmin()] = self.total
        return corner

    def contains(self, x: Array) -> bool:
        unused = 1 - x.sum() / self.total
        return bool(x.min() >= -1e-9 * self.total and unused >= -1e-9 and (unused <= 1e-9 or not self.exact))


@dataclass(frozen=True)
class Box:
    lower: Array | float
    upper: Array | float

    def minimiser(self, direction: Array) -> Array:
        return np.where(direction > 0, self.lower, self.upper).astype(np.float64)

    def contains(self, x: Array) -> bool:
        slack = 1e-9 * (np.abs(self.lower) + np.abs(self.upper))
        return bool((x >= self.lower - slack).all() and (x <= self.upper + slack).all())


class Linear:
    """g(x) = ⟨cost, x⟩."""

    def __init__(self, cost: ArrayLike) -> None:
        self.cost = np.asarray(cost)

    def value(self, x: Array) -> float:
        return inner(self.cost, x)

    def gradient(self, x: Array) -> Array:
        return self.cost


@dataclass(frozen=True)
class Smooth:
    """A convex g, which the oracle sees through its gradient. `spread` stands in for its range Ω over the set."""

    value: Callable[[Array], float]
    gradient: Callable[[Array], Array]
    spread: float


def flattened(pieces: Any) -> Array:
    """One real vector from an array or a tuple of arrays. A complex entry takes two places."""
    arrays = (np.asarray(piece) for piece in (pieces if isinstance(pieces, tuple) else (pieces,)))
    return np.concatenate(
        [np.ravel(array.astype(np.result_type(array, np.float64))).view(np.float64) for array in arrays]
    )


class Template:
    """min `objective` over `domain`, with `affine(x)` in the cone of `barrier`, from a strictly feasible `start`.

    `affine` returns an array, or for a product of cones a tuple of arrays. Its matrix is found by evaluating it along
    each axis in turn, so the template is for problems with up to a few thousand unknowns. The bounds are those of that
    matrix. A map that differs from it, at points all over the set or at the solver's answer, is refused.
    """

    def __init__(
        self,
        objective: Linear | Smooth,
        domain: Domain,
        barrier: Barrier,
        affine: Callable[[Array], Any],
        start: ArrayLike,
    ) -> None:
        self.objective, self.domain, self.barrier = objective, domain, barrier
        self.start = np.array(start, dtype=np.result_type(np.asarray(start), np.float64))
        self.constant = flattened(affine(np.zeros_like(self.start)))
        if len(self.constant) != barrier.size:
            raise InputError(f"the affine map gives {len(self.constant)} real numbers; the cone has {barrier.size}")
        for step in (1.0, LONG_STEP):  # a map that is not affine is refused before it can overflow
            self._tabulate(affine, step)
        if not domain.contains(self.start) or not np.isfinite(barrier.value(self.image(self.start))):
            raise InputError("the start must lie in the set, and its image strictly inside the cone")
        if np.shape(objective.gradient(self.start)) != self.start.shape:
            raise InputError(f"the objective's gradient must have the start's shape, {self.start.shape}")
        self._affine: Callable[[Array], Any] | None = affine
        self._first_image = flattened(affine(self.start.copy()))
        for x in self._probes():
            self._compare(affine, x)

    def __getstate__(self) -> dict[str, Any]:
        """Without the user's map, which as a lambda cannot be pickled."""
        return vars(self) | {"_affine": None}

    def require_affine_at(self, x: Array) -> None:
        """Refuse a map that differs from its matrix at x."""
        # A closure may have changed since, as in a loop over its data. It then says nothing about this template.
        if self._affine and np.array_equal(flattened(self._affine(self.start.copy())), self._first_image):
            self._compare(self._affine, x)

    def _probes(self) -> Iterator[Array]:
        """Points of the set: extreme ones, those on the way to them from the start, and mixtures."""
        rng = np.random.default_rng(0)
        random = rng.standard_normal((PROBED_CORNERS, len(flattened(self.start))))
        gradient = np.asarray(self.objective.gradient(self.start), self.start.dtype)
        mixture = self.start
        for direction in (gradient, *map(self.shaped, random)):
            for corner in (self.domain.minimiser(direction), self.domain.minimiser(-direction)):
                if np.isfinite(corner).all():
                    yield from (self.start + share * (corner - self.start) for share in PROBED_SHARES)
                    mixture = mixture + rng.random() * (corner - mixture)
                    yield mixture

    def _compare(self, affine: Callable[[Array], Any], x: Array) -> None:
        x = x.astype(self.start.dtype)
        terms = abs(self.matrix) @ np.abs(flattened(x)) + np.abs(self.constant)
        allowed = AFFINE_TOLERANCE * terms + min(STRAY_ROUNDING * terms.max(initial=0), MOST_STRAY_ROUNDING)
        expected, found = self.image(x), flattened(affine(x))
        if (differs := ~(np.abs(found - expected) <= allowed)).any():
            k = int(differs.argmax())
            cause = f"at a point of the set, entry {k} of its image is {found[k]:.12g} and not {expected[k]:.12g}"
            raise InputError(f"{NOT_AFFINE}: {cause}")

    def _tabulate(self, affine: Callable[[Array], Any], step: float) -> None:
        """Read the map's matrix off steps of this length along each axis, and try it on two other points."""
        steps = (self.shaped(step * unit) for unit in np.eye(len(flattened(self.start))))
        matrix = np.array([flattened(affine(each)) - self.constant for each in steps]).T / step
        mostly_zero = matrix.size > 10**4 and np.count_nonzero(matrix) < matrix.size / 10
        self.matrix = sparse.csr_array(matrix) if mostly_zero else matrix
        self._transposed = self.matrix.T
        if any(not np.allclose(self.image(x), flattened(affine(x))) for x in (self.start, 0.3 - 1.7 * self.start)):
            raise InputError(NOT_AFFINE)

    def shaped(self, flat: Array) -> Array:
        return np.ascontiguousarray(flat).view(self.start.dtype).reshape(self.start.shape)

    def image(self, x: Array) -> Array:
        return self.matrix @ flattened(x.astype(self.start.dtype)) + self.constant

    def adjoint(self, z: Array) -> Array:
        return self.shaped(self._transposed @ z)

    @property
    def spread(self) -> float:
        """Ω, the range of g over the set."""
        if isinstance(self.objective, Smooth):
            return self.objective.spread
        cost = self.objective.cost
        return inner(cost, self.domain.minimiser(-cost) - self.domain.minimiser(cost)) or 1.0

    @property
    def zero_scale(self) -> float:
        """What an interval around 0 is measured against: the cost's least entry times the set's size, at most 1."""
        if isinstance(self.objective, Smooth):
            return min(self.objective.spread, 1.0)
        cost = self.objective.cost
        size = max(np.abs(self.domain.minimiser(sign * cost)).max() for sign in (1, -1))
        return min(float(np.abs(cost[cost != 0]).min() * size), 1.0) if cost.any() else 1.0
