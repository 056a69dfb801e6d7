"""The general homotopy on the papers' small examples."""

import itertools
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.datasets.examples import EXAMPLES, Example
from sdplite.methods.homotopy.general import TemplatePoint, laziest_oracle
from sdplite.methods.homotopy.method import HomotopyLoop, Inexact, Setting, analytic_step
from sdplite.repro.engine.jobs import experiment
from sdplite.solvers.sdp import solve_sdp
from sdplite.solvers.template import solve_template


def _check(example: Example) -> float:
    if example.sdp is None:
        return float(example.known or 0)
    result = solve_sdp(example.sdp, tol=1e-6)
    return example.sign * result.lower if result.gap < 1e-4 else np.nan


@experiment("{name}", lambda iterations: 2e-4 * iterations)
def solve_example(name: str, seed: int, iterations: int = 20_000) -> dict[str, Any]:
    """LCG until it has proved a gap of 1 % itself, or for `iterations` steps, beside an independent value."""
    example = EXAMPLES[name](seed)
    result = solve_template(example.template, tol=1e-2, max_iterations=iterations)
    feasible = result.residual == 0 and example.template.domain.contains(result.x)
    found = {"value": result.upper, "bound": result.lower, "steps": result.iterations, "feasible": feasible}
    found["first_value"] = example.template.objective.value(example.template.start)
    return found | {"check": _check(example), "checked_by": "closed form" if example.sdp is None else "solve_sdp"}


@experiment("{name}", lambda share: 5e-4 / share**2)
def guarantee(name: str, setting: Setting, share: float, seed: int) -> dict[str, Any]:
    """The rounds that promise an error of `share`·Ω. An inexact oracle finds no more gap than it must."""
    example = EXAMPLES[name](seed)
    template, oracle = (
        example.template,
        None if setting.oracle == Inexact() else laziest_oracle(example.template.domain),
    )
    result = solve_template(template, setting, error=share * template.spread, oracle=oracle, max_iterations=10**6)
    first, last = (
        np.array([template.objective.value(template.start), result.upper]) - _check(example)
    ) / template.spread
    return {"steps": result.iterations, "error": last, "first_error": first, "nu": template.barrier.nu}


class _ShortenedLoop(HomotopyLoop):
    share = 1.0

    def analytic_steps(self, moving: Array) -> Array:
        return self.share * super().analytic_steps(moving)


@experiment("{name}", lambda calls: 2e-4 * calls)
def inner_loop(name: str, seed: int, share: float = 1.0, calls: int = 400) -> dict[str, Any]:
    """CG with this `share` of its step, against the two promises for the inner loop.

    "decrease" is the least ratio of what a step gains to what the descent bound promises for the whole step, and
    "longest" the largest ratio of a round's steps to the term 24·(ν + tΩ)²/(tη) of their bound.
    """
    template = EXAMPLES[name](seed).template
    point, barrier = TemplatePoint(template), template.barrier
    loop = _ShortenedLoop(point, [Setting(line_search=False)])
    loop.share, decreases, longest, in_round = share, [], 0.0, 0
    value, image = point.value, point.image
    for (moving,) in itertools.islice(loop, calls):
        in_round = in_round + 1 if moving else 0
        if moving:
            t, gap, norm = loop.t, loop.gap, np.sqrt([barrier.curvature(image, point.image_change)])
            step = analytic_step(t, gap, norm)
            promised = step * gap + (step * norm + np.log1p(-step * norm)) / t
            gained = value - point.value + (barrier.value(image) - barrier.value(point.image)) / t
            decreases.append((gained / promised)[0])
            longest = max(longest, (in_round * t * loop.eta / (24 * (barrier.nu + t * template.spread) ** 2))[0])
        value, image = point.value, point.image
    return {"decrease": min(decreases), "longest": longest, "steps": len(decreases)}
