"""Interior-point steps that finish a small Max-Cut problem on which coordinate ascent crawls.

That happens when weights span many orders of magnitude, as under a QUBO's penalties: two rows that are tied by a heavy
edge cannot move one at a time.
"""

import math
from collections.abc import Iterator

from sdplite.methods.contract import Candidate, Request
from sdplite.problems.maxcut import MaxCut

LARGEST_POLISHED = 1500  # vertices; beyond, one step takes seconds
# As measured, the steps cost as much as LEAST_SWEEPS sweeps, and one more for every ENTRIES_PER_SWEEP entries of X.
LEAST_SWEEPS, ENTRIES_PER_SWEEP = 2000, 50


def sweeps_worth_a_polish(problem: MaxCut) -> float:
    """After this many, the sweeps have cost more than a polish would."""
    if problem.nodes > LARGEST_POLISHED or problem.has_inequalities:
        return math.inf
    return LEAST_SWEEPS + problem.nodes**2 // ENTRIES_PER_SWEEP


def polish(problem: MaxCut, request: Request) -> Iterator[Candidate]:
    from sdplite.methods.interior_point.method import InteriorPoint  # slow to import, and seldom needed

    return (candidate for candidate in InteriorPoint()(problem, request) if not candidate.is_ray)
