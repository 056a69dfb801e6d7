"""The call into SCS, the splitting conic solver of O'Donoghue, Chu, Parikh and Boyd (2016)."""

import contextlib
import io
import math
import signal
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicPoints, ConicProgram
from sdplite.problems.result import Status

# By SCS's `status_val`. At a limit it reports its best guess: 2, −6 or −7.
STATUSES: dict[int, Status] = {1: "solved", -1: "unbounded", -2: "infeasible", -5: "interrupted"}
SHORTEST_TIME = 1e-6  # SCS takes a time limit of 0 for none
VERY_SPARSE = 3  # entries in a row, up to which the plainest linear solver saves a quarter of the time
FINEST = 1e-11  # the best accuracy that is worth asking for
AIM = 0.6  # the share of tol that the next accuracy should give, if the gap falls in proportion
TIGHTENING = 0.05, 0.5  # the range of one accuracy over the last: the gap is seldom quite in proportion
# On one core: per cube of a matrix's order, per entry of its triangle, and per entry of A.
STEP_SECONDS = 1e-10, 1.5e-7, 4e-9


def step_seconds(orders: Sequence[int], entries: int) -> float:
    """Roughly, for semidefinite cones of these orders and so many entries in A."""
    sizes = np.array(orders, float)
    return float(np.dot(STEP_SECONDS, ((sizes**3).sum(), (sizes**2).sum() / 2, entries)))


def next_accuracy(accuracy: float, gap: float, tol: float) -> float:
    return accuracy * float(np.clip(AIM * tol / gap if gap else 1.0, *TIGHTENING))


def _row_scale(cones: Cones) -> Array:
    """SCS multiplies the entries off a matrix's diagonal by √2."""
    scale = np.ones(cones.rows)
    scale[cones.triangles[0] : cones.triangles[-1]] = math.sqrt(2)
    scale[cones.on_diagonal] = 1
    return scale


def scs_points(
    program: ConicProgram,
    accuracy: float,
    start: ConicPoints | None = None,
    seconds: float = math.inf,
    iterations: int = 10**5,
) -> ConicPoints:
    """Run SCS until its residuals and its gap are within `accuracy`, or to a limit.

    `start` is an earlier answer of this function, for a program with the same matrix and cones.
    """
    import scs  # slow to import

    cones, scale = program.cones, _row_scale(program.cones)
    matrix = sparse.csc_matrix(sparse.diags_array(scale) @ program.matrix)
    data = {"A": matrix, "b": scale * program.rhs, "c": program.cost}
    sizes = {"z": cones.zeros, "l": cones.scalars, "ep": cones.exponential}
    sizes_of_blocks = {"q": list(cones.second_order), "s": list(cones.semidefinite)}
    settings: dict[str, Any] = {
        "eps_abs": accuracy,
        "eps_rel": accuracy,
        "max_iters": max(iterations, 1),
        "verbose": False,
    }
    if hasattr(scs, "LinearSolver") and cones.semidefinite and matrix.nnz <= VERY_SPARSE * cones.rows:
        settings["linear_solver"] = "qdldl"  # before SCS 3.3 it is the default
    if seconds < math.inf:
        settings["time_limit_secs"] = max(seconds, SHORTEST_TIME)
    if start is not None and start.memory is not None:
        data |= {name: start.memory[name] for name in "xys"}
        settings["scale"] = start.memory["info"]["scale"]  # the step size that it has learnt
    with contextlib.redirect_stdout(io.StringIO()):  # SCS prints warnings even if it is not verbose
        try:
            found = scs.solve(data, sizes | sizes_of_blocks, **settings)
        except ValueError:  # it could not factorise its linear system
            return ConicPoints("stalled")

    steps = found["info"]["iter"]
    limit: Status = "iteration_limit" if steps >= iterations else "time_limit" if seconds < math.inf else "stalled"
    status = STATUSES.get(found["info"]["status_val"], limit)
    if status == "interrupted":  # SCS has kept Ctrl-C from Python
        signal.raise_signal(signal.SIGINT)
    variables = found["x"] if np.isfinite(found["x"]).all() else None
    duals = scale * found["y"] if np.isfinite(found["y"]).all() else None
    if variables is not None and duals is not None:
        return ConicPoints(status, variables, duals, steps, found)
    if status in ("infeasible", "unbounded"):
        return ConicPoints(status, variables, duals, steps)
    return ConicPoints(status, iterations=steps)
