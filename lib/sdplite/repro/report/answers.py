"""Whether a paper's claims held, in words. Everything here follows from its findings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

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
    "Inconclusive": ("inconclusive",),
    "Not comparable": ("not comparable",),
}


@dataclass(frozen=True)
class Answer:
    """A paper's place on the first screen. For each of its main statements, a verdict and where it was tried."""

    name: str
    title: str
    claim: str
    verdicts: dict[str, str]
    counts: str
    scopes: dict[str, str] = field(default_factory=dict)

    def scope(self, statement: str) -> str:
        return f"({self.scopes[statement]})" if self.scopes.get(statement) else ""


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
    if judged <= {"inconclusive", "unstated setting"}:
        return "inconclusive"
    return "paper error" if judged == {"paper error"} else "not reproduced"


def _counted(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def _finding_counts(findings: pd.DataFrame) -> str:
    counts = count_conclusions(findings)
    holding, errors, mismatches, undecided, rest = (sum(counts[name] for name in names) for names in GROUPS.values())
    return (
        f"{_counted(len(findings), 'finding', 'findings')}: {_counted(holding, 'holds', 'hold')}, "
        f"{_counted(errors, 'error', 'errors')} in the paper, {_counted(mismatches, 'mismatch', 'mismatches')} of ours"
        + (f" ({counts['open']} unexplained)" if counts["open"] else "")
        + (f", {undecided} inconclusive" if undecided else "")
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


def joined_scopes(scopes: Iterable[str]) -> str:
    """Scopes with the same setting state it once.

    >>> joined_scopes(["on G1–G2, with 25 steps", "on G1, with 25 steps", "on G1–G2", "on G7"])
    'on G1–G2 or on G1, with 25 steps; on G7'
    """
    places: dict[str, list[str]] = {}
    for scope in dict.fromkeys(scopes):
        place, comma, setting = scope.partition(", with ")
        if setting or not any(place in named for named in places.values()):
            places.setdefault(comma + setting, []).append(place)
    return "; ".join(" or ".join(named) + setting for setting, named in places.items())


def _scope(findings: pd.DataFrame, scopes: Mapping[str, str]) -> str:
    judged = findings.loc[findings["conclusion"] != "not comparable", "finding"]
    return joined_scopes(scopes[name] for name in judged if name in scopes)


def answer(name: str, title: str, synopsis: Synopsis, output: Output | None) -> Answer:
    if output is None:
        return Answer(name, title, synopsis.claim, {}, "Its notebook was not run, or did not finish.")
    findings = output.findings
    if output.predates_findings:
        return Answer(name, title, synopsis.claim, {}, _claim_counts(output.claims))
    tests = {words: findings[findings["finding"].str.match(names)] for words, names in synopsis.statements.items()}
    verdicts = {words: verdict(own["conclusion"]) for words, own in tests.items()}
    scopes = {words: _scope(own, output.manifest.get("scopes", {})) for words, own in tests.items()}
    return Answer(name, title, synopsis.claim, verdicts, _finding_counts(findings), scopes)
