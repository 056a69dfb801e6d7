"""An enclosure of an exact solution of many sparse equations, next to a point that nearly solves them.

An equation with an unknown of its own is simply solved for that one. Most of a conic program's dual equations are of
this kind. `nearby_solution` takes the others, the core.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from sdplite.arrays import Array
from sdplite.problems.parallel import parallel_rows
from sdplite.problems.result import Certified
from sdplite.proofs.equations import nearby_solution
from sdplite.proofs.redundancy import Dependence
from sdplite.proofs.rounding import Enclosure, enclose_product, overestimate

WEAKEST_PIVOT = 1e-3  # of an equation's largest term: a smaller one would have to move too far
MOST_ROUNDS = 8  # errors can grow from round to round
LARGEST_CORE = 9000  # equations whose Gram matrix may be formed, in 650 MB


class Solution(NamedTuple):
    """`box` holds an exact solution: if `conditional`, of all equations but some that nearly repeat others."""

    box: Enclosure
    certified: Certified


def enclose_image(matrix: sparse.csr_array, box: Enclosure, start: Array) -> Enclosure:
    """start + matrix·v for every v in the box."""
    image = enclose_product(matrix, box.middle, start)
    return image.widened(enclose_product(abs(matrix), box.radius).highest) if box.radius.any() else image


def _own_unknowns(matrix: sparse.csr_array, sizes: Array) -> tuple[Array, Array, Array]:
    """Rows, and for each a column that no other row uses, with its coefficient. Large terms are preferred."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    terms = np.abs(matrix.data) * sizes[matrix.indices]
    own_terms = np.where(np.bincount(matrix.indices)[matrix.indices] == 1, terms, 0)
    largest, largest_own = np.zeros((2, matrix.shape[0]))
    np.maximum.at(largest, rows, terms)
    np.maximum.at(largest_own, rows, own_terms)
    chosen = np.flatnonzero((own_terms == largest_own[rows]) & (own_terms > WEAKEST_PIVOT * largest[rows]))
    chosen = chosen[np.diff(rows[chosen], prepend=-1) > 0]  # one for each row
    return rows[chosen], matrix.indices[chosen], matrix.data[chosen]


def _solve_for(columns: Array, pivots: Array, matrix: sparse.csr_array, rhs: Array, box: Enclosure) -> None:
    """Put in the box the values of these unknowns, one for each equation, whichever values the others have in it.

    If an equation misses by at most e anywhere in the box, moving its own unknown by e/|pivot| or less mends it.
    """
    box.middle[columns] = 0
    box.middle[columns] = enclose_product(matrix, -box.middle, rhs).middle / pivots
    missed = enclose_image(matrix, box, -rhs)
    error = np.abs(missed.middle) + missed.radius
    box.radius[columns] = np.where(error == 0, 0, overestimate(error / np.abs(pivots)))


def _is_too_large(matrix: sparse.csr_array) -> bool:
    """Without shared unknowns, the Gram matrix is diagonal, and any number of equations will do."""
    return matrix.shape[0] > LARGEST_CORE and np.bincount(matrix.indices, minlength=1).max() > 1


def _closes_a_cycle(matrix: sparse.csr_array, rhs: Array) -> Array:
    """Equations vᵢ = vⱼ that follow from others of that kind, since a spanning forest already joins i and j."""
    links = np.flatnonzero((np.diff(matrix.indptr) == 2) & (rhs == 0))
    links = links[matrix.data[matrix.indptr[links]] == -matrix.data[matrix.indptr[links] + 1]]
    follows = np.zeros(len(rhs), bool)
    if len(links):
        ends = np.sort(matrix.indices[matrix.indptr[links] + [[0], [1]]], axis=0)
        ends, firsts = np.unique(ends, axis=1, return_index=True)
        numbered = sparse.csr_array((links[firsts] + 1.0, tuple(ends.astype(np.int32))), shape=(matrix.shape[1],) * 2)
        follows[links] = True
        follows[minimum_spanning_tree(numbered).data.astype(int) - 1] = False
    return follows


def _without_repeats(matrix: sparse.csr_array, rhs: Array) -> tuple[sparse.csr_array, Array]:
    """Leave out equations that follow exactly from those that stay."""
    needed = parallel_rows(matrix.sorted_indices(), rhs)[0] == np.arange(len(rhs))
    if not needed.all():
        matrix, rhs = matrix[needed], rhs[needed]
    follows = _closes_a_cycle(matrix, rhs) | ((np.diff(matrix.indptr) == 0) & (rhs == 0))
    return (matrix[~follows], rhs[~follows]) if follows.any() else (matrix, rhs)


def _solve_core(matrix: sparse.csr_array, rhs: Array, box: Enclosure, sizes: Array) -> bool:
    """Put a solution in the box, if one is proved. It is within ‖ξ‖ ≤ δ in scaled units, and so is each entry."""
    if _is_too_large(matrix):
        return False
    used = np.flatnonzero(np.bincount(matrix.indices))
    point, exponents = box.middle[used], np.frexp(sizes[used])[1]
    if (found := nearby_solution(matrix[:, used], rhs, point, exponents)) is None:
        return False
    correction, distance = found
    reach = overestimate(np.ldexp(distance, exponents)) if distance else 0.0
    box.middle[used], box.radius[used] = Enclosure(point).plus(correction, reach)
    return True


def _enclose_solution(matrix: sparse.csr_array, rhs: Array, point: Array, sizes: Array) -> Enclosure | None:
    box = Enclosure(np.where(sizes > 0, point, 0.0), np.zeros(len(point)))
    rounds: list[tuple[Array, Array, sparse.csr_array, Array]] = []
    if not (moves := sizes[matrix.indices] > 0).all():  # the terms of an unknown that is 0 drop out
        matrix = matrix.copy()
        matrix.data *= moves
        matrix.eliminate_zeros()
    has_repeats = True
    while len(rhs):
        rows, columns, pivots = _own_unknowns(matrix, sizes)
        if len(rows) and len(rounds) < MOST_ROUNDS:
            others = np.delete(np.arange(len(rhs)), rows)
            rounds.append((columns, pivots, matrix[rows] if len(others) else matrix, rhs[rows]))
            matrix, rhs = matrix[others], rhs[others]
        elif has_repeats:  # they are sought only now, among fewer equations
            (matrix, rhs), has_repeats = _without_repeats(matrix, rhs), False
        else:
            break
    if len(rhs) and not _solve_core(matrix, rhs, box, sizes):
        return None
    for columns, pivots, matrix, rhs in reversed(
        rounds
    ):  # a round's own unknowns are in no later round, nor in the core
        _solve_for(columns, pivots, matrix, rhs, box)
    return box if np.isfinite(box).all() else None


class Equations:
    """matrix·v = rhs. The first `stated` of them are the problem's own, and only those may be taken as redundant."""

    def __init__(self, matrix: sparse.csr_array, rhs: Array, stated: int) -> None:
        self.matrix, self.rhs, self._stated = matrix, rhs, stated

    def solution_near(self, point: Array, sizes: Array) -> Solution | None:
        """Unknowns move in proportion to their `sizes`. Those of size 0 are set to 0. Any sizes give a true answer."""
        if (box := _enclose_solution(self.matrix, self.rhs, point, sizes)) is not None:
            return Solution(box, "exact")
        if self._independent is None:
            return None
        matrix, rhs, certified = self._independent
        return None if (box := _enclose_solution(matrix, rhs, point, sizes)) is None else Solution(box, certified)

    @cached_property
    def _independent(self) -> tuple[sparse.csr_array, Array, Certified] | None:
        """The equations without the redundant ones, if there are such. It depends on the data alone, not on a point."""
        own, own_rhs = _without_repeats(self.matrix[: self._stated], self.rhs[: self._stated])
        if not len(own_rhs) or _is_too_large(own):
            return None
        dependence = Dependence(own, own_rhs, np.zeros(own.shape[1], np.int64))
        if (kept := ~dependence.redundant).all():
            return None
        matrix = sparse.vstack([own[kept], self.matrix[self._stated :]], format="csr")
        certified: Certified = "exact" if (kept | dependence.exact).all() else "conditional"
        return matrix, np.r_[own_rhs[kept], self.rhs[self._stated :]], certified
