"""What a notebook holds while it runs: its parameters, its runs, and the exhibits and claims that it has made."""

import html
import io
import json
import os
import time
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import pandas as pd
from IPython.display import HTML, Image, display
from matplotlib.figure import Figure

from sdplite.datasets.sdplib import data_folder
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.engine.progress import BatchProgress
from sdplite.repro.engine.provenance import describe_machine
from sdplite.repro.engine.runner import Report, Runner
from sdplite.repro.engine.store import Store
from sdplite.repro.engine.workers import ClusterWorkers, LocalWorkers, available_cores
from sdplite.repro.notebook import catalogue
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.figures import png_bytes
from sdplite.repro.notebook.findings import Finding, findings_frame
from sdplite.repro.notebook.folders import (
    FRESH_SINCE,
    PROGRESS_FILE,
    OutputFolder,
    output_root,
)
from sdplite.repro.notebook.spreadsheet import to_csv
from sdplite.repro.notebook.tables import to_html, to_latex

Name = TypeVar("Name", bound=Hashable)
Choice = TypeVar("Choice")
Runs = Iterable[Mapping[Any, Record]]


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


class Session:
    def __init__(self, notebook: str, namespace: Mapping[str, Any]) -> None:
        self.notebook, self.started = notebook, time.time()
        self.options = options = SimpleNamespace(**catalogue.from_namespace(notebook, namespace))
        data_folder()  # fail now if it is set and missing
        self.folder = OutputFolder(output_root(options.output_dir, options.profile) / notebook)
        self.claims, self.machine = Claims(), describe_machine()
        self.findings: dict[str, Finding] = {}
        self.exhibits: dict[str, dict[str, Any]] = {}
        self.workers = options.workers or available_cores()
        workers = ClusterWorkers(options.scheduler) if options.scheduler else LocalWorkers(self.workers)
        since = float(os.environ.get(FRESH_SINCE, self.started)) if options.fresh else 0.0
        self.runner = Runner(Store(options.store, since), workers, _progress(notebook))

    def finding(self, name: str, evidence: str) -> Finding:
        """Open a finding. `evidence` names the exhibits or experiments that support it."""
        self.findings[name] = Finding(self.claims, name, evidence)
        return self.findings[name]

    def pick(self, quick: Choice, paper: Choice) -> Choice:
        return quick if self.options.profile == "quick" else paper

    def run(self, jobs: Mapping[Name, Job]) -> dict[Name, Record]:
        return self.runner.run(jobs)

    def run_together(self, *batches: Mapping[Any, Job]) -> list[dict[Any, Record]]:
        """Several batches in one queue, so that no core waits for the end of one."""
        records = self.run({(index, name): job for index, batch in enumerate(batches) for name, job in batch.items()})
        return [{name: records[index, name] for name in batch} for index, batch in enumerate(batches)]

    def _note(self, name: str, caption: str, cut: str, runs: Runs) -> None:
        keys = {record["key"] for batch in runs for record in batch.values()}
        computed = len(keys & self.runner.computed)
        self.exhibits[name] = {
            "caption": caption,
            "cut": cut,
            "runs_computed": computed,
            "runs_reused": len(keys) - computed,
        }
        title, warning = name.replace("-", " ").capitalize(), f" <em>{html.escape(cut)}</em>" if cut else ""
        display(HTML(f'<p class="tex2jax_ignore mathjax_ignore"><b>{title}.</b> {html.escape(caption)}{warning}</p>'))

    def table(self, number: int, frame: pd.DataFrame, caption: str, runs: Runs, cut: str = "") -> None:
        """Write and display the paper's table of this number. `cut` says what is missing from it."""
        self._note(f"table-{number}", caption, cut, runs)
        self.folder.write(f"table-{number}.csv", to_csv(frame))
        self.folder.write(f"table-{number}.tex", to_latex(frame))
        show(frame)

    def figure(self, number: int, figure: Figure, caption: str, runs: Runs, cut: str = "") -> None:
        self._note(f"figure-{number}", caption, cut, runs)
        picture = png_bytes(figure)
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
        settings = {name: value for name, value in options.items() if name not in ("output_dir", "store", "scheduler")}
        manifest = {
            "notebook": self.notebook,
            "parameters": settings,
            **self.machine,
        }
        manifest |= {"workers": "Dask" if options["scheduler"] else self.workers, "threads_per_run": 1}
        manifest |= {"seconds": round(time.time() - self.started, 1), "exhibits": self.exhibits}
        self.folder.finish(manifest)
        show(findings)
        show(claims)
