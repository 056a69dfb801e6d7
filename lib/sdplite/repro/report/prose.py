"""A notebook's Markdown as HTML, with its formulas as MathML."""

import re
from collections.abc import Mapping
from html import escape
from pathlib import PurePosixPath
from typing import Any

import mistune

from sdplite.repro.report.formulas import to_mathml

# As in Jupyter, formulas are set aside first, so that Markdown does not read their `_` and `*`.
_CODE_OR_FORMULA = re.compile(
    r"(?P<ticks>`+|~{3,}).+?(?P=ticks)|\\\$"
    r"|\$\$(?P<block>.+?)\$\$"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|(?!\n\n)[^$\\])+)\$",
    re.S,
)
_MARK = "\ue000"  # a character for private use, on both sides of a formula's number


class _Renderer(mistune.HTMLRenderer):
    def __init__(self, pages: Mapping[str, str], attachments: Mapping[str, Mapping[str, str]]) -> None:
        super().__init__(escape=False)
        self.pages, self.attachments = pages, attachments

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = re.sub(rf"<[^>]*>|{_MARK}", "", text).replace(" ", "-").replace('"', "&quot;")  # as in JupyterLab
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A link into the repository would lead nowhere from here, unless it is to a notebook that has a page."""
        if url.startswith(("https://", "http://", "#")):
            return super().link(text, url, title)
        target = PurePosixPath(url.partition("#")[0])
        page = self.pages.get(target.stem) if target.suffix == ".ipynb" else None
        return super().link(text, page, title) if page else text

    def image(self, text: str, url: str, title: str | None = None) -> str:
        for kind, content in self.attachments.get(url.removeprefix("attachment:"), {}).items():
            return f'<img alt="{escape(text)}" src="data:{escape(kind)};base64,{escape(content)}">'
        return super().image(text, url, title)


def prose_html(markdown: str, pages: Mapping[str, str], attachments: Any = None) -> str:
    """`pages` has the address of each notebook's page in this output folder."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        latex = found["block"] or found["environment"] or found["inline"]
        if not latex:
            return found[0]
        formulas.append(to_mathml(latex, block=not found["inline"]))
        return f"{_MARK}{len(formulas) - 1}{_MARK}"

    render = mistune.create_markdown(renderer=_Renderer(pages, attachments or {}), plugins=["table", "strikethrough"])
    html = str(render(_CODE_OR_FORMULA.sub(set_aside, markdown.replace(_MARK, ""))))
    return re.sub(rf"{_MARK}(\d+){_MARK}", lambda found: formulas[int(found[1])], html)
