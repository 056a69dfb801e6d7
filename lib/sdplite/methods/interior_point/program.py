"""The standard form with its free variables put back together, and its constraints in the order that is cheapest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.regrouping import split_variables
from sdplite.problems.sdp import BlockSDP, diagonal_places
from sdplite.problems.standard import StandardForm

LEAST_HALF = 1e-3  # of X's mean diagonal entry: the room that a proof gets in each half of a free variable


@dataclass(frozen=True, eq=False)
class PrimalDualProgram:
    """min ⟨C, X⟩ + dᵀu with A(X) + Fu = b and X ⪰ 0. Its dual is max bᵀy with Aᵀ(y) + Z = C, Fᵀy = d and Z ⪰ 0.

    A free variable u comes as x⁺ − x⁻. Left so, the dual would have no interior, and both halves would run to infinity.
    """

    block_sizes: tuple[int, ...]
    cost: Array
    constraints: sparse.csr_array
    rhs: Array
    free_cost: Array
    free_columns: Array
    original_rows: Array  # of the standard form
    halves: tuple[Array, Array, Array]  # the places of x⁺ and x⁻ there, and the ratio of their units

    @classmethod
    def of(cls, problem: StandardForm) -> "PrimalDualProgram":
        matrices = sparse.vstack([sparse.csr_array(problem.cost[None]), problem.constraints], format="csr")
        plus, minus = split_variables(BlockSDP(problem.block_sizes, matrices, problem.rhs))
        if 2 * len(plus) == len(problem.cost):  # the method needs a cone
            plus, minus = plus[1:], minus[1:]
        rows = np.argsort(np.diff(problem.constraints.indptr), kind="stable")
        sizes = problem.block_sizes
        cost = problem.cost
        constraints = problem.constraints[rows]
        free_cost = cost[plus]
        free_columns = np.zeros((len(rows), 0))
        ratio = np.zeros(0)
        if len(plus):
            free_columns = constraints[:, plus].toarray()
            ratio = abs(matrices[:, plus]).sum(axis=0) / abs(matrices[:, minus]).sum(axis=0)
            in_cone = np.delete(np.arange(len(cost)), np.r_[plus, minus])
            cost = cost[in_cone]
            constraints = constraints[:, in_cone]
            sizes = tuple(size for size in (*sizes[:-1], sizes[-1] + 2 * len(plus)) if size)
        return cls(sizes, cost, constraints, problem.rhs[rows], free_cost, free_columns, rows, (plus, minus, ratio))

    @cached_property
    def transposed(self) -> sparse.csc_array:
        return self.constraints.T

    @cached_property
    def diagonal(self) -> Array:
        return diagonal_places(self.block_sizes)

    @property
    def degree(self) -> int:
        return len(self.diagonal)

    def multiple_of_identity(self, factor: float) -> Array:
        matrix = np.zeros(len(self.cost))
        matrix[self.diagonal] = factor
        return matrix

    def standard_point(self, primal: Array, free: Array) -> Array:
        """Both halves of a free variable are positive, so that a proof may move either."""
        if not len(free):
            return primal
        plus, minus, ratio = self.halves
        point = np.empty(len(primal) + 2 * len(free))
        margin = np.abs(free) + LEAST_HALF * primal[self.diagonal].mean()
        point[np.delete(np.arange(len(point)), np.r_[plus, minus])] = primal
        point[plus] = np.maximum(free, 0) + margin
        point[minus] = (np.maximum(-free, 0) + margin) * ratio
        return point

    def standard_multipliers(self, multipliers: Array) -> Array:
        return multipliers[np.argsort(self.original_rows)]
