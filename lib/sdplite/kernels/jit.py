"""The decorators that compile a kernel on first use, and cache it on disk."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from sdplite.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise ImportError(
        "NUMBA_DISABLE_JIT is not supported: sdplite's vector kernels exist only as compiled code", name="numba"
    )


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def compile_lazily(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        if not options.get("no_cpython_wrapper"):
            dispatcher._cache = KernelCache(function)
        return dispatcher

    return compile_lazily


# No setting drops the handling of NaN and infinity, as plain fastmath would.
kernel = _compiler(fastmath={"contract"})
reducing_kernel = _compiler(fastmath={"contract", "reassoc", "nsz"})  # may reorder sums, to vectorise them
inlined_kernel = _compiler(fastmath={"contract"}, inline="always")
# Compiled once, however many kernels use it, and then copied into each. It cannot allocate, nor be called from Python.
subroutine = _compiler(fastmath={"contract"}, forceinline=True, no_cpython_wrapper=True, _nrt=False)
strict_kernel = _compiler(fastmath=False)  # every operation is rounded as written
