"""A solver's progress on standard error: a bar on a terminal, and plain lines in a log."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator

from sdplite.cli.streams import remark

LOG_INTERVAL = 2.0  # seconds between lines


def _describe(row: dict[str, float]) -> str:
    text = f"iteration {row['iteration']:.0f}: value {row['objective']:.8g}, "
    text += f"proved between {row['lower']:.8g} and {row['upper']:.8g}"
    estimate = row.get("estimated_upper", row.get("estimated_lower", math.nan))
    return f"{text}, next bound near {estimate:.8g}" if math.isfinite(estimate) else text


@contextlib.contextmanager
def solver_progress() -> Iterator[Callable[[dict[str, float]], None]]:
    """A callback for the rows of a solver's trace. A solve of less than a second shows nothing."""
    bar, next_shown = None, time.monotonic() + 1

    def show(row: dict[str, float]) -> None:
        nonlocal bar, next_shown
        if time.monotonic() < next_shown:
            return
        if sys.stderr is None or not sys.stderr.isatty():
            next_shown = time.monotonic() + LOG_INTERVAL
            remark(f"{row['seconds']:.1f} s, {_describe(row)}")
            return
        if bar is None:
            from tqdm import tqdm  # slow to import

            bar = stack.enter_context(tqdm(leave=False, bar_format="{desc}"))
        bar.set_description_str(f"{row['seconds']:.0f} s, {_describe(row)}", refresh=False)
        bar.update()

    with contextlib.ExitStack() as stack:
        yield show
