"""Times that charge equal work equally: a run's linear systems, times what one costs."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from sdplite.methods.dd_sdd.method import PhaseSettings, dd_sdd
from sdplite.methods.dd_sdd.start import starting_program
from sdplite.problems.sdp import BlockSDP
from sdplite.repro.engine.jobs import Record, experiment
from sdplite.repro.notebook.timing import timings
from sdplite.repro.papers.dd_sdd.runs import KINDS
from sdplite.solvers.presolve import Presolve

TIMINGS, TURNS = 3, 5  # a timing is the median of so many turns
SYSTEMS_PER_TURN = 40  # about two decrease steps, or a dozen centering steps
DECREASE_STEPS = {"centering": 1, "decrease": 10**6}  # in a phase, so that nearly all the work is of this kind


def _turn(sdp: BlockSDP, settings: PhaseSettings, work: list[int]) -> Callable[[], None]:
    """Each call takes a few more steps of one run, and notes their systems in `work`."""
    program = starting_program(Presolve(sdp).problem)
    if program is None:
        raise ValueError(f"{sdp.name} has no strictly feasible point to time steps from")
    events = (event for event in dd_sdd(program, settings, lambda: False) if event.kind != "centred")
    totals = (event.systems + steps for steps, event in enumerate(events, 1))  # each step has one more of its own

    def turn() -> None:
        done = sum(work)
        work.append(next(total - done for total in totals if total - done >= SYSTEMS_PER_TURN))

    return turn


@experiment("the cost of a step on {sdp.name}", lambda: 3.0)
def system_costs(sdp: BlockSDP, settings: PhaseSettings) -> dict[str, Any]:
    """The seconds of a linear system in each timing, under names such as "dd_centering". The runs take turns."""
    runs = {
        f"{cone}_{kind}": dataclasses.replace(settings, cone=cone, decrease_steps=count)
        for cone in ("dd", "sdd")
        for kind, count in DECREASE_STEPS.items()
    }
    work: dict[str, list[int]] = {name: [] for name in runs}
    seconds = timings({name: _turn(sdp, own, work[name]) for name, own in runs.items()}, TIMINGS * TURNS)
    costs = {name: np.divide(seconds[name], work[name][1:]) for name in runs}  # the first turn is not timed
    return {name: np.median(each.reshape(TIMINGS, TURNS), axis=1) for name, each in costs.items()}


def calibrated(record: Record, cone: str, costs: Record, timing: int | None = None) -> Record:
    """The run, with its seconds from one timing of `system_costs`, or from their median."""

    def cost(kind: str) -> float:
        each = costs[f"{cone}_{kind}"]
        return np.median(each) if timing is None else each[timing]

    work = np.diff(record["systems"], prepend=0) + (record["kind"] != KINDS.index("centred"))
    seconds = np.cumsum(work * np.where(record["kind"] == KINDS.index("decrease"), cost("decrease"), cost("centering")))
    return record | {"seconds": seconds, "total_seconds": seconds[-1]}
