"""A part of a printed table, judged on its gaps: over seeds, under other readings of the paper, and against controls.

Our gaps are in percent, with a row for each printed cell and a column for each seed. A run that was cut has none.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdplite.repro.notebook.findings import Finding, Score
from sdplite.repro.notebook.seeds import could_be_ours, each_within, seed_agreement
from sdplite.repro.notebook.session import Session
from sdplite.repro.papers.homotopy.cells import gap_ratio, of_table_2, place_of
from sdplite.repro.papers.homotopy.exhibits import at_powers_of_ten, in_ranges, number_ranges

# Gset's graphs come in series from one recipe. Each series begins with one of these.
FIRST_OF_A_KIND = (1, 6, 11, 14, 18, 22, 27, 31)
Readings = Mapping[str, pd.DataFrame]


def kind_of(graph: str) -> str:
    """
    >>> kind_of("G12")
    'G11–G13'
    """
    place = int(np.searchsorted(FIRST_OF_A_KIND, int(graph[1:]), side="right"))
    return f"G{FIRST_OF_A_KIND[place - 1]}–G{FIRST_OF_A_KIND[place] - 1}"


def heading(session: Session, subject: str, found: str) -> str:
    """A finding's heading says what is `found` on the profile's own problems. On others it only names its `subject`."""
    options = session.options
    return (
        subject
        if options.graphs or options.datasets or options.iterations or session.changed()
        else f"{subject} {found}"
    )


def on_draws_of(datasets: Collection[int]) -> str:
    """A finding's scope."""
    return f"on our own draws of dataset{'s' * (len(datasets) > 1)} {number_ranges(list(datasets))}"


def maxcut_gaps(
    printed: pd.DataFrame,
    traces: Mapping[int, pd.DataFrame],
    reference: pd.Series,
    value: str = "value",
    slower: int = 1,
) -> pd.DataFrame:
    """Our gaps in Table 2's cells, from each seed's traces. A `slower` method is read so many times sooner."""
    gaps = pd.DataFrame(np.nan, printed.index, list(traces))
    for seed, own in traces.items():
        if len(own):
            rows = at_powers_of_ten(own.assign(iteration=slower * own["iteration"], value=own[value]))
            gaps[seed] = of_table_2(printed, rows, reference, 1)["our_gap"].to_numpy()
    return gaps


@dataclass(frozen=True)
class Cells:
    """The `printed` rows of an exhibit. A gap may be off by a `factor`, or else by so many `points`.

    They make a claim for each `problem`, the name of a column. Inferred settings were `fitted_on` some of them.
    With `by_kind`, they hold only if they do on every kind of Gset graph.
    """

    exhibit: str
    what: str
    printed: pd.DataFrame
    problem: str = "graph"
    factor: float = 1
    points: float = 0
    fitted_on: Sequence[str | int] = ()
    by_kind: bool = False

    def _distance(self, ours: pd.Series, printed: pd.Series) -> pd.Series:
        return (ours - printed).abs() if self.points else gap_ratio(ours, printed)

    @property
    def _limits(self) -> dict[str, float]:
        return {"at_most": self.points} if self.points else {"at_least": 1 / self.factor, "at_most": self.factor}

    def _close(self, ours: pd.Series, printed: pd.Series) -> pd.Series:
        return self._distance(ours, printed).between(self._limits.get("at_least", 0), self._limits["at_most"])

    def _own(self, gaps: pd.DataFrame) -> pd.DataFrame:
        """The cells and seeds of this part that were run."""
        return gaps.reindex(self.printed.index).dropna(how="all").dropna(how="all", axis=1)

    def within(self, gaps: pd.DataFrame) -> pd.DataFrame:
        own = self._own(gaps)
        return each_within(own, self.printed.loc[own.index, "gap_percent"], self._close).reindex(own.index)

    def scope(self, gaps: pd.DataFrame) -> str:
        problems = self.printed.loc[self._own(gaps).index, self.problem].unique()
        if self.problem == "dataset":
            return on_draws_of(problems)
        return f"on {in_ranges(problems)}" if len(problems) else ""

    def _claim(self, finding: Finding, gaps: pd.DataFrame, note: str) -> None:
        """Each problem's claim rests on the cell that is furthest from the range of our seeds."""
        for problem, rows in self.printed.groupby(self.problem, sort=False):
            own, measures, ours = self._own(gaps.reindex(rows.index)), None, ""
            if len(own):
                printed = rows.loc[own.index, "gap_percent"]
                nearest = self._distance(printed.clip(own.min(axis=1), own.max(axis=1)), printed)
                cell = (nearest if self.points else np.log(nearest.clip(lower=1e-9)).abs()).idxmax()
                measures = self._distance(own.loc[cell], pd.Series(printed[cell], own.columns))
                size = "{:.1f} points off" if self.points else "{:.2f} times"
                ours = f"the furthest gap ({place_of(rows.loc[cell])}) is {size} the paper's {printed[cell]:g} %"
            name = f"dataset {problem}" if self.problem == "dataset" else problem
            finding.statement(
                self.exhibit, f"{name}: {self.what}", f"{len(rows)} cells", measures, ours=ours, one_draw=True,
                note=note, **self._limits,  # type: ignore[arg-type]
            )  # fmt: skip

    def _score(self, gaps: pd.DataFrame, cells: pd.Index) -> str:
        within = self.within(gaps.reindex(cells))
        return str(Score(within.sum(), len(within))) if len(within) else ""

    def _row(self, reading: str, gaps: pd.DataFrame, held_out: pd.Index) -> dict[str, str | int]:
        own = self._own(gaps)
        covered = could_be_ours(own, self.printed.loc[own.index, "gap_percent"], self._close)
        row: dict[str, str | int] = {"cells": self.what, "reading": reading, "seeds": own.shape[1]}
        row |= {"within": self._score(own, own.index), "within, held out": self._score(own, held_out)}
        if not self.fitted_on:
            del row["within, held out"]
        return row | {"within the seeds' range": f"{covered.sum()} of {len(own)}" if own.shape[1] > 1 else ""}

    def scores(self, readings: Readings) -> pd.DataFrame:
        """A row for each reading that was run, with how many of its cells are within."""
        held_out = self.printed.index[~self.printed[self.problem].isin(self.fitted_on)]
        return pd.DataFrame(self._row(name, gaps, held_out) for name, gaps in readings.items() if len(self._own(gaps)))

    def judge(
        self, finding: Finding, gaps: pd.DataFrame, controls: Readings, inferred: Readings | None = None, note: str = ""
    ) -> pd.DataFrame:
        """Make the finding's claims from the `gaps` as printed. Returns the `scores`."""
        run, fitted = self._own(gaps).index, self.printed.index[self.printed[self.problem].isin(self.fitted_on)]
        self._claim(finding, gaps, note)
        if run.empty:
            return pd.DataFrame()
        finding.tally(self.within(gaps), self.printed["graph"].map(kind_of) if self.by_kind else None)
        finding.scope = ", ".join(filter(None, (self.scope(gaps), note)))
        readings = {"as printed": gaps}
        for change, other in (inferred or {}).items():
            if len(own := self._own(other.reindex(run))):
                if len(held_out := own.drop(fitted, errors="ignore")):
                    agreement = seed_agreement(held_out, self._close)
                    finding.vary(f"{change} (inferred)", self.within(own), fitted=fitted, agreement=agreement)
                readings[f"inferred: {change}"] = own
        for wrong, other in controls.items():
            control, own = finding.control(wrong), other.reindex(run)
            self._claim(control, own, note)
            control.tally(self.within(own))
            readings[f"control: {wrong}"] = own
        return self.scores(readings)

    def by_kinds(self, readings: Readings) -> pd.DataFrame:
        """A row for each reading that was run, with the cells within on each kind of graph."""
        kinds = self.printed.groupby(self.printed["graph"].map(kind_of), sort=False).groups
        return pd.DataFrame(
            {"cells": self.what, "reading": reading} | {kind: self._score(gaps, cells) for kind, cells in kinds.items()}
            for reading, gaps in readings.items()
            if len(self._own(gaps))
        )

    def where_outside(self, gaps: pd.DataFrame) -> str:
        """A sentence on the cells that no seed has within, if there are any."""
        within = self.within(gaps)
        outside = self.printed.loc[within.index[~within.fillna(False).any(axis=1).astype(bool)]]
        smaller = gaps.loc[outside.index].median(axis=1) < outside["gap_percent"]
        sides = {"smaller": outside.loc[smaller, "graph"], "larger": outside.loc[~smaller, "graph"]}
        parts = [f"{words} on {in_ranges(graphs.unique())}" for words, graphs in sides.items() if len(graphs)]
        return f" Where they differ, our gaps are {' and '.join(parts)}." if parts else ""
