"""Files that are replaced whole or not at all.

The content goes to a scratch file beside the target, which is then renamed. A process that is killed leaves its scratch
file behind, so each write removes those that are provably abandoned: the name shows that sdplite made the file on this
machine, and no process holds its lock.
"""

import contextlib
import hashlib
import os
import platform
import stat
import sys
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from sdplite.problems.errors import InputError

if sys.platform != "win32":
    import fcntl

PREFIX, SUFFIX = ".sdplite-", ".partial"
RENAMING_SECONDS = 60  # far more than a writer takes between closing its file and renaming it


def _scratch_name(token: str) -> str:
    """It ends in a checksum that covers the host, since the locks of another machine may not be visible here."""
    checksum = hashlib.sha256(os.fsencode(f"{token} {platform.node()}")).hexdigest()[:16]
    return f"{PREFIX}{token}-{checksum}{SUFFIX}"


def _is_scratch(entry: os.DirEntry[str]) -> bool:
    if not entry.name.startswith(PREFIX):
        return False
    token = entry.name.removeprefix(PREFIX).partition("-")[0]
    return entry.name == _scratch_name(token) and entry.is_file(follow_symlinks=False)


def _remove_if_abandoned(scratch: Path) -> None:
    """Raises `OSError` if it is in use. Windows needs no lock for that: it does not delete an open file."""
    if sys.platform == "win32":
        if time.time() - scratch.stat().st_mtime > RENAMING_SECONDS:
            scratch.unlink()
    else:
        with scratch.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            scratch.unlink()


def _sweep(folder: Path) -> None:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in filter(_is_scratch, entries):
            with contextlib.suppress(OSError):
                _remove_if_abandoned(Path(entry))


@contextlib.contextmanager
def _scratch_in(folder: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file, which stays locked to the end of the block even if it is closed before."""
    _sweep(folder)
    while True:
        scratch = folder / _scratch_name(uuid.uuid4().hex[:16])
        with contextlib.ExitStack() as stack:
            stack.callback(scratch.unlink, missing_ok=True)
            file = stack.enter_context(scratch.open("xb"))
            if sys.platform != "win32":
                lock = os.dup(file.fileno())
                stack.callback(os.close, lock)
                with contextlib.suppress(OSError):  # where there are no locks, nothing is swept either
                    fcntl.flock(lock, fcntl.LOCK_EX)
            if scratch.exists():  # or else another process swept it before we had the lock
                yield scratch, file
                return


def _target(path: str | os.PathLike[str]) -> Path:
    """Where the links lead. A loop of them, or a name that is too long, raises `OSError`."""
    target = Path(os.path.realpath(path))
    with contextlib.suppress(FileNotFoundError):
        if not stat.S_ISREG(target.stat().st_mode):
            raise OSError(0, "this is not a regular file", os.fspath(path))
    return target


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file to write that takes the place of `path` once it is complete and on disk."""
    target = _target(path)
    with _scratch_in(target.parent) as (scratch, file):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        scratch.replace(target)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


def require_writable(path: str | os.PathLike[str]) -> None:
    """Find out before any work is done whether `replacing` would succeed."""
    try:
        with _scratch_in(_target(path).parent):
            pass
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", path) from None
