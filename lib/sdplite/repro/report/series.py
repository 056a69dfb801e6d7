"""The output folders of one notebook, side by side: what varies between them, and what changes with it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from sdplite.repro.notebook.catalogue import papers
from sdplite.repro.notebook.guests import GUEST_COLUMN
from sdplite.repro.notebook.parameters import NO_EFFECT, as_text
from sdplite.repro.notebook.synopsis import Summary
from sdplite.repro.report.outputs import Output

UNJUDGED = ("not run", "not comparable")
# Parameters that only choose a table's rows. A row that two folders share is then the same experiment.
CHOOSE_ROWS = ("exhibits", "graphs", "datasets", "problems")
# Differences that a user may not have meant, and what a warning calls them.
ORIGINS = {"release": "releases", "profile": "profiles", "guest_code": "versions of a guest's code"}


def natural_order(text: str) -> list[Any]:
    """
    >>> sorted(["G14", "G2", "0.5", "0.25"], key=natural_order)
    ['0.25', '0.5', 'G2', 'G14']
    """
    return [float(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+(?:\.\d+)?)", text))]


def _release(manifest: dict[str, Any]) -> str:
    commit = re.sub(r"^([0-9a-f]{10})[0-9a-f]+", r"\1", manifest.get("commit", "none"))
    return manifest["packages"]["sdplite"] + ("" if commit.startswith("none") else f" at {commit}")


class Series:
    """`settings` has a row for each of the `outputs`, and a column of text for each thing that varies among them."""

    def __init__(self, notebook: str, outputs: Sequence[Output], root: Path) -> None:
        self.notebook, self.root, self.paper = notebook, root, papers()[notebook]
        described = pd.DataFrame([self._describe(output.manifest, outputs) for output in outputs]).fillna("")
        varying = described.loc[:, described.nunique() > 1]
        varying = varying[sorted(varying, key=lambda name: name == "seed")]  # so that seeds are neighbours
        order = sorted(varying.index, key=lambda row: list(map(natural_order, varying.loc[row])))
        self.outputs, self.settings = [outputs[row] for row in order], varying.loc[order].reset_index(drop=True)
        self.shared = described.drop(columns=list(varying)).iloc[0]

    def _describe(self, manifest: dict[str, Any], outputs: Sequence[Output]) -> dict[str, str]:
        """A folder of an earlier release lacks the later parameters, and ran with their usual values."""
        values = {**self.paper.settings, **manifest["parameters"]}
        edited = [
            f"{label} {digest[:6]}"
            for label, digest in manifest.get("guests", {}).items()
            if any(other.manifest.get("guests", {}).get(label, digest) != digest for other in outputs)
        ]
        described = {name: as_text(value) for name, value in values.items() if name not in NO_EFFECT}
        return described | {"release": _release(manifest), "guest_code": ", ".join(edited)}

    def place(self, output: Output) -> str:
        return output.folder.relative_to(self.root).as_posix()

    def warnings(self) -> Iterator[str]:
        for name, words in ORIGINS.items():
            if name in self.settings:
                found = "; ".join(filter(None, self.settings[name].unique()))
                yield (
                    f"{self.notebook}: the folders come from different {words} ({found}). The column {name} tells "
                    "them apart, and no mean is taken across them."
                )
        if len(self.outputs) > 1 and (self.settings.columns.empty or self.settings.duplicated().any()):
            yield f"{self.notebook}: some folders have the same parameters. Each of them counts."

    @property
    def names(self) -> list[str]:
        numbers = sorted({number for output in self.outputs for number in output.tables})
        return [*(f"table-{number}" for number in numbers), "claims", "findings"]

    def rows(self, name: str) -> pd.DataFrame:
        """A table's rows from all folders. The index is the folder's position."""
        if name.startswith("table"):
            tables = [output.tables.get(int(name.partition("-")[2])) for output in self.outputs]
        else:
            tables = [getattr(output, name) for output in self.outputs]
        return pd.concat({place: table for place, table in enumerate(tables) if table is not None}).droplevel(1)

    def frame(self, name: str) -> pd.DataFrame:
        """`rows`, after the parameters that vary. One whose name the table uses itself becomes `parameter_<name>`."""
        rows = self.rows(name)
        settings = self.settings.rename(columns=lambda column: f"parameter_{column}" if column in rows else column)
        places = pd.Series(map(self.place, self.outputs))
        parts = settings.loc[rows.index], rows, places[rows.index].rename("folder")
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)

    def summary(self, name: str) -> Summary:
        """The paper's own, without empty columns, with the guests'. A user's table is keyed by its columns of text."""
        rows, known = self.rows(name), self.paper.synopsis.summaries.get(int(name.partition("-")[2]))
        numbers = [column for column in rows.select_dtypes("number") if not column.startswith("published_")]
        if known is None or not set(known.keys + known.measures) <= set(rows):
            keys = tuple(rows.select_dtypes(exclude="number")) or (rows.columns[0],)
            return Summary(keys, tuple(column for column in numbers if column not in keys), pools=CHOOSE_ROWS)
        guests = (column for column in numbers if column.startswith(GUEST_COLUMN))
        measured = (column for column in (*known.measures, *guests) if rows[column].notna().any())
        return replace(known, measures=tuple(measured))

    def setting_labels(self, summary: Summary) -> pd.Series:
        """For each folder, what varies apart from the seed and the choice of rows. Equal labels share a mean."""
        kept = self.settings.drop(columns=list({"seed", *CHOOSE_ROWS} - set(summary.pools)), errors="ignore")
        labels = [
            "; ".join(f"{name} = {value or 'default'}" for name, value in row.items()) for _, row in kept.iterrows()
        ]
        return pd.Series(labels, kept.index)

    def changes_with(self, verdicts: pd.Series) -> list[str] | None:
        """The parameters that alone turn one verdict into another, or None if all that were passed are equal.

        `verdicts` is indexed by the folder's position. Where nothing was judged, nothing has changed.
        """
        judged = verdicts[~verdicts.isin(UNJUDGED)].dropna()
        if judged.nunique() < 2:
            return None
        settings = self.settings.loc[judged.index]

        def turns(name: str) -> bool:
            others = [repr(row) for row in settings.drop(columns=name).to_numpy().tolist()]
            groups = pd.DataFrame({"verdict": judged, "value": settings[name]}).groupby(pd.Index(others))
            return bool((groups.nunique() > 1).all(axis=1).any())

        return list(filter(turns, settings))
