"""Silence for the warnings of other packages' parsers."""

import contextlib
import threading
import warnings
from collections.abc import Iterator

_filters = threading.RLock()


@contextlib.contextmanager
def without_warnings() -> Iterator[None]:
    """One thread at a time: the filters belong to the process, and two that overlap would restore each other's."""
    with _filters, warnings.catch_warnings(action="ignore"):
        yield
