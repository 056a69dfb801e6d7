"""Pictures of the planar spectrahedron: the cones, a run, and the paper's Figures 1 and 2."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sdplite.arrays import Array
from sdplite.repro.notebook.figures import (
    BLUE,
    GREEN,
    GREY,
    METHOD_COLOURS,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    canvas,
    finish,
)
from sdplite.repro.papers.dd_sdd.spectrahedron import (
    BOUNDARY,
    START,
    PlanarRun,
    ball,
    centre,
    matrix_at,
    point_of_the_proof,
    reach,
)

Styles = dict[str, dict[str, Any]]
FEASIBLE: Styles = {"feasible set": {"color": "#e4e4e4", "linewidth": 8}}
PATH: Styles = {"central path": {"color": GREY, "linestyle": "dashed"}}


def _draw_feasible_set(panel: Any) -> None:
    panel.fill(*BOUNDARY, facecolor=FEASIBLE["feasible set"]["color"])
    panel.set(xlabel="x, the cost", ylabel="y")
    panel.grid(False)
    panel.locator_params(nbins=5)


def _draw_central_path(panel: Any) -> None:
    optimum = BOUNDARY[0].min()
    costs = optimum + np.geomspace(1e-3, START[0] - optimum, 80)
    panel.plot(*np.transpose([centre(cost) for cost in costs]), **PATH["central path"])


def cones_figure() -> Figure:
    """DD ⊂ SDD ⊂ PSD, in the basis of a point in the middle and of one near the boundary."""
    figure, panels = canvas(2, 2, 2.7, sharey=True)
    cones: Styles = {name: {"color": METHOD_COLOURS[name]} for name in ("SDD", "DD")}
    points: Styles = {
        "current point": {"color": VERMILION, "marker": "o", "markersize": 4, "linestyle": "none"},
        "optimum": {"color": GREEN, "marker": "*", "markersize": 9, "linestyle": "none"},
    }
    places = {"from the middle": np.zeros(2), "from near the boundary": np.array([-0.3, 0.81])}
    for panel, (title, place) in zip(panels, places.items()):
        _draw_feasible_set(panel)
        for name, style in cones.items():
            panel.plot(*reach(place, name.lower()), **style)
        panel.plot(*place, **points["current point"])
        panel.plot(*BOUNDARY[:, BOUNDARY[0].argmin()], **points["optimum"])
        panel.set_title(title, fontsize=9)
        panel.label_outer()
    return finish(figure, FEASIBLE | cones | points, columns=5)


def centering_figure(places: Array) -> Figure:
    """The level curves of log det X, a decrease step from places[0], and the centering steps that follow it."""
    figure, (panel,) = canvas(height=3.2)
    styles: Styles = {
        "equal log det X": {"color": SKY, "linewidth": 0.8},
        "decrease step": {"color": VERMILION, "marker": "o", "markersize": 3},
        "centering steps": {"color": BLUE, "marker": "."},
    }
    _draw_feasible_set(panel)
    grid = np.stack(np.meshgrid(*(np.linspace(side.min(), side.max(), 160) for side in BOUNDARY)), axis=-1)
    log_det = np.log(np.maximum(np.linalg.eigvalsh(matrix_at(grid)), 1e-12)).sum(axis=-1)
    levels = log_det.max() - np.geomspace(4, 0.05, 8)
    panel.contour(*grid.transpose(2, 0, 1), log_det, levels, colors=SKY, linewidths=0.8, linestyles="solid")
    _draw_central_path(panel)
    panel.plot(*places[:2].T, **styles["decrease step"])
    panel.plot(*places[1:].T, **styles["centering steps"])
    return finish(figure, FEASIBLE | PATH | styles, columns=5)


def agreement_figure(plain: Array, library: Array) -> Figure:
    """The places of the notebook's own loop, joined, and the library's on top of them."""
    figure, (panel,) = canvas(height=3.0)
    styles: Styles = {
        "the loop above": {"color": METHOD_COLOURS["DD"], "marker": "."},
        "the library": {"color": VERMILION, "marker": "o", "markerfacecolor": "none", "linestyle": "none"},
    }
    _draw_feasible_set(panel)
    _draw_central_path(panel)
    for places, style in zip((plain, library), styles.values()):
        panel.plot(*places.T, **style)
    return finish(figure, FEASIBLE | PATH | styles)


def phases_figure(run: PlanarRun) -> Figure:
    figure, (whole, last) = canvas(2, 2, 3.2)
    moves: Styles = {
        "decrease": {"color": VERMILION, "marker": "o", "markersize": 3},
        "centering": {"color": BLUE, "marker": "."},
    }
    for panel in (whole, last):
        _draw_feasible_set(panel)
        _draw_central_path(panel)
        for index, kind in enumerate(run.kinds):
            if kind in moves:
                panel.plot(*run.places[index - 1 : index + 1].T, **moves[kind])
    late = np.array([run.after("decrease")[-1], run.places[-1]])
    (x, y), margin = late.mean(axis=0), 2 * np.ptp(late, axis=0).max()
    last.set(xlim=(x - margin, x + margin), ylim=(y - margin, y + margin))
    last.set_title("the last centering phase", fontsize=9)
    whole.set_title("the whole run", fontsize=9)
    return finish(figure, FEASIBLE | PATH | {f"{kind} step": style for kind, style in moves.items()})


def balls_figure(run: PlanarRun) -> Figure:
    figure, (panel,) = canvas(height=4.4)
    _draw_feasible_set(panel)
    _draw_central_path(panel)
    inexact = run.after("centred")[0]
    exact = centre(inexact[0])
    regions = {
        "SDD in the inexact centre's basis": (reach(inexact, "sdd"), METHOD_COLOURS["SDD"]),
        "ball around the inexact centre, Φ′ = 1": (ball(inexact, 1.0), GREEN),
        "ball around the exact centre, Φ = 1/4": (ball(exact, 0.25), ORANGE),
    }
    for outline, colour in regions.values():
        panel.plot(*outline, color=colour)
    points = [
        ("$X_L$", inexact, GREEN, (6, -10)),
        ("$X_t$", exact, ORANGE, (6, 4)),
        (r"$\hat X$", point_of_the_proof(exact, 0.25), PURPLE, (-14, 5)),
    ]
    for label, place, colour, offset in points:
        panel.plot(*place, color=colour, marker="o", markersize=5)
        panel.annotate(label, place, xytext=offset, textcoords="offset points", fontsize=11)
    styles: Styles = {label: {"color": colour} for label, (_, colour) in regions.items()}
    return finish(figure, FEASIBLE | PATH | styles, columns=3)
