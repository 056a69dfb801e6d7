"""The DD/SDD notebook's table and its figures of runs, from their records."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from sdplite.problems.sdp import BlockSDP
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.figures import BLACK, METHOD_COLOURS, PALETTE, Styles, canvas, finish, png_bytes
from sdplite.repro.notebook.guests import GuestRuns
from sdplite.repro.notebook.session import show
from sdplite.repro.papers.dd_sdd.steps import Sweep


def show_picture(figure: Figure, description: str) -> None:
    """Display a figure that is not one of the paper's exhibits."""
    display(Image(png_bytes(figure), alt=description))


def table_row(sdp: BlockSDP, proposed: Record, alone: Record, optimum: Record) -> dict[str, Any]:
    return {
        "problem": sdp.name,
        "N": sdp.order,
        "M": sdp.constraints,
        "proposed_value": proposed["upper"],
        "proved_bound": proposed["lower"],
        "status": proposed["status"],
        "proposed_seconds": proposed["total_seconds"],
        "ibu_value": alone["value"][-1],
        "ibu_seconds": alone["seconds"][-1],
        "ibu_stalled": alone["stalled"],
        "optimum_lower": optimum["lower"],
        "optimum_upper": optimum["upper"],
    }


def as_costs(guests: GuestRuns) -> GuestRuns:
    """Guests' runs with the paper's sign: it minimises."""
    return {key: record | {name: -record[name] for name in ("value", "bound")} for key, record in guests.items()}


def last_readings(guests: GuestRuns, problems: Mapping[str, BlockSDP]) -> dict[tuple[str, str], dict[str, float]]:
    """What Table 1 shows of each guest, by its label and the problem's name."""
    return {
        (label, problems[word].name): {column: record[column][-1] for column in ("value", "bound", "seconds")}
        for (label, word), record in guests.items()
    }


def show_rows(frame: pd.DataFrame | pd.Series, label: str) -> None:
    """Display a small table with its index as the first column."""
    show(frame.rename_axis(label).reset_index())


def evolution_figure(
    sweep: Sweep, optimum: Record, guests: GuestRuns | None = None, guest_styles: Styles | None = None
) -> Figure:
    styles: dict[str, Mapping[str, Any]] = {
        "DD, 1 decrease step": {"color": METHOD_COLOURS["DD"]},
        "SDD, 1 decrease step": {"color": METHOD_COLOURS["SDD"]},
        "SDD, 10 decrease steps": {"color": METHOD_COLOURS["SDD"], "linestyle": "dashed"},
    }
    runs = list(zip((sweep["dd", 1], sweep["sdd", 1], sweep["sdd", 10]), styles.values()))
    visiting = []
    for (label, _), record in (guests or {}).items():
        styles[label] = (guest_styles or {})[label]
        visiting.append((record, styles[label]))
    figure, (a, b, c, d) = canvas(4, 2, 2.3, sharex="col", sharey="row")
    for cost, error, shown in ((a, c, runs[:2]), (b, d, runs[1:])):
        for record, style in [*shown, *visiting]:
            cost.plot(record["seconds"], record["value"], **style)
            error.semilogy(record["seconds"], record["value"] - optimum["lower"], **style)
        error.set_xlabel("processor seconds")
    a.set_ylabel("cost")
    c.set_ylabel("cost − optimum")
    for panel, letter in zip((a, b, c, d), "abcd"):
        panel.set_title(f"({letter})", loc="left", fontsize=9)
    return finish(figure, styles, columns=3)


def run_time_figure(
    seconds: pd.Series, width: float = 0, guests: GuestRuns | None = None, guest_styles: Styles | None = None
) -> Figure:
    """`seconds` is indexed by cone and number of decrease steps. A guest's line is its time to a gap of `width`."""
    figure, (panel,) = canvas(height=3.0)
    styles: dict[str, dict[str, Any]] = {
        "DD": {"color": METHOD_COLOURS["DD"], "marker": "s"},
        "SDD": {"color": METHOD_COLOURS["SDD"], "marker": "o"},
    }
    for name, style in styles.items():
        panel.plot(seconds.loc[name.lower()], **style)
    longest = seconds.max()
    for (label, _), record in (guests or {}).items():
        style = {"color": (guest_styles or {})[label]["color"]}
        times = record["seconds"][record["value"] - record["bound"] <= width]
        if len(times):
            panel.axhline(times[0], **style)
            longest = max(longest, times[0])
        styles[label if len(times) else f"{label}: did not reach this gap"] = style
    panel.set(xlabel="decrease steps per phase", ylabel="processor seconds", ylim=(0, 1.1 * longest))
    panel.set_xticks(seconds.index.unique(level=1))
    return finish(figure, styles)


def basis_updates_figure(as_printed: Record, ridges: Mapping[float, Record], optimum: Record) -> Figure:
    figure, (panel,) = canvas(height=2.8)
    styles = {"no ridge, as printed": {"color": BLACK}}
    styles |= {f"ridge {ridge:g}": {"color": colour} for ridge, colour in zip(ridges, PALETTE)}
    for record, style in zip([as_printed, *ridges.values()], styles.values()):
        panel.semilogy(record["value"] - optimum["lower"], **style)
    panel.set(xlabel="basis updates", ylabel="cost − optimum")
    return finish(figure, styles)
