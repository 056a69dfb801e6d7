"""Standard output and standard error, which may be closed, full, or unable to show a name."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from sdplite.problems.errors import InputError


def discard(stream: TextIO) -> None:
    """Python flushes the streams again as it exits, and would report the same failure with a status of its own."""
    with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def escape_what_cannot_be_shown() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextlib.contextmanager
def printing() -> Iterator[None]:
    """For a block that prints to standard output. A reader that has gone away raises `BrokenPipeError`."""
    try:
        try:
            yield
        finally:
            print(end="", flush=True)
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def remark(text: str, end: str = "\n") -> None:
    """Write to standard error. If that fails there is nobody to tell, and the work goes on."""
    if sys.stderr is None:
        return
    try:
        print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)
