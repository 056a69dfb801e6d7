"""The two cones of 2 × 2 blocks, each with what an interior-point method needs and with its barrier (4.3)."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels import two_by_two
from sdplite.linalg.steps import vector_shrinking

_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]  # the order of a scaling's entries


class ScaledDominant:
    """SDD: each block is positive semidefinite, which is a second-order cone. The variables are the blocks."""

    name = "sdd"
    degree = 2  # of the barrier, for each block
    scaling = staticmethod(two_by_two.hkm_scaling)
    goal = staticmethod(two_by_two.corrected_goal)

    def variables(self, identity: Array) -> Array:
        return identity.copy()

    def blocks(self, x: Array) -> Array:
        return x

    def slacks(self, blocks: Array) -> Array:
        return blocks

    def response(self, x: Array, z: Array, scaling: Array, dz: Array) -> Array:
        """How much x falls when z rises by dz, along the central path's tangent."""
        return two_by_two.apply_scaling(scaling, dz)

    def shrinking(self, x: Array, dx: Array, dual: bool) -> float:
        """One over the longest step that stays in the cone."""
        off_diagonal = 0.5 if dual else 1.0  # a slack holds twice its block's entry, which ⟨X, Z⟩ counts twice
        return two_by_two.fastest_shrinking(x, dx, off_diagonal)

    def barrier(self, blocks: Array) -> Array:
        a, b, c = blocks
        return np.log(a * b - c * c) if (a > 0).all() and (a * b > c * c).all() else np.full_like(a, -np.inf)

    def inverse_hessian(self, blocks: Array) -> Array:
        a, b, c = blocks
        return np.array([a * a, b * b, (a * b + c * c) / 2, c * c, a * c, b * c])


class Dominant:
    """DD: each block is a non-negative sum of four extreme rays, so the variables form an orthant."""

    name = "dd"
    degree = 4
    RAYS = np.array([[1.0, 0, 1, 1], [0, 1, 1, 1], [0, 0, 1, -1]])  # the columns are blocks (Mᵢᵢ, Mⱼⱼ, Mᵢⱼ)
    IDENTITY = np.array([0.5, 0.5, 0.25, 0.25])  # weights on the rays that add up to I, and are all positive

    def variables(self, identity: Array) -> Array:
        return np.outer(self.IDENTITY, identity[0])

    def blocks(self, x: Array) -> Array:
        return self.RAYS @ x

    def slacks(self, blocks: Array) -> Array:
        return self.RAYS.T @ blocks

    def scaling(self, x: Array, z: Array) -> Array:
        return self.RAYS[_ROWS] * self.RAYS[_COLUMNS] @ (x / z)

    def goal(self, z: Array, dx: Array, dz: Array, target: float) -> Array:
        """The x with xz = `target`, less the second-order term of the predictor (dx, dz)."""
        return (target - dx * dz) / z

    def response(self, x: Array, z: Array, scaling: Array, dz: Array) -> Array:
        return x / z * dz

    def shrinking(self, x: Array, dx: Array, dual: bool) -> float:
        return vector_shrinking(x, dx)

    def barrier(self, blocks: Array) -> Array:
        a, b, c = blocks
        inside = (np.minimum(a, b) > np.abs(c)).all()
        return np.log((a * a - c * c) * (b * b - c * c)) / 2 if inside else np.full_like(a, -np.inf)

    def inverse_hessian(self, blocks: Array) -> Array:
        """A matrix of rank one, plus a diagonal one."""
        diagonal = blocks[:2]
        c = blocks[2]
        squares = diagonal**2 + c**2
        vector = np.array([*(2 * diagonal * c / squares), np.ones_like(c)])
        result = vector[_ROWS] * vector[_COLUMNS] / (1 / squares).sum(axis=0)
        result[:2] += (diagonal**2 - c**2) ** 2 / squares
        return result


Cone = ScaledDominant | Dominant
CONES: dict[str, Cone] = {"sdd": ScaledDominant(), "dd": Dominant()}
