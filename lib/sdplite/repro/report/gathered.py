"""`sdplite gather`: the tables and verdicts of many output folders, with a column for each parameter that varies."""

import logging
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sdplite.problems.errors import InputError
from sdplite.repro.engine.provenance import describe_machine
from sdplite.repro.notebook.catalogue import papers
from sdplite.repro.notebook.folders import UNFINISHED, OutputFolder, read_manifest, release, reporting
from sdplite.repro.notebook.spreadsheet import to_csv
from sdplite.repro.report.gathered_page import gathered_page
from sdplite.repro.report.outputs import EXECUTED, Output, read_output
from sdplite.repro.report.ownership import write_or_put_beside
from sdplite.repro.report.series import Series

GATHERED = "gathered"


@dataclass(frozen=True)
class Gathered:
    """`tables` has each notebook's "table-N", "claims" and "findings", as in their files. `report` is the page."""

    tables: dict[str, dict[str, pd.DataFrame]]
    report: Path
    warnings: list[str]


def _notebook_folders(root: Path) -> Iterator[Path]:
    for place, folders, _ in os.walk(root):
        folders[:] = sorted(name for name in folders if name != GATHERED and not name.startswith("."))
        yield from (Path(place, name) for name in folders if name in papers())
    if root.name in papers():
        yield root


def _finished(root: Path, warnings: list[str]) -> dict[str, list[Output]]:
    outputs: dict[str, list[Output]] = {name: [] for name in papers()}
    for folder in _notebook_folders(root):
        place, manifest = folder.relative_to(root).as_posix(), read_manifest(folder)
        if manifest is None:
            if any((folder / name).exists() for name in (UNFINISHED, EXECUTED, f"../.{folder.name}.lock")):
                warnings.append(f"{place} is left out: its notebook failed, or has not finished.")
            continue
        try:
            output = read_output(folder, manifest)
            _ = output.tables, manifest["parameters"]["profile"]
        except (InputError, KeyError) as error:
            cause = f"{Path(str(error.path)).name} is" if isinstance(error, InputError) else "its provenance is"
            warnings.append(f"{place} is left out: {cause} missing or damaged.")
            continue
        outputs[folder.name].append(output)
        warnings += [f"{place}: {failure}" for failure in manifest.get("guest_failures", ())]
    return {name: found for name, found in outputs.items() if found}


def _write_tables(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    try:
        written = OutputFolder(folder)
        for name, table in tables.items():
            written.write(f"{name}.csv", to_csv(table))
        written.finish(describe_machine())
    finally:
        release(folder)


def gather(folder: str | os.PathLike[str]) -> Gathered:
    """Gather the notebooks' output folders that lie anywhere below this one, into its folder `gathered`.

    They may come from a sweep, from bare papermill or from a cluster's jobs.
    """
    root = Path(folder).expanduser().absolute()
    if not root.is_dir():
        raise InputError("there is no such folder", folder)
    warnings: list[str] = []
    series = {name: Series(name, outputs, root) for name, outputs in _finished(root, warnings).items()}
    warnings += [warning for each in series.values() for warning in each.warnings()]
    for warning in warnings:
        logging.getLogger("sdplite").warning("%s", warning)
    if not series:
        raise InputError("no finished notebook of a paper is in this folder, or below it", folder)
    tables = {name: {table: each.frame(table) for table in each.names} for name, each in series.items()}
    try:
        for name in papers():
            if name in tables or read_manifest(root / GATHERED / name):  # so that no earlier table looks current
                _write_tables(root / GATHERED / name, tables.get(name, {}))
        with reporting(root / GATHERED):
            report = write_or_put_beside(root / GATHERED / "report.html", gathered_page(series, warnings))
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", root / GATHERED) from None
    return Gathered(tables, report, warnings)
