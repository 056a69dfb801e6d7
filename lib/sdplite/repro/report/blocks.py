"""The parts of the report. Each writes itself as HTML and as Markdown, and whatever it holds stays text."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Protocol

from sdplite.repro.notebook.tables import markdown_text
from sdplite.repro.report.answers import Answer

DIFFERS, PAPER_ERROR = "differs", "paper-error"
SIGNS = {DIFFERS: " ≠", PAPER_ERROR: " †", "": ""}  # so that a mark does not depend on colour
MEDIA_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}


class Block(Protocol):
    def html(self) -> str: ...

    def markdown(self) -> str: ...


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str = ""

    def html(self) -> str:
        anchor = f' id="{self.anchor}"' if self.anchor else ""
        return f"<h{self.level}{anchor}>{escape(self.text)}</h{self.level}>"

    def markdown(self) -> str:
        anchor = f'<a id="{self.anchor}"></a>\n\n' if self.anchor else ""
        return f"{anchor}{'#' * self.level} {markdown_text(self.text)}"


@dataclass(frozen=True)
class Paragraph:
    """A paragraph, which may end with links: their addresses, by their words."""

    text: str
    links: Mapping[str, str] | None = None

    def html(self) -> str:
        links = (f'<a href="{escape(address)}">{escape(words)}</a>' for words, address in (self.links or {}).items())
        return f"<p>{escape(self.text)} {' · '.join(links)}</p>"

    def markdown(self) -> str:
        links = (f"[{markdown_text(words)}]({address})" for words, address in (self.links or {}).items())
        return f"{markdown_text(self.text)} {' · '.join(links)}".strip()


@dataclass(frozen=True)
class Items:
    """A list. Each item has a name, what it says, and a remark in small print."""

    items: Sequence[tuple[str, str, str]]

    def html(self) -> str:
        lines = ("<li><b>{}.</b> {} <small>{}</small></li>".format(*map(escape, item)) for item in self.items)
        return f"<ul>{''.join(lines)}</ul>"

    def markdown(self) -> str:
        return "\n".join("- **{}.** {} *{}*".format(*map(markdown_text, item)) for item in self.items)


@dataclass(frozen=True)
class Picture:
    """A file in a notebook's folder. The web page holds a copy, so that it can be sent alone."""

    path: Path
    description: str

    def html(self) -> str:
        source = f"data:{MEDIA_TYPES[self.path.suffix]};base64,{base64.b64encode(self.path.read_bytes()).decode()}"
        return f'<img alt="{escape(self.description)}" src="{source}">'

    def markdown(self) -> str:
        return f"![{markdown_text(self.description)}]({self.path.parent.name}/{self.path.name})"


@dataclass(frozen=True)
class Cell:
    text: str
    published: str = ""
    mark: str = ""

    def html(self) -> str:
        published = f" <small>({escape(self.published)})</small>" if self.published else ""
        opening = f'<td class="{self.mark}">' if self.mark else "<td>"
        return f"{opening}{escape(self.text)}{published}{SIGNS[self.mark]}</td>"

    def markdown(self) -> str:
        text = markdown_text(f"{self.text} ({self.published})" if self.published else self.text)
        return f"**{text}{SIGNS[self.mark]}**" if self.mark else text


@dataclass(frozen=True)
class ShownTable:
    """With a `sample`, only the rows at those positions are in view. The web page has all of them folded below."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    sample: Sequence[int] | None = None

    @property
    def shown(self) -> Sequence[Sequence[Cell]]:
        return self.rows if self.sample is None else [self.rows[index] for index in self.sample]

    def _html_of(self, rows: Sequence[Sequence[Cell]]) -> str:
        head = "".join(f"<th>{escape(heading)}</th>" for heading in self.headings)
        body = "\n".join(f"<tr>{''.join(cell.html() for cell in row)}</tr>" for row in rows)
        return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'

    def html(self) -> str:
        if self.sample is None:
            return self._html_of(self.rows)
        summary = f"<summary>These are {len(self.sample)} of {len(self.rows)} rows. Show all</summary>"
        return f"{self._html_of(self.shown)}<details>{summary}{self._html_of(self.rows)}</details>"

    def markdown(self) -> str:
        lines = [map(markdown_text, self.headings), ["---"] * len(self.headings)]
        lines += [[cell.markdown() for cell in row] for row in self.shown]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return table if self.sample is None else f"{table}\n\nThese are {len(self.sample)} of {len(self.rows)} rows."


@dataclass(frozen=True)
class Answers:
    """The first screen: a card for each paper, whose title leads to its findings."""

    answers: Sequence[Answer]

    def html(self) -> str:
        def card(answer: Answer) -> str:
            verdicts = "".join(
                f'<dt class="{verdict.replace(" ", "-")}">{verdict}</dt>'
                f"<dd>{escape(statement)} <small>{escape(answer.scope(statement))}</small></dd>"
                for statement, verdict in answer.verdicts.items()
            )
            return (
                f'<section><a href="#{answer.name}">{escape(answer.title)}</a><p class="claim">{escape(answer.claim)}'
                f'</p><dl>{verdicts}</dl><p class="counts">{escape(answer.counts)}</p></section>'
            )

        return f'<div class="answers">{"".join(map(card, self.answers))}</div>'

    def markdown(self) -> str:
        def row(answer: Answer) -> str:
            verdicts = (
                f"**{verdict.capitalize()}:** {markdown_text(f'{text} {answer.scope(text)}'.strip())}."
                for text, verdict in answer.verdicts.items()
            )
            paper = f"[{markdown_text(answer.title)}](#{answer.name})<br>{markdown_text(answer.claim)}"
            return f"| {paper} | {'<br>'.join([*verdicts, markdown_text(answer.counts)])} |"

        return "\n".join(["| The paper, and what it claims | Did it hold? |", "| --- | --- |", *map(row, self.answers)])
