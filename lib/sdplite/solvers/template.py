"""`solve_template`: a user's own problem in the homotopy papers' template."""

import numpy as np

from sdplite.methods.homotopy.general import InexactOracle, TemplatePoint, for_template
from sdplite.methods.homotopy.method import Setting
from sdplite.problems.errors import InputError
from sdplite.problems.kinds import MAX_ITERATIONS
from sdplite.problems.result import Result
from sdplite.problems.solutions import TemplateSolution
from sdplite.problems.template import Linear, Template
from sdplite.solvers.bounds.template import TemplateBounds
from sdplite.solvers.options import checked_run

ON_TRUST = "the bounds hold if the objective, set, barrier and oracle that you supplied are exact"


def solve_template(
    template: Template,
    setting: Setting | None = None,
    *,
    tol: float = 5e-2,
    error: float | None = None,
    oracle: InexactOracle | None = None,
    max_iterations: int = MAX_ITERATIONS,
    time_limit: float | None = None,
) -> Result:
    """Minimise g(x) over the set, with the image of x in the cone, until the proved relative gap is `tol`.

    The result's `x` has the shape of the start. `upper` is its value, and `lower` comes from the barrier's multipliers.

    With an absolute `error` it instead runs the rounds that the papers prescribe for it. `oracle` replaces the set's
    exact one; the lower bound then rests on its (δ, θ) promise, and is not marked as certified.

    The largest x₀ + x₁ in the unit square with x₀ + 2x₁ ≤ 2 is 1.5:

    >>> from sdplite.template import Box, Linear, Orthant, Template
    >>> square = Template(Linear([-1, -1]), Box(0, 1), Orthant(1), lambda x: 2 - x[:1] - 2 * x[1:], [0.0, 0.0])
    >>> result = solve_template(square, tol=0.01)
    >>> result.status, result.lower <= -1.5 <= result.upper
    ('solved', True)
    """
    setting = setting or Setting()
    if not (setting.line_search or isinstance(template.objective, Linear)):
        raise InputError("the analytic step needs a linear objective: use the line search")
    run = checked_run(tol, max_iterations, time_limit)
    bounds = TemplateBounds(template, tol, run, promised=oracle is not None, stops_at_tol=error is None)
    rounds = np.inf if error is None else setting.rounds(template.spread, error)
    with run.catching_interrupts():
        bounds.follow(for_template(TemplatePoint(template, oracle), setting, rounds))
    x = bounds.upper.point
    template.require_affine_at(x)
    residual = 0.0 if np.isfinite(template.barrier.value(template.image(x))) else np.inf
    return bounds.build_result(
        setting.name, TemplateSolution(x), residual, message=ON_TRUST if bounds.certified == "no" else ""
    )
