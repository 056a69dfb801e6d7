"""`solve_sdp`: a general block SDP, with a proved interval or a checked reason why not."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from sdplite.io.objects import as_sdp
from sdplite.methods.catalogue import resolve
from sdplite.problems.errors import InputError, require_positive
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.problems.result import Result
from sdplite.problems.sdp import BlockSDP
from sdplite.solvers.choice import is_auto
from sdplite.solvers.options import checked_generator, checked_run, require_moderate
from sdplite.solvers.run import Progress, Run
from sdplite.solvers.sdp_run import SDPRun


def _with_settings(method: Any, **settings: Any) -> Any:
    """The settings that have flags of their own, in the method that they belong to."""
    if not (given := {name: value for name, value in settings.items() if value is not None}):
        return method if is_auto(method) else resolve(method, "sdp")
    chosen = resolve("sdd" if is_auto(method) else method, "sdp")
    if not set(given) <= {field.name for field in fields(chosen)}:
        raise InputError(f"centering and decrease_steps are settings of sdd and dd, not of {chosen.name}")
    return replace(chosen, **given)


def solve_sdp(
    problem: BlockSDP | Any,
    constraints: Any = None,
    rhs: Any = None,
    *,
    method: Any = "auto",
    centering: str | None = None,
    decrease_steps: int | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    max_iterations: int = 10**5,
    max_memory: float = MAX_MEMORY,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Bound max ⟨F₀, Y⟩ over Y ⪰ 0 with ⟨Fᵢ, Y⟩ = cᵢ from both sides.

    `problem` is a BlockSDP, an SDPA file, or the matrix F₀ with the list `constraints` and the vector `rhs`. A matrix
    is dense or sparse, or a list of blocks in which a vector stands for a diagonal block. `max_memory` is in GB.

    `method` is "interior-point", "lagrangian", "scs", "cgal", "homotopy", the DD/SDD paper's "sdd" or "dd", or your
    own. "auto" chooses by the problem's size and structure. An iteration of "sdd" and "dd" is `decrease_steps` decrease
    steps (1) and a `centering` phase, "fast" or as in the "paper". Giving either of these without a method means "sdd".

    The largest eigenvalue of F₀ is the maximum under tr Y = 1:

    >>> result = solve_sdp([[2.0, 1.0], [1.0, 2.0]], [[[1.0, 0.0], [0.0, 1.0]]], [1.0])
    >>> result.status, result.lower <= 3 <= result.upper
    ('solved', True)
    """
    method = _with_settings(method, centering=centering, decrease_steps=decrease_steps)
    require_positive("max_memory", max_memory)
    rng, sdp = checked_generator(seed), as_sdp(problem, constraints, rhs)
    run = checked_run(tol, max_iterations, time_limit, progress)
    with run.catching_interrupts():
        return bound_sdp(sdp, method, tol, run, rng, max_memory)


def bound_sdp(
    sdp: BlockSDP, method: Any, tol: float | None, run: Run, rng: np.random.Generator, max_memory: float = MAX_MEMORY
) -> Result:
    require_moderate(sdp.name, sdp.matrices.data, sdp.rhs, *(sdp.low_rank or ())[1:])
    solving = SDPRun(sdp, run, rng, max_memory)
    return solving.automatically(tol) if is_auto(method) else solving.by(method, tol)
