"""Checks a result against the problem's data. Nothing here calls a solver, or relies on a number that one reported.

Each kind of problem has a function that proves bounds from the stored points alone. The result's own claims are then
only compared with those.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS, kind_of, load
from sdplite.problems.maxcut import MaxCut, zero_scale
from sdplite.problems.mixing import Mixing, squared_lengths
from sdplite.problems.qubo import Qubo
from sdplite.problems.result import FAILURE, RULES, Certified, Result, Status, gap_scale, weakest
from sdplite.problems.theta import residual as theta_residual
from sdplite.proofs import maxcut, mixing, theta
from sdplite.proofs.certifier import DOMINANCE, Certificate, Certifier
from sdplite.proofs.checks import (
    AGREEMENT,
    ROUNDING,
    Proved,
    RejectedError,
    certifier_for,
    numbers,
    require,
    require_equal,
)
from sdplite.proofs.qubo import AsMaxCut, objective
from sdplite.proofs.reduction import Reduction

__all__ = ["RejectedError", "prove_result", "verify_result"]

ROUNDINGS = 16  # by which carrying a dual vector to the user's graph and back may have lowered it
NEARLY_DOMINANT = 1e3  # times those: a vector this near the trivial dual point is taken to be that point
BUDGET_ERROR = 1e-10  # of Σd²w = 1
LONGEST_STRETCH = 1e-7  # of a squared length beyond its limit; the lower bound divides it out
REPORTING_ERROR = 1e-6  # of a reported gap or residual, relatively


def _by_edge(graph: Graph, ends: Any, values: Any, name: str) -> Array:
    """Values that were stored with their edges, in the graph's order of edges."""
    ends, values = numbers(ends, (graph.edges, 2), "the list of edges"), numbers(values, (graph.edges,), name)
    ours, theirs = np.lexsort((graph.heads, graph.tails)), np.lexsort(ends.T[::-1])
    require(np.array_equal(np.c_[graph.tails, graph.heads][ours], ends[theirs]), "the edges are not the graph's")
    ordered = np.empty(graph.edges)
    ordered[ours] = values[theirs]
    return ordered


def _first_certified(
    certifier: Certifier, matrices: Iterable[SparseLowRank], room: float, complaint: str
) -> tuple[int, Certificate]:
    """The first of these matrices that is proved semidefinite."""
    for number, matrix in enumerate(matrices):
        if certificate := certifier.certify(matrix, room):
            return number, certificate
    raise RejectedError(complaint)


def _maxcut_upper(reduction: Reduction, dual: Array, certifier: Certifier) -> tuple[float, Certificate]:
    """The bound from this vector, raised by a rounding error's worth if need be, and what proved it."""
    problem = MaxCut(replace(reduction.core, offset=0.0))  # a huge offset would drown the rest in its rounding errors
    points, reduced = maxcut.DualPoints(problem), reduction.dual_without_offset(dual)
    rounding = ROUNDINGS * UNIT_ROUNDOFF * (np.abs(reduced) + problem.sizes)
    dominant = points.dominant().point
    if (reduced + NEARLY_DOMINANT * rounding >= dominant).all():
        raised, certificate = np.maximum(reduced, dominant), Certificate(0.0, DOMINANCE)
    else:
        trials = [reduced, reduced + rounding, reduced + rounding + problem.finest_shift * problem.sizes]
        complaint = "the dual point is not feasible, or too near the boundary for a proof"
        number, certificate = _first_certified(certifier, map(points.slack, trials), AGREEMENT**0.5, complaint)
        raised = trials[number]
    return reduction.value_when_raised(dual, raised), certificate


def prove_relaxation(graph: Graph, factor: Any, dual: Any, certifier: Certifier, limit: float = 1.0) -> Proved:
    """Both bounds on the Max-Cut relaxation. The scale of a gap around 0 is at most `limit`."""
    factor, dual = numbers(factor, (graph.nodes, -1), "the factor"), numbers(dual, (graph.nodes,), "the dual vector")
    residual = float(np.abs(np.einsum("ij,ij->i", factor, factor) - 1).max(initial=0))
    require(residual <= ROUNDING, "the factor's rows are not unit vectors")
    reduction = Reduction(graph)
    upper, certificate = _maxcut_upper(reduction, dual, certifier)
    # The solver adds up over the core, and where weights cancel the two sums can differ by more than `AGREEMENT`.
    on_core = reduction.expand_lower(maxcut.lower_bound(reduction.core, factor[reduction.kept]))
    lower = max(maxcut.lower_bound(graph, factor), on_core)
    return Proved(
        lower, upper, zero_scale(graph, limit), certificate.rests_on, residual, certified=certificate.certified
    )


def _relaxation_of(graph: Graph, result: Result) -> Proved:
    limit = 1.0 if result.rules >= RULES else math.inf
    return prove_relaxation(graph, result.factor, result.dual, certifier_for(result), limit)


def prove_maxcut(graph: Graph, result: Result) -> Proved:
    sides = numbers(result.sides, (graph.nodes,), "the partition")
    require((np.abs(sides) == 1).all(), "the partition is not made of ±1")
    cut = float(maxcut.cut_weight(graph, sides).middle)
    require_equal(
        "the cut value", result.cut_value, cut, np.abs(graph.weights[sides[graph.tails] != sides[graph.heads]]).sum()
    )
    proved = _relaxation_of(graph, result)
    if result.cut_limit is not None:
        limit = maxcut.cut_limit(graph, proved.upper)
        holds = result.cut_limit >= limit - AGREEMENT * max(abs(proved.upper), proved.zero_scale)
        require(holds, f"no limit of {result.cut_limit:.12g} on the cuts is proved")
    return replace(proved, remark=f"the cut weighs {cut:.10g}")


def prove_qubo(qubo: Qubo, result: Result) -> Proved:
    require((result.maximize, result.spin) == (qubo.maximize, qubo.spin), f"it is not {qubo.goal}")
    posed, values = AsMaxCut(qubo), numbers(result.values, (qubo.variables,), "the assignment")
    sides = numbers(result.sides, (qubo.variables + 1,), "the cut")
    require(np.array_equal(values, posed.assignment(sides)), "the assignment is not binary, or not the cut's")
    require_equal("the best value", result.best_value, value := objective(qubo, values))
    proved = _relaxation_of(posed.graph, result)
    lower, upper = posed.interval(proved.lower, proved.upper)
    return replace(proved, lower=lower, upper=upper, remark=f"{qubo.goal}, the assignment has the value {value:.10g}")


def prove_mixing(graph: Graph, result: Result) -> Proved:
    Mixing(graph)  # refuses a graph that has no such problem
    factor = numbers(result.factor, (graph.nodes, -1), "the factor")
    if result.gram is not None:
        gram = numbers(result.gram, (graph.nodes, graph.nodes), "X")
        agrees = np.abs(gram - factor @ factor.T).max() <= AGREEMENT * np.abs(gram).max()
        require(agrees, "X is not positive semidefinite, or not the factor's")
    residual = max(float((squared_lengths(graph, factor) / graph.weights).max()) - 1, 0.0)
    require(residual <= LONGEST_STRETCH, "X makes an edge too long")
    rates, gap = _by_edge(graph, result.ends, result.rates, "the list of rates"), result.spectral_gap
    require(
        rates.min() >= 0 and abs(graph.weights @ rates - 1) <= BUDGET_ERROR, "the rates are negative, or Σd²w is not 1"
    )
    require(0 < gap < math.inf, "the spectral gap is not a positive number")
    if gap * (1 - AGREEMENT / 2) <= (free := mixing.gap_from_diameter(graph, rates)):
        gap, certificate = min(gap, free), Certificate(0.0, "Mohar's bound")
    else:
        gaps = [gap, gap * (1 - AGREEMENT / 2)]
        matrices = (mixing.gap_matrix(graph, rates, each) for each in gaps)
        room = result.gap * gap / graph.degrees(rates).mean()
        first, certificate = _first_certified(
            certifier_for(result), matrices, room, "the rates do not mix as fast as claimed"
        )
        gap = gaps[first]
    lower, upper = mixing.lower_bound(graph, factor), mixing.upper_bound(graph, rates, gap)
    return Proved(lower, upper, 0.0, certificate.rests_on, residual, certified=certificate.certified)


def prove_theta(graph: Graph, result: Result) -> Proved:
    factor = numbers(result.factor, (graph.nodes, -1), "the factor")
    members = numbers(result.members, (-1,), "the stable set")
    require(len(np.intersect1d(members, np.arange(graph.nodes))) == len(members), "the stable set is malformed")
    require(theta.is_stable(graph, members.astype(np.int64)), "an edge joins two members of the stable set")
    dual = _by_edge(graph, result.ends, result.dual, "the dual point")
    upper, certificate = theta.dominant_bound(graph, dual), Certificate(0.0, DOMINANCE)
    if result.upper < upper:
        bounds = [result.upper, result.upper * (1 + AGREEMENT / 2)]
        matrices = (theta.slack_matrix(graph, dual, bound) for bound in bounds)
        first, certificate = _first_certified(
            certifier_for(result), matrices, result.gap, "the dual point is not feasible"
        )
        upper = bounds[first]
    lower, remark = theta.lower_bound(graph, factor), f"the stable set has {len(members)} vertices"
    return Proved(lower, upper, 0.0, certificate.rests_on, theta_residual(graph, factor), remark, certificate.certified)


def prove_result(problem: Any, result: Result) -> Proved:
    """What the result's points prove. Raises RejectedError if any of its claims goes beyond that."""
    kind = kind_of(result.solution)
    require(kind is not None and isinstance(problem, load(KINDS[kind].problem)), "it solves another kind of problem")
    require(result.status in get_args(Status) and result.certified in get_args(Certified), "its status is unknown")
    require(
        kind == "sdp" or result.status not in ("infeasible", "unbounded", "approximate", "no_interior"),
        f"this kind of problem cannot be {result.status}",
    )
    with np.errstate(all="ignore"):  # an overflow fails a check
        proved: Proved = load(KINDS[str(kind)].prove)(problem, result)
    require(proved.lower <= proved.upper, "its bounds cross")
    around_zero = proved.zero_scale if proved.lower <= 0 <= proved.upper and math.isfinite(proved.gap) else 0.0
    for name, sign, claimed, found in (
        ("lower", 1, result.lower, proved.lower),
        ("upper", -1, result.upper, proved.upper),
    ):
        slack = AGREEMENT * max(abs(found), around_zero)
        holds = sign * claimed == -math.inf or (math.isfinite(found) and sign * (claimed - found) <= slack)
        require(holds, f"the {name} bound is given as {claimed:.12g}, but the stored points prove only {found:.12g}")
    require(
        result.gap >= proved.gap * (1 - REPORTING_ERROR) - 2 * AGREEMENT,
        f"the gap is {proved.gap:.3g}, not {result.gap:.3g}",
    )
    if result.gap > 0 and not result.lower <= 0 <= result.upper:  # format 1 measured the other gaps differently
        width = result.gap * gap_scale(result.lower, result.upper, proved.zero_scale)
        require(
            width >= (result.upper - result.lower) * (1 - REPORTING_ERROR), "the gap is not that of the given bounds"
        )
    if result.status == "solved":
        require(result.gap <= result.tol < 1, f"a gap of {proved.gap:.3g} is not solved to {result.tol:g}")
    require(
        result.residual >= proved.residual * (1 - REPORTING_ERROR) - AGREEMENT, f"the residual is {proved.residual:.3g}"
    )
    require(
        weakest(result.certified, proved.certified) == result.certified, f"it is not certified as {result.certified}"
    )
    by_chance = proved.certified == "probabilistic" or proved.by_chance
    require(
        result.failure_probability >= FAILURE * by_chance or result.certified == "no",
        "its chance of being wrong is understated",
    )
    return proved


def verify_result(problem: Any, result: Result) -> str:
    """`prove_result`, in words."""
    return str(prove_result(problem, result))
