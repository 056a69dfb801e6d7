"""The commands and their flags. The solving commands come from the table of problem kinds."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from sdplite import __version__
from sdplite.io.formats import REPEATS
from sdplite.problems.kinds import KINDS, Kind, load

EXIT_STATUS = "Exit status: 0 solved or verified, 1 any other end, 2 bad input."


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: Any = None) -> None:
        """Recent Pythons hide a failure to write the help or the version, which would then end with status 0."""
        if file is sys.stdout:
            print(message, end="")
        else:
            super()._print_message(message, file)


def _reading_flags(*kinds: Kind) -> dict[str, dict[str, Any]]:
    formats = list(dict.fromkeys(name for kind in kinds for name in load(kind.formats)))
    return {
        "format": {"choices": formats, "help": "the file's format, if it is misjudged"},
        "repeats": {"choices": REPEATS, "default": "once", "help": "count a repeated entry once, or add them up"},
    }


def _add_flags(parser: argparse.ArgumentParser, names: Iterable[str], flags: dict[str, dict[str, Any]]) -> None:
    for name in names:
        parser.add_argument("--" + name.replace("_", "-"), **flags[name])


def _add_solving(parser: argparse.ArgumentParser, kind: Kind) -> None:
    methods = f"{', '.join(kind.choices)}, or your own as FILE.py:NAME or MODULE:NAME (default: {kind.choices[0]})"
    parser.set_defaults(kind=kind)
    parser.add_argument("problem", metavar=kind.argument[0], help=kind.argument[1])
    parser.add_argument("--method", help=methods)
    parser.add_argument("--tol", type=float, help="the relative gap to prove (each method has its own default)")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then return the best bounds so far")
    parser.add_argument("--max-iterations", type=int, default=10**5, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument("--out", metavar="SOLUTION.npz", help="store the solution, for `verify` and `load_solution`")
    parser.add_argument("--plot", metavar="FILE", help="draw the bounds against time (.png, .pdf or .svg)")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    _add_flags(parser, kind.solving, kind.solving)
    _add_flags(parser, kind.posing, kind.posing)
    _add_flags(parser, kind.reading, _reading_flags(kind))


def build_parser() -> argparse.ArgumentParser:
    about = "Semidefinite programs by cheap steps, with proved bounds."
    parser = _Parser("sdplite", description=about, epilog=EXIT_STATUS, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"sdplite {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    reproduce = command("reproduce", "regenerate the papers' tables and figures, with verdicts")
    reproduce.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="default: those of the four papers")
    reproduce.add_argument("--profile", choices=("quick", "paper"), default="quick", help="default: %(default)s")
    reproduce.add_argument("--out", metavar="DIR", help="default: figures/PROFILE, or figures/sweep")
    reproduce.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a notebook parameter",
    )
    reproduce.add_argument(
        "--over",
        action="append",
        default=[],
        metavar="NAME=A,B",
        help="run every combination of these values, and gather them; lists go in a JSON array",
    )
    where = reproduce.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, default=0, metavar="N", help="processes (default: one per core)")
    where.add_argument("--scheduler", default="", metavar="ADDRESS", help="send the runs to a Dask cluster")
    reproduce.add_argument("--store", default="", metavar="DIR", help="the run store (default: in the user's cache)")
    reproduce.add_argument("--fresh", action="store_true", help="compute every run again")
    gather = command("gather", "put the tables and verdicts of many output folders side by side")
    gather.add_argument("folder", metavar="DIR", help="it is searched for the notebooks' folders")
    notebooks = command("notebooks", "copy the notebooks, to edit or to give to papermill; no file is overwritten")
    notebooks.add_argument("folder", metavar="DIR")

    for kind in KINDS.values():
        _add_solving(command(kind.command, kind.purpose), kind)

    verify = command("verify", "check a stored solution from the problem's data alone")
    verify.add_argument("problem", metavar="PROBLEM")
    verify.add_argument("solution", metavar="SOLUTION", help="a file from --out, or one that CSDP wrote")
    _add_flags(verify, flags := _reading_flags(*KINDS.values()), flags)
    return parser
