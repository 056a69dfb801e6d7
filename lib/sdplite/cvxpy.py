"""sdplite as a solver for CVXPY. It needs the extra `cvxpy`.

>>> import cvxpy as cp
>>> X = cp.Variable((2, 2), PSD=True)
>>> problem = cp.Problem(cp.Maximize(cp.sum(X)), [cp.trace(X) == 1])
>>> round(float(problem.solve(solver=SDPLite())), 4)
2.0
>>> proved = problem.solver_stats.extra_stats
>>> proved["lower"] <= 2 <= proved["upper"]
True
"""

import inspect
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.methods.catalogue import names_for
from sdplite.problems.conic.cones import Cones
from sdplite.problems.conic.program import ConicProgram
from sdplite.problems.errors import RefusalError
from sdplite.problems.result import Result
from sdplite.proofs.conic_data import ExactProgram
from sdplite.proofs.exponential import exp_above, exp_below
from sdplite.solvers.conic.finders import InstalledFinder
from sdplite.solvers.conic.solve import solve_conic

try:
    from cvxpy import installed_solvers, settings
    from cvxpy.constraints import PSD, SOC, ExpCone
    from cvxpy.error import SolverError
    from cvxpy.reductions.chain import Chain
    from cvxpy.reductions.dgp2dcp.dgp2dcp import Dgp2Dcp
    from cvxpy.reductions.flip_objective import FlipObjective
    from cvxpy.reductions.solution import Solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
except ModuleNotFoundError as error:
    raise ImportError("sdplite.cvxpy needs CVXPY: pip install 'sdplite[cvxpy]'", name="cvxpy") from error

__all__ = ["SDPLite"]

STATUSES = {
    "solved": settings.OPTIMAL,
    "approximate": settings.OPTIMAL_INACCURATE,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "iteration_limit": settings.USER_LIMIT,
    "time_limit": settings.USER_LIMIT,
    "interrupted": settings.USER_LIMIT,
}
OURS = "auto", *names_for("sdp")
SHARED_OPTIONS = "tol", "time_limit", "max_iterations", "progress"  # another solver gets all others
SUSPICIONS = {"infeasible": settings.INFEASIBLE_INACCURATE, "unbounded": settings.UNBOUNDED_INACCURATE}


class _RefusalError(RefusalError, SolverError):
    """Both ours and CVXPY's, so that a program may catch either."""


class _Sense(NamedTuple):
    """How the user's objective comes from the conic program's minimum."""

    negated: bool = False
    logarithm: bool = False

    def interval(self, lower: float, upper: float) -> tuple[float, float]:
        if self.negated:
            lower, upper = 0.0 - upper, 0.0 - lower
        return (float(exp_below(lower)), float(exp_above(upper))) if self.logarithm else (lower, upper)


def _users_sense(solver: "SDPLite") -> _Sense:
    """CVXPY does not tell a solver of `Maximize` or `gp=True`. The chain of reductions that calls it knows of both."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if isinstance(chain := frame.f_locals.get("self"), Chain) and solver in chain.reductions:
            return _Sense(
                *(any(isinstance(step, kind) for step in chain.reductions) for kind in (FlipObjective, Dgp2Dcp))
            )
    return _Sense()


def _mirrored_rows(cones: Cones, shapes: list[tuple[int, ...]]) -> tuple[Array, Array]:
    """For each row of the cones, CVXPY's row, and that of its mirror image if it is in a matrix.

    CVXPY stores a stack of matrices with the first index running fastest, so the matrices are interleaved.
    """
    start = cones.triangles[0]
    rows, mirrors = [np.arange(start)], [np.arange(start)]
    for shape in shapes:
        places = start + np.arange(np.prod(shape)).reshape((-1, *shape[-2:]), order="F")
        i, j = np.triu_indices(shape[-1])
        rows.append(places[:, i, j].ravel())
        mirrors.append(places[:, j, i].ravel())
        start += places.size
    exponential = start + np.arange(3 * cones.exponential)
    return np.concatenate([*rows, exponential]), np.concatenate([*mirrors, exponential])


def _exact_program(data: dict[str, Any]) -> ExactProgram:
    sizes = data[ConicSolver.DIMS]
    shapes = [constraint.args[0].shape for constraint in data[settings.PARAM_PROB].constr_map.get(PSD, [])]
    orders = tuple(int(shape[-1]) for shape in shapes for _ in np.ndindex(shape[:-2]))
    cones = Cones(int(sizes.zero), int(sizes.nonneg), tuple(map(int, sizes.soc)), orders, int(sizes.exp))
    matrix = sparse.csr_array(data[settings.A])
    given = ConicProgram(data[settings.C], matrix, data[settings.B], cones, data[settings.OFFSET])
    return ExactProgram(given, *_mirrored_rows(cones, shapes))


def _print_row(row: dict[str, float]) -> None:
    print("  ".join(f"{name} {value:.8g}" for name, value in row.items()))


class SDPLite(ConicSolver):
    """`problem.solve(solver=SDPLite(method), **options)`, with options such as `tol` and `time_limit`.

    `method` finds the points: one of `solve_sdp`'s, a user's, or the name of a solver that CVXPY has installed.
    `problem.solver_stats.extra_stats` holds `lower` and `upper`, between which the model's optimum is proved to lie.
    """

    SUPPORTED_CONSTRAINTS: ClassVar[list[type]] = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, PSD, ExpCone]
    EXP_CONE_ORDER: ClassVar[list[int]] = [0, 1, 2]

    def __init__(self, method: Any = "auto") -> None:
        super().__init__()
        self.method, self._installed = method, None
        if isinstance(method, str) and ":" not in method:
            if method.lower() in OURS:
                self.method = method.lower()
            elif method.upper() in (installed := installed_solvers()):
                self._installed = method.upper()
            else:
                cause = "is not installed" if method.upper() in settings.SOLVERS else "is not known"
                raise SolverError(f"The solver {method} {cause}: choose from {', '.join([*OURS, *installed])}.")

    def name(self) -> str:
        return "SDPLITE"

    def import_solver(self) -> None:
        """Nothing more to import."""

    def cite(self, data: Any) -> str:
        return "@misc{sdplite, title = {sdplite: semidefinite programs with proved bounds}}"

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY's own error would not name the cone."""
        if super().can_solve(problem_form):
            return True
        lacking = sorted(cone.__name__ for cone in problem_form.cones() if cone not in self.SUPPORTED_CONSTRAINTS)
        raise SolverError(f"The solver SDPLITE cannot solve this problem: it lacks the cone {', '.join(lacking)}.")

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        return data | {settings.OFFSET: float(inverse_data[settings.OFFSET])}, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> tuple[Result, ExactProgram, _Sense]:
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}  # CVXPY's own
        if verbose:
            options.setdefault("progress", _print_row)
        exact, sense, method = _exact_program(data), _users_sense(self), self.method
        if self._installed:
            own = {name: options.pop(name) for name in list(options) if name not in SHARED_OPTIONS}
            method = InstalledFinder(self._installed, own)
        try:
            return solve_conic(exact.program, method, logarithm=sense.logarithm, **options), exact, sense
        except RefusalError as refusal:
            raise _RefusalError(refusal.cause) from None

    def invert(self, solution: tuple[Result, ExactProgram, _Sense], inverse_data: dict[str, Any]) -> Solution:
        result, exact, sense = solution
        status = STATUSES.get(result.status) or SUSPICIONS.get(result.suspected)
        if status is None:
            raise SolverError(f"sdplite ended with the status {result.status}. {result.message}")
        rows, columns = exact.program.matrix.shape
        duals = exact.given_duals(np.zeros(rows) if result.duals is None else result.duals)
        variables = exact.given_variables(np.zeros(columns) if result.variables is None else result.variables)
        zeros = inverse_data[self.DIMS].zero
        found = {"status": settings.OPTIMAL, "value": 0.0, "primal": variables}
        inverted = super().invert(found | {"eq_dual": duals[:zeros], "ineq_dual": duals[zeros:]}, inverse_data)
        for constraint in inverse_data[self.NEQ_CONSTR]:
            if isinstance(constraint, PSD) and len(shape := constraint.args[0].shape) > 2:  # CVXPY leaves these flat
                inverted.dual_vars[constraint.id] = np.reshape(inverted.dual_vars[constraint.id], shape, order="F")

        lower, upper = sense.interval(result.lower, result.upper)
        proved = {"lower": lower, "upper": upper, "result": result.posed or result}
        proved |= {name: getattr(result, name) for name in ("gap", "certified", "method", "message")}
        attributes = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: proved,
        }
        dual_values = {} if result.duals is None else inverted.dual_vars
        if status in settings.SOLUTION_PRESENT:
            value = exact.program.cost[: len(variables)] @ variables + exact.program.constant
            return Solution(status, value, inverted.primal_vars, dual_values, attributes)
        is_infeasible = status in (settings.INFEASIBLE, settings.INFEASIBLE_INACCURATE)
        return Solution(status, np.inf if is_infeasible else -np.inf, {}, dual_values, attributes)
