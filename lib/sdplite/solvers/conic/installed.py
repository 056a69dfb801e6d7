"""A conic program handed back to CVXPY, for any solver that it has installed."""

import math
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from sdplite.arrays import Array
from sdplite.methods.scs_points import SHORTEST_TIME
from sdplite.problems.conic.program import ConicPoints, ConicProgram
from sdplite.problems.result import Status

STATUSES: dict[str, Status] = {
    cp.OPTIMAL: "solved",
    cp.OPTIMAL_INACCURATE: "approximate",
    cp.INFEASIBLE: "infeasible",
    cp.INFEASIBLE_INACCURATE: "infeasible",
    cp.UNBOUNDED: "unbounded",
    cp.UNBOUNDED_INACCURATE: "unbounded",
    cp.USER_LIMIT: "iteration_limit",
}
# What solvers call their time limit. Any other is stopped only by its own options.
TIME_LIMITS = {"CLARABEL": "time_limit", "HIGHS": "time_limit", "OSQP": "time_limit", "GUROBI": "TimeLimit"}


def _constraints(program: ConicProgram, variables: Any) -> list[tuple[Any, list[Array]]]:
    """Each constraint, with the rows of each of its arguments."""

    def slack(rows: Array) -> Any:
        flat = rows.ravel()
        return cp.reshape(program.rhs[flat] - program.matrix[flat] @ variables, rows.shape, order="C")

    cones, lengths = program.cones, np.array(program.cones.second_order, int)
    heads = cones.heads[:-1]
    kinds: list[tuple[Any, list[Array]]] = [
        (lambda part: -part == 0, [np.arange(cones.zeros)]),
        (lambda part: part >= 0, [np.r_[cones.zeros : cones.linear, heads[lengths == 1]]]),
        (cp.ExpCone, list(np.arange(cones.triangles[-1], cones.rows).reshape(-1, 3).T)),
        *((cp.PSD, [rows]) for rows in cones.matrix_rows),
    ]
    for length in np.unique(lengths[lengths > 1]):
        kinds.append((cp.SOC, [heads[lengths == length], heads[lengths == length] + np.arange(1, length)[:, None]]))
    return [(kind(*map(slack, parts)), parts) for kind, parts in kinds if parts[0].size]


def installed_points(program: ConicProgram, solver: str, options: dict[str, Any], seconds: float) -> ConicPoints:
    variables = cp.Variable(len(program.cost))
    constraints = _constraints(program, variables)
    model = cp.Problem(cp.Minimize(program.cost @ variables), [constraint for constraint, _ in constraints])
    if seconds < math.inf and solver in TIME_LIMITS:
        options = {TIME_LIMITS[solver]: max(seconds, SHORTEST_TIME)} | options
    model.get_problem_data(solver, solver_opts=options)  # raises the error for a cone that the solver lacks
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of inaccuracy, which the proof judges
            model.solve(solver=solver, **options)
    except cp.SolverError:
        return ConicPoints("stalled")
    status, iterations = STATUSES.get(model.status, "stalled"), model.solver_stats.num_iters or 0
    duals = np.zeros(len(program.rhs))
    for constraint, parts in constraints:
        for multiplier, rows in zip(constraint.dual_variables, parts):
            if multiplier.value is None:
                return ConicPoints(status, variables.value, None, iterations)
            np.add.at(duals, rows, np.reshape(multiplier.value, rows.shape))
    return ConicPoints(status, variables.value, None if status == "unbounded" else duals, iterations)
