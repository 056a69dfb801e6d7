"""What `verify` does, once its arguments are parsed."""

from argparse import Namespace

import numpy as np

import sdplite
from sdplite.cli.commands import read_problem
from sdplite.cli.streams import printing, remark
from sdplite.io.csdp_solution import looks_like_csdp_solution, read_csdp_solution
from sdplite.io.sdpa import read_sdpa
from sdplite.io.solution import Stored, read_stored, storable_labels
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS
from sdplite.problems.qubo import Qubo
from sdplite.problems.result import interval_text
from sdplite.problems.sdp import BlockSDP
from sdplite.proofs.verify import RejectedError, verify_result


def verify_stored(problem: Graph | BlockSDP | Qubo, stored: Stored) -> str:
    """`verify_result`, for the very problem that was solved."""
    if problem.digest() != stored.problem_digest:
        raise RejectedError("it is a solution of another problem")
    ours, theirs = getattr(problem, "labels", None), getattr(stored.result.solution, "labels", None)
    if (
        ours is not None
        and theirs is not None
        and not np.array_equal(storable_labels(ours).astype(str), theirs.astype(str))
    ):
        raise RejectedError("its vertices have other names than the graph's")
    return verify_result(problem, stored.result)


def _prove_from_csdp(options: Namespace) -> int:
    """The file claims no bounds, so there is nothing to reject: its points prove some, or none."""
    sdp = read_sdpa(options.problem, options.repeats)
    points = read_csdp_solution(options.solution, sdp)
    result = sdplite.prove("sdp", sdp, primal=points.primal, dual=points.dual, factored=False)
    if result.message:
        remark(result.message)
    if result.lower == -np.inf and result.upper == np.inf:
        remark(f"rejected: {options.solution} for {options.problem}: its points prove no bound")
        return 1
    interval = interval_text(result.lower, result.upper)
    with printing():
        print(f"verified: the optimum lies {interval} (gap {result.gap:.2e}, certified: {result.certified})")
    return 0


def verify(options: Namespace) -> int:
    if looks_like_csdp_solution(options.solution):
        return _prove_from_csdp(options)
    stored = read_stored(options.solution)
    problem = read_problem(KINDS[stored.kind], options, stored.result.solution)
    try:
        proof = verify_stored(problem, stored)
    except RejectedError as error:
        remark(f"rejected: {options.solution} for {options.problem}: {error}")
        return 1
    with printing():
        print(f"verified: {proof}")
    return 0
