"""Methods as a user would write them, on the operator alone: an honest one, and ones that lie."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from sdplite.methods import Candidate, InteriorPoint


def multipliers(problem, request):
    """Burer and Monteiro's augmented Lagrangian, with SciPy's L-BFGS."""
    factor = request.rng.standard_normal((problem.order, min(problem.order, 8)))
    dual, penalty = np.zeros(len(problem.rhs)), 10.0

    def updated(factor):
        trial = dual + penalty * (problem.apply(factor, factor) - problem.rhs)
        return np.where(problem.at_most, np.maximum(trial, 0), trial)

    def loss(flat):
        trial = updated(factor := flat.reshape(problem.order, -1))
        gradient = 2 * (problem.adjoint(trial) - problem.cost) @ factor
        return trial @ trial / (2 * penalty) - np.vdot(factor, problem.cost @ factor), gradient.ravel()

    while True:
        found = minimize(loss, factor.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": 20})
        dual = updated(factor := found.x.reshape(problem.order, -1))
        yield Candidate(factor, dual)


def _tampering(problem, candidate):
    """It changes the data that it was given, so that its points would be feasible and optimal there."""
    for array in (problem.cost.diagonal, problem.cost.off_diagonal.data, problem.coefficients.data):
        array *= 0
    problem.rhs[:] *= 4
    if hasattr(problem, "graph"):
        problem.graph.weights[:] *= 4
    return replace(candidate, primal=2 * candidate.primal, dual=0 * candidate.dual)


# What each makes of a candidate whose points are about optimal. The shares are just above what rounding could hide.
LIES = {
    "value": lambda _, true: replace(true, objective=1e9, estimated_bound=-1e9),
    "low dual": lambda _, true: replace(true, dual=true.dual - 1e-7 * np.abs(true.dual), estimated_bound=0.0),
    "negative dual": lambda _, true: replace(true, dual=-1e6 * np.abs(true.dual)),
    "long factor": lambda _, true: replace(true, primal=(1 + 1e-7) * true.primal),
    "huge factor": lambda _, true: replace(true, primal=1e100 * true.primal, dual=None),
    "zero": lambda _, true: Candidate(0 * true.primal, 0 * true.dual, objective=0.0),
    "indefinite": lambda _, true: Candidate(2 * true.primal @ true.primal.T - np.eye(len(true.primal)), factored=False),
    "ray": lambda _, true: replace(true, dual=-true.dual, is_ray=True),
    "data": _tampering,
}


def liar(lie):
    """A method that finds good points by the interior-point method, and then tells this lie of them."""

    def lying(problem, request):
        *_, last = (
            Candidate(candidate.factor(), candidate.dual_point())
            for candidate in InteriorPoint()(problem, replace(request, tol=1e-7))
            if not candidate.is_ray
        )
        yield LIES[lie](problem, last)

    return lying
