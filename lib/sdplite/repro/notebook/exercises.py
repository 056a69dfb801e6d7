"""JupyterLab unfolds a cell's output when the cell runs, which would give an exercise away. This folds it again."""

import base64
import contextlib
from html import escape
from typing import Any

from IPython.display import HTML, display
from IPython.utils.capture import CapturedIO, capture_output

ANSWER = "# Answer"  # begins the cell that answers an exercise


def _as_html(data: dict[str, Any]) -> str:
    if picture := data.get("image/png"):
        encoded = base64.b64encode(picture).decode() if isinstance(picture, bytes) else picture
        return f'<img alt="A figure" src="data:image/png;base64,{encoded}">'
    return data.get("text/html") or f"<pre>{escape(data.get('text/markdown') or data.get('text/plain', ''))}</pre>"


class _AnswerFolds:
    def __init__(self) -> None:
        self._capturing = contextlib.ExitStack()
        self._captured: CapturedIO | None = None

    def before_cell(self, cell: Any) -> None:
        if cell.raw_cell.startswith(ANSWER):
            self._captured = self._capturing.enter_context(capture_output(stderr=False))

    def after_cell(self, _: Any) -> None:
        self._capturing.close()
        captured, self._captured = self._captured, None
        if captured and (captured.stdout or captured.outputs):
            parts = [{"text/plain": captured.stdout}, *(output.data for output in captured.outputs)]
            display(HTML(f"<details><summary>The answer's output</summary>{''.join(map(_as_html, parts))}</details>"))


_FOLDS = _AnswerFolds()  # one for all sessions, since a shell registers a callback only once


def fold_answers(shell: Any) -> None:
    """From now on in this IPython shell, if there is one."""
    if shell is not None:
        shell.events.register("pre_run_cell", _FOLDS.before_cell)
        shell.events.register("post_run_cell", _FOLDS.after_cell)
