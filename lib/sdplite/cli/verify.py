"""What `verify` does, once its arguments are parsed."""

from argparse import Namespace

import numpy as np

from sdplite.cli.commands import read_problem
from sdplite.cli.streams import printing, remark
from sdplite.io.solution import Stored, read_stored, storable_labels
from sdplite.problems.graph import Graph
from sdplite.problems.kinds import KINDS
from sdplite.problems.qubo import Qubo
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


def verify(options: Namespace) -> int:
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
