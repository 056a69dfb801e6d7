"""What `--plot` draws."""

from pathlib import Path

import numpy as np

from sdplite.io.atomic import replacing
from sdplite.problems.errors import InputError
from sdplite.problems.result import Result
from sdplite.repro.notebook.figures import BLACK, GREY, PALETTE, canvas, finish


def _printable(name: str) -> str:
    """With escapes for control characters, which SVG forbids, and for a file name's bytes that are not UTF-8."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in name)


def plot_bounds(result: Result, name: str, path: Path) -> None:
    """The bounds and their gap against time."""
    figure, (values, gaps) = canvas(2, 2, 3.0)
    columns = {
        "lower": "proved lower bound",
        "upper": "proved upper bound",
        "objective": "the method's value",
        "estimated_lower" if "estimated_lower" in result.trace else "estimated_upper": "estimate of the next bound",
    }
    styles = {}
    trace = {column: np.where(np.isfinite(numbers), numbers, np.nan) for column, numbers in result.trace.items()}
    for (column, label), colour, dash in zip(columns.items(), PALETTE, ("solid", "solid", "dashed", "dotted")):
        if column in trace:
            styles[label] = {"color": colour, "linestyle": dash, "marker": "."}
            values.plot(trace["seconds"], trace[column], **styles[label])
    if trace:
        with np.errstate(invalid="ignore"):
            gap = (trace["upper"] - trace["lower"]) / np.maximum(np.abs(trace["upper"]), np.abs(trace["lower"]))
        gaps.semilogy(trace["seconds"], np.maximum(gap, 1e-16), color=BLACK, marker=".")
    gaps.axhline(result.tol, color=GREY)
    values.set(xlabel="seconds", ylabel="value")
    gaps.set(xlabel="seconds", ylabel="proved relative gap")
    values.set_title(_printable(name), parse_math=False)
    gaps.set_title(_printable(f"{result.method}: {result.status}"), parse_math=False)
    finish(figure, {**styles, "tolerance": {"color": GREY}}, columns=3)
    try:
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=140)
    except OSError as error:
        raise InputError(f"cannot write the plot: {error.strerror}", path) from None
