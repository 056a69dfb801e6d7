"""A smaller and better scaled program for a solver to work on. It rounds, so nothing is proved about it."""

from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.program import ConicPoints, ConicProgram
from sdplite.problems.parallel import parallel_rows

CANCELLED = 1e-13  # a sum this small beside its terms is what rounding has left of 0
WEAKEST_PIVOT = 0.1  # of an equation's largest coefficient, as is usual in sparse elimination
MOST_ROUNDS = 40  # each takes a good share of a chain of equations
WELL_SCALED = 3  # binary orders of magnitude by which a second-order cone may be lopsided


class Step(Protocol):
    program: ConicProgram

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        """Points of the program before the step, from those of `program`."""


def _entry_rows(matrix: sparse.csr_array) -> Array:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


class Merging:
    """Each linear row once, two opposite inequalities as an equation, and no row or variable that says nothing.

    `tight` marks the given rows whose slack can only be 0.
    """

    def __init__(self, given: ConicProgram) -> None:
        cones, linear = given.cones, given.cones.linear
        original, factors = parallel_rows(given.matrix[:linear].sorted_indices(), given.rhs[:linear])
        self._original, self._factors = original, factors
        self._is_equation = np.arange(linear) < cones.zeros
        forced = np.zeros(linear, bool)
        forced[original[self._is_equation | (factors < 0)]] = True
        self.tight = np.r_[forced[original], np.zeros(len(given.rhs) - linear, bool)]

        rhs = given.rhs[:linear]
        holds = np.where(self._is_equation, np.abs(rhs), -rhs) <= CANCELLED * np.abs(rhs[: cones.zeros]).max(initial=0)
        needed = (original == np.arange(linear)) & ~(holds & (np.diff(given.matrix.indptr)[:linear] == 0))
        equations, scalars = np.flatnonzero(needed & forced), np.flatnonzero(needed & ~forced)
        self._rows, self._shape = np.r_[equations, scalars, linear : len(given.rhs)], given.matrix.shape
        self._used = (np.bincount(given.matrix.indices, minlength=len(given.cost)) > 0) | (given.cost != 0)
        matrix = given.matrix[self._rows]
        self.program = ConicProgram(
            given.cost[self._used],
            matrix if self._used.all() else matrix[:, self._used],
            given.rhs[self._rows],
            replace(cones, zeros=len(equations), scalars=len(scalars)),
            given.constant,
        )

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        """Copies of a row share its multiplier: the equations among them, or else those of the right sign."""
        all_variables, all_duals = np.zeros(self._shape[1]), np.zeros(self._shape[0])
        all_variables[self._used], all_duals[self._rows] = variables, duals
        original, linear = self._original, len(self._original)
        signed = all_duals[original] / self._factors
        takes = np.where(self._is_equation[original], self._is_equation, ~self.tight[:linear] | (signed > 0))
        all_duals[:linear] = takes * signed / np.maximum(np.bincount(original, takes)[original], 1)
        return all_variables, all_duals


def _pivots(program: ConicProgram) -> tuple[Array, Array]:
    """Equations, and a variable that each can be solved for without fill. No equation holds the variable of another."""
    matrix, equations = program.matrix, program.matrix[: program.cones.zeros]
    rows, columns, sizes = _entry_rows(equations), equations.indices, np.abs(equations.data)
    in_row, in_column = np.diff(equations.indptr)[rows], np.bincount(matrix.indices)[columns]
    largest = np.zeros(program.cones.zeros)
    np.maximum.at(largest, rows, sizes)
    # The entries of a matrix variable stay, unless they are simply fixed or tied to another.
    is_entry = np.zeros(len(program.cost), bool)
    starts = matrix.indptr[program.cones.zeros :]
    is_entry[matrix.indices[starts[:-1][np.diff(starts) == 1]]] = True
    fill = (in_row - 1) * (in_column - 1)
    fit = (sizes >= WEAKEST_PIVOT * largest[rows]) & (fill <= in_row + in_column) & ((in_row <= 2) | ~is_entry[columns])
    chosen = np.flatnonzero(fit)
    chosen = chosen[np.argsort(fill[chosen] + np.random.default_rng(0).random(len(chosen)))]  # chance breaks up chains
    for names in (rows, columns):
        chosen = chosen[np.sort(np.unique(names[chosen], return_index=True)[1])]
    if len(chosen):  # of two pivots that meet, the later one waits
        left, right = equations[rows[chosen]][:, columns[chosen]].nonzero()
        chosen = np.delete(chosen, np.maximum(left, right)[left != right])
    return rows[chosen], columns[chosen]


class Elimination:
    """Equations solved for one variable each, which is put into the other rows."""

    def __init__(self, given: ConicProgram, rows: Array, columns: Array) -> None:
        self._given, self._rows, self._columns = given, rows, columns
        self._other_rows = np.delete(np.arange(len(given.rhs)), rows)
        self._other_columns = np.delete(np.arange(len(given.cost)), columns)
        equations, others = given.matrix[rows], given.matrix[self._other_rows]
        self._pivots = equations[:, columns].diagonal()
        self._start = given.rhs[rows] / self._pivots  # the solved variables are start − slopes·(the others)
        self._slopes = equations[:, self._other_columns]
        self._slopes.data /= self._pivots[_entry_rows(self._slopes)]

        weights, costs = others[:, columns], given.cost[columns]
        matrix = others[:, self._other_columns]
        if self._slopes.nnz:
            terms = abs(weights) @ abs(self._slopes)
            matrix = matrix - weights @ self._slopes
            matrix = sparse.csr_array(matrix.multiply(abs(matrix) > CANCELLED * terms))
            matrix.sort_indices()
        rhs = given.rhs[self._other_rows] - weights @ self._start
        rhs[np.abs(rhs) <= CANCELLED * (abs(weights) @ np.abs(self._start))] = 0
        cost = given.cost[self._other_columns] - costs @ self._slopes
        cost[np.abs(cost) <= CANCELLED * (np.abs(costs) @ abs(self._slopes))] = 0
        cones = replace(given.cones, zeros=given.cones.zeros - len(rows))
        self.program = ConicProgram(cost, matrix, rhs, cones, given.constant + costs @ self._start)

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        given = self._given
        all_variables, all_duals = np.zeros(len(given.cost)), np.zeros(len(given.rhs))
        all_variables[self._other_columns], all_duals[self._other_rows] = variables, duals
        all_variables[self._columns] = self._start - self._slopes @ variables
        all_duals[self._rows] = -(given.cost + all_duals @ given.matrix)[self._columns] / self._pivots
        return all_variables, all_duals


def balancing_exponents(program: ConicProgram, slack: Array) -> Array:
    """For each second-order cone, the e for which 2ᵉ·u and v/2ᵉ are about equal at this slack, or else 0.

    With u = s₀ + s₁ and v = s₀ − s₁, the cone is uv ≥ ‖s₂, s₃, …‖². A sum of squares t comes as u = 2 and v = 2t, which
    is lopsided unless t is near 1. Only such cones, with a constant u or v, are balanced.
    """
    cones, exponents = program.cones, np.zeros(len(program.cones.second_order))
    if not len(rotated := np.flatnonzero(np.array(cones.second_order) > 2)):
        return exponents
    heads, squares = cones.heads[rotated], np.square(slack[: cones.heads[-1]])
    squares[heads] = squares[heads + 1] = 0
    norms = np.sqrt(np.add.reduceat(squares, cones.heads[:-1]))[rotated]
    for sign in (1, -1):
        constant = program.rhs[heads] + sign * program.rhs[heads + 1]
        varies = abs(program.matrix[heads] + sign * program.matrix[heads + 1]).sum(axis=1) > 0
        known = ~varies & (constant > 0) & (norms > 0) & np.isfinite(norms)
        exponents[rotated[known]] = sign * np.round(np.log2(norms[known] / constant[known]))
    return np.where(np.abs(exponents) > WELL_SCALED, exponents, 0)


class Balancing:
    """Second-order cones mapped onto themselves by (u, v) → (2ᵉ·u, v/2ᵉ), with their variables in units to match."""

    def __init__(self, given: ConicProgram, exponents: Array) -> None:
        heads, count = given.cones.heads[:-1][exponents != 0], len(given.rhs)
        diagonal, factors = np.ones(count), 2.0 ** exponents[exponents != 0]
        diagonal[heads + 1] = -1
        crossing = sparse.csr_array((np.ones(len(heads)), (heads, heads + 1)), shape=(count, count))
        self._turn = sparse.csr_array(sparse.diags_array(diagonal) + crossing + crossing.T)  # to u and v, or twice back
        self._scale = np.ones(count)
        self._scale[heads], self._scale[heads + 1] = factors / 2, 1 / factors / 2
        matrix = self._turn @ (sparse.diags_array(self._scale) @ (self._turn @ given.matrix))
        before, after = (abs(rows).sum(axis=0) for rows in (given.matrix, matrix))
        self._units = np.divide(before, after, out=np.ones(len(after)), where=after > 0)
        matrix = sparse.csr_array(matrix @ sparse.diags_array(self._units))
        matrix.sort_indices()
        self.program = replace(given, cost=given.cost * self._units, matrix=matrix, rhs=self._mapped(given.rhs))

    def _mapped(self, vector: Array) -> Array:
        return self._turn @ (self._scale * (self._turn @ vector))

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        return variables * self._units, self._mapped(duals)  # the map is symmetric


class Slacks:
    """The t of |aᵀx| ≤ t, or of a maximum, replaced by the slack of its first row. A block SDP then has no free t."""

    def __init__(self, given: ConicProgram) -> None:
        cones, count = given.cones, len(given.cost)
        scalars = given.matrix[cones.zeros : cones.linear]
        rows, columns = _entry_rows(scalars), scalars.indices
        uses = np.bincount(given.matrix.indices, minlength=count)
        is_free = (uses <= 2) & (uses == np.bincount(columns, minlength=count))
        is_free[columns[np.diff(scalars.indptr)[rows] == 1]] = False
        is_alone = np.bincount(rows, is_free[columns])[rows] == 1
        chosen = np.flatnonzero(is_free[columns] & is_alone & (np.abs(scalars.data) == 1))  # so that nothing rounds
        chosen = chosen[np.unique(columns[chosen], return_index=True)[1]]
        self.program, self._map, self._start = given, None, np.zeros(count)
        if not len(chosen):
            return
        pivots = scalars.data[chosen], (columns[chosen], cones.zeros + rows[chosen])
        solving = sparse.csr_array(pivots, shape=given.matrix.shape[::-1])
        own = sparse.csr_array((scalars.data[chosen], (columns[chosen],) * 2), shape=(count, count))
        self._map, self._start = sparse.eye_array(count) - solving @ given.matrix - own, solving @ given.rhs
        matrix = sparse.csr_array(given.matrix @ self._map).sorted_indices()
        constant = given.constant + float(given.cost @ self._start)
        self.program = ConicProgram(given.cost @ self._map, matrix, given.slack(self._start), cones, constant)

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        return variables if self._map is None else self._map @ variables + self._start, duals


class Padding:
    """Solvers want a variable and a cone. This adds a variable between −1 and 1 that nothing else depends on."""

    def __init__(self, given: ConicProgram) -> None:
        self._first = given.cones.zeros
        self.program = given.with_variable(np.zeros(len(given.rhs)), 0.0)
        for sign in (1.0, -1.0):
            self.program = self.program.with_inequality(np.r_[np.zeros(len(given.cost)), sign], 1.0)

    def restore(self, variables: Array, duals: Array) -> tuple[Array, Array]:
        return variables[:-1], np.delete(duals, [self._first, self._first + 1])


class Presolve:
    """`program` is what is left of the given one. Cones are balanced for the slack at `near`, or else at x = 0."""

    def __init__(self, given: ConicProgram, near: Array | None = None) -> None:
        self.program = given
        self._steps: list[Step] = []
        self.exponents = balancing_exponents(given, given.rhs if near is None else given.slack(near))
        if self.exponents.any():
            self._take(Balancing(given, self.exponents))
        self._take(merging := Merging(self.program))
        self.tight = merging.tight
        for _ in range(MOST_ROUNDS):
            if not self.program.cones.zeros or not len((pivots := _pivots(self.program))[0]):
                break
            self._take(Elimination(self.program, *pivots))
        if self._steps[-1] is not merging:
            self._take(Merging(self.program))
        if not len(self.program.cost) or not self.program.cones.identity.any():
            self._take(Padding(self.program))

    def _take(self, step: Step) -> None:
        self._steps.append(step)
        self.program = step.program

    def restored(self, points: ConicPoints) -> ConicPoints:
        def restore(variables: Array, duals: Array) -> tuple[Array, Array]:
            for step in reversed(self._steps):
                variables, duals = step.restore(variables, duals)
            return variables, duals

        return points.restored(restore, self.program.matrix.shape)
