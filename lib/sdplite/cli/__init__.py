"""The command line."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence

from sdplite.cli.parser import build_parser
from sdplite.cli.startup import quick_imports
from sdplite.problems.errors import InputError
from sdplite.problems.kinds import load

__all__ = ["main"]


def _dispatch(options: argparse.Namespace) -> int:
    if options.command in ("reproduce", "gather", "notebooks"):
        from sdplite.cli import experiments

        return getattr(experiments, options.command)(options)
    if options.command == "verify":
        from sdplite.cli.verify import verify

        return verify(options)
    from sdplite.cli.commands import solve

    return solve(options.kind, options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, by default the process's own, and return its exit status."""
    options = build_parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot show must not end the run
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("sdplite"), logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        if arguments is None and "kind" in options:
            with quick_imports():
                load(options.kind.solve)
        return _dispatch(options)
    except InputError as error:
        print(f"sdplite: error: {error}", file=sys.stderr)
        return 2
    except ImportError as error:
        if error.name != "numba":
            raise
        print(f"sdplite: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("sdplite: error: this machine has too little memory for the problem", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sdplite: interrupted", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
