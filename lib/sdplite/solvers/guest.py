"""Any method in a paper's experiment: run for a fixed number of iterations, with proofs at fixed ones."""

from collections.abc import Iterable
from typing import Any

from sdplite.methods.catalogue import resolve
from sdplite.problems.kinds import KINDS, load
from sdplite.problems.result import Result
from sdplite.solvers.options import checked_generator, checked_run
from sdplite.solvers.prove import posed_problem

TOL = 1e-6  # what the method is asked for if the caller names no tolerance


def run_guest(
    kind: str,
    problem: Any,
    method: Any,
    checkpoints: Iterable[int],
    seed: int,
    at_most: bool = False,
    time_limit: float | None = None,
    tol: float | None = None,
) -> Result:
    """The trace has a row at each checkpoint that the method reaches, and one at its end. Each has proved bounds.

    The proofs at the checkpoints do not count in the `seconds`. With `at_most`, Max-Cut has diag X ≤ 1. With a `tol`,
    the run ends once that is proved.
    """
    marks = sorted({int(mark) for mark in checkpoints if mark > 0}) or [1]
    run = checked_run(tol, marks[-1], time_limit)
    run.checkpoints, run.stops_at_tol = marks, tol is not None
    posing = {"at_most": True} if at_most and kind == "maxcut" else {}
    problem, method, rng = posed_problem(kind, problem), resolve(method, kind), checked_generator(seed)
    return load(KINDS[kind].bound)(problem, method, tol or TOL, run, rng, **posing)
