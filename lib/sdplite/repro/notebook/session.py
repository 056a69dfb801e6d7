"""What a notebook holds while it runs: its parameters, its runs, and the exhibits and claims that it has made."""

import html
import io
import json
import os
import time
from collections.abc import Collection, Hashable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import pandas as pd
from IPython import get_ipython
from IPython.display import HTML, Image, display
from matplotlib.figure import Figure

from sdplite.datasets.sdplib import data_folder
from sdplite.problems.errors import require_choice
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.engine.progress import BatchProgress
from sdplite.repro.engine.provenance import describe_machine
from sdplite.repro.engine.runner import Report, Runner
from sdplite.repro.engine.store import Store
from sdplite.repro.engine.workers import available_cores, choose_workers
from sdplite.repro.notebook import catalogue
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.exercises import fold_answers
from sdplite.repro.notebook.figures import png_bytes
from sdplite.repro.notebook.findings import Finding, errata_frame, findings_frame
from sdplite.repro.notebook.folders import (
    FRESH_SINCE,
    PROGRESS_FILE,
    OutputFolder,
    output_root,
)
from sdplite.repro.notebook.guests import GuestRuns, Guests
from sdplite.repro.notebook.parameters import as_text
from sdplite.repro.notebook.spreadsheet import to_csv
from sdplite.repro.notebook.tables import to_html, to_latex

Name = TypeVar("Name", bound=Hashable)
Choice = TypeVar("Choice")
Runs = Collection[Mapping[Any, Record]]


def _progress(notebook: str) -> Report:
    """Under `sdplite reproduce`, progress goes through a file to its terminal instead of into the notebook."""
    if PROGRESS_FILE not in os.environ:
        return BatchProgress(notebook)

    def relay(*report: Any) -> None:
        with Path(os.environ[PROGRESS_FILE]).open("a", encoding="utf-8") as file:
            file.write(json.dumps(report) + "\n")

    return relay


def show(frame: pd.DataFrame) -> None:
    """Display a table that is not one of the paper's exhibits."""
    display(HTML(to_html(frame)))


def _say(markup: str) -> None:
    display(HTML(f'<p class="tex2jax_ignore mathjax_ignore">{markup}</p>'))


def _has_guest(batch: Mapping[Any, Record], label: str) -> bool:
    return any(isinstance(key, tuple) and key[0] == label and "bound" in record for key, record in batch.items())


class Session:
    def __init__(self, notebook: str, namespace: Mapping[str, Any]) -> None:
        self.notebook, self.started = notebook, time.time()
        self.options = options = SimpleNamespace(**catalogue.from_namespace(notebook, namespace))
        self.paper = catalogue.papers()[notebook]
        data_folder()  # fail now if it is set and missing
        self.guests = Guests(options.methods)
        options.methods = list(self.guests.methods)  # by their labels, since some may be functions
        self.folder = OutputFolder(output_root(options.output_dir, options.profile) / notebook)
        self.claims, self.machine = Claims(), describe_machine()
        self.findings: dict[str, Finding] = {}
        self.exhibits: dict[str, dict[str, Any]] = {}
        self.workers = options.workers or available_cores()
        workers = choose_workers(self.workers, options.scheduler)
        since = float(os.environ.get(FRESH_SINCE, self.started)) if options.fresh else 0.0
        self.runner = Runner(Store(options.store, since), workers, _progress(notebook))
        if PROGRESS_FILE not in os.environ:  # the command's pages fold a whole answer themselves
            fold_answers(get_ipython())

    def wants(self, *parts: str) -> bool:
        """Whether any of these is to be made: exhibits such as "table-2", the "lesson" or the claims on the "text"."""
        for part in parts:
            require_choice("part of the notebook", part, self.paper.parts)
        return not self.options.exhibits or not set(parts).isdisjoint(self.options.exhibits)

    def changed(self, *settings: str) -> str:
        """Those of these settings that do not have their usual values, in words. By default, of all settings."""
        values = {name: getattr(self.options, name) for name in settings or self.paper.settings}
        return "; ".join(
            f"{name} = {as_text(value)}" for name, value in values.items() if value != self.paper.settings[name]
        )

    def finding(self, name: str, evidence: str, settings: Sequence[str] = (), scope: str = "") -> Finding:
        """Open a finding. `evidence` names the exhibits or experiments that support it.

        It passes no verdict if one of the `settings` that it rests on was changed. `scope` says on which problems and
        settings it was tried, in the few words that stand beside its verdict in the report.
        """
        changed = self.changed(*settings) if settings else ""
        excuse = f"the paper's settings were changed ({changed})" if changed else ""
        self.findings[name] = Finding(self.claims, name, evidence, excuse, scope)
        return self.findings[name]

    def pick(self, quick: Choice, paper: Choice) -> Choice:
        return quick if self.options.profile == "quick" else paper

    def seeds(self, quick: int, paper: int) -> range:
        """So many seeds. The first is the parameter `seed`, whose runs the exhibits show."""
        return range(self.options.seed, self.options.seed + self.pick(quick, paper))

    def run(self, jobs: Mapping[Name, Job]) -> dict[Name, Record]:
        return self.runner.run(jobs)

    def run_together(self, *batches: Mapping[Any, Job]) -> list[dict[Any, Record]]:
        """Several batches in one queue, so that no core waits for the end of one."""
        records = self.run({(index, name): job for index, batch in enumerate(batches) for name, job in batch.items()})
        return [{name: records[index, name] for name in batch} for index, batch in enumerate(batches)]

    def run_guests(
        self, kind: str, problems: Mapping[Any, Any], iterations: int | Mapping[Any, int], at_most: bool = False
    ) -> GuestRuns:
        """The traces of the methods that the parameter `methods` names. One that fails or declines is reported."""
        last = iterations if isinstance(iterations, Mapping) else dict.fromkeys(problems, iterations)
        known = [*self.guests.failures, *self.guests.remarks]
        records = self.guests.run(self.runner, kind, problems, last, self.options.seed, at_most)
        for text in [*self.guests.failures, *self.guests.remarks]:
            if text not in known:
                _say(f"<em>{html.escape(text)}</em>")
        return records

    def _note(self, name: str, caption: str, cut: str, runs: Runs) -> None:
        if changed := self.changed():
            cut = f"{cut} Changed settings: {changed}.".strip()
        if guests := [label for label in self.guests.methods if any(_has_guest(batch, label) for batch in runs)]:
            caption += f" Guests, with proved values: {', '.join(guests)}."
        keys = {record["key"] for batch in runs for record in batch.values()}
        computed = len(keys & self.runner.computed)
        self.exhibits[name] = {
            "caption": caption,
            "cut": cut,
            "runs_computed": computed,
            "runs_reused": len(keys) - computed,
        }
        title, warning = name.replace("-", " ").capitalize(), f" <em>{html.escape(cut)}</em>" if cut else ""
        _say(f"<b>{title}.</b> {html.escape(caption)}{warning}")

    def table(self, number: int, frame: pd.DataFrame, caption: str, runs: Runs, cut: str = "") -> None:
        """Write and display the paper's table of this number. `cut` says what is missing from it."""
        self._note(f"table-{number}", caption, cut, runs)
        self.folder.write(f"table-{number}.csv", to_csv(frame))
        self.folder.write(f"table-{number}.tex", to_latex(frame))
        show(frame)

    def figure(self, number: int, figure: Figure, caption: str, runs: Runs, cut: str = "") -> None:
        self._note(f"figure-{number}", caption, cut, runs)
        picture = png_bytes(figure)
        figure.set_layout_engine("none")  # the layout is done, and doing it again takes as long as drawing
        document = io.BytesIO()
        figure.savefig(document, format="pdf", metadata={"CreationDate": None})
        self.folder.write(f"figure-{number}.png", picture)
        self.folder.write(f"figure-{number}.pdf", document.getvalue())
        display(Image(picture, alt=caption))

    def finish(self) -> None:
        """Write and display the findings and claims. The provenance file comes last: it marks the folder complete."""
        self.runner.workers.close()
        claims, options = self.claims.frame(), vars(self.options)
        self.folder.write("claims.csv", to_csv(claims))
        findings = findings_frame(list(self.findings.values()))
        self.folder.write("findings.csv", to_csv(findings))
        if len(errata := errata_frame(list(self.findings.values()))):
            self.folder.write("errata.csv", to_csv(errata))
        settings = {name: value for name, value in options.items() if name not in ("output_dir", "store", "scheduler")}
        manifest = {
            "notebook": self.notebook,
            "parameters": settings,
            **self.machine,
        }
        manifest |= {"workers": "Dask" if options["scheduler"] else self.workers, "threads_per_run": 1}
        manifest |= {"seconds": round(time.time() - self.started, 1), "exhibits": self.exhibits}
        manifest |= {"scopes": {name: finding.scope for name, finding in self.findings.items() if finding.scope}}
        self.folder.finish(manifest | self.guests.provenance())
        for title, frame in {"Findings": findings, "Errata": errata, "Claims": claims}.items():
            if len(frame):
                _say(f"<b>{title}</b>")
                show(frame)
