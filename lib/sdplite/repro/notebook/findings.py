"""Findings: the claims that have one cause, and the conclusion that follows from their verdicts."""

import pandas as pd

from sdplite.repro.notebook.claims import Claim, Claims

CONCLUSIONS = ("holds", "paper error", "unstated setting", "not comparable", "open")
COLUMNS = ["finding", "conclusion", "summary", "evidence", "claims"]
MOST_CELLS = 0.8  # the share of a finding's cells that must be within tolerance


class Finding(Claims):
    """Claims made through it carry its name. `evidence` names the exhibits or experiments that support it.

    A finding about a table is judged on its cells, through `tally` and `vary`. Choose them by table, method and
    iteration count, never by whether they fit.
    """

    def __init__(self, claims: Claims, name: str, evidence: str, excuse: str = "") -> None:
        super().__init__(claims.made, name, excuse)
        self.evidence = evidence
        self._cells: pd.Series | None = None
        self._variations: dict[str, pd.Series] = {}
        self._summaries: dict[str, str] = {}

    def tally(self, within: pd.Series) -> None:
        """For each cell that was run as the paper prints the algorithm: whether it is within its tolerance."""
        self._cells = within.dropna().astype(bool)

    def vary(self, change: str, within: pd.Series) -> None:
        """The same for one named change to the setting. A tallied cell that is missing here counts as outside."""
        self._variations[change] = within.dropna().astype(bool)

    def summarise(self, *, holds: str = "", differs: str = "", not_comparable: str = "") -> None:
        """A sentence or two for each way that it can come out. The counts of cells are added to them."""
        self._summaries = {"holds": holds, "differs": differs, "not comparable": not_comparable}

    @property
    def claims(self) -> list[Claim]:
        return [claim for claim in self.made.values() if claim.finding == self.name]

    def _best_variation(self) -> tuple[str, int]:
        """The change that brings the most cells within tolerance, and their number."""
        cells = pd.Index([]) if self._cells is None else self._cells.index
        counts = {
            change: int(within.reindex(cells, fill_value=False).sum()) for change, within in self._variations.items()
        }
        return max(counts.items(), key=lambda item: item[1], default=("", 0))

    @property
    def conclusion(self) -> str:
        judged = [claim for claim in self.claims if claim.verdict in ("reproduced", "differs")]
        differing = [claim for claim in judged if claim.verdict == "differs"]
        if not judged:
            return "not comparable"
        if differing and all(claim.place for claim in differing):
            return "paper error"
        if self._cells is None or self._cells.empty:
            return "open" if differing else "holds"
        if self._cells.mean() >= MOST_CELLS:
            return "holds"
        return "unstated setting" if self._best_variation()[1] >= MOST_CELLS * len(self._cells) else "open"

    @property
    def summary(self) -> str:
        if self._excuse:
            return f"No verdict: {self._excuse}."
        conclusion = self.conclusion
        text = self._summaries.get(conclusion if conclusion in ("holds", "not comparable") else "differs", "")
        if conclusion == "not comparable":
            return text or "The profile or the parameters cut these runs, or the paper's instances are not at hand."
        if not text:
            raise ValueError(f"the finding {self.name!r} has no summary for its conclusion, {conclusion!r}")
        if self._cells is None or self._cells.empty:
            return text
        counts = f"{self._cells.sum()} of {len(self._cells)} cells are within tolerance"
        if self._variations and conclusion != "holds":
            change, within = self._best_variation()
            which = f"the best of {len(self._variations)} variations" if len(self._variations) > 1 else "the variation"
            counts += f"; {which}, {change}, has {within}"
        return f"{text} {counts}."


def findings_frame(findings: list[Finding]) -> pd.DataFrame:
    rows = [(each.name, each.conclusion, each.summary, each.evidence, len(each.claims)) for each in findings]
    return pd.DataFrame(rows, columns=COLUMNS)


def count_conclusions(findings: pd.DataFrame) -> dict[str, int]:
    return {conclusion: int((findings["conclusion"] == conclusion).sum()) for conclusion in CONCLUSIONS}
