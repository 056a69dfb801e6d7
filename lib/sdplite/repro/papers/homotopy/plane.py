"""The method on a problem in the plane, for the lessons' pictures: maximise ⟨C, x⟩ over a pentagon within a disc.

The disc is the easy set, and the pentagon's sides go into the barrier. As on Max-Cut, the easy set cuts off nothing.
"""

from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.repro.notebook.figures import BLACK, GREEN, GREY, METHOD_COLOURS, ORANGE, PURPLE, SKY, canvas, finish
from sdplite.repro.papers.homotopy.sketches import DOT, show_picture

CORNERS = np.array([[-0.75, -0.35], [0.2, -0.7], [0.8, -0.25], [0.55, 0.6], [-0.45, 0.65]])  # anticlockwise
NORMALS = (np.roll(CORNERS, -1, axis=0) - CORNERS) @ [[0, -1], [1, 0]]  # outward
LIMITS = np.sum(NORMALS * CORNERS, axis=1)
COST = np.array([1.0, 0.45])
CIRCLE = np.array([np.cos(angles := np.linspace(0, 2 * np.pi, 200)), np.sin(angles)]).T
NEWTON_STEPS = 20  # for each point of the path, from the one before

EASY, HARD = {"color": GREY}, {"color": BLACK}
PATH, LEVELS = {"color": PURPLE, "linewidth": 2}, {"color": SKY, "linewidth": 0.7}
CG, LCG = ({"color": METHOD_COLOURS[name]} for name in ("CG", "LCG"))


def _slacks(x: Array) -> Array:
    return LIMITS - x @ NORMALS.T


def potential(x: Array, t: float) -> Array:
    """NaN outside the pentagon."""
    slacks = _slacks(x)
    return -x @ COST - np.log(np.where(slacks > 0, slacks, np.nan)).sum(axis=-1) / t


def _downhill(x: Array, t: float) -> Array:
    return COST - NORMALS.T @ (1 / _slacks(x)) / t


def _hessian(x: Array) -> Array:
    """Of the barrier."""
    rows = NORMALS / _slacks(x)[:, None]
    return rows.T @ rows


def central_path(ts: Array) -> Array:
    """By damped Newton steps, for rising t."""
    x, path = np.zeros(2), []
    for t in ts:
        for _ in range(NEWTON_STEPS):
            newton = np.linalg.solve(_hessian(x), t * _downhill(x, t))
            x = x + newton / (1 + np.sqrt(newton @ _hessian(x) @ newton))
        path.append(x)
    return np.array(path)


def _draw_problem(panel: Any, t: float) -> None:
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 250)] * 2), axis=-1)
    values = potential(grid, t)
    levels = np.nanmin(values) + np.array([0.1, 0.4, 1, 2, 3.5]) / t
    panel.contour(*grid.T.swapaxes(1, 2), values, levels, colors=SKY, linewidths=0.7, linestyles="solid")
    panel.plot(*CIRCLE.T, **EASY)
    panel.fill(*CORNERS.T, fill=False, **HARD)
    panel.set(aspect="equal", xlim=(-1.05, 1.1), ylim=(-1.05, 1.05))
    panel.set_axis_off()


def draw_central_path(ts: list[float]) -> None:
    """A panel for each t, with the level curves of V around its minimiser."""
    figure, panels = canvas(len(ts), columns=len(ts), height=2.4)
    steps = np.geomspace(0.01, 1e4, 150)
    path, optimum = central_path(steps), {"color": ORANGE, "marker": "*", "markersize": 11, "linestyle": ""}
    for t, panel in zip(ts, panels):
        _draw_problem(panel, t)
        panel.plot(*path.T, **PATH)
        panel.plot(*CORNERS[np.argmax(CORNERS @ COST)], **optimum)
        panel.plot(*central_path(np.r_[steps[steps < t], t])[-1], color=BLACK, **DOT)
        panel.annotate("C", (0.62, -1), (0.62, -1) + 0.35 * COST, arrowprops={"arrowstyle": "<-"}, va="center")
        panel.set_title(f"t = {t:g}", fontsize=9)
    styles: dict[str, Any] = {"the easy set": EASY, "the hard constraints": HARD, "level curves of V": LEVELS}
    styles |= {"least V": DOT | {"color": BLACK}, "the central path": PATH, "the optimum": optimum}
    show_picture(finish(figure, styles, columns=3), "As t grows, the minimiser of V moves from the centre to a corner")


def draw_step(t: float = 3.0) -> None:
    """One step from a point near a side: in the plane, and along its segment."""
    figure, (plane, segment) = canvas(2, columns=2, height=3.0)
    x = np.array([-0.3, 0.3])
    downhill = _downhill(x, t)
    atom = downhill / np.linalg.norm(downhill)  # the oracle of the unit disc
    gap, e = downhill @ (atom - x), np.sqrt((atom - x) @ _hessian(x) @ (atom - x))
    alpha = np.linspace(0, 1, 2000)
    change = potential(x + alpha[:, None] * (atom - x), t) - potential(x, t)
    analytic, searched = t * gap / (e * (e + t * gap)), alpha[np.nanargmin(change)]
    safe, bound = alpha[alpha * e < 1], {"color": GREEN, "linestyle": "dashed"}

    _draw_problem(plane, t)
    plane.plot(*(x + CIRCLE @ np.linalg.inv(np.linalg.cholesky(_hessian(x)))).T, **bound)
    plane.plot(*np.array([x, atom]).T, color=BLACK, linewidth=0.8, marker="o")
    plane.annotate("", x + 0.4 * atom, x, arrowprops={"arrowstyle": "->", "color": GREY})
    for name, place in (("X", x - [0.13, 0.02]), ("S", 1.1 * atom), ("M", x + 0.48 * atom)):
        plane.text(*place, name, ha="center", va="center")

    segment.plot(alpha, change, color=SKY, linewidth=2)
    segment.plot(alpha, -alpha * gap, color=GREY, linestyle="dotted")
    segment.plot(safe, -safe * gap - (safe * e + np.log1p(-safe * e)) / t, **bound)
    for step, style in ((analytic, CG), (searched, LCG)):
        plane.plot(*(x + step * (atom - x)), **style, **DOT)
        segment.plot(step, np.interp(step, alpha, change), **style, **DOT)
    depth = -np.nanmin(change)
    segment.set(xlabel="step α", ylabel="change of V", xlim=(0, 1), ylim=(-1.4 * depth, 0.5 * depth))
    styles: dict[str, Any] = {"V": {"color": SKY}, "its tangent": {"color": GREY, "linestyle": "dotted"}}
    styles |= {"the bound, and where it holds": bound, "CG's step": CG | DOT, "LCG's step": LCG | DOT}
    show_picture(finish(figure, styles, columns=5), "CG minimises a bound on V along the segment, and LCG V itself")
