"""An SDP whose constraints only fix the diagonal is a Max-Cut relaxation in other units, for the low-rank method."""

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Candidate
from sdplite.problems.graph import Graph
from sdplite.problems.operator import Operator
from sdplite.solvers.maxcut import bound_maxcut
from sdplite.solvers.run import Run

MOST_SWEEPS = 20_000  # before the next method takes over
AIM = 0.9  # of tol, since the points are proved again on the SDP's own data


def fixed_diagonal(problem: Operator) -> Array | None:
    """d, if the cost is sparse and there is no constraint but diag X = d > 0."""
    order, constraints = problem.order, problem.coefficients[1:]
    if len(problem.rhs) != order or problem.at_most.any() or (np.diff(constraints.indptr) != 1).any():
        return None
    by_row = np.argsort(constraints.indices)
    if problem.terms.vectors.size or not np.array_equal(constraints.indices[by_row], np.arange(order)):
        return None
    diagonal = (problem.rhs / constraints.data)[by_row]
    return diagonal if (diagonal > 0).all() else None


def lowrank_points(problem: Operator, diagonal: Array, tol: float, run: Run, rng: np.random.Generator) -> Candidate:
    """A factor and multipliers that should prove `tol`."""
    terms, roots = problem.terms, np.sqrt(diagonal)
    on_diagonal, on_pairs, _ = terms.split(problem.coefficients[:1].toarray()[0])
    on_diagonal, on_pairs = on_diagonal * diagonal, on_pairs * roots[terms.tails] * roots[terms.heads]
    offset = float(on_diagonal.sum() + 2 * on_pairs.sum())
    graph = Graph.from_edges(problem.order, terms.tails, terms.heads, -4 * on_pairs, None, "sdp", offset)

    users_limit, run.max_iterations = run.max_iterations, min(run.max_iterations, MOST_SWEEPS)
    relaxation = bound_maxcut(graph, resolve("lowrank"), AIM * tol, run, rng)
    run.max_iterations, run.unit = users_limit, 1.0

    # The graph's cost has the SDP's trace, but spreads it otherwise over the diagonal.
    dual = relaxation.dual - graph.degrees() / 4 - graph.offset_share + on_diagonal
    return Candidate(relaxation.factor * roots[:, None], dual[problem.coefficients[1:].indices] / problem.rhs)
