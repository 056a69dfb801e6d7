"""The general homotopy on the papers' small examples."""

from typing import Any

import numpy as np

from sdplite.datasets.examples import EXAMPLES, Example
from sdplite.solvers.dd_sdd.driver import Solve
from sdplite.solvers.dd_sdd.method import quickest
from sdplite.solvers.homotopy.general import laziest_oracle, solve_template
from sdplite.solvers.homotopy.method import Inexact, Setting
from sdplite.solvers.run import Run


def _check(example: Example) -> float:
    if example.sdp is None:
        return float(example.known or 0)
    result = Solve(example.sdp, quickest("sdd"), Run(), 1e-6).result()
    return example.sign * result.lower if result.gap < 1e-4 else np.nan


def solve_example(name: str, seed: int, iterations: int) -> dict[str, Any]:
    """LCG until it has proved a gap of 1 % itself, or for `iterations` steps, beside an independent value."""
    example = EXAMPLES[name](seed)
    result = solve_template(example.template, tol=1e-2, max_iterations=iterations)
    feasible = result.residual == 0 and example.template.domain.contains(result.x)
    found = {"value": result.upper, "bound": result.lower, "steps": result.iterations, "feasible": feasible}
    return found | {"check": _check(example), "checked_by": "closed form" if example.sdp is None else "solve_sdp"}


def guarantee(name: str, seed: int, setting: Setting, share: float) -> dict[str, Any]:
    """The rounds that promise an error of `share`·Ω. An inexact oracle finds no more gap than it must."""
    example = EXAMPLES[name](seed)
    template, oracle = (
        example.template,
        None if setting.oracle == Inexact() else laziest_oracle(example.template.domain),
    )
    result = solve_template(template, setting, error=share * template.spread, oracle=oracle, max_iterations=10**6)
    found = {"steps": result.iterations, "error": (result.upper - _check(example)) / template.spread}
    return found | {"nu": template.barrier.nu}
