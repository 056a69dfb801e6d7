"""Pictures that explain the method. None is an exhibit of the papers."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from sdplite.arrays import Array
from sdplite.problems.graph import Graph
from sdplite.repro.notebook.figures import (
    BLACK,
    BLUE,
    DASHES,
    GREY,
    METHOD_COLOURS,
    ORANGE,
    SKY,
    canvas,
    finish,
    png_bytes,
)

DOT = {"marker": "o", "linestyle": ""}
OPTIMUM = {"color": BLACK, "linestyle": "dashed", "linewidth": 0.8}


def show_picture(figure: Figure, description: str) -> None:
    display(Image(png_bytes(figure), alt=description))


def draw_cut(network: nx.Graph, sides: Array) -> None:
    """`sides` has a sign for each vertex, in the graph's order."""
    figure, (panel,) = canvas(height=2.4)
    side, places = dict(zip(network, sides > 0)), nx.kamada_kawai_layout(network)
    dashes = ["solid" if side[tail] != side[head] else "dotted" for tail, head in network.edges]
    colours = [ORANGE if side[vertex] else SKY for vertex in network]
    nx.draw_networkx(network, places, with_labels=False, node_color=colours, node_size=150, style=dashes, ax=panel)
    panel.set_axis_off()
    styles: dict[str, Any] = {"one side": DOT | {"color": ORANGE}, "the other": DOT | {"color": SKY}}
    styles |= {"cut": {"color": BLACK}, "not cut": {"color": BLACK, "linestyle": "dotted"}}
    show_picture(finish(figure, styles), "A graph with its vertices on two sides, and the edges between them")


def draw_barrier(ts: list[float]) -> None:
    """V for the smallest case: maximise x over [0, 1], with the barrier on x ≤ 1. Its minimiser is 1 − 1/t."""
    figure, (panel,) = canvas(height=2.4)
    x, styles = 1 - np.geomspace(1, 1e-9, 2000), {}
    for t, dashes in zip(ts, ("dotted", "dashdot", "solid")):
        styles[f"V for t = {t:g}"] = style = {"color": METHOD_COLOURS["CG"], "linestyle": dashes}
        panel.plot(x, -x - np.log(1 - x) / t, **style)
        panel.plot(1 - 1 / t, 1 / t - 1 + np.log(t) / t, color=BLACK, **DOT)
    panel.plot(x, -x, color=GREY)
    panel.set(xlabel="x", ylabel="value", xlim=(0, 1.02), ylim=(-1.05, 0.3))
    styles |= {"g(x) = −x": {"color": GREY}, "the central path": DOT | {"color": BLACK}}
    show_picture(
        finish(figure, styles, columns=5), "As t grows, the minimiser of V approaches the boundary from inside"
    )


def draw_rounds(runs: Mapping[str, pd.DataFrame], optimum: float) -> None:
    """Runs with a row for each step. On the right, the first run's `gap` over the `eta` of its round."""
    figure, (values, gaps) = canvas(2, columns=2, height=2.5)
    styles = {
        name: {"color": METHOD_COLOURS[name]} if name in METHOD_COLOURS else {"color": BLUE, "linestyle": dashes}
        for name, dashes in zip(runs, DASHES)
    }
    for name, run in runs.items():
        values.semilogx(run.index + 1, run["value"], **styles[name])
    values.axhline(optimum, **OPTIMUM)
    values.set(xlabel="step", ylabel="value")
    name, first = next(iter(runs.items()))
    gaps.loglog(first.index + 1, first["gap"], linewidth=0.7, **styles[name])
    gaps.loglog(first.index + 1, first["eta"], color=GREY, drawstyle="steps-post")
    gaps.set(xlabel="step", ylabel="Gap, and η")
    legend = {**styles, "optimum": OPTIMUM, "η": {"color": GREY}}
    show_picture(
        finish(figure, legend, columns=5), "The value rises to the optimum while each round brings the gap below η"
    )


def draw_repair(run: pd.DataFrame, optimum: float) -> None:
    """CGAL's `value`, its value when `repaired`, and the `largest` and `least` diagonal entries."""
    figure, (values, diagonal) = canvas(2, columns=2, height=2.5)
    repaired, raw = {"color": METHOD_COLOURS["CGAL"]}, {"color": GREY}
    values.semilogx(run.index + 1, run["value"], **raw)
    values.semilogx(run.index + 1, run["repaired"], **repaired)
    values.axhline(optimum, **OPTIMUM)
    values.set(xlabel="step", ylabel="value")
    diagonal.semilogx(run.index + 1, run[["largest", "least"]], **raw)
    diagonal.axhline(1, **OPTIMUM)
    diagonal.set(xlabel="step", ylabel="largest and least Xᵢᵢ")
    legend: dict[str, Any] = {"CGAL's X": raw, "after repair": repaired, "at the optimum": OPTIMUM}
    show_picture(
        finish(figure, legend), "CGAL's diagonal approaches 1 from both sides, and its repaired value the optimum"
    )


def draw_unfolding(graph: Graph, gram: Array, rates: Array) -> None:
    """The two main axes of the optimal positions, with each edge as wide as its rate."""
    figure, (panel,) = canvas(height=2.6)
    centring = np.eye(graph.nodes) - 1 / graph.nodes
    variances, axes = np.linalg.eigh(centring @ gram @ centring)
    places = axes[:, :-3:-1] * np.sqrt(np.maximum(variances[:-3:-1], 0))
    for tail, head, share in zip(graph.tails, graph.heads, rates / rates.max()):
        style = {"color": BLACK, "linewidth": 0.5 + 3 * share} if share > 1e-3 else {"color": GREY, "linestyle": ":"}
        panel.plot(*places[[tail, head]].T, **style)
    panel.plot(*places.T, color=ORANGE, **DOT)
    panel.set_aspect("equal")
    panel.set_axis_off()
    legend: dict[str, Any] = {"a taut edge, as wide as its rate": {"color": BLACK, "linewidth": 2}}
    legend["an edge with the rate 0"] = {"color": GREY, "linestyle": ":"}
    show_picture(finish(figure, legend), "A graph pulled apart as far as its edges allow")
