"""A table of a paper, narrowed to the columns that matter, with the cells marked that differ from the printed ones."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sdplite.repro.notebook.guests import GUEST_COLUMN
from sdplite.repro.notebook.synopsis import Column, Tolerance, View
from sdplite.repro.notebook.tables import cell_text
from sdplite.repro.report.blocks import DIFFERS, PAPER_ERROR, Cell, ShownTable
from sdplite.repro.report.outputs import Output

FIRST_ROWS = 12  # of a longer table; the web page folds the whole of it away below them
MOST_COLUMNS = 7


def view_of(output: Output, number: int, view: View | None) -> tuple[pd.DataFrame, View]:
    """The rows to show, and their view. A table that no view fits, as in a user's notebook, shows its first columns."""
    table = output.tables[number]
    if view is not None:
        try:
            rows = view.as_judged(output.tables) if view.as_judged else table
        except KeyError:
            rows = pd.DataFrame()
        if all(column.name in rows for column in view.columns):
            more = tuple(Column(name, name.replace("_", " ")) for name in rows if name.startswith(GUEST_COLUMN))
            return rows, replace(view, columns=view.columns + more) if more else view
    names = [name for name in table if not name.startswith("published_")][:MOST_COLUMNS]
    return table, View(tuple(Column(name, name.replace("_", " ")) for name in names))


def printed(rows: pd.DataFrame, column: Column) -> pd.Series:
    return rows.get(f"published_{column.name}", pd.Series(np.nan, rows.index))


def outside_tolerance(rows: pd.DataFrame, column: Column) -> pd.Series:
    outside = pd.Series(False, rows.index)
    for tolerance in column.tolerances:
        applies = rows["method"].isin(tolerance.methods) if tolerance.methods else True
        outside |= tolerance.exceeded(rows[column.name], printed(rows, column)) & applies
    return outside


def _blames_the_paper(errors: pd.DataFrame, column: Column, name: str, theirs: float) -> bool:
    """Whether one of these claims quotes the cell's row and printed number, or is on its column and lists its row."""
    quoted = errors["claim"].str.startswith(f"{name}:") & (errors["published"] == f"{theirs:.7g}")
    about_column = errors.loc[errors["claim"].str.endswith(f" of {column.name}"), "reason"]
    return bool(quoted.any()) or any(name in re.findall(r"\w+", reason) for reason in about_column)


def _cells(rows: pd.DataFrame, column: Column, errors: pd.DataFrame, names: pd.Series) -> list[Cell]:
    cells = []
    for ours, theirs, outside, name in zip(
        rows[column.name], printed(rows, column), outside_tolerance(rows, column), names
    ):
        mark = "" if not outside else PAPER_ERROR if _blames_the_paper(errors, column, name, theirs) else DIFFERS
        says_nothing = ours == theirs and not column.panel  # such as a graph's size, said twice
        cells.append(Cell(_short(ours), "" if says_nothing else _short(theirs), mark))
    return cells


def _short(value: object) -> str:
    return cell_text(float(f"{value:.4g}") if isinstance(value, float) and abs(value) < 100 else value)


def _spread(positions: list[int], count: int) -> list[int]:
    return [positions[index] for index in np.linspace(0, len(positions) - 1, min(count, len(positions)), dtype=int)]


def _sample(rows: list[list[Cell]]) -> list[int]:
    """Evenly spread rows, those with a printed number first. Half are marked ones, if there are enough of each kind."""
    compared = [index for index, row in enumerate(rows) if any(cell.published for cell in row)]
    marked = [index for index in compared if any(cell.mark for cell in rows[index])]
    unmarked = sorted(set(compared) - set(marked))
    chosen = _spread(marked, max(FIRST_ROWS // 2, FIRST_ROWS - len(unmarked)))
    for others in (unmarked, sorted(set(range(len(rows))) - set(compared))):
        chosen += _spread(others, FIRST_ROWS - len(chosen))
    return sorted(chosen)


def _in_words(tolerance: Tolerance, column: Column) -> str:
    """An absolute amount in a column of percentages is in points."""
    in_points = "%" in column.heading and tolerance.plus and not tolerance.rel and tolerance.factor == 1
    return (
        str(tolerance).replace(f"{tolerance.plus:g}", f"{tolerance.plus:g} points", 1) if in_points else str(tolerance)
    )


def _tolerances(columns: list[Column]) -> str:
    headings: dict[str, list[str]] = {}
    for column in columns:
        headings.setdefault(", ".join(_in_words(each, column) for each in column.tolerances), []).append(column.heading)
    if len(headings) == 1:
        return f"Tolerance: {next(iter(headings))}."
    return "Tolerances: " + "; ".join(f"{size} on {', '.join(names)}" for size, names in headings.items()) + "."


def _legend(rows: pd.DataFrame, view: View, cells: list[list[Cell]]) -> str:
    judged = [column for column in view.columns if column.tolerances]
    compared = sum((rows[column.name].notna() & printed(rows, column).notna()).sum() for column in judged)
    marks = [cell.mark for row in cells for cell in row]
    sentences = [view.note]
    if compared:
        sentences.append(f"Of {compared} cells compared, ours differ in {marks.count(DIFFERS)}.")
    if PAPER_ERROR in marks:
        sentences.append(f"Apart from those, the paper is in error in {marks.count(PAPER_ERROR)}.")
    if compared:
        sentences.append(_tolerances(judged))
    return " ".join(filter(None, sentences))


def narrow_table(output: Output, number: int, view: View | None) -> tuple[ShownTable, str]:
    """The table, and the sentences that go under it."""
    rows, view = view_of(output, number, view)
    claims = output.claims[(output.claims["exhibit"] == f"table-{number}") & (output.claims["verdict"] == "differs")]
    errors = claims[claims["reason"].str.startswith("see ")]  # a place in the paper that contradicts it
    names = rows[view.columns[0].name]
    cells = [list(row) for row in zip(*(_cells(rows, column, errors, names) for column in view.columns))]
    guests = output.manifest.get("guests", ())
    of_guests = [index for index, name in enumerate(rows.get("method", ())) if name in guests]
    sample = sorted({*_sample(cells), *_spread(of_guests, FIRST_ROWS)}) if len(cells) > FIRST_ROWS else None
    return ShownTable([column.heading for column in view.columns], cells, sample), _legend(rows, view, cells)
