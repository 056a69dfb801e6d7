"""`notebook.html`: an executed notebook as one page that needs no network.

Jupyter's own export fetches MathJax and require.js, so it is not used.
"""

import base64
import re
from collections.abc import Mapping
from html import escape

from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from sdplite.repro.report.blocks import Paragraph
from sdplite.repro.report.prose import prose_html
from sdplite.repro.report.web import web_page

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


def _output(output: NotebookNode, pages: Mapping[str, str]) -> str:
    data = output.get("data", {})
    if "image/svg+xml" in data:
        data = data | {"image/svg+xml": base64.b64encode(data["image/svg+xml"].encode()).decode()}
    if kind := next((kind for kind in ("image/svg+xml", "image/png", "image/jpeg") if kind in data), None):
        description = output.metadata.get(kind, {}).get("alt", "A figure")
        return f'<img alt="{escape(description)}" src="data:{kind};base64,{escape("".join(data[kind].split()))}">'
    if "text/html" in data:
        return data["text/html"]
    if prose := data.get("text/markdown") or data.get("text/latex"):
        return prose_html(prose, pages)
    return f"<pre>{escape(_COLOUR_CODES.sub('', output.get('text') or data.get('text/plain', '')))}</pre>"


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{content}</details>"


def _cell(cell: NotebookNode, pages: Mapping[str, str]) -> str:
    """A cell that JupyterLab folds shows only its first line here too. An answer's output is folded with it."""
    if cell.cell_type == "markdown":
        source = prose_html(cell.source, pages, cell.get("attachments"))
    else:
        source = highlight(cell.source, PythonLexer(), HtmlFormatter())
    outputs = "".join(f'<div class="output">{_output(output, pages)}</div>' for output in cell.get("outputs", ()))
    folds, tags = cell.metadata.get("jupyter", {}), cell.metadata.get("tags", ())
    if "injected-parameters" in tags:
        return _folded("What this run was given", source + outputs)
    if not folds.get("source_hidden"):
        return source + outputs
    title = cell.source.strip().partition("\n")[0].strip("#* ")
    return (
        _folded(title, source + outputs)
        if "answer" in tags or folds.get("outputs_hidden")
        else _folded(title, source) + outputs
    )


def title_of(notebook: NotebookNode) -> str:
    """Its first heading, if it has one."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# (.+)", prose, re.M)
    return heading[1] if heading else ""


def notebook_page(notebook: NotebookNode, links: Mapping[str, str], pages: Mapping[str, str]) -> str:
    """`links` go at the top. `pages` has the addresses of the other notebooks' pages, by their names."""
    cells = "\n".join(_cell(cell, pages) for cell in notebook.cells)
    body = f'<main class="notebook">{Paragraph("", links).html()}\n{cells}</main>'
    return web_page(title_of(notebook) or "sdplite", body, HtmlFormatter().get_style_defs(".highlight"))
