"""The decorators that compile a kernel and cache it on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from sdplite.paths import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba does not notice that a kernel in another file changed, so the cache is named after all of their sources.
_SOURCES = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))
CACHE = Path(numba.config.CACHE_DIR or cache_folder()) / "kernels" / _SOURCES.hexdigest()[:16]


def _compiler(**options: Any) -> Callable[[Function], Function]:
    def compile_lazily(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
        try:
            dispatcher.enable_caching()
        except (RuntimeError, AttributeError):
            pass  # no folder is writable, or compilation is switched off
        finally:
            numba.config.CACHE_DIR = users_folder
        return dispatcher

    return compile_lazily


# Neither setting drops the handling of NaN and infinity, as plain fastmath would.
kernel = _compiler(fastmath={"contract"})
reducing_kernel = _compiler(fastmath={"contract", "reassoc", "nsz"})  # may reorder sums, to vectorise them
threaded_kernel = _compiler(parallel=True)
inlined_kernel = _compiler(fastmath={"contract"}, inline="always")
