"""Programs whose solutions are anchors, rays or faces of a given one. e is the `identity` of its cones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.presolve import Presolve
from sdplite.problems.conic.program import ConicPoints, ConicProgram

NOTHING = np.inf, ConicPoints("stalled"), ConicPoints("stalled")
IN_RANGE = 1e-3  # of a ray's largest entry: a smaller eigenvalue is a solver's error
NEARLY_WHOLE, LARGEST_DENOMINATOR = 0.01, 12  # for the entries of a null vector


class Shifted:
    """The program with margins: s and y stay in their cones when these are taken away. Its solution is two anchors."""

    def __init__(self, given: ConicProgram, primal_margin: Array, dual_margin: Array) -> None:
        self._lift = dual_margin
        self.program = replace(given, rhs=given.rhs - primal_margin, cost=given.cost + dual_margin @ given.matrix)

    def restored(self, points: ConicPoints) -> ConicPoints:
        return points if points.duals is None else replace(points, duals=points.duals + self._lift)


class PhaseOne:
    """min t ≥ −1 such that (1 − t)·b + t·σe − Ax is in the cones, which it is at t = 1 and x = 0.

    If t < 0, x/(1 − t) is an anchor. If t > 0, y is a ray. If t = 0, x has slack wherever a feasible point has any.
    """

    def __init__(self, given: ConicProgram) -> None:
        self._zeros, inside = given.cones.zeros, _typical(given.rhs) * given.cones.identity
        longer = given.without_cost().with_variable(given.rhs - inside, 1.0)
        self.program = longer.with_inequality(-longer.cost, 1.0)

    def read(self, points: ConicPoints) -> tuple[float, ConicPoints, ConicPoints]:
        """t, and the point and the ray of the given program that go with it."""
        if points.variables is None or points.duals is None:
            return NOTHING
        excess = points.variables[-1]
        point = ConicPoints("stalled", points.variables[:-1] / (1 - excess))
        return excess, point, ConicPoints("infeasible", None, np.delete(points.duals, self._zeros))


class DualPhaseOne:
    """The same for the dual: min t ≥ −1 such that Aᵀy + (1 − t)·c = 0 and y + t·σe is in the dual cones.

    That is the dual of this `program`, with 1 + t as the multiplier of its added row.
    """

    def __init__(self, given: ConicProgram) -> None:
        self._zeros, self._inside = given.cones.zeros, _typical(given.cost) * given.cones.identity
        row = -(self._inside @ given.matrix + given.cost)
        self.program = replace(given.without_rhs(), cost=given.cost - row).with_inequality(row, 1.0)

    def read(self, points: ConicPoints) -> tuple[float, ConicPoints, ConicPoints]:
        if points.variables is None or points.duals is None:
            return NOTHING
        duals, excess = np.delete(points.duals, self._zeros), points.duals[self._zeros] - 1
        point = ConicPoints("stalled", None, (duals - excess * self._inside) / (1 - excess))
        return excess, point, ConicPoints("unbounded", points.variables)


def _typical(data: Array) -> float:
    return float(np.median(np.abs(data[data != 0]))) if data.any() else 1.0


class NullSpace(NamedTuple):
    """Columns of whole numbers. Each has a row among the `pivots` in which the others are 0."""

    vectors: Array
    pivots: Array


def _whole_basis(basis: Array) -> NullSpace | None:
    pivots = linalg.qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]]
    multiples = np.arange(1, LARGEST_DENOMINATOR + 1)[:, None, None] * (basis @ np.linalg.inv(basis[pivots]))
    is_whole = np.abs(multiples - multiples.round()).max(axis=1) < NEARLY_WHOLE
    if not is_whole.any(axis=0).all():
        return None
    return NullSpace(multiples[is_whole.argmax(axis=0), :, np.arange(len(pivots))].T.round(), pivots)


def guess_null_spaces(cones: Cones, ray: Array) -> list[NullSpace]:
    """For each matrix, the vectors that it seems to annul at every feasible x, if they have small whole ratios.

    A ray of phase one with the value 0 has ⟨Y, S⟩ = 0 for all feasible S, so they are the range of its matrix Y.
    """
    halved, spaces = np.where(cones.on_diagonal, ray, ray / 2), []
    for rows in cones.matrix_rows:
        values, vectors = np.linalg.eigh(halved[rows])
        basis = vectors[:, values > IN_RANGE * np.abs(ray).max()]
        spaces.append((basis.size and _whole_basis(basis)) or NullSpace(basis[:, :0], np.zeros(0, int)))
    return spaces


def on_its_face(program: ConicProgram) -> ConicProgram:
    """The program with equations for each row of a matrix whose diagonal entry is forced to be 0.

    It has the same feasible x. Sums of squares with too many monomials are of this kind.
    """
    while True:
        reduced, cones = Presolve(program).program, program.cones
        vanishes = np.zeros(cones.rows, bool)
        always_zero = (np.diff(reduced.matrix.indptr) == 0) & (reduced.rhs == 0)
        orders = []
        for rows, reduced_rows in zip(cones.matrix_rows, reduced.cones.matrix_rows):
            gone = always_zero[reduced_rows.diagonal()]
            vanishes[rows[gone]] = True
            orders.append(int((~gone).sum()))
        if not vanishes.any():
            return program
        order = np.argsort(~vanishes, kind="stable")
        smaller = replace(cones, zeros=cones.zeros + int(vanishes.sum()), semidefinite=tuple(filter(None, orders)))
        program = replace(program, matrix=program.matrix[order], rhs=program.rhs[order], cones=smaller)
