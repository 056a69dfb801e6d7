"""The figures of both homotopy notebooks: one panel for each problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from sdplite.repro.notebook.figures import BLACK, GREY, Styles, canvas, finish

AXIS_LABELS = {
    "iteration": "iteration",
    "seconds": "processor seconds",
    "gap": "relative gap",
    "value": "objective value",
}
LEAST_GAP = 1e-6  # the optima are known no better, and a guest may pass them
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
    panel.yaxis.set_major_formatter(FuncFormatter(lambda gap, _: f"{100 * gap:g} %"))
    panel.yaxis.set_minor_formatter(NullFormatter())


def small_multiples(
    traces: pd.DataFrame,
    x: str,
    y: str,
    styles: Styles,
    optima: Mapping[str, float] | None = None,
    columns: int = 3,
    guide: bool = False,
) -> Figure:
    """One panel for each `problem`, one line for each `curve`. Gaps get a log scale, and values their optimum.

    The `guide` is the theory's slope of −1/2, for gaps against the iteration.
    """
    problems = list(dict.fromkeys(traces["problem"]))
    figure, axes = canvas(
        max(len(problems), 1), columns, 1.45 if len(problems) > 9 else 2.0 if len(problems) > 1 else 3.5
    )
    for problem, panel in zip(problems, axes):
        own = traces[traces["problem"] == problem]
        shown = own[own["iteration"] >= min(10, own["iteration"].max())]
        for curve, style in styles.items():
            line = shown[shown["curve"] == curve]
            panel.plot(line[x], line[y].clip(lower=LEAST_GAP) if y == "gap" else line[y], linewidth=1.0, **style)
        panel.set_title(problem, parse_math=False, fontsize=9)
        panel.set_xscale("log")
        panel.xaxis.set_major_locator(LogLocator(numticks=7))
        panel.xaxis.set_minor_formatter(NullFormatter())
        if y == "gap":
            _gap_axis(panel, shown[y])
        else:
            panel.yaxis.set_major_locator(MaxNLocator(4))
        if guide:
            ends = shown[x].max() * np.array([0.1, 1])
            latest = shown.loc[(shown[x] >= ends[0]) & shown["sigma"].notna()].groupby(x)[y].max()
            panel.plot(ends, 1.4 * (latest * np.sqrt(latest.index)).max() / np.sqrt(ends), **GUIDE)
        if optima is not None:
            panel.axhline(optima[problem], **OPTIMUM)
    if not problems:
        axes[0].text(0.5, 0.5, "none of this figure's problems was run", ha="center", transform=axes[0].transAxes)
    legend = {**styles, **({} if optima is None else {"optimum": OPTIMUM}), **({"slope −1/2": GUIDE} if guide else {})}
    return finish(figure, legend, AXIS_LABELS[x], AXIS_LABELS[y], columns=min((len(legend) + 1) // 2, 5))
