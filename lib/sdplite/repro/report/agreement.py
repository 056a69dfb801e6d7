"""One plot for each paper: how far our numbers are from the published ones."""

import io
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from sdplite.repro.notebook.figures import GREY, METHOD_COLOURS, VERMILION, canvas, finish
from sdplite.repro.notebook.synopsis import Synopsis
from sdplite.repro.report.exhibits import printed, view_of
from sdplite.repro.report.outputs import Output

SMALL_ERROR = 0.05  # if no judged cell is further off, an axis of factors would show nothing
LINEAR_PERCENT = 0.1  # smaller errors are mostly the rounding of the printed numbers


def compared_cells(output: Output, synopsis: Synopsis) -> pd.DataFrame:
    """A row for each plotted cell that has both numbers."""
    parts = [pd.DataFrame(columns=["panel", "method", "fitted", "ours", "published"])]
    for number in sorted(output.tables.keys() & synopsis.views.keys()):
        rows, view = view_of(output, number, synopsis.views[number])
        for column in (column for column in view.columns if column.panel):
            kind = {"panel": column.panel, "method": column.method or rows["method"], "fitted": column.fitted}
            numbers = {"ours": rows[column.name].abs(), "published": printed(rows, column).abs()}
            parts.append(pd.DataFrame(kind | numbers))
    return pd.concat(parts[1:] or parts, ignore_index=True).dropna()


def _style(method: str, fitted: bool) -> dict[str, object]:
    colour = METHOD_COLOURS.get(method, VERMILION)
    return {"color": colour, "marker": "o", "linestyle": "", "markerfacecolor": "none" if fitted else colour}


def _scale_errors(panel: Any, heights: pd.Series, as_factor: bool) -> None:
    """Factors go on a logarithmic axis. So do percentages, on both sides of 0, unless they are small."""
    panel.axhline(1 if as_factor else 0, color=GREY, linewidth=0.8, zorder=1)
    if as_factor:
        reach = 1.2 * max(2, heights.max(), 1 / heights.min())
        panel.set_yscale("log", base=2 if reach < 20 else 10)
        panel.set(ylim=(1 / reach, reach), ylabel="ours ÷ published")
    else:
        reach = max(2 * heights.abs().max(), 1.5 * LINEAR_PERCENT)
        panel.set_yscale("symlog", linthresh=LINEAR_PERCENT)
        panel.set(ylim=(-reach, reach), ylabel="ours is larger by, %")
    left, right = panel.get_xlim()
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 100 * left else (1,), numticks=5))
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())


def agreement_plot(cells: pd.DataFrame) -> tuple[str, str] | None:
    """The plot as SVG, and its caption. There is none if the run has no cell of the paper's."""
    shown = cells[(cells["ours"] > 0) & (cells["published"] > 0)]
    if shown.empty:
        return None
    figure, panels = canvas(shown["panel"].nunique(), 2, 2.9)
    styles = {}
    for panel, (title, own) in zip(panels, shown.groupby("panel", sort=False)):
        ratios = own["ours"] / own["published"]
        as_factor = own["fitted"].all() or (ratios[~own["fitted"]] - 1).abs().max() > SMALL_ERROR
        heights = ratios if as_factor else 100 * (ratios - 1)
        for (method, fitted), points in own.groupby(["method", "fitted"], sort=False):
            style = styles[f"{method}, fitted" if fitted else method] = _style(method, fitted)
            panel.plot(points["published"], heights[points.index], markersize=2.5 if len(own) > 200 else 5, **style)
        panel.set(xscale="log", xlabel="published")
        panel.set_title(title, fontsize=10)
        _scale_errors(panel, heights, as_factor)
    picture = io.StringIO()
    with rc_context({"svg.hashsalt": "sdplite"}):  # the same numbers give the same file
        finish(figure, styles).savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    caption = f"Our errors in {len(shown)} published cells, by magnitude. On the grey line the two are equal."
    if shown["fitted"].any():
        caption += " A hollow point gets no verdict, since one of our settings is inferred from it."
    if len(shown) < len(cells):
        caption += f" A ratio cannot show {len(cells) - len(shown)} more, in which a number is 0."
    return picture.getvalue(), caption
