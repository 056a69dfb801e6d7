"""The decorators that compile a kernel on first use, and cache it on disk."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba

from sdplite.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise ImportError(
        "NUMBA_DISABLE_JIT is not supported: sdplite's vector kernels exist only as compiled code", name="numba"
    )


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of small objects, and searching them for cycles as it goes takes a tenth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def compile_lazily(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        dispatcher.compile = _collector_paused()(dispatcher.compile)
        dispatcher._cache = KernelCache(function)
        return dispatcher

    return compile_lazily


# No setting drops the handling of NaN and infinity, as plain fastmath would.
kernel = _compiler(fastmath={"contract"})
reducing_kernel = _compiler(fastmath={"contract", "reassoc", "nsz"})  # may reorder sums, to vectorise them
inlined_kernel = _compiler(fastmath={"contract"}, inline="always")
strict_kernel = _compiler(fastmath=False)  # every operation is rounded as written
