"""Cones as images of semidefinite blocks. The exponential cone is not one."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.sdp import block_starts

LONGEST_NORM = 16  # a second-order cone of k rows takes a block of k² numbers, so longer ones are nested


def spreading(cones: Cones) -> sparse.csr_array:
    """H, such that the flat block matrix Hᵀs is semidefinite just if s is in its cones, equations aside.

    A second-order cone becomes an arrow: s₀ on the diagonal, and the rest in the first row and column.
    """
    starts = block_starts(cones.block_sizes)
    rows, places = [np.arange(cones.zeros, cones.linear)], [np.arange(cones.scalars)]
    for head, order, start in zip(cones.heads, cones.second_order, starts[min(cones.scalars, 1) :]):
        steps = np.arange(order)
        rows += [np.full(order, head), head + steps[1:], head + steps[1:]]
        places += [start + steps * (order + 1), start + steps[1:], start + steps[1:] * order]
    rows += [matrix.ravel() for matrix in cones.matrix_rows]
    places.append(np.arange(starts[-1 - len(cones.semidefinite)], starts[-1]))
    entries = np.concatenate(rows), np.concatenate(places)
    return sparse.csr_array((np.ones(len(entries[0])), entries), shape=(cones.rows, starts[-1]))


def gathering(cones: Cones) -> sparse.csr_array:
    """G, such that G·Y runs through the cones as Y runs through the semidefinite block matrices."""
    gather = spreading(cones)
    copies = np.diff(gather.indptr)[cones.triangles[0] :]
    gather.data[gather.indptr[cones.triangles[0]] :] /= np.repeat(copies, copies)
    return gather


def hermitian_twins(program: ConicProgram) -> tuple[Array, sparse.csr_array | None]:
    """Find the matrices that have the form [[R, −S], [S, R]] for every x. They stand for R + iS.

    Returns which rows are needed beside that form, and the projection onto it, if there is such a matrix. The
    projection keeps a matrix semidefinite, since it is the mean of the matrix and a rotation of it.
    """
    count = len(program.rhs)
    twins, signs = np.arange(count), np.ones(count)
    probe = None
    for rows in program.cones.matrix_rows:
        if len(rows) % 2 or len(rows) < 4:
            continue
        if probe is None:  # what holds at a random x holds for all
            probe = program.slack(np.random.default_rng(0).uniform(1, 2, len(program.cost)))
        half = len(rows) // 2
        turned, flips = np.roll(rows, (half, half), (0, 1)), np.kron([[1, -1], [-1, 1]], np.ones((half, half)))
        if np.array_equal(probe[rows], flips * probe[turned]):
            twins[rows], signs[rows] = turned, flips
    own = np.arange(count)
    needed = (own < twins) | ((own == twins) & (signs > 0))
    if needed.all():
        return needed, None
    return needed, sparse.csr_array(sparse.eye_array(count) + sparse.csr_array((signs, (own, twins)))) / 2


def with_short_cones(program: ConicProgram) -> tuple[ConicProgram, Array]:
    """An equivalent program in which the norm of a long vector is the norm of its pieces' norms.

    The pieces' norms are new variables, after the old. Also returns the new row of each old row.
    """
    rows, ends = len(program.rhs), program.cones.heads
    cones, short, added = [np.arange(*span) for span in itertools.pairwise(ends)], [], 0
    while cones:
        cone = cones.pop()
        if len(cone) <= LONGEST_NORM + 1:
            short.append(cone)
            continue
        pieces = np.array_split(cone[1:], -(-(len(cone) - 1) // LONGEST_NORM))
        heads = rows + 2 * (added + np.arange(len(pieces)))  # each new variable gets two rows
        short += [np.r_[head, piece] for head, piece in zip(heads, pieces)]
        cones.append(np.r_[cone[0], heads + 1])
        added += len(pieces)
    if not added:
        return program, np.arange(rows)
    order = np.concatenate([np.arange(ends[0]), *short, np.arange(ends[-1], rows)])
    matrix = sparse.block_diag([program.matrix, sparse.kron(sparse.eye_array(added), [[-1.0], [-1.0]])], "csr")
    nested = ConicProgram(
        np.r_[program.cost, np.zeros(added)],
        sparse.csr_array(matrix)[order],
        np.r_[program.rhs, np.zeros(2 * added)][order],
        replace(program.cones, second_order=tuple(len(cone) for cone in short)),
        program.constant,
    )
    return nested, np.argsort(order)[:rows]
