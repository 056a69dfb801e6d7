"""Locks between processes. The system frees one when its process ends, so a kill leaves nothing to clean up."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import locket


class Lock:
    """Where a file cannot be locked at all, as on some network disks, the work goes on without the lock."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._held: Any = None

    def acquire(self, wait: bool = False) -> bool:
        """False if another holds it."""
        lock = locket.lock_file(self.path, timeout=None if wait else 0, retry_period=0.001)
        try:
            lock.acquire()
            self._held = lock
        except locket.LockError:
            return False
        except OSError:
            pass
        return True

    def release(self) -> None:
        if self._held is not None:
            self._held.release()
            self._held = None


@contextlib.contextmanager
def holding(path: Path) -> Iterator[None]:
    """Wait for the lock, and keep it to the end of the block."""
    lock = Lock(path)
    lock.acquire(wait=True)
    try:
        yield
    finally:
        lock.release()
