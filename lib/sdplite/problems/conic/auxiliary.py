"""Programs whose solutions are anchors, rays or faces of a given one. e is the `identity` of its cones."""

from dataclasses import replace

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.conic.presolve import Presolve
from sdplite.problems.conic.program import ConicPoints, ConicProgram

CLEARLY_INFEASIBLE = 1e-6  # a least t of phase one that a solver's error does not explain


class Shifted:
    """The program with s ≥ `primal_margin`·e and y ≥ `dual_margin`·e. Its solution is an anchor on both sides."""

    def __init__(self, given: ConicProgram, primal_margin: float, dual_margin: float) -> None:
        inside = given.cones.identity
        self._lift = dual_margin * inside
        self.program = replace(given, rhs=given.rhs - primal_margin * inside, cost=given.cost + self._lift @ given.matrix)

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

    def restored(self, points: ConicPoints) -> ConicPoints:
        if points.variables is None or points.duals is None:
            return ConicPoints("stalled")
        variables, excess = points.variables[:-1], points.variables[-1]
        ray = np.delete(points.duals, self._zeros)
        if excess > CLEARLY_INFEASIBLE and points.status in ("solved", "approximate"):
            return ConicPoints("infeasible", None, ray)
        return ConicPoints("stalled", variables / (1 - excess) if excess < 1 else None)


class DualPhaseOne:
    """The same for the dual: min t ≥ −1 such that Aᵀy + (1 − t)·c = 0 and y + t·σe is in the dual cones.

    That is the dual of this `program`, with 1 + t as the multiplier of its added row.
    """

    def __init__(self, given: ConicProgram) -> None:
        self._zeros, self._inside = given.cones.zeros, _typical(given.cost) * given.cones.identity
        row = -(self._inside @ given.matrix + given.cost)
        self.program = replace(given.without_rhs(), cost=given.cost - row).with_inequality(row, 1.0)

    def restored(self, points: ConicPoints) -> ConicPoints:
        if points.variables is None or points.duals is None:
            return ConicPoints("stalled")
        duals, excess = np.delete(points.duals, self._zeros), points.duals[self._zeros] - 1
        if excess > CLEARLY_INFEASIBLE and points.status in ("solved", "approximate"):
            return ConicPoints("unbounded", points.variables)
        return ConicPoints("stalled", None, (duals - excess * self._inside) / (1 - excess) if excess < 1 else None)


def _typical(data: Array) -> float:
    return float(np.median(np.abs(data[data != 0]))) if data.any() else 1.0


def on_its_face(program: ConicProgram) -> ConicProgram:
    """The program with equations for the rows of matrices whose diagonal entry is forced to be 0, as long as there are any.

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
