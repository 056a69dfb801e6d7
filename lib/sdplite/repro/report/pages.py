"""Writes an output folder's pages from what its notebooks left there. It runs nothing.

`report.html` is one offline page, and `README.md` is the same for a git host. Each notebook gets `notebook.html`, and
each paper a plot of ours against the published numbers.
"""

import os
from pathlib import Path

import pandas as pd

from sdplite.problems.errors import InputError
from sdplite.repro.notebook.catalogue import notebooks, papers
from sdplite.repro.notebook.claims import count_verdicts
from sdplite.repro.notebook.findings import count_conclusions
from sdplite.repro.notebook.folders import read_manifest, reporting
from sdplite.repro.report.agreement import agreement_plot, compared_cells
from sdplite.repro.report.contents import TITLE, Made, contents
from sdplite.repro.report.notebook_page import notebook_page, title_of
from sdplite.repro.report.outputs import EXECUTED, Output, finished_notebook, finished_outputs
from sdplite.repro.report.ownership import place_for, remove_if_ours, write_or_put_beside
from sdplite.repro.report.web import web_page

REPORT, NOTEBOOK_PAGE, PLOT = "report.html", "notebook.html", "ours-against-published.svg"


def conclusion_counts(outputs: dict[str, Output]) -> pd.DataFrame:
    return pd.DataFrame({"notebook": name, **count_conclusions(output.findings)} for name, output in outputs.items())


def verdict_counts(outputs: dict[str, Output]) -> pd.DataFrame:
    rows = [{"notebook": name, **count_verdicts(output.claims)} for name, output in outputs.items()]
    return pd.DataFrame([*rows, {"notebook": "all", **pd.DataFrame(rows).sum(numeric_only=True).to_dict()}])


def remove_pages(folder: Path) -> None:
    """Those in a notebook's folder, which would otherwise outlive the run that they show."""
    for name in (NOTEBOOK_PAGE, PLOT):
        remove_if_ours(folder / name)


def _write_notebook_pages(root: Path) -> dict[str, tuple[Path, str]]:
    finished = {name: notebook for name in notebooks() if (notebook := finished_notebook(root / name))}
    addresses = {name: f"../{name}/{place_for(root / name / NOTEBOOK_PAGE).name}" for name in finished}
    links = {"Back to the report": f"../{place_for(root / REPORT).name}", "This notebook for Jupyter": EXECUTED}
    pages = {}
    for name, notebook in finished.items():
        path = write_or_put_beside(root / name / NOTEBOOK_PAGE, notebook_page(notebook, links, addresses))
        pages[name] = path, title_of(notebook)
    return pages


def _write_plots(outputs: dict[str, Output]) -> dict[str, tuple[Path, str]]:
    plots = {}
    for name, output in outputs.items():
        if plot := agreement_plot(compared_cells(output, papers()[name].synopsis)):
            picture, caption = plot
            plots[name] = write_or_put_beside(output.folder / PLOT, picture), caption
    return plots


def write_report(root: Path, outputs: dict[str, Output]) -> Path:
    """Returns the web page."""
    for name in notebooks():
        remove_pages(root / name)
    blocks = list(contents(root, outputs, Made(_write_notebook_pages(root), _write_plots(outputs))))
    page = web_page(TITLE, "\n".join(block.html() for block in blocks))
    write_or_put_beside(root / "README.md", "\n\n".join(block.markdown() for block in blocks) + "\n")
    return write_or_put_beside(root / REPORT, page)


def rebuild(root: Path) -> Path | None:
    """Bring a folder's pages up to date. Returns the web page, or None if there is nothing to report or to correct."""
    had_report = os.path.lexists(place_for(root / REPORT))
    if not (had_report or any(read_manifest(root / name) or finished_notebook(root / name) for name in notebooks())):
        return None
    try:
        with reporting(root):
            return write_report(root, finished_outputs(root))
    except OSError as error:
        raise InputError(f"cannot write the report: {error.strerror}", error.filename or root) from None
