"""What the solving commands do, once their arguments are parsed."""

import json
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from sdplite.cli.progress import solver_progress
from sdplite.cli.streams import printing
from sdplite.io.atomic import require_writable
from sdplite.io.solution import save_solution
from sdplite.problems.errors import InputError, require_choice
from sdplite.problems.kinds import Kind, load
from sdplite.problems.result import Result
from sdplite.problems.solutions import Labels, MixingSolution, QuboSolution, ThetaSolution

SHOWN = 20


def read_problem(kind: Kind, options: Namespace, posed_by: object) -> Any:
    flags = {name: getattr(options, name) for name in kind.reading}
    return load(kind.read)(options.problem, **flags, **{name: getattr(posed_by, name) for name in kind.posing})


def _check_outputs(options: Namespace) -> None:
    outputs = [path for path in (options.out, options.plot) if path is not None]
    if len({os.path.realpath(path) for path in (options.problem, *outputs)}) <= len(outputs):
        raise InputError("the problem, the solution and the plot must be different files", outputs[-1])
    if options.plot is not None:
        require_choice("kind of plot file", Path(options.plot).suffix.lower(), (".png", ".pdf", ".svg"))
    for path in outputs:
        require_writable(path)


def _name(labels: Labels, index: int) -> Any:
    return index + 1 if labels is None else labels[index]


def _print_rates(solution: MixingSolution) -> None:
    fastest = np.argsort(-solution.rates, kind="stable")[:SHOWN]
    print("rates" if len(solution.rates) <= SHOWN else f"the {SHOWN} largest rates (--out stores them all)")
    for edge in fastest:
        ends = (_name(solution.labels, vertex) for vertex in solution.ends[edge])
        print("  {} - {}  {:.6g}".format(*ends, solution.rates[edge]))


def _print_list(title: str, entries: list[Any]) -> None:
    rest = f", and {len(entries) - SHOWN} more (--out stores them all)" if len(entries) > SHOWN else ""
    print(f"{title:<13}{', '.join(map(str, entries[:SHOWN])) or 'none'}{rest}")


def _print_points(solution: object) -> None:
    if isinstance(solution, MixingSolution):
        _print_rates(solution)
    elif isinstance(solution, ThetaSolution):
        _print_list("members", [_name(solution.labels, vertex) for vertex in solution.members])
    elif isinstance(solution, QuboSolution):
        _print_list(
            "set to 1", [_name(solution.labels, index) for index in np.flatnonzero(solution.values == 1).tolist()]
        )


def _print_result(result: Result, problem: object, as_json: bool) -> None:
    if as_json:
        sizes = {name: getattr(problem, name) for name in ("nodes", "edges", "variables") if hasattr(problem, name)}
        print(json.dumps(result.scalars() | sizes))
    else:
        print(result)
        _print_points(result.solution)


def solve(kind: Kind, options: Namespace) -> int:
    _check_outputs(options)
    problem = read_problem(kind, options, options)
    names = ["method", "tol", "time_limit", "max_iterations", "seed", *kind.solving]
    given = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    with solver_progress() as progress:
        result = load(kind.solve)(problem, progress=progress, **given)
    try:  # files first, in case nobody reads the output; and the result is printed even if they fail
        if options.out is not None:
            save_solution(options.out, result, problem)
        if options.plot is not None:
            from sdplite.cli.plot import plot_bounds

            plot_bounds(result, problem.name, Path(options.plot))
    finally:
        with printing():
            _print_result(result, problem, options.json)
    return 0 if result.status == "solved" else 1
