"""The interior-point method as a source of candidates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from sdplite.linalg.elimination import DENSE_FLOP
from sdplite.methods import mixing_interior
from sdplite.methods.blocks import BlockMethod
from sdplite.methods.contract import Candidate, Request
from sdplite.methods.interior_point.newton import PrimalDualIterate
from sdplite.methods.interior_point.path import follow_path
from sdplite.methods.interior_point.program import PrimalDualProgram
from sdplite.methods.interior_point.rays import dual_rays, primal_rays, suspected_ray
from sdplite.problems.mixing import Mixing
from sdplite.problems.operator import Operator
from sdplite.problems.regrouping import component_orders
from sdplite.problems.sdp import BlockSDP
from sdplite.problems.standard import StandardForm

WELL_INSIDE = 1e-8  # a gap at which the points are seldom too near the boundary for a proof
REACHABLE = 1e-9  # a smaller tol may be out of reach, so every good iterate on the way is proved
GOOD_ITERATE = 1e-4  # its error
OWN_SHARE = 0.1  # of tol, for problems whose bounds come from a factor: that loses some
# What a step holds: flat matrices of the user's blocks and of the split ones, Schur matrices, and copies of the data.
WHOLE_MATRICES, SPLIT_MATRICES, SCHUR_MATRICES, DATA_COPIES = 6, 18, 3, 20
BLOCK_FLOPS = 12  # of a step, in cubes of a block's order


def _candidate(iterate: PrimalDualIterate, tol: float) -> Candidate:
    program, point = iterate.program, iterate.point
    estimate = iterate.dual_value if iterate.infeasibility <= tol else -math.inf
    return Candidate(
        partial(program.standard_point, point.primal, point.free),
        partial(program.standard_multipliers, point.multipliers),
        iterate.primal_value,
        None if tol < REACHABLE and iterate.error < GOOD_ITERATE else estimate,
    )


def interior_point(problem: StandardForm, request: Request) -> Iterator[Candidate]:
    """One iteration is one predictor-corrector step."""
    program = PrimalDualProgram.of(problem)
    best = fallback = ray = None
    least_error = math.inf
    has_searched = False
    for iterate in follow_path(program, request.tol, request.stop):
        yield (candidate := _candidate(iterate, request.tol))
        if iterate.error < least_error:
            best, least_error = candidate, iterate.error
        if iterate.infeasibility <= request.tol and iterate.complementarity > WELL_INSIDE:
            fallback = replace(candidate, estimated_bound=None, steps=0)
        if (ray := suspected_ray(iterate)) is not None:
            yield ray
            if not has_searched:  # if the search proves nothing, the optimum may just be large
                yield from (dual_rays if ray.primal_point() is None else primal_rays)(program, request.stop)
                has_searched = True
    if fallback is not None and least_error > request.tol:  # a wide interval is better than none
        yield fallback
    if best is not None:  # rounding error may have spoilt the last steps
        yield replace(best, steps=0)
    if ray is not None and least_error > request.tol:
        yield ray


@dataclass(frozen=True)
class InteriorPoint(BlockMethod):
    """A primal-dual path-following method. A step costs the cube of the problem's size, but it takes few steps.

    If `tol` cannot be proved, it gives the points that prove most, or with `accurate_points` the most accurate ones.
    """

    name: ClassVar[str] = "interior-point"

    accurate_points: bool = False

    def prefers_accuracy(self) -> bool:
        return self.accurate_points

    def default_tol(self, problem: Operator | BlockSDP) -> float:
        return getattr(problem, "customary_tol", self.tol)

    def on_standard_form(self, problem: StandardForm, request: Request) -> Iterator[Candidate]:
        return interior_point(problem, request)

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        if isinstance(problem, Mixing):
            return mixing_interior.interior_point(problem, request)
        return super().__call__(problem, replace(request, tol=OWN_SHARE * request.tol))

    def memory(self, problem: Operator) -> float:
        matrices = WHOLE_MATRICES + SPLIT_MATRICES
        if isinstance(problem, Mixing):
            return mixing_interior.memory(problem)
        return 8.0 * (matrices * problem.order**2 + SCHUR_MATRICES * len(problem.rhs) ** 2)

    def memory_for(self, sdp: BlockSDP) -> float:
        flat = WHOLE_MATRICES * sdp.matrices.shape[1] + SPLIT_MATRICES * (component_orders(sdp) ** 2.0).sum()
        return 8.0 * (flat + SCHUR_MATRICES * sdp.constraints**2 + DATA_COPIES * sdp.matrices.nnz)

    def step_seconds(self, problem: Operator) -> float:
        constraints = mixing_interior.working_edges(problem) if isinstance(problem, Mixing) else len(problem.rhs)
        return DENSE_FLOP * (BLOCK_FLOPS * float(problem.order) ** 3 + float(constraints) ** 3 / 3)

    def step_seconds_for(self, sdp: BlockSDP) -> float:
        return DENSE_FLOP * (BLOCK_FLOPS * (component_orders(sdp) ** 3.0).sum() + float(sdp.constraints) ** 3 / 3)
