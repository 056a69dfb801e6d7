"""The paper's four plots of the gap, and the pictures that explain its method."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from IPython.display import Image, display
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from sdplite.arrays import Array
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.figures import (
    BLACK,
    BLUE,
    GREY,
    METHOD_COLOURS,
    ORANGE,
    PALETTE,
    SKY,
    VERMILION,
    Styles,
    canvas,
    finish,
    png_bytes,
)
from sdplite.repro.notebook.guests import GuestRuns
from sdplite.repro.papers.frank_wolfe_maxcut.readings import last_steps, least_gaps, proved_gaps

FRANK_WOLFE = METHOD_COLOURS["Frank-Wolfe"]
LEAST_GAP = 1e-6  # a guest's smaller gaps are drawn here, so that the paper's curves stay readable
GUIDES: dict[int, dict[str, Any]] = {
    1: {"color": GREY, "linestyle": "dashed"},
    2: {"color": GREY, "linestyle": "dotted", "linewidth": 1.6},
}


def colours_of(groups: Iterable[str]) -> dict[str, str]:
    return {group: PALETTE[index % len(PALETTE)] for index, group in enumerate(dict.fromkeys(groups))}


def shades_of(sizes: Sequence[int]) -> dict[str, Any]:
    return {
        f"n = {size:,}": colormaps["viridis"](shade) for size, shade in zip(sizes, np.linspace(0.95, 0, len(sizes)))
    }


def _draw_guides(panel: Any, longest: Record) -> None:
    """Slopes −1 and −2, just to the right of the longest curve's last decade, which is where slopes are fitted."""
    last = last_steps(longest)
    if not last.any():
        return
    steps, gaps = longest["iteration"][last], least_gaps(longest)[last]
    first_step = 1.15 * np.max(steps * np.sqrt(gaps / gaps[0]))  # so that slope −2 clears the whole curve
    stretch = np.array([1, np.sqrt(10)])
    for power, style in GUIDES.items():
        panel.loglog(first_step * stretch, gaps[0] / stretch**power, **style)


def convergence(
    curves: Sequence[tuple[str, Record]],
    colours: Mapping[str, Any],
    columns: int = 5,
    guests: GuestRuns | None = None,
    guest_styles: Styles | None = None,
) -> Figure:
    """The least RFWgap so far against the iteration, one line for each (group, record), with two slopes to compare."""
    figure, (panel,) = canvas(height=4.2)
    for group, record in curves:
        panel.loglog(record["iteration"][1:], least_gaps(record)[1:], color=colours[group], linewidth=0.9)
    _draw_guides(panel, max((record for _, record in curves), key=lambda record: record["iteration"][-1]))
    styles: dict[str, Mapping[str, Any]] = {group: {"color": colour} for group, colour in colours.items()}
    for (label, _), record in (guests or {}).items():
        style = styles[f"{label}: proved gap"] = (guest_styles or {})[label]
        panel.loglog(record["iteration"], np.maximum(proved_gaps(record), LEAST_GAP), linewidth=0.9, **style)
    panel.set(xlabel="iteration", ylabel="least RFWgap so far")
    return finish(figure, styles | {f"slope −{power}": style for power, style in GUIDES.items()}, columns=columns)


def show_picture(figure: Figure, description: str) -> None:
    """Display a figure that is not one of the paper's exhibits."""
    display(Image(png_bytes(figure), alt=description))


def _draw_sides(panel: Any, network: nx.Graph, sides: Array, places: Mapping[Any, Array]) -> Styles:
    """Vertices coloured by their side, in the order in which the graph lists them. Returns the legend."""
    side = dict(zip(network, sides > 0))
    across = [(tail, head) for tail, head in network.edges if side[tail] != side[head]]
    inside = [(tail, head) for tail, head in network.edges if side[tail] == side[head]]
    nx.draw_networkx_edges(network, places, across, edge_color=BLACK, ax=panel)
    nx.draw_networkx_edges(network, places, inside, edge_color=GREY, style="dotted", width=1.5, ax=panel)
    colours = [ORANGE if side[vertex] else SKY for vertex in network]
    nx.draw_networkx_nodes(network, places, node_color=colours, node_size=160, ax=panel)
    panel.set_axis_off()
    return {
        "one side": {"color": ORANGE, "marker": "o", "linestyle": ""},
        "the other side": {"color": SKY, "marker": "o", "linestyle": ""},
        f"{len(across)} edges cut": {"color": BLACK},
        f"{len(inside)} not cut": {"color": GREY, "linestyle": "dotted"},
    }


def cut_figure(network: nx.Graph, sides: Array) -> Figure:
    figure, (panel,) = canvas(height=2.6)
    return finish(figure, _draw_sides(panel, network, sides, nx.kamada_kawai_layout(network)))


def draw_cut(network: nx.Graph, sides: Array) -> None:
    show_picture(cut_figure(network, sides), "A graph with its vertices on two sides, and the edges between them")


def draw_rounding(network: nx.Graph, rows: Array, normal: Array) -> None:
    """Unit `rows` that lie in a plane, the line with this `normal` in that plane, and the cut that the line makes."""
    figure, (vectors, graph) = canvas(2, columns=2, height=2.9)
    rows, normal = rows @ np.linalg.svd(rows)[2][:2].T, normal / np.linalg.norm(normal)
    sides, places, line = rows @ normal, nx.circular_layout(network), {"color": VERMILION, "linestyle": "dashed"}
    vectors.add_patch(Circle((0, 0), 1, fill=False, color=GREY, linewidth=0.5))
    for vertex, row, side in zip(network, rows, sides):
        vectors.arrow(0, 0, *row, color=ORANGE if side > 0 else SKY, width=0.02, length_includes_head=True)
        vectors.text(*1.15 * row, f"$r_{{{vertex}}}$", ha="center", va="center")
    vectors.plot(*np.outer([-normal[1], normal[0]], [-1.3, 1.3]), **line)
    vectors.arrow(0, 0, *0.45 * normal, color=VERMILION, width=0.008, head_width=0.06)
    vectors.text(*0.68 * normal, "ξ", color=VERMILION, ha="center", va="center")
    vectors.set(aspect="equal", xlim=(-1.35, 1.35), ylim=(-1.35, 1.35))
    vectors.set_axis_off()
    styles = _draw_sides(graph, network, sides, places)
    nx.draw_networkx_labels(network, places, font_size=8, ax=graph)
    graph.set_aspect("equal")
    description = "A random line splits five unit vectors, and with them the vertices of a pentagon"
    show_picture(finish(figure, {"hyperplane": line, **styles}, columns=5), description)


def draw_capped_root(alpha: float) -> None:
    """The square root and h of (10), with their slopes."""
    figure, (values, slopes) = canvas(2, columns=2, height=2.2)
    x = np.linspace(0, 1 / alpha**2, 401)[1:]
    y = np.minimum(alpha, 0.5 / np.sqrt(x))
    plain, capped = {"color": BLACK, "linestyle": "dashed"}, {"color": FRANK_WOLFE, "linewidth": 2}
    values.plot(x, x * y + 0.25 / y, **capped)
    values.plot(x, np.sqrt(x), **plain)
    values.set(xlabel="x", ylabel="value", ylim=(0, None))
    slopes.plot(x, y, **capped)
    slopes.plot(x, 0.5 / np.sqrt(x), **plain)
    slopes.set(xlabel="x", ylabel="slope", ylim=(0, 3 * alpha))
    styles: dict[str, Any] = {"√x": plain, f"h(x), with its slope capped at α = {alpha:g}": capped}
    show_picture(finish(figure, styles), "The square root, and the same with a straight piece near zero")


def draw_progress(values: Array, gaps: Array, optimum: float) -> None:
    """f between the bound that the gap gives and the optimum's root, and the error under RFWgap."""
    figure, (bounds, errors) = canvas(2, columns=2, height=2.5)
    steps, root = np.arange(len(values)), np.sqrt(optimum)
    own, bound, exact = {"color": FRANK_WOLFE}, {"color": BLUE}, {"color": BLACK, "linestyle": "dashed"}
    bounds.plot(steps, values, **own)
    bounds.plot(steps, values + gaps, **bound)
    bounds.axhline(root, linewidth=0.8, **exact)
    bounds.set(xlabel="iteration", ylabel="f, and f + gap", ylim=(0.8 * root, 1.3 * root))
    errors.loglog(steps[1:], (1 - values / root)[1:], **own)
    errors.loglog(steps[1:], (gaps / values)[1:], **bound)
    errors.set(xlabel="iteration", ylabel="relative error, and RFWgap")
    styles = {"the iterate": own, "the bound from the gap": bound, "√optimum": exact}
    show_picture(finish(figure, styles), "Two bounds that close in on the optimum")
