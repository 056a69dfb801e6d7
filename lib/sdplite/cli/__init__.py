"""The command line."""

import argparse
import contextlib
import logging
import sys
import traceback
from collections.abc import Iterator, Sequence

from sdplite.cli.parser import build_parser
from sdplite.cli.startup import quick_imports
from sdplite.cli.streams import discard, escape_what_cannot_be_shown, printing, remark
from sdplite.problems.errors import InputError
from sdplite.problems.kinds import load

__all__ = ["main"]


def _dispatch(options: argparse.Namespace) -> int:
    if options.command == "reproduce":
        from sdplite.repro.report.driver import reproduce

        flags = {name: getattr(options, name) for name in ("profile", "workers", "scheduler", "store", "fresh")}
        return reproduce(options.notebooks, flags | {"output_dir": options.out or ""}, dict(options.parameters))
    if options.command == "verify":
        from sdplite.cli.verify import verify

        return verify(options)
    from sdplite.cli.commands import solve

    return solve(options.kind, options)


@contextlib.contextmanager
def _logging_to_standard_error() -> Iterator[None]:
    logger = logging.getLogger("sdplite")
    handler = logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        remark("", end="")  # a line of the log that could not be written must not change the exit status


def _came_from_a_solver(error: OSError) -> bool:
    """Ours touch no files while they run, so it is a fault in a user's method, whose author needs the traceback."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(module.startswith("sdplite.solvers.") for module in modules)


def _refuse(cause: object) -> int:
    remark(f"sdplite: error: {cause}")
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, by default the process's own, and return its exit status."""
    escape_what_cannot_be_shown()
    try:
        with _logging_to_standard_error():
            with printing():
                options = build_parser().parse_args(arguments)
            if arguments is None and "kind" in options:
                with quick_imports():
                    load(options.kind.solve)
            return _dispatch(options)
    except InputError as error:
        return _refuse(error)
    except ImportError as error:
        if error.name != "numba":
            raise
        return _refuse(error)
    except MemoryError:
        return _refuse("this machine has too little memory for the problem")
    except KeyboardInterrupt:
        remark("sdplite: interrupted")
        return 1
    except BrokenPipeError:
        discard(sys.stdout)
        return 1
    except OSError as error:
        if _came_from_a_solver(error):
            raise
        return _refuse(InputError(error.strerror or str(error), error.filename))
