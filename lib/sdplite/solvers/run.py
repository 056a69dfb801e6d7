"""The clock, the limits and the trace of one solver run."""

import bisect
import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from sdplite.problems.kinds import MAX_ITERATIONS
from sdplite.problems.result import Status, Trace
from sdplite.solvers.trace import as_trace

Progress = Callable[[dict[str, float]], None]
GRACE = 0.5  # seconds that the last proof may take after a time limit or Ctrl-C
OPPOSITE = {"lower": "upper", "upper": "lower", "estimated_upper": "estimated_lower"}


class Run:
    """A run ends at a limit or after Ctrl-C; `ended_by` then says which."""

    def __init__(
        self, max_iterations: int = MAX_ITERATIONS, time_limit: float | None = None, progress: Progress | None = None
    ) -> None:
        self.max_iterations, self.progress = max_iterations, progress
        self.time_limit = math.inf if time_limit is None else time_limit
        self.iterations = 0
        self.interrupted = False
        self.unit = 1.0  # a solver that has rescaled its problem sets this, to record values in the user's units
        self.negated = False  # and one that maximises the negative of what the user minimises sets this
        self.rows: list[dict[str, float]] = []
        self.checkpoints: list[int] = []  # if there are any, the bounds are proved at these iterations, and only there
        self.stops_at_tol = True
        self._checkpoints_passed = 0
        self._started = time.perf_counter()
        self._stopped_at: float | None = None

    @property
    def seconds(self) -> float:
        return (self._stopped_at or time.perf_counter()) - self._started

    def passes_checkpoint(self) -> bool:
        """Whether it has done so since it was last asked."""
        earlier, self._checkpoints_passed = self._checkpoints_passed, bisect.bisect(self.checkpoints, self.iterations)
        return self._checkpoints_passed > earlier

    @contextlib.contextmanager
    def off_the_clock(self) -> Iterator[None]:
        self._stopped_at = stopped_at = time.perf_counter()
        try:
            yield
        finally:
            self._started += time.perf_counter() - stopped_at
            self._stopped_at = None

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(self.time_limit - self.seconds, 0.0)

    def out_of_time(self) -> bool:
        return self.interrupted or self.seconds >= self.time_limit

    def out_of_grace(self, deadline: float) -> bool:
        """Whether a proof must end: time is up, and `time.perf_counter` has passed the proof's own deadline."""
        return self.out_of_time() and time.perf_counter() > deadline

    @property
    def ended_by(self) -> Status | None:
        if self.out_of_time():
            return "interrupted" if self.interrupted else "time_limit"
        return "iteration_limit" if self.iterations >= self.max_iterations else None

    def record(self, **values: float) -> None:
        scaled = {name: float(value) * self.unit for name, value in values.items()}
        if self.negated:
            scaled = {OPPOSITE.get(name, name): -value for name, value in scaled.items()}
        self.rows.append({"iteration": self.iterations, "seconds": self.seconds, **scaled})
        if self.progress is not None:
            self.progress(self.rows[-1])

    @property
    def trace(self) -> Trace:
        return as_trace(self.rows)

    @contextlib.contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let the first Ctrl-C end the run in good order. A second one raises KeyboardInterrupt as usual."""
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return

        def note_interrupt(*_: Any) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, previous)

        signal.signal(signal.SIGINT, note_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
