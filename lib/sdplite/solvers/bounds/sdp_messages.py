"""Why a block SDP was not solved. An SDPA file is read in two ways, as a problem in Y or as an LMI in y: say both."""

from sdplite.arrays import Array
from sdplite.problems.result import Status

SHOWN = 5  # constraints
LMI = "read as min cᵀy subject to the LMI Σ yᵢFᵢ ⪰ F₀"
MEANINGS = {
    "infeasible": f"no Y ⪰ 0 meets the constraints; {LMI}, it is unbounded below, if any y is feasible",
    "unbounded": f"⟨F₀, Y⟩ has no upper limit; {LMI}, the problem is infeasible: no y satisfies the LMI",
}
NO_LOWER = (
    "no lower bound is proved, since no exactly feasible Y was found near the returned one, "
    "as happens when no feasible Y is definite"
)
NO_UPPER = (
    "no upper bound is proved, since the slack of the returned y could not be proved semidefinite, "
    "as happens when no y makes it definite"
)


def explain(status: Status, has_lower: bool, has_upper: bool, suspected: Status | None) -> str:
    if status in MEANINGS:
        return f"{MEANINGS[status]}; `ray` proves it"
    if status == "approximate":
        missing = [text for text, proved in ((NO_LOWER, has_lower), (NO_UPPER, has_upper)) if not proved]
        reasons = "; ".join(missing) or "the proved interval is wider than tol"
        return f"the residuals meet tol, but the objective may be wrong: {reasons}"
    if status == "no_interior":
        return "this method needs a strictly feasible Y, and found none to working precision"
    if status == "stalled" and suspected is not None:
        return f"it seems, but could not be proved, that {MEANINGS[suspected]}"
    return "rounding error ended the progress; a larger tol may do" if status == "stalled" else ""


NO_DUAL_ANCHOR = (
    "no upper bound is proved, since no multipliers were found that make the slack definite: "
    "the problem may be unbounded, or have free variables"
)
NO_PROGRESS = "the method makes no more progress; a larger tol or another method may do"


def no_lower_bound(obstacle: str, has_no_anchor: bool) -> str:
    if has_no_anchor:
        obstacle = "no strictly feasible point was found: the problem may be infeasible, or have no interior"
    return f"no lower bound is proved, since {obstacle or 'the last point could not be made exactly feasible'}"


def left_out(constraints: Array) -> str:
    """The constraints are numbered from 0 here, and from 1 for the user."""
    numbers = ", ".join(map(str, constraints[:SHOWN] + 1)) + (", ..." if len(constraints) > SHOWN else "")
    return f"the lower bound leaves out constraints that repeat a combination of others to 14 digits ({numbers})"
