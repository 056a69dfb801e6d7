"""Which finders a search follows for a `method`, and to what accuracy."""

import inspect
from typing import Any

import numpy as np

from sdplite.methods.catalogue import resolve
from sdplite.methods.scs_points import step_seconds
from sdplite.problems.conic.forms import Form
from sdplite.problems.errors import RefusalError, require_choice
from sdplite.problems.kinds import MAX_MEMORY
from sdplite.solvers.conic.finders import POLISHED, Finder, PosedFinder, SCSFinder
from sdplite.solvers.conic.search import CONVERGED, Search
from sdplite.solvers.sdp import solve_sdp

USUAL_TOL, CHEAP_TOL = 1e-5, 1e-4
POLISHED_ROWS, POLISHING_STEPS = 1000, 2500  # SCS goes that far on small programs, if it gets there soon
FIRST_ROUND = 10  # times tol: SCS's first accuracy, so that there are anchors and bounds early
RESCUE_STEPS, RESCUE_SECONDS = 2500, 60  # that SCS gets after our own methods have stalled

# For `auto`. Seconds on one core, fitted to the benchmark's families; mostly their ratio matters.
SCHUR_SECONDS = 3e-10  # of an interior-point solve, per cube of its unknowns
BLOCK_SECONDS = 1.5e-8  # and per cube of a matrix's order
ROW_ENTRIES = 8  # a row outside matrices costs SCS as much as so many entries
FEWEST_STEPS = 200  # fewer seldom bring SCS to a proof
# From how many unknowns SCS goes first, and for which share of the interior-point method's time.
ENTRYWISE_TRIAL = 600, 0.5  # below, that method takes a fraction of a second
EQUATIONS_TRIAL = 2000, 0.2  # on these SCS is quick, as for theta, or hopeless, as for sums of squares
LARGE_ORDER, FEW_CONSTRAINTS = 50, 0.15  # the latter per entry of the matrices
QUICK = 2.0  # seconds: a share of less is too little for `lagrangian`
SCHUR_BYTES = 24  # per square of the unknowns


def _follow_scs(search: Search, polish: bool, steps: float = np.inf) -> None:
    if polish and len(search.program.rhs) <= POLISHED_ROWS:
        search.follow(SCSFinder(POLISHING_STEPS), POLISHED, once=True)
    search.follow(SCSFinder(steps), min(FIRST_ROUND * search.tol, 0.1))


def _follow_posed(search: Search, finder: Finder, polish: bool) -> None:
    if polish:
        search.follow(finder, POLISHED, once=True)
    search.follow(finder, search.tol)


def _is_entrywise(form: Form) -> bool:
    """Whether most unknowns come from bounds and norms, which SCS is good at."""
    cones = form.program.cones
    return bool(2 * (cones.triangles[0] - cones.zeros) >= form.unknowns)


def _suits_a_factor(form: Form) -> bool:
    """Large matrices with few constraints have solutions of low rank, for `solve_sdp`'s cheap methods."""
    cones = form.program.cones
    entries = cones.triangles[-1] - cones.triangles[0]
    return max(cones.semidefinite, default=0) >= LARGE_ORDER and form.unknowns <= FEW_CONSTRAINTS * entries


def _dense_seconds(form: Form) -> float:
    cubes = sum(float(order) ** 3 for order in form.program.cones.semidefinite)
    return SCHUR_SECONDS * form.unknowns**3 + BLOCK_SECONDS * cubes


def _scs_step_seconds(form: Form) -> float:
    cones = form.program.cones
    return step_seconds(cones.semidefinite, form.program.matrix.nnz + ROW_ENTRIES * cones.triangles[0])


def _steps_for_scs(form: Form) -> int:
    """The steps that SCS may try first, in a share of the interior-point method's time, or none."""
    from_unknowns, share = ENTRYWISE_TRIAL if _is_entrywise(form) else EQUATIONS_TRIAL
    steps = int(share * _dense_seconds(form) / _scs_step_seconds(form))
    return steps if steps >= FEWEST_STEPS and form.unknowns > from_unknowns else 0


def _follow_auto(search: Search, options: dict[str, Any], default_tol: bool) -> None:
    finder = PosedFinder("interior-point", options)
    form = None if search.program.cones.exponential else finder.pose(search.presolve.program)[0]
    fits = form is not None and SCHUR_BYTES * form.unknowns**2 <= 1e9 * options.get("max_memory", MAX_MEMORY)
    if default_tol and not fits:
        search.tol = CHEAP_TOL
    if form is None or not (fits or _suits_a_factor(form)):
        _follow_scs(search, default_tol)
        return
    polish = default_tol and not _suits_a_factor(form)
    if _suits_a_factor(form):
        may_be_maxcut = form.unknowns == sum(form.program.cones.semidefinite)
        if may_be_maxcut or not fits or _dense_seconds(form) > QUICK:
            finder.method = "auto"
    elif steps := _steps_for_scs(form):
        _follow_scs(search, False, steps)
        _follow_posed(search, finder, polish)
        return
    _follow_posed(search, finder, polish)
    is_cheap = _scs_step_seconds(form) * RESCUE_STEPS <= RESCUE_SECONDS
    if is_cheap and not (search.suspected or search.nearest.status in CONVERGED):
        _follow_scs(search, False, RESCUE_STEPS)


def follow_method(search: Search, method: Any, options: dict[str, Any], default_tol: bool) -> None:
    """`method` is a finder, or anything that `solve_sdp` takes, with its `options`."""
    if isinstance(method, Finder):
        search.follow(method, search.tol)
        return
    known = [name for name, part in inspect.signature(solve_sdp).parameters.items() if part.kind is part.KEYWORD_ONLY]
    for name in options:
        require_choice("option", name, [name for name in known if name != "method"])
    if method == "auto" and not {"centering", "decrease_steps"} & options.keys():
        _follow_auto(search, options, default_tol)
    elif method == "scs":
        search.tol = CHEAP_TOL if default_tol else search.tol
        _follow_scs(search, default_tol)
    elif search.program.cones.exponential:
        raise RefusalError(
            f"the method {method!r} lacks the exponential cone, ExpCone: use 'scs' or a solver of CVXPY's"
        )
    else:
        if default_tol and method != "auto":
            search.tol = resolve(method, "sdp").tol
        _follow_posed(search, PosedFinder(method, options), default_tol and method == "interior-point")
