"""A block SDP as the methods on dense blocks take it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from sdplite.arrays import Array
from sdplite.linalg.schur import gram_matrix
from sdplite.problems.regrouping import Regrouping
from sdplite.problems.scaling import entry_exponents, scale_matrix
from sdplite.problems.sdp import diagonal_places


@dataclass(frozen=True, eq=False)
class StandardForm:
    """min ⟨`cost`, X⟩ over X ⪰ 0 with `constraints` X = `rhs`. Matrices are flat, as in `BlockSDP`.

    The constraints are independent and of norm 1. Full blocks have an order of at least 2, and all scalars are in one
    last block.
    """

    block_sizes: tuple[int, ...]
    cost: Array
    constraints: sparse.csr_array
    rhs: Array

    @cached_property
    def diagonal(self) -> Array:
        return diagonal_places(self.block_sizes)

    @cached_property
    def identity(self) -> Array:
        identity = np.zeros(len(self.cost))
        identity[self.diagonal] = 1
        return identity

    @cached_property
    def _gram(self) -> tuple[Array, bool]:
        return linalg.cho_factor(gram_matrix(self.constraints))

    def solve_gram(self, vector: Array) -> Array:
        """(AAᵀ)⁻¹·vector."""
        return linalg.cho_solve(self._gram, vector)

    def unconstrained_part(self, flat: Array) -> Array:
        """The projection onto the null space of the constraints."""
        return flat - self.solve_gram(self.constraints @ flat) @ self.constraints


class Standardised:
    """A regrouped SDP as a standard `problem`, and the way back. It measures X in this `unit`.

    Y's rows are scaled by the `exponents` of `equilibrate`, and only the constraints in `kept` stay.
    """

    def __init__(self, regrouping: Regrouping, exponents: Array, kept: Array) -> None:
        self.regrouping, self.kept = regrouping, kept
        sdp = regrouping.sdp
        self._shifts = entry_exponents(sdp.block_sizes, exponents)
        matrices, exponents = scale_matrix(sdp.matrices, self._shifts)
        norms = np.sqrt(matrices.power(2).sum(axis=1))
        norms[norms == 0] = 1
        self._row_scale = np.ldexp(1 / norms, exponents)
        matrices = sparse.csr_array(matrices * (1 / norms)[:, None])
        rhs = (sdp.rhs * self._row_scale[1:])[self.kept]
        # That is about the mean eigenvalue of the least-squares solution.
        self.unit = float(np.linalg.norm(rhs) / np.sqrt(sdp.order)) or 1.0
        self.problem = StandardForm(
            sdp.block_sizes, -matrices[:1].toarray()[0], matrices[self.kept + 1], rhs / self.unit
        )

    def users_point(self, point: Array) -> Array:
        return self.regrouping.users_matrix(np.ldexp(point * self.unit, self._shifts))

    def users_multipliers(self, multipliers: Array) -> Array:
        full = np.zeros(len(self._row_scale) - 1)
        full[self.kept] = -multipliers
        return full * self._row_scale[1:] / self._row_scale[0]

    def users_value(self, value: float) -> float:
        return -value * self.unit / self._row_scale[0]
