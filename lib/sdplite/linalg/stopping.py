"""How a long computation notices a time limit or Ctrl-C. A call to BLAS cannot be interrupted, so it is kept short."""

from collections.abc import Callable, Iterator

Stop = Callable[[], bool]

FLOPS_PER_BATCH = 10**10  # a few tenths of a second in BLAS
LOOP_FLOP_COST = 30  # BLAS does about this many operations in the time that a loop over sparse entries takes for one


class StoppedError(Exception):
    """`stop` said so in the middle of a step. Whoever began the step still has the iterate before it."""


def never() -> bool:
    return False


def check(stop: Stop) -> None:
    if stop():
        raise StoppedError


def batches(count: int, flops_each: float, stop: Stop) -> Iterator[slice]:
    """Slices of `count` items, with a `check` between them. Little work is one slice, and is never given up."""
    size = max(int(FLOPS_PER_BATCH / max(flops_each, 1)), 1)
    for first in range(0, count, size):
        if first:
            check(stop)
        yield slice(first, min(first + size, count))
