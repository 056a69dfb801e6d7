"""The progress of a notebook's runs, on standard error: a bar on a terminal, and plain lines in a log."""

import math
import sys
import time

from tqdm import tqdm

LOG_INTERVAL = 10.0  # seconds between lines


class BatchProgress:
    """Follows the batches of runs of one notebook, or a sweep."""

    def __init__(self, title: str, unit: str = "runs") -> None:
        self.title, self.unit, self.last_line = title, unit, -math.inf
        self.bar: tqdm | None = None

    def __call__(self, done: int, total: int, label: str, seconds_left: float | None) -> None:
        left = "" if seconds_left is None or done == total else f", about {tqdm.format_interval(seconds_left)} left"
        if sys.stderr.isatty():
            layout = "{desc} {bar} {n}/{total} {unit}{postfix}"
            self.bar = (
                self.bar
                if self.bar is not None
                else tqdm(total=total, desc=self.title, unit=self.unit, bar_format=layout, leave=False)
            )
            self.bar.n = done
            self.bar.set_postfix_str(left.removeprefix(", "))
            if done == total:
                self.close()
        elif done == total or time.monotonic() - self.last_line >= LOG_INTERVAL:
            self.last_line = time.monotonic()
            print(f"{self.title}: {done}/{total} {self.unit} ({label}){left}", file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        """A line that does not tear the bar."""
        tqdm.write(text, file=sys.stderr)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
            self.bar = None
