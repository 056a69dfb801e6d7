"""What the report says, in its order: the answers, each paper's findings, the exhibits, the extras, the provenance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sdplite.repro.notebook.catalogue import EXTRAS, papers
from sdplite.repro.notebook.folders import MANIFEST, read_manifest
from sdplite.repro.report.answers import GROUPS, answer
from sdplite.repro.report.blocks import Answers, Block, Cell, Heading, Items, Paragraph, Picture, ShownTable
from sdplite.repro.report.exhibits import narrow_table
from sdplite.repro.report.origin import provenance_table, scale_and_time
from sdplite.repro.report.outputs import EXECUTED, Output

TITLE = "sdplite: four papers, reproduced"
INTRODUCTION = (
    "Each paper solves semidefinite programs (SDPs) by cheap steps. We wrote their methods anew and ran them."
)
FINDINGS_LEGEND = (
    "A claim is one checkable statement of a paper, and a finding gathers the claims that have one cause. An error in "
    "the paper is a place where it contradicts itself or a proved value. A mismatch of ours is a result that we did "
    "not get: either one named change to the setting brings four fifths of its cells within tolerance (“held if "
    "adjusted”), or it is unexplained (“not reproduced”). A finding is not comparable if the paper's instance or "
    "setting is unavailable, or the profile cut the runs."
)
CONTROLS_LEGEND = (
    "A control is something wrong, such as no steps at all, that the same code judges. If it passes too, or if the "
    "outcome changes with the seed or the clock's noise, the finding is inconclusive."
)
NO_PICTURES = (
    "Our copies of the papers have the figures' captions, but not their pictures. So our figures follow the captions, "
    "and are judged only by what the text says of them."
)
ERRATA_HEADINGS = ["place", "as printed", "corrected", "consequence", "checked by"]
LEGEND = (
    "In the tables our number comes first, and the paper's follows in brackets. A cell with ≠ is outside its "
    "tolerance, and one with † is an error in the paper. A long table shows a spread of its rows, about half of them "
    "marked ones if it has so many. Each CSV has every row and column."
)
# A finding's name is a statement, which these runs must not seem to make.
NO_ASSERTION = {"not comparable": "Not judged: ", "inconclusive": "Undecided: "}
MISMATCHES = {"unstated setting": "An unstated setting explains it. ", "open": "Unexplained. "}


@dataclass(frozen=True)
class Made:
    """The files that were made for the report, by notebook: pages with their titles, and plots with their captions."""

    pages: Mapping[str, tuple[Path, str]]
    plots: Mapping[str, tuple[Path, str]]

    def notebook_links(self, name: str) -> dict[str, str]:
        if name not in self.pages:
            return {}
        return {"Read the notebook": f"{name}/{self.pages[name][0].name}", EXECUTED: f"{name}/{EXECUTED}"}


def _small_print(finding: Any, output: Output) -> str:
    """What a referee asks of a finding: where it was tried, over how many seeds, and against which control."""
    if finding.conclusion == "not comparable":
        return f"Claims: {finding.claims}."
    seeds = output.claims.loc[output.claims["finding"] == finding.finding, "seeds"] if "seeds" in output.claims else []
    most_seeds = max(map(int, seeds), default=1)
    facts = {
        "Scope": output.manifest.get("scopes", {}).get(finding.finding),
        "Evidence": finding.evidence,
        "Claims": f"{finding.claims}, over up to {most_seeds} seeds" if most_seeds > 1 else finding.claims,
        "Control": finding.control,
    }
    return MISMATCHES.get(finding.conclusion, "") + " ".join(f"{name}: {fact}." for name, fact in facts.items() if fact)


def _errata(name: str, output: Output) -> Iterator[Block]:
    if len(output.errata):
        yield Heading(3, f"Errata ({len(output.errata)})", f"{name}-errata")
        yield ShownTable(ERRATA_HEADINGS, [list(map(Cell, row)) for row in output.errata.itertuples(index=False)])


def _findings(name: str, output: Output, made: Made) -> Iterator[Block]:
    files = ["claims.csv"] if output.predates_findings else ["findings.csv", "claims.csv"]
    files += ["errata.csv"] if len(output.errata) else []
    links = made.notebook_links(name) | {"Tables and figures": f"#{name}-exhibits"}
    yield Paragraph("", links | {file: f"{name}/{file}" for file in files})
    if chosen := output.manifest["parameters"].get("exhibits"):
        yield Paragraph(f"Only these parts were run, so only their claims are judged: {', '.join(chosen)}.")
    for remark in (*output.manifest.get("guest_failures", ()), *output.manifest.get("guest_remarks", ())):
        yield Paragraph(remark)
    if output.predates_findings:
        yield Paragraph(
            "Until this notebook is run again it has no findings, and its tables mark the paper's errors as ≠."
        )
    for group, conclusions in GROUPS.items():
        items = [
            (NO_ASSERTION.get(row.conclusion, "") + row.finding, row.summary, _small_print(row, output))
            for row in output.findings[output.findings["conclusion"].isin(conclusions)].itertuples()
        ]
        if items:
            yield Heading(3, f"{group} ({len(items)})")
            yield Items(items)
    yield from _errata(name, output)
    if name in made.plots:
        path, caption = made.plots[name]
        yield Picture(path, caption)
        yield Paragraph(caption)


def _exhibits(name: str, output: Output) -> Iterator[Block]:
    exhibits = output.manifest["exhibits"]
    for exhibit in sorted(exhibits, key=lambda exhibit: (exhibit.startswith("figure"), len(exhibit), exhibit)):
        kind, _, number = exhibit.partition("-")
        caption = f"{exhibits[exhibit]['caption']} {exhibits[exhibit]['cut']}".strip()
        formats = {"CSV": "csv", "LaTeX": "tex"} if kind == "table" else {"PDF": "pdf", "PNG": "png"}
        yield Heading(4, f"{kind.capitalize()} {number}")
        yield Paragraph(caption, {words: f"{name}/{exhibit}.{ending}" for words, ending in formats.items()})
        if kind == "figure":
            yield Picture(output.folder / f"{exhibit}.png", f"{name}, figure {number}")
            continue
        table, legend = narrow_table(output, int(number), papers()[name].synopsis.views.get(int(number)))
        yield table
        if legend:
            yield Paragraph(legend)


def _extras(root: Path, made: Made) -> Iterator[Block]:
    for name in EXTRAS:
        files = {"Its tables and figures": f"{name}/"} if read_manifest(root / name) else {}
        if links := made.notebook_links(name) | files:
            title = made.pages[name][1] if name in made.pages else ""
            yield Paragraph(f"{title or name.capitalize()} —", links)


def contents(root: Path, outputs: Mapping[str, Output], made: Made) -> Iterator[Block]:
    yield Heading(1, TITLE)
    yield Paragraph(f"{INTRODUCTION} {scale_and_time(outputs) if outputs else ''}")
    yield Answers([answer(name, paper.title, paper.synopsis, outputs.get(name)) for name, paper in papers().items()])
    extras = list(_extras(root, made))
    parts = {"Tables and figures": outputs, "More notebooks": extras, "Provenance": outputs}
    yield Paragraph("", {title: f"#{title.split()[0].lower()}" for title, present in parts.items() if present})
    yield from map(Paragraph, (NO_PICTURES, FINDINGS_LEGEND, CONTROLS_LEGEND))
    for name, paper in papers().items():
        yield Heading(2, paper.title, name)
        yield Paragraph(f"The paper's claim: {paper.synopsis.claim}")
        if name in outputs:
            yield from _findings(name, outputs[name], made)
        else:
            yield Paragraph(f"There are no results here. To make them, run sdplite reproduce {name}.")
    if outputs:
        yield Heading(2, "Tables and figures", "tables")
        yield Paragraph(LEGEND)
    for name, output in outputs.items():
        yield Heading(3, papers()[name].title, f"{name}-exhibits")
        yield from _exhibits(name, output)
    if extras:
        yield Heading(2, "More notebooks", "more")
        yield from extras
    if outputs:
        yield Heading(2, "Provenance", "provenance")
        yield provenance_table(outputs)
        yield Paragraph("Versions and parameters:", {name: f"{name}/{MANIFEST}" for name in outputs})
