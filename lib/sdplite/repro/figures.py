"""The look of all figures: one colour per method, from Okabe and Ito's colour-blind-safe palette."""

import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter

from sdplite.io.atomic import replacing
from sdplite.problems.errors import InputError
from sdplite.problems.result import Result

BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#888888",
)  # fmt: skip
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
METHOD_COLOURS = {
    "CG": BLUE,
    "LCG": VERMILION,
    "CGAL": GREEN,
    "Frank-Wolfe": PURPLE,
    "Shinde": ORANGE,
    "SDD": SKY,
    "DD": BLACK,
}
DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (5, 1, 1, 1, 1, 1)))
PAGE_WIDTH = 7.5  # inches
STYLE = {"font.size": 9, "axes.titlesize": 9, "axes.grid": True, "grid.alpha": 0.25, "lines.linewidth": 1.1}
AXIS_LABELS = {
    "iteration": "iteration",
    "seconds": "processor seconds",
    "gap": "relative gap",
    "value": "objective value",
}
Styles = Mapping[str, Mapping[str, Any]]  # the legend's entries, with the keywords of their lines


def canvas(count: int = 1, columns: int = 1, height: float = 3.8, **shared: Any) -> tuple[Figure, list[Any]]:
    """A page-wide figure with `count` panels; `height` is per row."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    with rc_context(STYLE):
        figure = Figure(figsize=(PAGE_WIDTH, rows * height + 0.9), layout="constrained")
        axes = list(figure.subplots(rows, columns, squeeze=False, **shared).ravel())
    for unused in axes[count:]:
        unused.remove()
    for panel in axes[:count]:
        panel.tick_params(labelsize=8)
    return figure, axes[:count]


def finish(figure: Figure, styles: Styles, x: str = "", y: str = "", columns: int = 4) -> Figure:
    """Common axis labels, and a legend above the panels, where it covers nothing."""
    if x:
        figure.supxlabel(x, fontsize=10)
        figure.supylabel(y, fontsize=10)
    handles = [Line2D([], [], **style) for style in styles.values()]
    legend = figure.legend(
        handles, ["."] * len(handles), loc="outside upper center", ncols=columns, frameon=False, fontsize=9
    )
    for text, label in zip(legend.get_texts(), styles):  # set afterwards, so that `_` and `$` in a name stay as typed
        text.set(text=label, parse_math=False)
    return figure


def small_multiples(
    traces: pd.DataFrame, x: str, y: str, styles: Styles, optima: Mapping[str, float] | None = None, columns: int = 3
) -> Figure:
    """One panel for each `problem`, one line for each `curve`. Gaps get a log scale, and values their optimum."""
    problems = list(dict.fromkeys(traces["problem"]))
    figure, axes = canvas(
        max(len(problems), 1), columns, 1.45 if len(problems) > 9 else 2.0 if len(problems) > 1 else 3.5
    )
    for problem, panel in zip(problems, axes):
        shown = traces[(traces["problem"] == problem) & (traces["iteration"] >= 10)]
        for curve, style in styles.items():
            line = shown[shown["curve"] == curve]
            panel.plot(line[x], line[y], linewidth=1.0, **style)
        panel.set_title(problem, parse_math=False, fontsize=9)
        panel.set_xscale("log")
        panel.xaxis.set_minor_formatter(NullFormatter())
        if y == "gap":
            panel.set_yscale("log")
            panel.yaxis.set_minor_formatter(NullFormatter())
            panel.set_ylim(min(0.09, max(0.7 * shown[y].min(), 1e-6)), 1.3)
        else:
            panel.yaxis.set_major_locator(MaxNLocator(4))
        if optima is not None:
            panel.axhline(optima[problem], color=GREY, linewidth=0.8)
    if not problems:
        axes[0].text(0.5, 0.5, "none of this figure's problems was run", ha="center", transform=axes[0].transAxes)
    legend = {**styles, **({"optimum": {"color": GREY}} if optima is not None else {})}
    return finish(figure, legend, AXIS_LABELS[x], AXIS_LABELS[y])


def convergence(
    curves: Sequence[tuple[str, Mapping[str, Any]]], colours: Mapping[str, Any], columns: int = 4
) -> Figure:
    """The least RFWgap so far against the iteration, one line for each (group, record), with two slopes to compare."""
    figure, (panel,) = canvas(height=4.2)
    for group, record in curves:
        gaps = np.where(record["rfw_gap"] > 0, record["rfw_gap"], np.inf)
        panel.loglog(record["iteration"][1:], np.minimum.accumulate(gaps)[1:], color=colours[group], linewidth=0.9)
    steps = np.array([40.0, 1000.0])
    guides = {"slope −1": {"color": GREY, "linestyle": "dashed"}, "slope −2": {"color": GREY, "linestyle": "dotted"}}
    for power, style in enumerate(guides.values(), 1):
        panel.loglog(steps, 2 * (steps / steps[0]) ** -power, **style)
    panel.set(xlabel="iteration", ylabel="least RFWgap so far")
    return finish(
        figure, {**{group: {"color": colour} for group, colour in colours.items()}, **guides}, columns=columns
    )


def png_bytes(figure: Figure) -> bytes:
    """Line plots have few colours, so a palette makes the file a third of the size."""
    from PIL import Image

    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=140)
    Image.open(full).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        small, "png", optimize=True
    )
    return small.getvalue()


def plot_bounds(result: Result, name: str, path: Path) -> None:
    """What `--plot` draws."""
    figure, (values, gaps) = canvas(2, 2, 3.0)
    columns = {
        "lower": "proved lower bound",
        "upper": "proved upper bound",
        "objective": "the method's value",
        "estimated_upper": "estimated upper bound",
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
    values.set_title(name, parse_math=False)
    gaps.set_title(f"{result.method}: {result.status}")
    finish(figure, {**styles, "tolerance": {"color": GREY}}, columns=3)
    try:
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=140)
    except OSError as error:
        raise InputError(f"cannot write the plot: {error.strerror}", path) from None
