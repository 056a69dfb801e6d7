"""Algorithm 3.1 and basis updates alone. Values have the paper's sign: it minimises, so they are minus SDPLIB's."""

import time
from functools import cache
from typing import Any

import numpy as np

from sdplite.datasets.families import connected_graph, maxcut_sdp
from sdplite.problems.result import Status
from sdplite.problems.sdp import BlockSDP
from sdplite.solvers.dd_sdd.driver import Solve
from sdplite.solvers.dd_sdd.method import Event, Settings, basis_updates, quickest
from sdplite.solvers.dd_sdd.presolve import Presolve
from sdplite.solvers.dd_sdd.program import Program, log_determinant
from sdplite.solvers.dd_sdd.start import find_start, main_program
from sdplite.solvers.run import Run
from sdplite.solvers.trace import as_trace

KINDS = ("decrease", "centering", "centred")


@cache
def _compile() -> None:
    """Solve a tiny problem, so that no run's clock includes compilation."""
    Solve(maxcut_sdp(connected_graph(12, 20, 0)), quickest("sdd"), Run(), 0.1).result()


class _Observed(Solve):
    """A solve that notes every step. What section 4 needs is in the units of the presolved problem."""

    def __init__(self, sdp: BlockSDP, settings: Settings, width: float) -> None:
        self.started, self.first_value = time.thread_time(), np.nan
        self.rows: list[dict[str, float]] = []
        super().__init__(sdp, settings, Run(2000), 0.0, width)

    def _minimise(self, program: Program) -> Status | None:
        self.first_value = self.presolve.users_value(program.value)
        return super()._minimise(program)

    def observe(self, program: Program, event: Event) -> None:
        row: dict[str, float] = {"kind": KINDS.index(event.kind), "seconds": time.thread_time() - self.started}
        row |= {"value": -self.presolve.users_value(program.value)}
        row |= {"log_det": log_determinant([block.upper for block in program.blocks])}
        if event.newton is not None:
            t = event.newton.cost_multiplier
            roots = (np.linalg.svd(b.upper, compute_uv=False) if b.upper.ndim == 2 else b.upper for b in program.blocks)
            row |= {"inverse_norm": float(np.linalg.norm(np.concatenate(list(roots)) ** -2.0))}
            row |= {"t": t, "slack_norm": float(np.linalg.norm(program.slack))}
            row |= {"promised": -self.presolve.users_value(program.order / t)}
        self.rows.append(row)


def decrease_and_centre(sdp: BlockSDP, settings: Settings, width: float) -> dict[str, Any]:
    """Every step until the proved interval is `width` wide. "kind" indexes KINDS; "promised" is the N/t of (2.2)."""
    _compile()
    solve = _Observed(sdp, settings, width)
    result = solve.result()
    cost_norm = np.linalg.norm(solve.presolve.unconstrained_part(solve.presolve.cost))
    ends = {"status": result.status, "lower": -result.upper, "upper": -result.lower, "phases": result.iterations}
    ends |= {"start": -solve.first_value}
    return as_trace(solve.rows) | ends | {"total_seconds": time.thread_time() - solve.started, "cost_norm": cost_norm}


def basis_updates_alone(sdp: BlockSDP, ridge: float, most_steps: int) -> dict[str, Any]:
    """From the same start, until five steps have gained less than 0.1 % of all that was gained before."""
    _compile()
    presolve = Presolve(sdp)
    start = find_start(presolve, quickest("sdd"), lambda: False).point
    program = None if start is None else main_program(presolve, start)
    if program is None:
        return {"value": np.array([np.nan]), "seconds": np.array([np.nan]), "stalled": False}
    values, seconds, started, stalled = [-presolve.users_value(program.value)], [0.0], time.thread_time(), True
    for value in basis_updates(program, "sdd", ridge / presolve.unit):
        values.append(min(-presolve.users_value(value), values[-1]))
        seconds.append(time.thread_time() - started)
        stalled = len(values) > 5 and values[-6] - values[-1] < 1e-3 * (values[0] - values[-1])
        if stalled or len(values) > most_steps:
            break
    return {"value": np.array(values), "seconds": np.array(seconds), "stalled": stalled}
