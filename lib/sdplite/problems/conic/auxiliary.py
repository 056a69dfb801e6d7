"""Programs whose solutions are anchors, rays or faces of a given one. e is the `identity` of its cones."""

from dataclasses import replace

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.conic.presolve import Presolve
from sdplite.problems.conic.program import ConicPoints, ConicProgram

NOTHING = np.inf, ConicPoints("stalled"), ConicPoints("stalled")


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
