"""Threads for the kernels, which release the interpreter's lock.

Numba's own threading layers either kill a forked child or abort when two Python threads use them at once.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from concurrent import futures
from contextvars import ContextVar
from functools import cache
from typing import Any

import numba

_limit = ContextVar("threads", default=numba.config.NUMBA_NUM_THREADS)  # one per core, or $NUMBA_NUM_THREADS


@cache
def _pool() -> futures.ThreadPoolExecutor:
    return futures.ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, "sdplite")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has none of its parent's threads


@contextlib.contextmanager
def one_kernel_thread() -> Iterator[None]:
    token = _limit.set(1)
    try:
        yield
    finally:
        _limit.reset(token)


def share_out(task: Callable[..., Any], most_parts: int, *arguments: Any) -> None:
    """Call `task(*arguments, part, parts)` for each part at once, with as many parts as there are threads to use."""
    if (parts := min(_limit.get(), most_parts)) <= 1:
        task(*arguments, 0, 1)
        return
    others = [_pool().submit(task, *arguments, part, parts) for part in range(1, parts)]
    try:
        task(*arguments, 0, parts)
    finally:
        for other in others:
            other.result()
