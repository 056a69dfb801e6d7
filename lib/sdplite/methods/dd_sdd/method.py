"""Algorithm 3.1, and the basis updates alone that it improves on."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sdplite.linalg.stopping import Stop, StoppedError
from sdplite.methods.dd_sdd.centering import Centering, Newton
from sdplite.methods.dd_sdd.cones import CONES
from sdplite.methods.dd_sdd.decrease import cheapest_blocks
from sdplite.methods.dd_sdd.pairs import Pairs
from sdplite.methods.dd_sdd.program import Program

STEP_FRACTION = 0.9  # of a decrease step, so that Y stays well inside the cone
MOST_CENTERING_STEPS = 20_000  # a safeguard: the paper's centering converges slowly, but in far fewer steps
QUICK_ACCURACY = 0.2  # of a decrease step; a more exact one costs more time than it saves in later phases
QUICK_CENTERING_GAP = 1.0  # on log det X* − log det X; any finite gap comes with a dual point
BASIS_UPDATE_ACCURACY = 1e-4  # so that where these steps stall is not due to their accuracy
LOST_FEASIBILITY = 1e-6  # a relative residual from which the cost of a basis update means nothing


@dataclass(frozen=True)
class PhaseSettings:
    """The defaults are those of the paper's Table 1, but for the last two: it solves (2.6) exactly and goes there."""

    cone: str = "sdd"
    centering: str = "paper"
    decrease_steps: int = 5
    centering_gap: float | None = 0.1  # ε_C; None ends a centering phase as soon as it has a good dual point
    decrease_accuracy: float = 0.01  # as a share of the decrease
    step_fraction: float = STEP_FRACTION


def quickest(cone: str, decrease_steps: int = 1) -> PhaseSettings:
    """What measured fastest: neither phase is solved more exactly than the next one can use."""
    return PhaseSettings(cone, "fast", decrease_steps, centering_gap=None, decrease_accuracy=QUICK_ACCURACY)


@dataclass(frozen=True, eq=False)
class Event:
    """The program is at its start, has taken a step, or has been "centred", and then `newton` describes its point.

    `systems` counts the linear systems on the 2 × 2 blocks that have been solved so far.
    """

    kind: Literal["start", "decrease", "centering", "centred"]
    newton: Newton | None = None
    systems: int = 0


def dd_sdd(program: Program, settings: PhaseSettings, stop: Stop, floor: float = -np.inf) -> Iterator[Event]:
    """Alternate the phases from a strictly feasible point, until `stop` says so or the cost has come to `floor`."""
    with contextlib.suppress(StoppedError):  # the program moves only at the end of a step, so it is still feasible
        yield from _alternate(program, settings, stop, floor)


def _alternate(program: Program, settings: PhaseSettings, stop: Stop, floor: float) -> Iterator[Event]:
    cone = CONES[settings.cone]
    pairs = Pairs(program, stop)
    centering = Centering(program, stop)
    scale = max(max(program.block_sizes) - 1, 1)  # the factor N − 1 of (4.2)
    tolerance = QUICK_CENTERING_GAP if settings.centering_gap is None else settings.centering_gap / scale
    while not stop():
        for _ in range(settings.decrease_steps):
            pairs.refresh()
            cheapest = cheapest_blocks(pairs, cone, settings.decrease_accuracy, stop)  # (2.6)
            change = pairs.assemble(cheapest) - program.identity
            decrease = -program.scale(program.slack) @ change
            above_floor = program.value - floor
            reaches_floor = settings.step_fraction * decrease >= above_floor
            length = above_floor / decrease if reaches_floor else settings.step_fraction
            roots = program.roots(program.identity + length * change)
            if not decrease > 0 or roots is None:
                break
            program.move_to(roots)
            yield Event("decrease", systems=pairs.systems)
            if reaches_floor or stop():
                return
        centering.last_direction = np.zeros(0)
        newton = centering.newton()
        for _ in range(MOST_CENTERING_STEPS):
            if newton.gap <= tolerance or stop():
                break
            is_fast = settings.centering == "fast"
            moved = centering.fast_step(newton) if is_fast else centering.paper_step(pairs, cone, newton)
            if not moved:
                break
            yield Event("centering", systems=pairs.systems)  # (3.1)
            newton = centering.newton()
        if newton.multipliers is not None:
            program.adopt(newton.multipliers)
        yield Event("centred", newton, pairs.systems)


def basis_updates(program: Program, cone: str, ridge: float) -> Iterator[float]:
    """Ahmadi and Hall's iteration of (2.6) with full steps; yields each cost.

    Its iterates are singular, so `ridge`·I is added before each factorisation. Where it stalls depends on that.
    """
    pairs = Pairs(program)
    while True:
        pairs.refresh()
        cheapest = cheapest_blocks(pairs, CONES[cone], BASIS_UPDATE_ACCURACY, rhs=program.rhs)
        point = program.unscale(pairs.assemble(cheapest))
        violation = np.abs(program.constraints @ point - program.rhs).max()
        if violation > LOST_FEASIBILITY * (1 + np.abs(program.rhs).max()):
            return
        yield float(program.cost @ point)
        if not program.restart_at(point + ridge * program.identity):
            return
