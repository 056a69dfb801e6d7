"""What the solving commands and `verify` do, once their arguments are parsed."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import sdplite
from sdplite.datasets.lookup import is_gset_name, load_graph
from sdplite.io.atomic import require_writable
from sdplite.io.solution import read_stored, save_solution, verify_stored
from sdplite.problems.errors import InputError, require_choice
from sdplite.problems.graph import Graph
from sdplite.problems.result import MixingSolution
from sdplite.problems.sdp import BlockSDP
from sdplite.problems.verification import RejectedError
from sdplite.repro.progress import solver_progress

SHOWN_RATES = 20


def _read(options: Namespace, as_graph: bool) -> Graph | BlockSDP:
    if not as_graph:
        return sdplite.read_sdpa(options.problem, options.repeats)
    if is_gset_name(options.problem):
        return load_graph(options.problem)
    return sdplite.read_graph(options.problem, options.format, options.repeats)


def _check_outputs(options: Namespace) -> None:
    outputs = [path for path in (options.out, options.plot) if path is not None]
    if len({Path(path).resolve() for path in (options.problem, *outputs)}) <= len(outputs):
        raise InputError("the problem, the solution and the plot must be different files", outputs[-1])
    if options.plot is not None:
        require_choice("kind of plot file", Path(options.plot).suffix.lower(), (".png", ".pdf", ".svg"))
    for path in outputs:
        require_writable(path)


def _print_rates(solution: MixingSolution) -> None:
    fastest = np.argsort(-solution.rates, kind="stable")[:SHOWN_RATES]
    print("rates" if len(solution.rates) <= SHOWN_RATES else f"the {SHOWN_RATES} largest rates (--out stores them all)")
    for edge in fastest:
        ends = (vertex + 1 if solution.labels is None else solution.labels[vertex] for vertex in solution.ends[edge])
        print("  {} - {}  {:.6g}".format(*ends, solution.rates[edge]))


def solve(options: Namespace) -> int:
    _check_outputs(options)
    problem: Any = _read(options, as_graph=options.command != "solve")
    names = ["method", "tol", "time_limit", "max_iterations", "seed"]
    names += ["centering", "decrease_steps", "max_memory"] * (options.command == "solve")
    solver = getattr(
        sdplite, {"maxcut": "solve_maxcut", "mixing": "solve_mixing", "solve": "solve_sdp"}[options.command]
    )
    with solver_progress() as progress:
        result = solver(problem, progress=progress, **{name: getattr(options, name) for name in names})
    try:  # files first, in case nobody reads the output; and the result is printed even if they fail
        if options.out is not None:
            save_solution(options.out, result, problem)
        if options.plot is not None:
            from sdplite.repro.figures import plot_bounds

            plot_bounds(result, problem.name, Path(options.plot))
    finally:
        if options.json:
            sizes = {"nodes": problem.nodes, "edges": problem.edges} if isinstance(problem, Graph) else {}
            print(json.dumps(result.scalars() | sizes))
        else:
            print(result)
            if isinstance(result.solution, MixingSolution):
                _print_rates(result.solution)
    return 0 if result.status == "solved" else 1


def verify(options: Namespace) -> int:
    stored = read_stored(options.solution)
    problem, result = _read(options, as_graph=stored.kind != "sdp"), stored.result
    try:
        proof = verify_stored(problem, stored)
    except RejectedError as error:
        print(f"rejected: {options.solution} for {options.problem}: {error}", file=sys.stderr)
        return 1
    print(f"verified: {result.status}, with the optimum between {result.lower:.10g} and {result.upper:.10g}")
    print(f"the dual side rests on {proof}")
    return 0
