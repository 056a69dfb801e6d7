"""The result for a block SDP, whichever kind of point its lower bound has."""

import math

from sdplite.arrays import Array
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.factored import FactoredMatrix
from sdplite.problems.result import Bound, Result, Status
from sdplite.problems.sdp import BlockSDP, split_blocks
from sdplite.problems.solutions import FactoredSolution, SDPSolution
from sdplite.solvers.bounds.base import Bounds


def sdp_result(
    bounds: Bounds,
    sdp: BlockSDP,
    method: str,
    status: Status,
    ray: Array | None,
    notes: list[str],
    problem: BlockOperator | None = None,
) -> Result:
    """`problem` is the SDP's operator. Without one, and without a factored point, the solution has dense blocks."""
    primal, multipliers = bounds.lower.point, bounds.upper.point
    solution: SDPSolution | FactoredSolution
    if isinstance(primal, FactoredMatrix) or (primal is None and problem is not None):
        slack = None if multipliers is None else sdp.sparse_slack(multipliers)
        solution = FactoredSolution(sdp.block_sizes, primal, multipliers, slack, ray)
        bounds.objective, residual = (
            (math.nan, math.inf) if primal is None else (problem or BlockOperator(sdp)).assess(primal)
        )
    else:
        sdp = sdp.plain()
        slack_blocks = None if multipliers is None else split_blocks(sdp.block_sizes, sdp.slack(multipliers))
        solution = SDPSolution(
            None if primal is None else split_blocks(sdp.block_sizes, primal), multipliers, slack_blocks, ray
        )
        bounds.objective = math.nan if primal is None else (sdp.matrices[:1] @ primal)[0]
        residual = math.inf if primal is None else sdp.residual(primal)
    if math.isfinite(bounds.lower.value):  # the point is within rounding error of the one that is proved feasible
        bounds.objective = min(max(bounds.objective, bounds.lower.value), bounds.upper.value)
    if ray is not None:  # which proves the status, whatever the bounds are
        bounds.lower = Bound(bounds.lower.value, primal, bounds.lower.certified if status == "unbounded" else "exact")
    return bounds.build_result(method, solution, residual, status, "; ".join(filter(None, notes)))
