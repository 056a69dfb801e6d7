"""Multipliers ŷ that raise the slack: Σ ŷᵢFᵢ ⪰ diag(g), with ŷ ≥ 0 on the inequalities. Nothing here is proved.

If g is positive, they bound the trace, and turn any y into a dual feasible one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.spectrum import Spectrum
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.operator import Operator

FITTING_STEPS, LANCZOS_STEPS = 100, 150
CAUTION = 0.9  # a Ritz value is too high, so only this share of it is relied on
OUTWEIGHING = 4  # times a row's other entries, so that it makes up for rows that cannot be raised alone
LEAST_MARGIN = 1e-7  # beside the sizes of the rows; less is no margin to work with


def by_diagonal_constraints(problem: Operator, wanted: Array) -> Array:
    """ŷ from the constraints that are diagonal and of one sign. It raises by `wanted` each row that they reach."""
    order, rows = problem.order, problem.coefficients[1:]
    lengths = np.diff(rows.indptr)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    signs = np.bincount(owner, np.sign(rows.data) * (rows.indices < order), len(lengths))
    is_usable = (signs == lengths) | ((signs == -lengths) & ~problem.at_most)
    multipliers = np.zeros(len(lengths))
    # A row takes the constraint that costs least per unit of diagonal that it raises.
    entries = np.flatnonzero(is_usable[owner])
    prices = (np.sign(signs) * problem.rhs / np.maximum(lengths, 1))[owner[entries]] / np.abs(rows.data[entries])
    entries = entries[np.argsort(prices, kind="stable")]
    chosen = entries[np.unique(rows.indices[entries], return_index=True)[1]]
    np.maximum.at(multipliers, owner[chosen], wanted[rows.indices[chosen]] / np.abs(rows.data[chosen]))
    return multipliers * np.sign(signs)


def by_least_squares(problem: Operator, wanted: Array, matters: Array) -> Array:
    """ŷ with Σ ŷᵢFᵢ near diag(`wanted`) in the rows that `matters` marks."""
    from scipy.sparse.linalg import lsqr  # slow to import, and seldom needed

    terms = problem.terms
    counts = np.r_[matters, matters[terms.tails] | matters[terms.heads], np.ones(terms.vectors.shape[1])]
    design = sparse.diags_array(problem.term_norms * counts) @ problem.coefficients[1:].T
    target = np.r_[wanted * matters, np.zeros(len(terms) - terms.order)]
    scales = problem.constraint_scales
    multipliers = scales * lsqr(design @ sparse.diags_array(scales), target, iter_lim=FITTING_STEPS)[0]
    return np.where(problem.at_most, np.maximum(multipliers, 0), multipliers)


def directions(problem: Operator, wanted: Array, matters: Array) -> Iterator[Array]:
    """Guesses at ŷ, the cheapest first."""
    yield by_diagonal_constraints(problem, wanted)
    yield by_least_squares(problem, wanted, matters)
    is_positive = problem.traces[1:] > 0
    yield (positive := is_positive * problem.constraint_scales * wanted.mean())
    yield positive + by_diagonal_constraints(problem, OUTWEIGHING * problem.adjoint(positive).radii)


def margins(matrix: SparseLowRank) -> Array | None:
    """Positive g for which the matrix seems to be at least diag(g), or None."""
    if (
        not (matrix.weights < 0).any()
        and ((beyond := matrix.diagonal - matrix.radii) > LEAST_MARGIN * matrix.diagonal).all()
    ):
        return beyond
    if not (matrix.diagonal + np.square(matrix.vectors) @ matrix.weights > 0).all():
        return None
    least = Spectrum(np.random.default_rng(0)).least_near(
        matrix, matrix.row_sizes, None, LANCZOS_STEPS, matrix.order <= LANCZOS_STEPS
    )
    return CAUTION * least * matrix.row_sizes if least > LEAST_MARGIN else None


class TraceLimit(NamedTuple):
    """About the most that tr X can be, whether the constraints fix it, and the ŷ with Σ ŷᵢFᵢ ⪰ I that show it."""

    bound: float
    is_fixed: bool = False
    multipliers: Array | None = None


def trace_limit(problem: Operator) -> TraceLimit:
    ones = np.ones(problem.order)
    for multipliers in directions(problem, ones, ones > 0):
        raised = problem.adjoint(multipliers)
        if (found := margins(raised)) is not None and (bound := float(problem.rhs @ multipliers / found.min())) > 0:
            is_identity = np.allclose(raised.diagonal, found.min(), rtol=1e-12, atol=0) and not len(raised.weights)
            is_fixed = bool(is_identity and not multipliers[problem.at_most].any())
            return TraceLimit(bound, is_fixed, multipliers / found.min())
    return TraceLimit(math.inf)
