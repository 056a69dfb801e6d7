"""What one point proves about a conic program, whoever found it.

An exact solution of the equations lies in a box next to the point. If all of that box is in the cones, the solution is
feasible, and the worst value in the box is a bound, by weak duality. A ray is a point of `without_cost` or of
`without_rhs` whose bound is beyond 0.

A proof may be confined to a `face`: rows of the cones at which s, or y, is to be exactly 0. That only asks more of the
point, so any face gives a true bound. The same holds for the `sizes`, which say how far each entry may move.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.result import Bound
from sdplite.proofs.conic_cones import in_cones
from sdplite.proofs.conic_equations import Equations, Solution, enclose_image
from sdplite.proofs.rounding import Enclosure


class Side(ABC):
    """The program, whose points x give upper bounds, or its dual, whose points y give lower bounds."""

    is_dual: bool
    equations: Equations

    def __init__(self, program: ConicProgram, face: Array | None = None) -> None:
        self.program = program
        self.face = np.zeros(len(program.rhs), bool) if face is None else face.copy()
        self.face[: program.cones.zeros] = not self.is_dual  # an equation has no slack, and a free multiplier

    def bound(self, point: Array) -> Bound | None:
        """The bound that this point proves, if any, with the middle of its box."""
        if (solution := self.solution_near(point, self.sizes(point))) is None:
            return None
        box = solution.box
        if not in_cones(self.program.cones, self.cone_vector(box), self.is_dual):
            return None
        value = self.worst_value(box)
        return Bound(value, box.middle, solution.certified) if np.isfinite(value) else None

    def solution_near(self, point: Array, sizes: Array) -> Solution | None:
        """In the point's own units, small entries move little. In equal units, the equations are better conditioned."""
        if not (np.isfinite(point).all() and np.isfinite(sizes).all()):
            return None
        sizes = np.where(self.held_at_zero, 0.0, sizes)
        return self.equations.solution_near(point, sizes) or self.equations.solution_near(point, np.sign(sizes))

    def worst_value(self, box: Enclosure) -> float:
        weights = -self.program.rhs if self.is_dual else self.program.cost
        row = sparse.csr_array((weights, np.arange(len(weights)), [0, len(weights)]), shape=(1, len(weights)))
        value = enclose_image(row, box, np.array([self.program.constant]))
        return float((value.lowest if self.is_dual else value.highest)[0])

    @property
    @abstractmethod
    def held_at_zero(self) -> Array:
        """The entries of a point that the face sets to 0."""

    @abstractmethod
    def cone_vector(self, box: Enclosure) -> Enclosure:
        """What must be in the cones, for the solutions of the equations that are in the box."""

    @abstractmethod
    def sizes(self, point: Array) -> Array: ...


class PrimalSide(Side):
    is_dual = False

    def __init__(self, program: ConicProgram, face: Array | None = None) -> None:
        super().__init__(program, face)
        self.equations = Equations(program.matrix[self.face], program.rhs[self.face], program.cones.zeros)

    @property
    def held_at_zero(self) -> Array:
        matrix, held = self.equations.matrix, np.zeros(len(self.program.cost), bool)
        held[matrix.indices[matrix.indptr[:-1][(np.diff(matrix.indptr) == 1) & (self.equations.rhs == 0)]]] = True
        return held

    def cone_vector(self, box: Enclosure) -> Enclosure:
        slack = enclose_image(self.program.matrix, Enclosure(-box.middle, box.radius), self.program.rhs)
        slack.middle[self.face] = slack.radius[self.face] = 0  # these rows are the equations that were solved
        return slack

    def sizes(self, point: Array) -> Array:
        """A variable may move by the least room that one of its rows has."""
        matrix = self.program.matrix
        rooms = self.program.cones.sizes(self.program.slack(point))
        rooms[self.face] = np.inf
        sizes = np.full(len(point), np.abs(point).max(initial=0) or 1.0)
        np.fmin.at(sizes, matrix.indices, np.repeat(rooms, np.diff(matrix.indptr)) / np.abs(matrix.data))
        return np.maximum(sizes, np.finfo(float).eps * np.abs(point))


class DualSide(Side):
    is_dual = True

    def __init__(self, program: ConicProgram, face: Array | None = None) -> None:
        super().__init__(program, face)
        self.equations = Equations(sparse.csr_array(program.matrix.T), -program.cost, len(program.cost))

    @property
    def held_at_zero(self) -> Array:
        return self.face

    def cone_vector(self, box: Enclosure) -> Enclosure:
        return box

    def sizes(self, point: Array) -> Array:
        cones = self.program.cones
        sizes = cones.sizes(point)
        sizes[: cones.zeros] = sizes.max(initial=0) or 1.0
        return sizes
