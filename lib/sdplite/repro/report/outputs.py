"""What the notebooks left in an output folder."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sdplite.problems.errors import InputError
from sdplite.repro.notebook.catalogue import papers
from sdplite.repro.notebook.findings import COLUMNS as FINDING_COLUMNS
from sdplite.repro.notebook.folders import is_executed_notebook, read_manifest
from sdplite.repro.notebook.spreadsheet import read_as_text

if TYPE_CHECKING:
    from nbformat import NotebookNode

EXECUTED = "executed.ipynb"
NAME_COLUMNS = {"graph", "graphs", "problem"}


@dataclass(frozen=True)
class Output:
    """A paper's finished folder. Release 0.1 wrote no findings, so there may be none."""

    folder: Path
    manifest: dict[str, Any]
    claims: pd.DataFrame
    findings: pd.DataFrame

    @property
    def predates_findings(self) -> bool:
        return "findings.csv" not in self.manifest.get("files", ())

    @cached_property
    def errata(self) -> pd.DataFrame:
        listed = "errata.csv" in self.manifest.get("files", ())
        return _as_text(self.folder / "errata.csv") if listed else pd.DataFrame()

    @cached_property
    def tables(self) -> dict[int, pd.DataFrame]:
        names = (name for name in self.manifest["exhibits"] if name.startswith("table"))
        return {int(name.partition("-")[2]): _exhibit_table(self.folder / f"{name}.csv") for name in names}


def _as_text(path: Path) -> pd.DataFrame:
    try:
        return read_as_text(path)
    except (OSError, ValueError):
        raise InputError("the report needs this table, which is missing or damaged: run its notebook", path) from None


def _exhibit_table(path: Path) -> pd.DataFrame:
    """Names as they were typed, and numbers as numbers."""
    table = _as_text(path)
    for column in set(table) - NAME_COLUMNS:
        numbers = pd.to_numeric(table[column], errors="coerce")
        if (numbers.notna() == (table[column] != "")).all():
            table[column] = numbers.astype(float)
    return table


def read_output(folder: Path, manifest: dict[str, Any]) -> Output:
    has_findings = "findings.csv" in manifest.get("files", ())
    findings = _as_text(folder / "findings.csv") if has_findings else pd.DataFrame(columns=FINDING_COLUMNS)
    if "control" not in findings:  # an earlier release wrote it
        findings["control"] = ""
    return Output(folder, manifest, _as_text(folder / "claims.csv"), findings)


def finished_outputs(root: Path) -> dict[str, Output]:
    manifests = {name: read_manifest(root / name) for name in papers()}
    return {name: read_output(root / name, manifest) for name, manifest in manifests.items() if manifest is not None}


def finished_notebook(folder: Path) -> "NotebookNode | None":
    """The folder's executed notebook, if it ran to its end and no later run has replaced its exhibits."""
    import nbformat  # slow to load, and gathering does not need it

    if not is_executed_notebook(folder / EXECUTED):
        return None
    notebook = nbformat.read(folder / EXECUTED, 4)
    ended = notebook.metadata.papermill.get("end_time")
    if not ended or any(cell.metadata.get("papermill", {}).get("status") != "completed" for cell in notebook.cells):
        return None
    manifest = read_manifest(folder)
    is_stale = manifest is not None and datetime.fromisoformat(manifest["date"]) > datetime.fromisoformat(ended)
    return None if is_stale else notebook
