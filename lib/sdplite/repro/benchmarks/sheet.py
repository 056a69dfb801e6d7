"""The output folder of the benchmark, or of the comparison."""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Image, display
from matplotlib.figure import Figure

from sdplite.problems.errors import require_choice
from sdplite.repro.benchmarks.measure import target
from sdplite.repro.engine.provenance import describe_machine
from sdplite.repro.notebook import catalogue
from sdplite.repro.notebook.figures import BLACK, PALETTE, canvas, finish, png_bytes
from sdplite.repro.notebook.folders import OutputFolder, output_root
from sdplite.repro.notebook.session import show
from sdplite.repro.notebook.spreadsheet import to_csv

SECTIONS = (
    "peers", "networks", "cuts", "scale", "start-up", "lagrangian", "sdplib", "large", "huge", "hard", "cvxpy",
    "homotopy", "mixing", "frank-wolfe", "dd-sdd", "reading",
)  # fmt: skip
SOLVER_COLOURS = dict(zip(("Mixing", "SDPLR", "CSDP", "DSDP", "SCS"), PALETTE)) | {"sdplite": BLACK}
SOLVER_COLOURS |= {"SDPA": SOLVER_COLOURS["DSDP"], "Clarabel": SOLVER_COLOURS["Mixing"]}  # never in one plot with those
SOLVER_COLOURS["LoRADS"] = SOLVER_COLOURS["Mixing"]


class Sheet:
    def __init__(self, namespace: Mapping[str, Any], notebook: str = "benchmark") -> None:
        self.options = options = SimpleNamespace(**catalogue.from_namespace(notebook, namespace))
        for section in getattr(options, "sections", ()):
            require_choice("section", section, SECTIONS)
        self.folder = OutputFolder(output_root(options.output_dir, options.profile) / notebook)
        self.full, self.machine = options.profile == "paper", describe_machine()
        self.targets: list[dict[str, Any]] = []

    def wants(self, section: str) -> bool:
        return section in (self.options.sections or SECTIONS)

    def table(self, name: str, rows: Iterable[dict[str, Any]] | pd.DataFrame, shown: bool = True) -> pd.DataFrame:
        frame = pd.DataFrame(rows)
        self.folder.write(f"{name}.csv", to_csv(frame, digits=5))
        if shown:
            show(frame)
        return frame

    def target(self, name: str, measured: float, **limit: float) -> None:
        """Targets are set for the full sizes, so the quick profile passes no verdict."""
        self.targets.append(target(name, measured, **limit) | ({} if self.full else {"outcome": "quick profile"}))

    def plot(self, name: str, rows: pd.DataFrame, x: str, ys: Mapping[str, str], x_label: str) -> None:
        """Log-log panels with a line for each solver. A cross marks a time-out."""
        figure, panels = canvas(len(ys), 2, 3.2)
        styles = {
            solver: {"color": SOLVER_COLOURS[solver], "marker": "o", "markersize": 3}
            for solver in dict.fromkeys(rows["solver"])
        }
        for panel, (y, label) in zip(panels, ys.items()):
            for solver, own in rows.sort_values(x).groupby("solver"):
                panel.loglog(own[x], own[y], **styles[solver])
                panel.loglog(
                    own.loc[own["timed out"], x],
                    own.loc[own["timed out"], y],
                    "x",
                    color=SOLVER_COLOURS[solver],
                    markersize=9,
                )
            panel.set(xlabel=x_label, ylabel=label)
        self.figure(name, finish(figure, styles, columns=6))

    def performance_profile(self, name: str, rows: pd.DataFrame) -> None:
        """Dolan and Moré's plot: the share of problems that a solver `answered` within a multiple of the best time."""
        seconds = rows.assign(seconds=rows["seconds"].where(rows["answered"]))
        seconds = seconds.pivot(index="problem", columns="solver", values="seconds")
        ratios, (figure, (panel,)) = seconds.div(seconds.min(axis=1), axis=0), canvas()
        styles = {solver: {"color": SOLVER_COLOURS[solver]} for solver in dict.fromkeys(rows["solver"])}
        multiples = np.geomspace(1, 300, 400)
        for solver, style in styles.items():
            shares = (ratios[solver].to_numpy()[:, None] <= multiples).mean(axis=0)
            panel.semilogx(multiples, 100 * shares, drawstyle="steps-post", **style)
        panel.set(xlabel="multiple of the quickest solver's time", ylabel="problems answered, %", ylim=(0, 102))
        self.figure(name, finish(figure, styles, columns=6))

    def figure(self, name: str, figure: Figure) -> None:
        picture = png_bytes(figure)
        self.folder.write(f"{name}.png", picture)
        display(Image(picture))

    def finish(self) -> None:
        if self.targets:
            self.table("targets", self.targets, shown=False)
        self.folder.finish({"profile": self.options.profile, **self.machine})
