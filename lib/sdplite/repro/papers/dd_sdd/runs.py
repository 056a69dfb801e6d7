"""Algorithm 3.1 and basis updates alone. Values have the paper's sign: it minimises, so they are minus SDPLIB's."""

import itertools
import time
from functools import cache
from typing import Any

import numpy as np

from sdplite.datasets.families import connected_graph, maxcut_sdp
from sdplite.methods.contract import Request
from sdplite.methods.dd_sdd import candidates
from sdplite.methods.dd_sdd.method import Event, PhaseSettings, basis_updates, dd_sdd, quickest
from sdplite.methods.dd_sdd.program import Program, log_determinant
from sdplite.methods.dd_sdd.start import starting_program
from sdplite.problems.result import Result
from sdplite.problems.sdp import BlockSDP
from sdplite.repro.engine.jobs import experiment
from sdplite.solvers.bounds.sdp import SDPBounds
from sdplite.solvers.presolve import Presolve
from sdplite.solvers.run import Run
from sdplite.solvers.trace import as_trace

KINDS = ("decrease", "centering", "centred")


@cache
def _compile() -> None:
    """Solve a tiny problem, so that no run's clock includes compilation."""
    _solve(maxcut_sdp(connected_graph(12, 20, 0)), quickest("sdd"), 0.1)


class _Log:
    """Notes every step. What section 4 needs is in the units of the presolved problem."""

    def __init__(self, presolve: Presolve, started: float) -> None:
        self.presolve, self.started, self.first_value = presolve, started, np.nan
        self.rows: list[dict[str, float]] = []

    def observe(self, program: Program, event: Event) -> None:
        if event.kind == "start":
            self.first_value = self.presolve.users_value(program.value)
            return
        row: dict[str, float] = {"kind": KINDS.index(event.kind), "seconds": time.thread_time() - self.started}
        row |= {"iteration": len(self.rows) + 1, "value": -self.presolve.users_value(program.value)}
        row |= {"log_det": log_determinant([block.upper for block in program.blocks]), "systems": event.systems}
        if event.newton is not None:
            t = event.newton.cost_multiplier
            roots = (np.linalg.svd(b.upper, compute_uv=False) if b.upper.ndim == 2 else b.upper for b in program.blocks)
            row |= {"inverse_norm": float(np.linalg.norm(np.concatenate(list(roots)) ** -2.0))}
            row |= {"t": t, "slack_norm": float(np.linalg.norm(program.slack))}
            row |= {"promised": -self.presolve.users_value(program.order / t)}
        self.rows.append(row)


def _solve(sdp: BlockSDP, settings: PhaseSettings, width: float) -> tuple[Result, _Log]:
    started, bounds = time.thread_time(), SDPBounds(sdp, 0.0, Run(2000), width)
    log, request = _Log(bounds.presolve, started), Request(0.0, np.random.default_rng(0))
    bounds.follow(candidates.decrease_and_centre(bounds.presolve.problem, request, settings, log.observe))
    return bounds.result(settings.cone), log


@experiment(
    "DD/SDD on {sdp.name}",
    lambda sdp, settings: (4e-7 if settings.centering == "paper" else 2e-8) * sdp.order**2.7 * sdp.constraints,
)
def decrease_and_centre(sdp: BlockSDP, settings: PhaseSettings, width: float, repeat: int = 0) -> dict[str, Any]:
    """Every step until the proved interval is `width` wide. "kind" indexes KINDS; "promised" is the N/t of (2.2).

    `repeat` changes only the run's key, so that the same run can be timed again.
    """
    _compile()
    result, log = _solve(sdp, settings, width)
    cost_norm = np.linalg.norm(log.presolve.problem.unconstrained_part(log.presolve.problem.cost))
    ends = {"status": result.status, "lower": -result.upper, "upper": -result.lower, "phases": result.iterations}
    ends |= {"start": -log.first_value}
    return as_trace(log.rows) | ends | {"total_seconds": time.thread_time() - log.started, "cost_norm": cost_norm}


def _trace(values: list[float], seconds: list[float]) -> dict[str, Any]:
    return {"iteration": np.arange(len(values)), "seconds": np.array(seconds), "value": np.array(values)}


@experiment("IBU on {sdp.name}", lambda sdp, most_steps: 2e-9 * most_steps * sdp.order**2.7 * sdp.constraints)
def basis_updates_alone(sdp: BlockSDP, ridge: float, most_steps: int, stop_when_slow: bool = True) -> dict[str, Any]:
    """IBU from the same start, with `ridge`·I added before each factorisation. "value" is the best cost so far.

    "stalled" says that the last five steps gained less than 0.1 % of all that was gained. The pace may pick up again.
    """
    _compile()
    presolve = Presolve(sdp)
    program = starting_program(presolve.problem)
    if program is None:
        return _trace([np.nan], [np.nan]) | {"stalled": False}
    values, seconds, started, stalled = [-presolve.users_value(program.value)], [0.0], time.thread_time(), True
    for value in basis_updates(program, "sdd", ridge / presolve.unit):
        values.append(min(-presolve.users_value(value), values[-1]))
        seconds.append(time.thread_time() - started)
        stalled = len(values) > 5 and values[-6] - values[-1] < 1e-3 * (values[0] - values[-1])
        if (stalled and stop_when_slow) or len(values) > most_steps:
            break
    return _trace(values, seconds) | {"stalled": stalled}


@experiment("decrease steps alone on {sdp.name}", lambda sdp, steps: 2e-9 * steps * sdp.order**2.7 * sdp.constraints)
def decrease_steps_alone(sdp: BlockSDP, steps: int, accuracy: float) -> dict[str, Any]:
    """IBU as section 2.4 prints it, with no ridge: one long decrease phase. It ends early if a step gains nothing."""
    presolve = Presolve(sdp)
    program = starting_program(presolve.problem)
    if program is None:
        return _trace([np.nan], [np.nan])
    settings = PhaseSettings("sdd", decrease_steps=steps, decrease_accuracy=accuracy, step_fraction=1.0)
    values, seconds, started = [-presolve.users_value(program.value)], [0.0], time.thread_time()
    for _ in itertools.takewhile(lambda event: event.kind == "decrease", dd_sdd(program, settings, lambda: False)):
        values.append(-presolve.users_value(program.value))
        seconds.append(time.thread_time() - started)
    return _trace(values, seconds)
