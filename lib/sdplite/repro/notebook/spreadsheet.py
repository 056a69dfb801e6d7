"""CSV files in which no text is a formula. A spreadsheet would run a cell such as =1+1, so it gets an apostrophe."""

import csv
import re
from pathlib import Path
from typing import Any

import pandas as pd

# Apostrophes count too, so that a name which began with one comes back with it.
_FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|-inf")


def _guarded(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def _as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_csv(frame: pd.DataFrame, digits: int = 10) -> str:
    """
    >>> print(to_csv(pd.DataFrame({"graph": ["=1+1.txt"], "value": [-2.5], "published": ["-3"]})), end="")
    graph,value,published
    '=1+1.txt,-2.5,-3
    """
    texts = frame.select_dtypes(exclude=["number", "bool"])
    guarded = frame.copy()
    for column in texts:
        guarded[column] = pd.Series(list(map(_guarded, texts[column])), frame.index, object)
    # A bare carriage return would start a row, and not every version of Python quotes one.
    has_return = any("\r" in str(cell) for cell in [*frame.columns, *texts.to_numpy().ravel()])
    return guarded.rename(columns=_guarded).to_csv(
        index=False,
        float_format=f"%.{digits}g",
        lineterminator="\n",
        quoting=csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL,
    )


def read_as_text(path: Path) -> pd.DataFrame:
    """Every cell as text, and names as they were typed."""
    return pd.read_csv(path, dtype=str, keep_default_na=False).map(_as_typed).rename(columns=_as_typed)
