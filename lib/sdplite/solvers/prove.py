"""`prove`: the bounds that points from anywhere give."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdplite.datasets.lookup import load_graph
from sdplite.io.objects import as_sdp
from sdplite.io.qubo import as_qubo
from sdplite.methods.contract import Candidate, Method
from sdplite.problems.errors import InputError, require_choice, require_positive
from sdplite.problems.kinds import KINDS, load
from sdplite.problems.points import checked_dual, checked_primal
from sdplite.problems.result import Result
from sdplite.solvers.given import GivenPoints
from sdplite.solvers.options import checked_generator, checked_run

TIGHTEST = 1e-8  # the gap that the proofs aim at, whatever counts as solved
NO_MORE = "these points prove no narrower interval"


def posed_problem(kind: str, problem: Any, maximize: bool = False, spin: bool = False) -> Any:
    """The problem of this kind, from anything that its solver takes."""
    require_choice("kind", kind, KINDS)
    if kind == "qubo":
        return as_qubo(problem, maximize=maximize, spin=spin)
    if maximize or spin:
        raise InputError(f"maximize and spin belong to a QUBO, not to {kind}")
    return as_sdp(problem) if kind == "sdp" else load_graph(problem)


def _shapes(kind: str, problem: Any) -> tuple[tuple[int, ...], int]:
    """The blocks of X, and the length of the dual point."""
    if kind == "sdp":
        return problem.block_sizes, problem.constraints
    order = problem.variables + 1 if kind == "qubo" else problem.nodes
    return (order,), problem.edges if kind in ("mixing", "theta") else order


def prove(
    kind: str,
    problem: Any,
    primal: Any = None,
    dual: Any = None,
    *,
    factored: bool = True,
    tol: float = Method.tol,
    time_limit: float | None = None,
    seed: int = 0,
    maximize: bool = False,
    spin: bool = False,
) -> Result:
    """The result that these points prove, once they are repaired. It is `solved` if its gap meets `tol`.

    `kind` is "maxcut", "qubo", "mixing", "theta" or "sdp", and `problem` is what that kind's solver takes. `primal` is
    a factor V, or if not `factored` the matrix X or its blocks. Both points have the shapes of a result's `factor` and
    its `dual`, `rates` or `multipliers`. Neither need be feasible. Without a `dual`, one is fitted to the factor.

    >>> result = prove("maxcut", [[0, 1], [1, 0]], primal=[[0.9], [-1.2]])
    >>> result.status, result.lower <= 1 <= result.upper
    ('solved', True)
    """
    require_positive("tol", tol, below=1)
    problem = posed_problem(kind, problem, maximize=maximize, spin=spin)
    if primal is None and dual is None:
        raise InputError("give a primal point, a dual point or both")
    blocks, constraints = _shapes(kind, problem)
    if kind == "theta" and isinstance(dual, np.ndarray | list | tuple) and np.size(dual) == constraints + 1:
        dual = dual[1:]  # a method has the trace's multiplier first
    points = Candidate(
        None if primal is None else checked_primal(primal, blocks, factored, InputError),
        None if dual is None else checked_dual(dual, constraints, InputError),
        factored=factored,
    )
    run = checked_run(tol, 2, time_limit)
    with run.catching_interrupts():
        result: Result = load(KINDS[kind].bound)(
            problem, GivenPoints(points), min(tol, TIGHTEST), run, checked_generator(seed)
        )
    if result.gap <= tol:
        return replace(
            result, tol=tol, status="solved", message=result.message if result.certified == "conditional" else ""
        )
    if result.status in ("stalled", "approximate") and result.gap < float("inf"):
        return replace(result, tol=tol, status="stalled", message=NO_MORE)
    return replace(result, tol=tol)
