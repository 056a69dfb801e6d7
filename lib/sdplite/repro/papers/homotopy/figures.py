"""The figures of both homotopy notebooks: one panel for each problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from sdplite.repro.notebook.figures import BLACK, GREY, Styles, canvas, finish

AXIS_LABELS = {
    "iteration": "iteration",
    "seconds": "processor seconds",
    "gap": "relative gap",
    "value": "objective value",
}
LEAST_GAP = 1e-6  # the optima are known no better, and a guest may pass them
FIRST_SHOWN = 10  # iterations
PERCENT = FuncFormatter(lambda share, _: f"{100 * share:g} %")
LINE = {"linewidth": 1.2}
OPTIMUM = {"color": GREY, "linewidth": 0.8}
GUIDE = {"color": BLACK, "linewidth": 0.7, "linestyle": (0, (1, 2))}


def _gap_axis(panel: Any, gaps: pd.Series) -> None:
    """A logarithmic axis with a labelled tick at or below the least gap, and more ticks the fewer its decades."""
    least = max(gaps.min(), LEAST_GAP)
    multiples = (1, 2, 5) if least > 0.01 else (1, 3) if least > 0.003 else (1,)
    decade = 10 ** np.floor(np.log10(min(least, 0.5)))
    lowest_tick = max(multiple * decade for multiple in multiples if multiple == 1 or multiple * decade <= least)
    panel.set_yscale("log")
    panel.set_ylim(0.85 * lowest_tick, 1.3)
    panel.yaxis.set_major_locator(LogLocator(subs=multiples, numticks=99))
    panel.yaxis.set_major_formatter(PERCENT)
    panel.yaxis.set_minor_locator(NullLocator())


def _guide(panel: Any, shown: pd.DataFrame) -> None:
    """The theory's slope of −1/2, just above the last decade of the homotopy's gaps."""
    ends = shown["iteration"].max() * np.array([0.1, 1])
    latest = shown.loc[(shown["iteration"] >= ends[0]) & shown["sigma"].notna()].groupby("iteration")["gap"].max()
    panel.plot(ends, 1.4 * (latest * np.sqrt(latest.index)).max() / np.sqrt(ends), **GUIDE)


def small_multiples(
    traces: pd.DataFrame,
    x: str,
    y: str,
    styles: Styles,
    optima: Mapping[str, float] | None = None,
    columns: int = 3,
    guide: bool = False,
) -> Figure:
    """One panel for each `problem`, one line for each `curve`, and the same axes for all.

    Gaps get a log scale. Values are drawn as shares of their `optima`. The `guide` is for gaps against the iteration.
    """
    problems = list(dict.fromkeys(traces["problem"]))
    height = 1.6 if len(problems) > 9 else 2.1 if len(problems) > 1 else 3.5
    figure, axes = canvas(max(len(problems), 1), columns, height, sharex=True, sharey=True)
    first = traces.groupby("problem")["iteration"].transform("max").clip(upper=FIRST_SHOWN)
    traces = traces[traces["iteration"].to_numpy() >= first.to_numpy()]
    for problem, panel in zip(problems, axes):
        shown, unit = traces[traces["problem"] == problem], optima[problem] if optima else 1
        for curve, style in styles.items():
            line = shown[shown["curve"] == curve]
            panel.plot(line[x], line[y].clip(lower=LEAST_GAP) if y == "gap" else line[y] / unit, **LINE, **style)
        panel.set_title(f"{problem}: optimum {unit:.5g}" if optima else problem, parse_math=False, fontsize=9)
        if guide:
            _guide(panel, shown)
        if optima:
            panel.axhline(1, **OPTIMUM)
    for panel in axes[-columns:]:  # the last row may not be full
        panel.tick_params(labelbottom=True)
    shared = axes[0]
    if not problems:
        shared.text(0.5, 0.5, "none of this figure's problems was run", ha="center", transform=shared.transAxes)
    else:
        shared.set_xscale("log")
        shared.xaxis.set(major_locator=LogLocator(numticks=7), minor_locator=NullLocator())
        if y == "gap":
            _gap_axis(shared, traces[y])
        elif optima:
            shared.set_ylim(-0.03, 1.05)
            shared.yaxis.set_major_formatter(PERCENT)
    legend = {**styles, **({"optimum": OPTIMUM} if optima else {}), **({"slope −1/2": GUIDE} if guide else {})}
    label = AXIS_LABELS[y] + (", as a share of the optimum" if optima else "")
    return finish(figure, legend, AXIS_LABELS[x], label, columns=min((len(legend) + 1) // 2, 5))
