"""How much each constraint counts in the penalty."""

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.operator import Operator

LIGHTEST_ROW = 1e-3  # beside the mean
FREE_PAIRS = 6  # a row with more constrained pairs shares one row's stiffness out among them


def constraint_scales(problem: Operator) -> Array:
    """A row that the cost pulls harder is held harder, so that all rows miss their constraints about equally."""
    terms = problem.terms
    if terms.differences or not problem.norms[0]:
        return problem.constraint_scales
    pulls = np.sqrt(problem.cost.off_diagonal.power(2).sum(axis=1))
    pulls = np.where(pulls > 0, pulls, pulls.mean() or 1.0)
    of_rows = np.maximum(pulls / pulls.mean(), LIGHTEST_ROW)
    ends = np.r_[terms.tails[: problem.constrained_pairs], terms.heads[: problem.constrained_pairs]]
    of_ends = np.sqrt(of_rows / np.maximum(np.bincount(ends, minlength=problem.order) / FREE_PAIRS, 1))
    of_terms = np.r_[of_rows, of_ends[terms.tails] * of_ends[terms.heads], np.ones(terms.vectors.shape[1])]
    stiffness = problem.coefficients[1:].power(2) @ (np.square(problem.term_norms) / of_terms)
    return 1 / np.sqrt(np.where(stiffness > 0, stiffness, 1.0))
