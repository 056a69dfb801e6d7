"""Savings for a process that is ours alone. Most solves take less time than the imports that they need."""

import contextlib
import gc
import importlib
from collections.abc import Iterator
from types import ModuleType
from typing import Any

# SciPy touches every attribute of NumPy, which would import these though nothing uses them.
UNUSED_PARTS_OF_NUMPY = ("f2py", "testing", "polynomial", "ma")


class _Deferred(ModuleType):
    """Stands for a module, and imports it when an attribute is asked for.

    That is an ordinary import, which other threads wait for. `importlib.util.LazyLoader` shows them an empty module.
    """

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self.__name__), name)


def _spare_the_compiler_collections() -> None:
    """A first solve compiles, which leaves many small objects. Searching them would take a tenth of its time."""
    from numba.core import event

    class Pause(event.Listener):
        def on_start(self, _: Any) -> None:
            gc.disable()

        def on_end(self, _: Any) -> None:
            gc.freeze()
            gc.enable()

    event.register("numba:compile", Pause())


@contextlib.contextmanager
def quick_imports() -> Iterator[None]:
    """What is imported here stays to the end, so the garbage collector need never search it."""
    gc.disable()
    try:
        numpy = importlib.import_module("numpy")
        for part in UNUSED_PARTS_OF_NUMPY:
            vars(numpy).setdefault(part, _Deferred(f"numpy.{part}"))  # a real import replaces it
        yield
        _spare_the_compiler_collections()
    finally:
        gc.freeze()
        gc.enable()
