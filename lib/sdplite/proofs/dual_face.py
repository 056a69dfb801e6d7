"""What equations on the multipliers y force on the slack, found in rational arithmetic.

Two opposite inequalities on y are an equation. In a moment relaxation such equations repeat each other, and make some
rows of the slack combinations of its other rows, for every y that meets them. No slack is then definite. But a
symmetric matrix is semidefinite if it is so without those rows and their columns, and the rest may well be definite.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.sdp import entry_ends

MOST_OPERATIONS = 200_000  # on fractions: about half a second
MOST_BITS = 2000  # of a fraction; data without structure make them ever longer
Vector = dict[Any, Fraction]  # by coordinates that can be ordered


class DualFace(NamedTuple):
    """The `equations` that imply all others, and which `rows` of the slack must be tested."""

    equations: Array
    rows: Array


class _TooLongError(Exception):
    pass


class _Echelon:
    """Gaussian elimination on sparse vectors. Each kept one is 1 at its pivot, which is its largest coordinate."""

    def __init__(self, operations: int) -> None:
        self.kept: dict[Any, Vector] = {}
        self.operations = operations

    def remainder(self, vector: Vector) -> Vector:
        while pivots := vector.keys() & self.kept.keys():
            multiple = vector[pivot := max(pivots)]
            self.operations -= len(self.kept[pivot])
            if self.operations < 0 or multiple.denominator.bit_length() > MOST_BITS:
                raise _TooLongError
            for place, value in self.kept[pivot].items():
                if difference := vector.pop(place, 0) - multiple * value:
                    vector[place] = difference
        return vector

    def takes(self, vector: Vector) -> bool:
        """Keep the vector unless it is a combination of those before."""
        if vector := self.remainder(vector):
            pivot = max(vector)
            self.kept[pivot] = {place: value / vector[pivot] for place, value in vector.items()}
        return bool(vector)


def _function(matrix: sparse.csr_array, row: int) -> Vector:
    own = slice(*matrix.indptr[row : row + 2])
    return {int(place): Fraction(value) for place, value in zip(matrix.indices[own], matrix.data[own]) if value}


def dual_face(block_sizes: tuple[int, ...], by_entry: sparse.csr_array, equations: sparse.csr_array) -> DualFace | None:
    """Each row of the two matrices is an affine function of y: an entry of the slack, or one that must be 0.

    What is found holds for any multiple of F₀, so for rays too. None if finding it would take too long.
    """
    if by_entry.nnz > MOST_OPERATIONS:
        return None
    try:
        zeros = _Echelon(MOST_OPERATIONS - by_entry.nnz)
        independent = np.array([zeros.takes(_function(equations, row)) for row in range(equations.shape[0])], bool)
        rows: list[Vector] = [{} for _ in range(np.abs(block_sizes).sum())]
        places = np.flatnonzero(np.diff(by_entry.indptr))
        for place, row, column in zip(places, *entry_ends(block_sizes, places)):
            entry = zeros.remainder(_function(by_entry, place))
            rows[row] |= {(int(column), coordinate): value for coordinate, value in entry.items()}
        span = _Echelon(zeros.operations)
        return DualFace(independent, np.array([span.takes(row) for row in rows]))
    except _TooLongError:
        return None
