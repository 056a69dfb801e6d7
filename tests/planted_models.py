"""CVXPY models with decimal coefficients whose status and optimum are known as exact rationals."""

import itertools
from fractions import Fraction

import cvxpy as cp
import numpy as np

exact = np.vectorize(Fraction, otypes=[object])


def decimals(rng, *shape):
    return rng.choice([-1, 1], shape) * rng.integers(1, 100, shape) / 10


def _solved(rows, rhs):
    """The solution of a square system in fractions, or None."""
    table = np.c_[rows, rhs]
    for k in range(len(table)):
        if (pivot := next((i for i in range(k, len(table)) if table[i, k]), None)) is None:
            return None
        table[[k, pivot]] = table[[pivot, k]]
        table[k] /= table[k, k]
        for i in set(range(len(table))) - {k}:
            table[i] -= table[i, k] * table[k]
    return table[:, -1]


def _least_vertex(cost, rows, rhs):
    best = None
    for chosen in map(list, itertools.combinations(range(len(rhs)), len(cost))):
        if (vertex := _solved(rows[chosen], rhs[chosen])) is not None and (rows @ vertex <= rhs).all():
            best = cost @ vertex if best is None else min(best, cost @ vertex)
    return best


def linear(rng):
    """In a box, by trying all vertices. Some rows are equations, repeat others, or are tight up to a rounding error."""
    count = rng.integers(2, 4)
    rows, rhs, cost, constant = decimals(rng, 3, count), decimals(rng, 3), decimals(rng, count), decimals(rng)
    if (twist := rng.integers(5)) < 3:
        factor = (1.0, -1.0, decimals(rng))[twist]
        rows[2], rhs[2] = factor * rows[0], factor * rhs[0]
    units, equations = 10.0 ** rng.integers(-3, 4, 3), rng.integers(2)
    units[2] = units[rng.choice([0, 0, 2])]
    rows, rhs, x = rows * units[:, None], rhs * units, cp.Variable(count)
    limits = [rows[equations:] @ x <= rhs[equations:], x >= -7.3, x <= 9.1]
    limits += [rows[0] @ x == rhs[0]] * equations
    all_rows = np.r_[rows, -rows[:equations], np.eye(count), -np.eye(count)]
    all_rhs = np.r_[rhs, -rhs[:equations], [9.1] * count, [7.3] * count]
    least = _least_vertex(exact(cost), exact(all_rows), exact(all_rhs))
    return cost @ x + constant, limits, "infeasible" if least is None else least + Fraction(constant)


def eigenvalue(rng):
    """min ⟨aI + bJ, X⟩ with w·tr X = t: the cost's eigenvalues are a and a + nb."""
    order, (a, b), (weight, trace) = int(rng.integers(2, 6)), decimals(rng, 2), np.abs(decimals(rng, 2))
    cost = np.where(np.eye(order), a, b)
    X = cp.Variable((order, order), **{rng.choice(["symmetric", "hermitian"]): True})
    real = cp.real(X) if X.is_complex() else X
    least = Fraction(a) - Fraction(b) + min(order * Fraction(b), 0)
    return (
        cp.sum(cp.multiply(cost, real)),
        [X >> 0, weight * cp.trace(real) == trace],
        least * Fraction(trace) / Fraction(weight),
    )


def schur_complement(rng):
    """min t with [[t, p], [q, d]] ⪰ 0. Its symmetric part has (p + q)/2, which rounds."""
    (p, q, d), t = decimals(rng, 3) * 10.0 ** rng.integers(-2, 3, 3), cp.Variable()
    least = (Fraction(p) + Fraction(q)) ** 2 / 4 / Fraction(d)
    return t, [cp.bmat([[t, p], [q, d]]) >> 0], least if d > 0 else "infeasible"


def least_squares(rng):
    rows, rhs = decimals(rng, 5, 2), decimals(rng, 5) * 10.0 ** rng.integers(-3, 5)
    fit, x = _solved(exact(rows).T @ exact(rows), exact(rows).T @ exact(rhs)), cp.Variable(2)
    return cp.sum_squares(rows @ x - rhs), [], sum((exact(rows) @ fit - exact(rhs)) ** 2)


def half_line(rng):
    """min cx with ax ≥ b, beside a matrix that does not matter."""
    (a, b, c), x, X = decimals(rng, 3), cp.Variable(), cp.Variable((2, 2), PSD=True)
    least = Fraction(c) * Fraction(b) / Fraction(a) if a * c > 0 else "unbounded"
    return c * x, [a * x >= b, cp.trace(X) == 1], least


def exponential(rng):
    """min eˣ − x is 1, and max log y − y is −1."""
    weight, x, y = abs(decimals(rng)), cp.Variable(), cp.Variable()
    return weight * (cp.exp(x) - x) + y - cp.log(y), [], Fraction(weight) + 1


KINDS = [linear, eigenvalue, schur_complement, least_squares, half_line, exponential]
