"""Holding BLAS to one thread, for solves that may overlap."""

import contextlib
import sys
import threading
from collections.abc import Iterator
from functools import lru_cache

from threadpoolctl import ThreadpoolController

_holder = threading.Lock()


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """Searching for them takes as long as a small solve, so it is done again only after an import."""
    return ThreadpoolController()


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """NumPy and SciPy each bring a BLAS, and over small products their idle threads fight each other.

    The limit may be the whole process's, and only the thread that set it is sure to be able to lift it. So a solve that
    starts while another holds the limit leaves it alone.
    """
    with contextlib.ExitStack() as stack:
        if _holder.acquire(blocking=False):
            stack.callback(_holder.release)
            stack.enter_context(_libraries(len(sys.modules)).limit(limits=1, user_api="blas"))
        yield
