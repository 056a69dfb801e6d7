"""How much each constraint counts in the penalty, and the first penalty."""

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.operator import Operator

LIGHTEST_ROW = 1e-3  # beside the mean
FREE_PAIRS = 6


def constraint_scales(problem: Operator) -> Array:
    terms, cost = problem.terms, problem.cost
    if terms.differences:
        return problem.constraint_scales
    sizes = np.sqrt(cost.off_diagonal.power(2).sum(axis=1))
    if sizes.any():
        sizes = np.where(sizes > 0, sizes, sizes.mean())
        sizes = np.maximum(sizes / sizes.mean(), LIGHTEST_ROW)
    else:
        sizes = np.ones(problem.order)
    tails, heads = terms.tails[: problem.constrained_pairs], terms.heads[: problem.constrained_pairs]
    degrees = np.bincount(tails, minlength=problem.order) + np.bincount(heads, minlength=problem.order)
    shared = np.sqrt(sizes / np.maximum(degrees / FREE_PAIRS, 1))
    of_terms = np.r_[sizes, shared[terms.tails] * shared[terms.heads], np.ones(terms.vectors.shape[1])]
    squares = problem.coefficients[1:].power(2)
    stiffness = squares @ (np.square(problem.term_norms) / of_terms)
    return 1 / np.sqrt(np.where(stiffness > 0, stiffness, 1.0))
