"""The command line."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence

from sdplite import __version__
from sdplite.io.formats import GRAPH_FORMATS, REPEATS
from sdplite.problems.errors import InputError
from sdplite.solvers.defaults import CENTERINGS, MAX_MEMORY, MAXCUT_TOLERANCES, MIXING_TOLERANCES, SDP_TOLERANCES

__all__ = ["main"]
EXIT_STATUS = "Exit status: 0 solved or verified, 1 any other end, 2 bad input."


def _add_reading(parser: argparse.ArgumentParser, graphs: bool = True) -> None:
    if graphs:
        parser.add_argument("--format", choices=GRAPH_FORMATS, help="the graph file's format, if it is misjudged")
    parser.add_argument(
        "--repeats", choices=REPEATS, default="once", help="count a repeated entry once, or add them up"
    )


def _add_solving(parser: argparse.ArgumentParser, tolerances: dict[str, float]) -> None:
    defaults = ", ".join(f"{tol:g} for {method}" for method, tol in tolerances.items())
    parser.add_argument("--method", choices=tolerances, default=next(iter(tolerances)), help="default: %(default)s")
    parser.add_argument("--tol", type=float, help=f"the relative gap to prove (default: {defaults})")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best bounds so far")
    parser.add_argument("--max-iterations", type=int, default=10**5, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument("--out", metavar="SOLUTION.npz", help="store the solution, for `verify` and `load_solution`")
    parser.add_argument("--plot", metavar="FILE", help="draw the bounds against time (.png, .pdf or .svg)")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def build_parser() -> argparse.ArgumentParser:
    about = "Semidefinite programs by cheap steps, with proved bounds."
    parser = argparse.ArgumentParser("sdplite", description=about, epilog=EXIT_STATUS, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"sdplite {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    reproduce = command("reproduce", "regenerate the papers' tables and figures, with verdicts")
    reproduce.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="default: those of the four papers")
    reproduce.add_argument("--profile", choices=("quick", "paper"), default="quick", help="default: %(default)s")
    reproduce.add_argument("--out", metavar="DIR", help="default: figures/PROFILE")
    reproduce.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a notebook parameter",
    )
    where = reproduce.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, default=0, metavar="N", help="processes (default: one per core)")
    where.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the runs to a Dask cluster")
    reproduce.add_argument("--store", default="", metavar="DIR", help="the run store (default: in the user's cache)")
    reproduce.add_argument("--fresh", action="store_true", help="compute every run again")

    for name, purpose, tolerances in (
        ("maxcut", "bound a graph's Max-Cut relaxation, and find a cut", MAXCUT_TOLERANCES),
        ("mixing", "find the fastest-mixing rates for a graph whose weights are squared lengths", MIXING_TOLERANCES),
    ):
        solving = command(name, purpose)
        solving.add_argument("problem", metavar="FILE|G14", help="a graph file, or a Gset name from G1 to G54")
        _add_solving(solving, tolerances)
        _add_reading(solving)

    solve = command("solve", "solve an SDP in an SDPA file by LPs or SOCPs")
    solve.add_argument("problem", metavar="FILE", help="an SDPA file, sparse or dense")
    _add_solving(solve, SDP_TOLERANCES)
    solve.add_argument("--centering", choices=CENTERINGS, default=CENTERINGS[0], help="default: %(default)s")
    solve.add_argument("--decrease-steps", type=int, default=1, metavar="N", help="between centerings (default: 1)")
    solve.add_argument("--max-memory", type=float, default=MAX_MEMORY, metavar="GB", help="default: %(default)s")
    _add_reading(solve, graphs=False)

    verify = command("verify", "check a stored solution from the problem's data alone")
    verify.add_argument("problem", metavar="PROBLEM")
    verify.add_argument("solution", metavar="SOLUTION")
    _add_reading(verify)
    return parser


def _dispatch(options: argparse.Namespace) -> int:
    if options.command == "reproduce":
        from sdplite.repro.driver import reproduce

        flags = {name: getattr(options, name) for name in ("profile", "workers", "scheduler", "store", "fresh")}
        return reproduce(options.notebooks, flags | {"output_dir": options.out or ""}, dict(options.parameters))
    from sdplite.repro import commands

    return commands.verify(options) if options.command == "verify" else commands.solve(options)


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot show must not end the run
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("sdplite"), logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        return _dispatch(options)
    except InputError as error:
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
