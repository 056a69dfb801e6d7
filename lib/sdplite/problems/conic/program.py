"""A conic program, and the points that a solver finds for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.problems.result import Result, Status


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """min cᵀx + `constant` such that s = b − Ax is in the `cones`, for the `cost` c, `matrix` A and `rhs` b.

    Its dual is max −bᵀy + `constant` such that Aᵀy + c = 0 and y is in the dual cones.
    """

    cost: Array
    matrix: sparse.csr_array
    rhs: Array
    cones: Cones
    constant: float = 0.0

    def slack(self, variables: Array) -> Array:
        return self.rhs - self.matrix @ variables

    def without_cost(self) -> "ConicProgram":
        """A dual point of this program with a positive value shows that the constraints cannot be met."""
        return replace(self, cost=np.zeros(len(self.cost)), constant=0.0)

    def without_rhs(self) -> "ConicProgram":
        """A point of this program with a negative value is a direction in which the cost falls without end."""
        return replace(self, rhs=np.zeros(len(self.rhs)), constant=0.0)

    def with_variable(self, column: Array, cost: float) -> "ConicProgram":
        """With one more variable, the last."""
        matrix = sparse.hstack([self.matrix, sparse.csr_array(column[:, None])], format="csr")
        return replace(self, cost=np.r_[self.cost, cost], matrix=matrix)

    def with_inequality(self, row: Array, limit: float) -> "ConicProgram":
        """With rowᵀx ≤ limit, as the first of the scalars."""
        zeros = self.cones.zeros
        matrix = sparse.vstack([self.matrix[:zeros], sparse.csr_array(row[None]), self.matrix[zeros:]], format="csr")
        cones = replace(self.cones, scalars=self.cones.scalars + 1)
        return replace(self, matrix=matrix, rhs=np.insert(self.rhs, zeros, limit), cones=cones)

    @cached_property
    def zero_scale(self) -> float:
        """What the gap of an interval around 0 is measured against: the least cost times the least size of x."""
        norms = np.sqrt(self.matrix.power(2).sum(axis=1))
        telling = (norms > 0) & (self.rhs != 0)
        size = (np.abs(self.rhs[telling]) / norms[telling]).min() if telling.any() else 1.0
        return min(float(np.abs(self.cost[self.cost != 0]).min(initial=np.inf) * size), 1.0)


@dataclass(frozen=True, eq=False)
class ConicPoints:
    """A solver's x and y, and its own opinion of them. Nothing here is proved.

    If the `status` is `infeasible`, y is a ray. If it is `unbounded`, x is one.
    """

    status: Status
    variables: Array | None = None
    duals: Array | None = None
    iterations: int = 0
    memory: Any = None  # what else the solver wants for going on from here
    posed: Result | None = None  # of the block SDP that stood for the program, if one did

    def restored(self, restore: Callable[[Array, Array], tuple[Array, Array]], shape: tuple[int, int]) -> "ConicPoints":
        """The points under an affine map of x and of y, for a matrix of this shape. A ray takes its linear part."""
        origin = np.zeros(shape[1]), np.zeros(shape[0])
        given = self.variables, self.duals
        images = restore(*(zero if point is None else point for point, zero in zip(given, origin)))
        if self.status in ("infeasible", "unbounded"):
            shifts = restore(*origin)
            images = images[0] - shifts[0], images[1] - shifts[1]
        variables, duals = (None if point is None else image for point, image in zip(given, images))
        return replace(self, variables=variables, duals=duals)
