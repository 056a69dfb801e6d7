"""Whether a paper's claims held, in words. Everything here follows from its findings."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from sdplite.repro.notebook.claims import count_verdicts
from sdplite.repro.notebook.findings import count_conclusions
from sdplite.repro.notebook.synopsis import Synopsis
from sdplite.repro.report.outputs import Output

# The findings by whose matter they are. An error in a paper is never counted as a mismatch of ours.
GROUPS = {
    "What holds": ("holds",),
    "Errors in the paper": ("paper error",),
    "Our mismatches": ("unstated setting", "open"),
    "Not comparable": ("not comparable",),
}


@dataclass(frozen=True)
class Answer:
    """A paper's place on the first screen. `verdicts` has one for each of its main statements."""

    name: str
    title: str
    claim: str
    verdicts: dict[str, str]
    counts: str


def verdict(conclusions: Iterable[str]) -> str:
    """On a statement, from the conclusions of the findings that test it.

    >>> [verdict(found) for found in (["holds", "not comparable"], ["holds", "open"], ["open"], [])]
    ['held', 'partly held', 'not reproduced', 'not judged']
    """
    judged = set(conclusions) - {"not comparable"}
    if not judged:
        return "not judged"
    if judged == {"holds"}:
        return "held"
    if judged <= {"holds", "unstated setting"}:
        return "held if adjusted"
    if "holds" in judged:
        return "partly held"
    return "paper error" if judged == {"paper error"} else "not reproduced"


def _counted(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def _finding_counts(findings: pd.DataFrame) -> str:
    counts = count_conclusions(findings)
    holding, errors, mismatches, rest = (sum(counts[name] for name in names) for names in GROUPS.values())
    return (
        f"{_counted(len(findings), 'finding', 'findings')}: {_counted(holding, 'holds', 'hold')}, "
        f"{_counted(errors, 'error', 'errors')} in the paper, {_counted(mismatches, 'mismatch', 'mismatches')} of ours"
        + (f" ({counts['open']} unexplained)" if counts["open"] else "")
        + f", {rest} not comparable."
    )


def _claim_counts(claims: pd.DataFrame) -> str:
    is_erratum = (claims["exhibit"] == "erratum") & (claims["verdict"] == "differs")
    counts = count_verdicts(claims[~is_erratum])
    return (
        f"An earlier release wrote this folder, with no findings. Of its {len(claims)} claims, {counts['reproduced']} "
        f"are reproduced, {is_erratum.sum()} are listed as errata, {counts['differs']} others differ, and "
        f"{counts['not comparable'] + counts['not run']} have no verdict."
    )


def answer(name: str, title: str, synopsis: Synopsis, output: Output | None) -> Answer:
    if output is None:
        return Answer(name, title, synopsis.claim, {}, "Its notebook was not run, or did not finish.")
    findings = output.findings
    if output.predates_findings:
        return Answer(name, title, synopsis.claim, {}, _claim_counts(output.claims))
    verdicts = {
        statement: verdict(findings.loc[findings["finding"].str.match(names), "conclusion"])
        for statement, names in synopsis.statements.items()
    }
    return Answer(name, title, synopsis.claim, verdicts, _finding_counts(findings))
