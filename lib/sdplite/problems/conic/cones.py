"""A product of cones, and where each of them lies in a vector."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdplite.arrays import Array

LEAST_MEAN = 1e-3  # of the largest, for a cone in which a vector is 0
INSIDE_EXPONENTIAL = (-1.0, 0.5, 1.25)  # well inside both the exponential cone and its dual


def triangle_places(order: int) -> Array:
    """For each entry of a symmetric matrix, its place in the upper triangle, which is stored row by row."""
    steps = np.arange(order)
    row, column = np.minimum.outer(steps, steps), np.maximum.outer(steps, steps)
    return row * (2 * order - row - 1) // 2 + column


@dataclass(frozen=True)
class Cones:
    """A vector s holds, in this order:

    - `zeros` numbers that must be 0, and `scalars` that must not be negative;
    - second-order cones s₀ ≥ ‖s₁, s₂, …‖ of the lengths `second_order`;
    - the upper triangles, row by row, of `semidefinite` matrices of these orders;
    - `exponential` triples with s₁·exp(s₀/s₁) ≤ s₂ and s₁ > 0, or limits of such.

    A dual vector y meets s in the plain product yᵀs. So off the diagonal it holds twice its matrix's entries.
    """

    zeros: int = 0
    scalars: int = 0
    second_order: tuple[int, ...] = ()
    semidefinite: tuple[int, ...] = ()
    exponential: int = 0

    @property
    def linear(self) -> int:
        return self.zeros + self.scalars

    @cached_property
    def heads(self) -> Array:
        """Where each second-order cone starts, and where the last one ends."""
        return np.cumsum([self.linear, *self.second_order])

    @cached_property
    def triangles(self) -> Array:
        """Where each triangle starts, and where the last one ends."""
        return np.cumsum([self.heads[-1], *(order * (order + 1) // 2 for order in self.semidefinite)])

    @property
    def rows(self) -> int:
        return int(self.triangles[-1]) + 3 * self.exponential

    @cached_property
    def matrix_rows(self) -> list[Array]:
        """For each semidefinite cone, the indices that unpack its matrix from a vector."""
        return [start + triangle_places(order) for start, order in zip(self.triangles, self.semidefinite)]

    @cached_property
    def on_diagonal(self) -> Array:
        marks = np.zeros(self.rows, bool)
        for rows in self.matrix_rows:
            marks[rows.diagonal()] = True
        return marks

    @cached_property
    def identity(self) -> Array:
        """A vector e inside the cones and inside their duals. It is 0 on the equations."""
        inside = self.on_diagonal.astype(float)
        inside[self.zeros : self.linear] = 1
        inside[self.heads[:-1]] = 1
        inside[self.triangles[-1] :] = np.tile(INSIDE_EXPONENTIAL, self.exponential)
        return inside

    @property
    def block_sizes(self) -> tuple[int, ...]:
        """Of a block matrix that stands for s, with an arrow for each second-order cone."""
        return (*([-self.scalars] if self.scalars else []), *self.second_order, *self.semidefinite)

    def averaged(self, vector: Array) -> Array:
        """e times the vector's mean eigenvalue in each cone. All scalars count as one cone, and so do all triples."""
        starts = np.r_[0, self.heads[:-1], self.triangles]
        cone = np.searchsorted(starts, np.arange(self.rows), side="right") - 1
        inside = self.identity
        means = np.abs(np.bincount(cone, inside * vector)) / np.maximum(np.bincount(cone, inside * inside), 1)
        return inside * np.maximum(means, LEAST_MEAN * (means.max(initial=0) or 1.0))[cone]

    def sizes(self, vector: Array) -> Array:
        """How large each entry could be, going by its cone: s₀ in a second-order cone, and √(SᵢᵢSⱼⱼ) in a matrix."""
        sizes = np.abs(vector)
        sizes[self.linear : self.heads[-1]] = np.repeat(sizes[self.heads[:-1]], self.second_order)
        for rows in self.matrix_rows:
            roots = np.sqrt(sizes[rows.diagonal()])
            sizes[rows] = np.outer(roots, roots)
        triples = sizes[self.triangles[-1] :].reshape(-1, 3)
        triples[:] = triples.max(axis=1, keepdims=True)
        return sizes
