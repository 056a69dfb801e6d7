"""The clock of an experiment."""

import itertools
import statistics
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

Step = TypeVar("Step")
Name = TypeVar("Name", bound=Hashable)
TURNS, STEPS_PER_TURN = 11, 16


def timed(steps: Iterable[Step]) -> Iterator[tuple[Step, float]]:
    """Each step and the processor seconds so far, without the first step, which compiles, or the caller's time."""
    seconds, resumed = 0.0, None
    for step in steps:
        seconds += time.thread_time() - resumed if resumed else 0.0
        yield step, seconds
        resumed = time.thread_time()


def own_share(alone: Iterator[float], together: Iterator[float]) -> float:
    """The factor on a clock that several runs share, so that one of them is charged what it would cost alone.

    Both arguments yield the seconds so far after each step. They take turns, so a busy spell slows both alike.
    """
    ratios = []
    for _ in range(TURNS):
        own, shared = (list(itertools.islice(clock, STEPS_PER_TURN)) for clock in (alone, together))
        if len(own) == len(shared) == STEPS_PER_TURN and shared[-1] > shared[0]:
            ratios.append((own[-1] - own[0]) / (shared[-1] - shared[0]))
    return statistics.median(ratios) if ratios else 1.0


def timings(tasks: Mapping[Name, Callable[[], object]], repeats: int = 5) -> dict[Name, list[float]]:
    """The processor seconds of each call of each task. They take turns, so a busy spell slows all alike.

    A first call, which may compile, is not counted.
    """
    seconds: dict[Name, list[float]] = {name: [] for name in tasks}
    for _ in range(repeats + 1):
        for name, task in tasks.items():
            started = time.thread_time()
            task()
            seconds[name].append(time.thread_time() - started)
    return {name: each[1:] for name, each in seconds.items()}


def step_costs(runs: Mapping[Name, Iterator[object]], steps: int = STEPS_PER_TURN) -> dict[Name, float]:
    """The median seconds of a step of each run, timed so many `steps` at a turn. The runs must not end meanwhile.

    A figure whose time is steps × cost charges equal work equally, whatever else the machine did during the long run.
    """

    def turn(run: Iterator[object]) -> Callable[[], object]:
        return lambda: [next(run) for _ in range(steps)]

    turns = timings({name: turn(run) for name, run in runs.items()}, TURNS)
    return {name: statistics.median(seconds) / steps for name, seconds in turns.items()}
