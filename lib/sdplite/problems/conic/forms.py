"""A conic program as a block SDP: x is either the multipliers y, or is read off the matrix Y.

The work of an interior-point step grows with the cube of the number of constraints, and the two forms can differ in
it as n does from n²/2. Free variables are written as x⁺ − x⁻, in a last block.
"""

from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.blocks import gathering, hermitian_twins, spreading
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.sdp import BlockSDP


class Form(Protocol):
    program: ConicProgram
    unknowns: int  # of an interior-point step

    @property
    def sdp(self) -> BlockSDP: ...

    def points(self, primal: Array, multipliers: Array) -> tuple[Array, Array]:
        """x, and z in the dual cones with matrixᵀz + cost = 0, from the SDP's flat Y and its y."""


def _with_free_variables(
    sizes: tuple[int, ...], matrices: sparse.sparray, free: sparse.sparray, rhs: Array
) -> BlockSDP:
    """An SDP needs a block, so where there would be none it gets a scalar that nothing depends on."""
    idle = sparse.csr_array((len(rhs) + 1, 0 if sizes or free.shape[1] else 1))
    whole = sparse.csr_array(sparse.hstack([matrices, free, -free, idle], format="csr"))
    whole.eliminate_zeros()
    whole.sort_indices()
    scalars = whole.shape[1] - matrices.shape[1]
    return BlockSDP((*sizes, -scalars) if scalars else sizes, whole, rhs, "model")


def _difference(primal: Array, first: int, count: int) -> Array:
    return primal[first : first + count] - primal[first + count : first + 2 * count]


class InequalityForm:
    """y = x, and the cones are the linear matrix inequality Σ yᵢFᵢ ⪰ F₀."""

    def __init__(self, program: ConicProgram) -> None:
        self.program, self.unknowns = program, len(program.cost) + program.cones.zeros

    @cached_property
    def spread(self) -> sparse.csr_array:
        return spreading(self.program.cones)

    @cached_property
    def sdp(self) -> BlockSDP:
        program, cones = self.program, self.program.cones
        rows = -sparse.vstack([sparse.csr_array(program.rhs[None]), program.matrix.T], format="csr")
        return _with_free_variables(cones.block_sizes, rows @ self.spread, rows[:, : cones.zeros], program.cost)

    def points(self, primal: Array, multipliers: Array) -> tuple[Array, Array]:
        spread, zeros = self.spread, self.program.cones.zeros
        duals = spread @ primal[: spread.shape[1]]
        duals[:zeros] = _difference(primal, spread.shape[1], zeros)
        return multipliers, duals


def _pivots(program: ConicProgram, cone_rows: Array) -> tuple[Array, Array]:
    """Some of these rows, and a variable that each can be solved for. No row holds the variable of another."""
    rows, columns = program.matrix[cone_rows].nonzero()
    alone_in_row = np.bincount(rows)[rows] == 1
    taken = np.zeros(len(program.cost), bool)
    taken[columns[alone_in_row]] = True
    # The rows of X ⪰ 0 hold two variables if X was not declared symmetric.
    alone_in_column = (np.bincount(columns)[columns] == 1) & (np.bincount(rows, taken[columns])[rows] == 0)
    chosen = np.flatnonzero(alone_in_row | alone_in_column)[::-1]  # semidefinite rows first: they leave sparse data
    for names in (columns, rows):
        if np.bincount(names[chosen], minlength=1).max() > 1:
            chosen = chosen[np.unique(names[chosen], return_index=True)[1]]
    return cone_rows[rows[chosen]], columns[chosen]


class MatrixForm:
    """s = G·Y. The `pivot_rows` give their variables in terms of s, and the other rows become the constraints.

    A Hermitian matrix comes as a real one of twice the order, with each entry twice. Such an entry is read as the mean
    of its two places in Y, so that no constraint has to make them equal.
    """

    def __init__(self, program: ConicProgram) -> None:
        self.program, matrix = program, program.matrix
        needed, self.averaging = hermitian_twins(program)
        self.pivot_rows, self.solved = _pivots(
            program, program.cones.zeros + np.flatnonzero(needed[program.cones.zeros :])
        )
        needed[self.pivot_rows] = False
        self.other_rows = np.flatnonzero(needed)
        self.pivots = matrix[self.pivot_rows][:, self.solved].diagonal()
        # The cost, as a first row, and the other rows, each with the solved variables eliminated.
        rows = sparse.vstack([sparse.csr_array(program.cost[None]), matrix[self.other_rows]], format="csr")
        self.weights = sparse.csr_array(rows[:, self.solved] * (1 / self.pivots))
        unsolved = np.delete(np.arange(len(program.cost)), self.solved)
        left = sparse.csc_array(rows[:, unsolved] - self.weights @ matrix[self.pivot_rows][:, unsolved])
        left.eliminate_zeros()
        matters = np.flatnonzero(np.diff(left.indptr))
        self.free, self.free_columns = unsolved[matters], left[:, matters]
        self.constants = self.weights @ program.rhs[self.pivot_rows]
        self.unknowns = len(self.other_rows) + len(self.free)

    @cached_property
    def gather(self) -> sparse.csr_array:
        gather = gathering(self.program.cones)
        return gather if self.averaging is None else self.averaging @ gather

    @cached_property
    def sdp(self) -> BlockSDP:
        program, gather = self.program, self.gather
        own = sparse.vstack([sparse.csr_array((1, gather.shape[1])), gather[self.other_rows]], format="csr")
        maximise = sparse.diags_array(np.r_[-1.0, np.ones(len(self.other_rows))])
        matrices = maximise @ (own - self.weights @ gather[self.pivot_rows])
        rhs = program.rhs[self.other_rows] - self.constants[1:]
        return _with_free_variables(program.cones.block_sizes, matrices, maximise @ self.free_columns, rhs)

    def points(self, primal: Array, multipliers: Array) -> tuple[Array, Array]:
        program, length = self.program, self.gather.shape[1]
        variables, duals = np.zeros(len(program.cost)), np.zeros(len(program.rhs))
        variables[self.free] = _difference(primal, length, len(self.free))
        left = program.rhs - self.gather @ primal[:length] - program.matrix @ variables
        variables[self.solved] = left[self.pivot_rows] / self.pivots
        duals[self.other_rows], duals[self.pivot_rows] = multipliers, -np.r_[1.0, multipliers] @ self.weights
        return variables, duals if self.averaging is None else self.averaging @ duals


def smaller_form(program: ConicProgram) -> Form:
    forms: list[Form] = [MatrixForm(program), InequalityForm(program)]  # in a tie, a method sees the user's matrix
    return min(forms, key=lambda form: form.unknowns)
