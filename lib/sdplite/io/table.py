"""Lines of fields as columns. `bulk` reads regular lines; Python reads odd spellings and finds a fault's line."""

import csv
import importlib
import os
import re
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import cached_property
from itertools import islice

import numpy as np

from sdplite.arrays import Array
from sdplite.io.bulk import factorize, read_with_numpy, read_with_pandas
from sdplite.io.numerals import to_number
from sdplite.io.quiet import without_warnings
from sdplite.io.text import Text, excerpt
from sdplite.problems.errors import InputError

SPACES = " "  # as a delimiter: any run of spaces and tabs
PIECE_BYTES, MOST_THREADS = 2**21, 4
WORD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')


def split_fields(line: str, delimiter: str = SPACES) -> list[str]:
    """The fields of a line, without quotes, padding or empty fields at the end."""
    if delimiter == SPACES:
        fields = [bare or quoted.replace('""', '"') for quoted, bare in WORD.findall(line)]
    elif '"' not in line:
        fields = line.split(delimiter)
    else:
        try:
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            fields = [line]
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


class Table:
    """A text of at most `width` fields a line. The columns in `names` are expected to hold words, not numbers."""

    def __init__(
        self, text: Text, width: int, delimiter: str = SPACES, names: Collection[int] = (), decimal: str = "."
    ) -> None:
        self.text, self.width, self.delimiter, self.decimal = text, width, delimiter, decimal
        self.columns = self._read(dict.fromkeys(names, object))
        self.names = names

    def __len__(self) -> int:
        return len(self.columns[0])

    def without_first_row(self) -> "Table":
        rest = copy(self)
        rest.text, rest.columns = self.text.after(self.text.head(1)[0]), [column[1:] for column in self.columns]
        rest.__dict__.pop("_typed", None)
        return rest

    def line(self, row: int) -> int:
        simple = not self.text.holds(b'"')  # then each line is a row, and need not be split
        numbers = (
            (line.number for line in self.text.lines()) if simple else (number for number, _ in self._rows(self.text))
        )
        return next(islice(numbers, row, None), self.text.first_line)

    def error(self, cause: str, row: int) -> InputError:
        return self.text.error(cause, self.line(row))

    def words(self, column: int) -> Array:
        """A column as typed."""
        return self.columns[column] if column in self.names else self._typed[column]

    def numbers(self, column: int, what: str, blank: float | None = None) -> Array:
        """A column of finite numbers, as integers or floats. An empty cell has the value `blank`, or is refused."""
        values = self.columns[column]
        if values.dtype.kind not in "if":
            values = self._respell(column, what, blank)
        if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
            row = int(finite.argmin())
            raise self.error(f"the {what} is {values[row]}, not a finite number", row)
        return values

    def indices(self, column: int, what: str, low: int, high: int | Array) -> Array:
        """A column of whole numbers in low..high, where `high` may differ from row to row."""
        values = self.numbers(column, what)
        if values.dtype.kind == "f" and (broken := values != np.rint(values)).any():
            row = int(broken.argmax())
            raise self.error(f"the {what} {values[row]} is not a whole number", row)
        if values.min(initial=low) < low or (values > high).any():
            row = int(((values < low) | (values > high)).argmax())
            top = np.broadcast_to(high, values.shape)[row]
            raise self.error(f"the {what} {values[row]:.15g} is out of the range {low} to {top}", row)
        return values.astype(np.int32, copy=False)

    @cached_property
    def _typed(self) -> list[Array]:
        return self._read(object)

    def _read(self, dtype: object) -> list[Array]:
        """Piece by piece: that halves the memory, and an odd line slows down only its own piece."""
        if not dtype and (short := self._read_short()):
            return short
        pieces, counted, first_line = [], self.text.start, self.text.first_line
        spans = list(self._spans())
        for (start, stop), columns in zip(spans, self._parse_all(spans, dtype)):
            if columns is None:
                counted, first_line = start, first_line + self.text.data.count(b"\n", counted, start)
                pieces.append(self._split(Text(self.text.path, self.text.data[start:stop], 0, first_line)))
            else:
                pieces.append(columns)
        filled = [columns for columns in pieces if len(columns[0])]
        return [np.concatenate(column) for column in zip(*filled)] or [np.empty(0, object)] * self.width

    def _read_short(self) -> list[Array]:
        """A short table of numbers without pandas, or else no columns."""
        if self.delimiter != SPACES or len(self.text.data) - self.text.start > PIECE_BYTES:
            return []
        columns = read_with_numpy(self.text.data[self.text.start :])
        return [_narrow(column).copy() for column in columns] if len(columns) == self.width else []

    def _parse_all(self, spans: list[tuple[int, int]], dtype: object) -> list[list[Array] | None]:
        """On several threads, since pandas lets go of the interpreter while it reads numbers."""

        def parse(span: tuple[int, int]) -> list[Array] | None:
            columns = self._parse(self.text.data[slice(*span)], dtype)
            return columns and [_narrow(column) for column in columns]

        if dtype or len(spans) < 2:
            return list(map(parse, spans))
        importlib.import_module("pandas")  # threads that import a package at once can meet its modules half loaded
        # pandas saves and restores the warning filters, which threads could leave changed.
        with without_warnings(), ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as pool:
            return list(pool.map(parse, spans))

    def _spans(self) -> Iterator[tuple[int, int]]:
        """Pieces of whole lines that do not end within quotes."""
        data, start = self.text.data, self.text.start
        while start < len(data):
            stop = data.find(b"\n", start + PIECE_BYTES) + 1 or len(data)
            if data.find(b'"', start, stop) >= 0 and data.count(b'"', start, stop) % 2:
                stop = data.find(b"\n", data.find(b'"', stop)) + 1 or len(data)
            yield start, stop
            start = stop

    def _parse(self, data: bytes, dtype: object) -> list[Array] | None:
        """The columns by pandas, or None if the lines are ragged."""
        separator = self.delimiter
        if separator == SPACES:
            if not dtype and data.count(b" ", 0, data.find(b"\n")) == self.width - 1 and b"\t" not in data:
                columns = read_with_pandas(data, " ", None, self.decimal)  # single spaces parse in 60% of the time
                if len(columns) == self.width and all(column.dtype.kind in "if" for column in columns):
                    return columns
            separator = r"\s+"
        columns = read_with_pandas(data, separator, dtype, self.decimal)
        if len(columns) < self.width or any((extra != "").any() for extra in columns[self.width :]):
            return None
        return columns[: self.width]

    def _rows(self, text: Text) -> Iterator[tuple[int, list[str]]]:
        """Each row with the number of its first line. A quoted cell of a spreadsheet may span lines."""
        lines = text.lines()
        for line in lines:
            content = line.text
            if self.delimiter != SPACES and '"' in content:
                unclosed = rf'(?:^|{re.escape(self.delimiter)}) *"(?:[^"]|"")*+$'
                for _ in range(100):
                    if content.count('"') % 2 == 0 or not re.search(unclosed, content):
                        break
                    if (following := next(lines, None)) is None:
                        raise self.text.error("a quotation mark is never closed", line.number)
                    content += "\n" + following.text
            yield line.number, split_fields(content, self.delimiter)

    def _split(self, text: Text) -> list[Array]:
        cells = []
        for number, fields in self._rows(text):
            if len(fields) > self.width:
                raise self.text.error(f"expected {self.width} fields, found {len(fields)}", number)
            cells += fields + [""] * (self.width - len(fields))
        return list(np.array(cells, dtype=object).reshape(-1, self.width).T)

    def _respell(self, column: int, what: str, blank: float | None) -> Array:
        codes, words = factorize(self.words(column))
        values = [to_number(word) if word.strip() else blank for word in words]

        def refuse(code: int, cause: str) -> InputError:
            return self.error(f"the {what} {cause}", int((codes == code).argmax()))

        if None in values:
            word = words[code := values.index(None)]
            raise refuse(code, f"{excerpt(word)} is not a number" if word.strip() else "is missing")
        if commas := [code for code, word in enumerate(words) if "," in word]:
            grouped = all(re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", words[code].strip()) for code in commas)
            if (grouped and self.delimiter != ";") or any("." in word for word in words):
                cause = "may have a decimal comma or a thousands separator: write all numbers like 1234.5"
                raise refuse(commas[0], f"{excerpt(words[commas[0]])} {cause}")
        return np.array(values, dtype=np.float64)[codes]


def _narrow(column: Array) -> Array:
    """Small integers in 32 bits. What is neither integer nor float becomes objects, and is read again as words."""
    if column.dtype.kind == "i" and column.min() > -(2**31) and column.max() < 2**31:
        return column.astype(np.int32)
    return column if column.dtype.kind in "if" else column.astype(object, copy=False)
