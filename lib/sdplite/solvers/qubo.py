"""`solve_qubo`: a good assignment of binary variables, and a proved bound on all of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdplite.io.qubo import as_qubo
from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Method
from sdplite.problems.kinds import ANNEAL, MAX_ITERATIONS
from sdplite.problems.maxcut import zero_scale
from sdplite.problems.qubo import Qubo
from sdplite.problems.result import Result, relative_gap
from sdplite.problems.solutions import QuboSolution
from sdplite.proofs.qubo import AsMaxCut, objective
from sdplite.solvers.maxcut import DEFAULT, ROUNDING_LIMIT, bound_maxcut
from sdplite.solvers.options import checked_generator, checked_run, require_count, require_moderate
from sdplite.solvers.run import Progress, Run


def solve_qubo(
    problem: Qubo | Any,
    method: Any = DEFAULT,
    *,
    maximize: bool = False,
    spin: bool = False,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = MAX_ITERATIONS,
    seed: int = 0,
    repeats: str = "once",
    progress: Progress | None = None,
    anneal: int = ANNEAL,
) -> Result:
    """Minimise Σᵢ Qᵢᵢxᵢ + Σᵢ≠ⱼ Qᵢⱼxᵢxⱼ over x ∈ {0, 1}ⁿ, or with `spin` over {−1, 1}ⁿ, or `maximize` it.

    `problem` is an n × n matrix, a dictionary {(i, j): Qᵢⱼ} or a file. The interval holds the optimum of the SDP
    relaxation, so no assignment is below `lower` (or above `upper`, when maximising). The result has the best
    `assignment` found and its `best_value`. The other arguments are those of `solve_maxcut`.

    >>> result = solve_qubo({("a", "a"): -1, ("b", "b"): -2, ("a", "b"): 4})
    >>> result.assignment, result.best_value, result.lower <= -2
    ({'a': 0, 'b': 1}, -2.0, True)
    """
    chosen = resolve(method, "qubo")
    tol = chosen.tol if tol is None else tol
    require_count("anneal", anneal)
    rng, qubo = checked_generator(seed), as_qubo(problem, maximize=maximize, spin=spin, repeats=repeats)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        return bound_qubo(qubo, chosen, tol, run, rng, anneal)


def bound_qubo(qubo: Qubo, method: Method, tol: float, run: Run, rng: np.random.Generator, anneal: int = 0) -> Result:
    require_moderate(qubo.name, np.r_[qubo.linear, qubo.couplings])
    posed = AsMaxCut(qubo)
    run.negated = not qubo.maximize
    cut = bound_maxcut(posed.graph, method, tol, run, rng, anneal)
    values, (lower, upper) = posed.assignment(cut.sides), posed.interval(cut.lower, cut.upper)
    solution = QuboSolution(
        cut.factor, cut.dual, cut.sides, values, objective(qubo, values), qubo.maximize, qubo.spin, qubo.labels
    )
    gap = relative_gap(lower, upper, zero_scale(posed.graph))
    result = replace(cut, lower=lower, upper=upper, gap=gap, objective=posed.sign * cut.objective, solution=solution)
    if gap <= tol < cut.gap:
        return replace(result, status="solved", message="")
    return replace(result, status="stalled", message=ROUNDING_LIMIT) if gap > tol >= cut.gap else result
