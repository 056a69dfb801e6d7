"""The command line."""

import argparse
import contextlib
import logging
import sys
import traceback
from collections.abc import Iterator, Sequence

from sdplite.cli import experiments
from sdplite.cli.parser import build_parser
from sdplite.cli.startup import quick_imports
from sdplite.cli.streams import discard, escape_what_cannot_be_shown, printing, remark
from sdplite.problems.errors import InputError
from sdplite.problems.kinds import load

__all__ = ["main"]


def _dispatch(options: argparse.Namespace) -> int:
    if options.command in ("reproduce", "gather", "notebooks"):
        return getattr(experiments, options.command)(options)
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


def _arose_in_users_method(error: BaseException, options: argparse.Namespace | None) -> bool:
    """Whether a solver raised it while it had a method `file.py:name`, whose author needs the traceback."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__))
    has_users_method = ":" in (getattr(options, "method", None) or "")
    return has_users_method and any(module.startswith("sdplite.solvers.") for module in modules)


def _refuse(cause: object) -> int:
    remark(f"sdplite: error: {cause}")
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, by default the process's own, and return its exit status."""
    escape_what_cannot_be_shown()
    options = None
    try:
        with _logging_to_standard_error():
            with printing():
                options = build_parser().parse_args(arguments)
            if arguments is None and "kind" in options:
                with quick_imports():
                    load(options.kind.solve)
            elif arguments is None and options.command == "reproduce":
                with quick_imports():
                    experiments.load_driver()
            return _dispatch(options)
    except InputError as error:
        return _refuse(error)
    except ImportError as error:
        if error.name != "numba":
            raise
        return _refuse(error)
    except KeyboardInterrupt:
        remark("sdplite: interrupted")
        return 1
    except (MemoryError, OSError) as error:
        if _arose_in_users_method(error, options):
            raise
        if isinstance(error, MemoryError):
            return _refuse("this machine has too little memory for the problem")
        if isinstance(error, BrokenPipeError):
            discard(sys.stdout)
            return 1
        return _refuse(InputError(error.strerror or str(error), error.filename))
