"""Findings: the claims that have one cause, and the conclusion that follows from their verdicts and their controls."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from sdplite.repro.notebook.claims import Claim, Claims

CONCLUSIONS = ("holds", "paper error", "unstated setting", "inconclusive", "not comparable", "open")
COLUMNS = ["finding", "conclusion", "summary", "evidence", "claims", "control"]
ERRATA_COLUMNS = ["place", "as_printed", "corrected", "consequence", "checked_by"]
MOST_CELLS = 0.8  # the share of a finding's cells that must be within tolerance
NEED_A_CONTROL = ("holds", "unstated setting")

# For each cell, whether it is within tolerance. A frame has a column for each seed.
Within: TypeAlias = pd.Series | pd.DataFrame


@dataclass(frozen=True)
class Score:
    """How many of so many `cells` are within tolerance for each seed, and the share that they have to reach."""

    counts: pd.Series
    cells: int
    mark: float = MOST_CELLS

    @property
    def shares(self) -> pd.Series:
        return self.counts / max(self.cells, 1)

    def __str__(self) -> str:
        least, most = self.counts.min(), self.counts.max()
        return f"{least} of {self.cells}" if least == most else f"{least} to {most} of {self.cells}"


def _by_seed(within: Within) -> pd.DataFrame:
    """Without the cells and the seeds that were not run."""
    return pd.DataFrame(within).astype("boolean").dropna(how="all").dropna(how="all", axis=1).fillna(False)


class Finding(Claims):
    """Claims made through it carry its name. `evidence` names the exhibits or experiments that support it.

    A finding about a table is judged on its cells, through `tally` and `vary`. Choose them by table, method and
    iteration count, never by whether they fit. `scope` says in a few words on which problems and settings it was tried.
    """

    def __init__(self, claims: Claims, name: str, evidence: str, excuse: str = "", scope: str = "") -> None:
        super().__init__(claims.made, name, excuse)
        self.evidence, self.scope = evidence, scope
        self._cells = pd.DataFrame()
        self._kinds: pd.Series | None = None
        self._variations: dict[str, tuple[pd.DataFrame, list[Hashable], float]] = {}
        self._controls: dict[str, Finding] = {}
        self._errata: list[tuple[str, str, str, str]] = []
        self._summaries: dict[str, str] = {}

    def tally(self, within: Within, kinds: pd.Series | None = None) -> None:
        """For each cell that was run as the paper prints the algorithm: whether it is within its tolerance.

        With each cell's kind of problem, the finding holds only if it does on every kind.
        """
        self._cells, self._kinds = _by_seed(within), kinds

    def vary(self, change: str, within: Within, *, fitted: Iterable[Hashable] = (), agreement: float = 1) -> None:
        """The same for one named change to the setting. A tallied cell that is missing here counts as outside.

        The cells that the change was `fitted` to are left out. `agreement` is the share of cells on which two of our
        own seeds agree, with this change. No more than that is asked of the paper's one draw.
        """
        self._variations[change] = _by_seed(within), list(fitted), min(MOST_CELLS, agreement)

    def control(self, wrong: str) -> "Finding":
        """A finding for something `wrong`. Judge it by the same code as this one: its claims are not published."""
        self._controls[wrong] = Finding(Claims(), self.name, self.evidence, self._excuse)
        return self._controls[wrong]

    def erratum(self, place: str, *, printed: str, corrected: str, consequence: str) -> None:
        """A row for the table of errata. If claims of this finding test its `place`, one of them has to differ."""
        self._errata.append((place, printed, corrected, consequence))

    def summarise(
        self,
        *,
        holds: str = "",
        differs: str = "",
        not_comparable: str = "",
        inconclusive: str = "",
        adjusted: str = "",
    ) -> None:
        """A sentence or two for each way that it can come out. The counts of cells are added to them.

        `adjusted` is for an unstated setting, which otherwise gets `differs`.
        """
        self._summaries = {"holds": holds, "not comparable": not_comparable, "inconclusive": inconclusive}
        self._summaries |= {"unstated setting": adjusted or differs, "open": differs, "paper error": differs}

    @property
    def claims(self) -> list[Claim]:
        return [claim for claim in self.made.values() if claim.finding == self.name]

    @property
    def _judged(self) -> list[Claim]:
        return [claim for claim in self.claims if claim.verdict not in ("not comparable", "not run")]

    @property
    def _score(self) -> Score:
        return Score(self._cells.sum(), len(self._cells))

    def _best_variation(self) -> tuple[str, Score]:
        """The change that is furthest above its mark, on the cells that it was not fitted to."""
        scores = {}
        for change, (within, fitted, mark) in self._variations.items():
            held_out = self._cells.index[~self._cells.index.isin(fitted)]
            counts = pd.Series([0]) if within.empty else within.reindex(held_out, fill_value=False).sum()
            scores[change] = Score(counts, len(held_out), mark)
        none = ("", Score(pd.Series([0]), 0))
        return max(scores.items(), key=lambda item: item[1].shares.mean() - item[1].mark, default=none)

    def _uncontrolled(self, mark: float = MOST_CELLS) -> str:
        """The conclusion, before the controls are looked at."""
        differing = [claim for claim in self._judged if claim.verdict == "differs"]
        if not self._judged:
            return "not comparable"
        if differing and all(claim.place for claim in differing):
            return "paper error"
        if self._cells.empty:
            undecided = any(claim.verdict == "inconclusive" for claim in self._judged)
            return "open" if differing else "inconclusive" if undecided else "holds"
        return self._by_cells(mark)

    def _by_cells(self, mark: float) -> str:
        shares = self._score.shares if self._kinds is None else self._cells.groupby(self._kinds).mean().min()
        if (reached := shares >= mark).any():
            return "holds" if reached.all() else "inconclusive"
        best = self._best_variation()[1]
        return "unstated setting" if best.cells and best.shares.mean() >= best.mark else "open"

    def _fates(self) -> dict[str, str]:
        """Whether each control "fails", "passes too" (on any seed) or "was not run". It faces the same mark."""
        mark = self._best_variation()[1].mark if self._uncontrolled() == "unstated setting" else MOST_CELLS
        words = {"open": "fails", "paper error": "fails", "not comparable": "was not run"}
        return {
            wrong: words.get(other._uncontrolled() if other._cells.empty else other._by_cells(mark), "passes too")
            for wrong, other in self._controls.items()
        }

    @property
    def conclusion(self) -> str:
        found = self._uncontrolled()
        return "inconclusive" if found in NEED_A_CONTROL and "passes too" in self._fates().values() else found

    @property
    def controls(self) -> str:
        """What was tried, and how it fared."""
        reports = []
        for wrong, fate in self._fates().items():
            other = self._controls[wrong]
            passed = [claim for claim in other._judged if claim.verdict != "differs"]
            counts = f"{len(passed)} of {len(other._judged)} claims pass" if other._judged else ""
            if not other._cells.empty:
                counts = f"{other._score} cells are within tolerance"
            elif len(other._judged) == 1:
                counts = other._judged[0].ours
            reports.append(f"{wrong}: {fate} ({counts})" if counts else f"{wrong}: {fate}")
        return "; ".join(reports)

    def _voiding_controls(self) -> str:
        if self._uncontrolled() not in NEED_A_CONTROL:
            return ""
        passing = " and ".join(f"“{wrong}”" for wrong, fate in self._fates().items() if fate == "passes too")
        return f"Our runs agree with the paper, but so does the control {passing}, so this test shows nothing."

    def _why_undecided(self) -> str:
        if not self._cells.empty:
            return "Whether enough cells match the paper's depends on the seed."
        undecided = [f"“{claim.claim}”: {claim.ours}" for claim in self._judged if claim.verdict == "inconclusive"]
        return f"Our runs cannot tell. {'; '.join(undecided)}."

    @property
    def summary(self) -> str:
        if self._excuse:
            return f"No verdict: {self._excuse}."
        conclusion = self.conclusion
        text = self._summaries.get(conclusion, "")
        if conclusion == "not comparable":
            return text or "The profile or the parameters cut these runs, or the paper's instances are not at hand."
        if conclusion == "inconclusive":
            text = f"{text} {self._voiding_controls()}".strip() or self._why_undecided()
        if not text:
            raise ValueError(f"the finding {self.name!r} has no summary for its conclusion, {conclusion!r}")
        return text if self._cells.empty else f"{text} {self._cell_counts()}"

    def _cell_counts(self) -> str:
        seeds = self._cells.shape[1]
        text = f"{self._score} cells are within tolerance{f', over {seeds} seeds' if seeds > 1 else ''}."
        if not self._variations or self._uncontrolled() == "holds":
            return text
        change, best = self._best_variation()
        text += f" With {change}, {best} {'held-out cells ' if best.cells < len(self._cells) else ''}are"
        if len(self._variations) > 1:
            text += f", the best of {len(self._variations)} variations"
        if best.mark < MOST_CELLS:
            text += f"; two of our own seeds agree on {best.mark * best.cells:.0f}"
        return f"{text}."

    @property
    def errata(self) -> list[tuple[str, ...]]:
        rows = []
        for place, *columns in self._errata:
            tests = [claim for claim in self.claims if claim.place == place]
            if not tests or any(claim.verdict == "differs" for claim in tests):
                rows.append((place, *columns, "computation" if tests else "reading"))
        return rows


def findings_frame(findings: list[Finding]) -> pd.DataFrame:
    rows = [
        (each.name, each.conclusion, each.summary, each.evidence, len(each.claims), each.controls) for each in findings
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def errata_frame(findings: list[Finding]) -> pd.DataFrame:
    return pd.DataFrame([row for finding in findings for row in finding.errata], columns=ERRATA_COLUMNS)


def count_conclusions(findings: pd.DataFrame) -> dict[str, int]:
    return {conclusion: int((findings["conclusion"] == conclusion).sum()) for conclusion in CONCLUSIONS}
