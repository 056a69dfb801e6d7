"""Evidence that a problem is infeasible or unbounded.

On such a problem the iterates run off along a ray, but so near the cone's boundary that a proof may fail. Each search
here solves a small change of the problem, whose iterates are rays well inside the cone.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from sdplite.linalg.stopping import Stop, never
from sdplite.methods.contract import Candidate
from sdplite.methods.interior_point.newton import PrimalDualIterate, inner, norm
from sdplite.methods.interior_point.path import follow_path
from sdplite.methods.interior_point.program import PrimalDualProgram

RAY_TOLERANCE = 1e-5  # a point that is a ray to this accuracy is worth an attempt at a proof
SEARCH_TOL = 1e-6  # any ray inside the cone will do, so the searches need not come near their optimum
SEARCH_RESIDUAL = SEARCH_TOL**2  # near rounding error: if a ray this accurate proves nothing, no later one will
SETTLED_ERROR = 1e-3  # from here on the iterates of a search hardly move


def suspected_ray(iterate: PrimalDualIterate) -> Candidate | None:
    """y if the problem seems infeasible, and X if its dual does."""
    program = iterate.program
    point = iterate.point
    if iterate.dual_value * RAY_TOLERANCE > 1 + iterate.dual_error:
        return Candidate(
            dual=partial(program.standard_multipliers, point.multipliers), objective=0, is_ray=True, steps=0
        )
    if -iterate.primal_value * RAY_TOLERANCE > 1 + norm(program.rhs - iterate.primal_residual):
        return Candidate(partial(program.standard_point, point.primal, point.free), objective=0, is_ray=True, steps=0)
    return None


def dual_rays(program: PrimalDualProgram, stop: Stop = never) -> Iterator[Candidate]:
    """max bᵀy with Z = −Aᵀ(y) ⪰ 0 and tr Z ≤ n. The last is the slack of one more scalar."""
    column = -(program.constraints @ program.multiple_of_identity(1.0)) / program.degree
    search = replace(
        program,
        block_sizes=(*program.block_sizes, -1),
        cost=np.r_[0 * program.cost, 1.0],
        constraints=sparse.hstack([program.constraints, sparse.csr_array(column[:, None])], format="csr"),
        free_cost=0 * program.free_cost,
    )
    for iterate in follow_path(search, SEARCH_TOL, stop):
        ray = partial(program.standard_multipliers, iterate.point.multipliers)
        yield Candidate(dual=ray, objective=0, is_ray=True)
        if iterate.primal_value < SEARCH_RESIDUAL and iterate.primal_error < SEARCH_RESIDUAL:
            return


def primal_rays(program: PrimalDualProgram, stop: Stop = never) -> Iterator[Candidate]:
    """X ⪰ 0 with A(X) = 0 and a cost of −1. If there is one, then feasible points, which unboundedness also needs."""
    search = replace(
        program,
        constraints=sparse.vstack([program.constraints, sparse.csr_array(program.cost[None])], format="csr"),
        free_columns=np.vstack([program.free_columns, program.free_cost]),
        rhs=np.r_[0 * program.rhs, -1.0],
    )
    for iterate in _of_least_trace(search, stop):
        ray = partial(program.standard_point, iterate.point.primal, iterate.point.free)
        yield Candidate(ray, objective=0, is_ray=True)
        if iterate.error < SETTLED_ERROR and iterate.primal_error < SEARCH_RESIDUAL:
            break
        if suspected_ray(iterate) is not None:
            return
    for iterate in _of_least_trace(program, stop):
        primal, free = iterate.point.primal, iterate.point.free
        value = inner(program.cost, primal) + inner(program.free_cost, free)
        yield Candidate(partial(program.standard_point, primal, free), objective=value)
        if suspected_ray(iterate) is not None:
            yield from dual_rays(program, stop)
            return


def _of_least_trace(program: PrimalDualProgram, stop: Stop) -> Iterator[PrimalDualIterate]:
    """This cost keeps X bounded, so that the path settles on a feasible point if there is one."""
    trace = program.multiple_of_identity(program.degree**-0.5)
    return follow_path(replace(program, cost=trace, free_cost=0 * program.free_cost), SEARCH_TOL, stop)
