"""The look of all figures: one colour per method, from Okabe and Ito's colour-blind-safe palette."""

import io
import math
from collections.abc import Mapping
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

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
# From Paul Tol's colour-blind-safe schemes. No method of a paper has one of these.
GUEST_COLOURS = ("#EE3377", "#332288", "#999933", "#882255", "#44AA99")
GUEST_MARKERS = "osD^vP"
DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (5, 1, 1, 1, 1, 1)))
PAGE_WIDTH = 7.5  # inches
STYLE = {"font.size": 9, "axes.titlesize": 9, "axes.grid": True, "grid.alpha": 0.25, "lines.linewidth": 1.1}
Styles = Mapping[str, Mapping[str, Any]]  # the legend's entries, with the keywords of their lines


def dashes(index: int) -> Any:
    """A line style for each index: beyond those of `DASHES`, a dash with ever more dots."""
    return DASHES[index] if index < len(DASHES) else (0, (5, 1, *(1, 1) * (index - 2)))


def guest_style(index: int) -> dict[str, Any]:
    """The markers are the points at which a guest's value was proved."""
    colour, marker = GUEST_COLOURS[index % len(GUEST_COLOURS)], GUEST_MARKERS[index % len(GUEST_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 2.5}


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


def png_bytes(figure: Figure) -> bytes:
    """Line plots have few colours, so a palette makes the file a third of the size."""
    from PIL import Image

    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=140)
    Image.open(full).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        small, "png", optimize=True
    )
    return small.getvalue()
