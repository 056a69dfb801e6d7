"""SDPA files, sparse and dense."""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from sdplite.arrays import Array
from sdplite.io.edges import relaxation_graph
from sdplite.io.limits import MAX_ORDER
from sdplite.io.numerals import is_number, leading_numbers, to_number
from sdplite.io.repeats import SAME_VALUE_TOLERANCE, Origin, merge_repeats
from sdplite.io.table import Table
from sdplite.io.text import Line, Text, excerpt
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP, block_starts

COMMENT_MARKS = '"*#%!'
PUNCTUATION = bytes.maketrans(b"{}()[],;", b" " * 8)
TITLE_LINES = 10
# SCIP-SDP adds sections that look like comments: a heading, then `*k` for each variable or block. YALMIP puts them all
# on one line.
EXTRA_SECTION = re.compile(rb"\*(?i:[ \t]*(INTEGER|RANK1))[\s*]*\*[ \t]*\d+(?:[ \t*]+\d+)*[ \t*]*$", re.MULTILINE)


def parse_sdpa(text: Text, repeats: str) -> BlockSDP:
    _refuse_extra_sections(text)
    text = without_remarks(text)
    sizes, rhs, body = _read_header(text)
    if body.holds(b"="):  # it starts a remark only in the header
        body = body.substitute(b"=", b" ")
    widths = [len(line.text.split()) for line in body.head(50)]
    dense_count = (len(rhs) + 1) * int(block_starts(sizes)[-1])
    kind, entries = "dense", None
    if 2 * widths.count(5) >= len(widths):
        try:
            kind, entries = "sparse", _read_sparse(body, sizes, len(rhs), repeats)
        except InputError as refusal:  # the rows of a dense block of order 5 look like entries
            if 5 not in map(abs, sizes) or len(body.data[body.start :].split()) != dense_count:
                raise
            try:
                entries = _read_dense(body, sizes, dense_count)
            except InputError:
                raise refusal from None
    places, values = entries or _read_dense(body, sizes, dense_count)
    blocks = ", ".join(map(str, sizes[:8]))
    if len(sizes) > 8:
        blocks += f", ... ({len(sizes)} blocks)"
    text.note(f"{kind} SDPA, {len(rhs)} constraints, block sizes {blocks}, {len(values)} entries")
    return BlockSDP.from_entries(sizes, rhs, places, values, text.name)


def parse_relaxation(text: Text, repeats: str) -> Graph:
    return relaxation_graph(parse_sdpa(text, repeats), text.path)


def looks_like_sdpa(text: Text) -> bool:
    """Do two lines with one number each come first, and longer lines of numbers after them?"""
    start = replace(text, data=text.data[: text.data.find(b"\n", 2**16) + 1 or None])
    start = without_remarks(start)
    title = len(list(takewhile(lambda line: not _leading_numbers(line), start.head(TITLE_LINES))))
    header, rest = start.head(title + 2)[title:], islice(start.lines(), title + 2, 200)
    alone = all(map(_holds_one_count, header))
    return alone and any(len(_leading_numbers(line)) > 2 for line in rest)


def _holds_one_count(line: Line) -> bool:
    words = line.text.partition("=")[0].split()
    return bool(_leading_numbers(line)) and sum(map(is_number, words[:3])) == 1


def _refuse_extra_sections(text: Text) -> None:
    if text.holds(b"*") and (section := EXTRA_SECTION.search(text.data)):
        name = section[1].decode().upper()
        kind = "an integer SDP" if name == "INTEGER" else "an SDP with rank constraints"
        cause = f"the *{name} section makes this {kind}, which is not solved: delete it to solve the relaxation"
        raise text.error(cause, text.line_at(section.start()))


def without_remarks(text: Text) -> Text:
    """Comments, brackets, commas and ruled lines go. Every line keeps its number."""
    text = text.without_comments(COMMENT_MARKS)
    data = text.data.translate(PUNCTUATION)
    return replace(text, data=re.sub(rb"==+", b" ", data) if b"=" in data else data)


def _leading_numbers(line: Line) -> list[float]:
    """What follows a word or an equals sign is a remark."""
    return leading_numbers(line.text.lstrip("= \t").partition("=")[0])


def _ends_in_words(line: Line) -> bool:
    return not all(map(is_number, line.text.split()))


def _read_header(text: Text) -> tuple[tuple[int, ...], Array, Text]:
    """The block sizes, the vector c, and the text after it."""
    first = next((line for line in text.head(TITLE_LINES + 1) if _leading_numbers(line)), None)
    if first is None:
        raise text.error("this is not an SDPA file: it does not start with the number of constraints")
    if first != text.head(1)[0]:
        text.note(f"the text above line {first.number} is taken as a title")
    lines = text.since(first).lines()

    def take(count: int, what: str, may_have_remark: bool = False) -> tuple[list[float], Line]:
        taken: list[float] = []
        for line in lines:
            taken += (numbers := _leading_numbers(line))
            if len(taken) > count and may_have_remark and _ends_in_words(line):
                del taken[count:]  # in `2 (1 for each row)`, the 1 belongs to the remark
            if not numbers:
                raise text.error(f"expected {what}, found {excerpt(line.text)}", line.number)
            if len(taken) > count:
                cause = f"expected {what}, found {len(taken)} numbers"
                raise text.error(f"{cause}: this is not an SDPA file" if line == first else cause, line.number)
            if not all(map(math.isfinite, numbers)):
                raise text.error(f"expected {what}, found a number that is not finite", line.number)
            if len(taken) == count:
                return taken, line
        raise text.error(f"the file ends before {what}: it may be cut short")

    def take_sizes(count: int, what: str, signed: bool = False) -> list[int]:
        numbers, line = take(count, what, may_have_remark=not signed)
        for size in numbers:
            if not size.is_integer() or size == 0 or (size < 0 and not signed):
                wanted = "whole and not 0" if signed else "a positive whole number"
                raise text.error(f"{what} must be {wanted}, not {size:.15g}", line.number)
        if (total := sum(map(abs, numbers))) > MAX_ORDER:
            raise text.error(f"{what}: {total:.15g} is past the limit of {MAX_ORDER}", line.number)
        return list(map(int, numbers))

    [constraints] = take_sizes(1, "the number of constraints")
    [blocks] = take_sizes(1, "the number of blocks")
    sizes = take_sizes(blocks, f"the {blocks} block sizes", signed=True)
    rhs, last = take(constraints, f"the {constraints} numbers of the cost vector")
    return tuple(sizes), np.array(rhs), text.after(last)


def _read_sparse(body: Text, sizes: tuple[int, ...], constraints: int, repeats: str) -> tuple[Array, Array]:
    places, values = read_entries(body, sizes, 0, constraints, repeats)
    empty = np.flatnonzero(np.bincount(places[:, 0], minlength=constraints + 1)[1:] == 0) + 1
    if constraints in empty:
        cause = f"the header promises {constraints} constraints, but matrix {constraints} has no entries"
        raise body.error(f"{cause}: the file may be cut short")
    if len(empty):
        body.note(f"{len(empty)} constraints have no entries; the first is number {empty[0]}", logging.WARNING)
    return places, values


def read_entries(
    body: Text, sizes: tuple[int, ...], first_matrix: int, last_matrix: int, repeats: str
) -> tuple[Array, Array]:
    """Lines `matrix block row column value`, as the places and values that `BlockSDP.from_entries` takes."""
    if body.holds(b"d", b"D"):
        body = body.substitute(rb"(?<=[\d.])[dD](?=[-+\d])", b"e")  # keeps Fortran output on the fast path
    table = Table(body, 5)
    matrix = table.indices(0, "matrix number", first_matrix, last_matrix)
    block = table.indices(1, "block number", 1, len(sizes)) - 1
    size = np.array(sizes)[block]
    row, column = (table.indices(k, what, 1, np.abs(size)) - 1 for k, what in ((2, "row"), (3, "column")))
    values = table.numbers(4, "value").astype(np.float64)

    def describe(k: int) -> str:
        return f"the entry ({row[k] + 1}, {column[k] + 1}) in block {block[k] + 1} of matrix {matrix[k]}"

    if (misplaced := (size < 0) & (row != column)).any():
        k = int(misplaced.argmax())
        raise table.error(f"{describe(k)} is off the diagonal of a diagonal block", k)
    flat = block_starts(sizes)[block] + np.minimum(row, column) * np.maximum(size, 0) + np.maximum(row, column)
    keys = np.unique(flat, return_inverse=True)[1] * (last_matrix + 1) + matrix  # ranks, which cannot overflow
    kept, values = merge_repeats(keys, values, repeats, Origin("SDPA", body.path, table.line), describe, row > column)
    return np.column_stack([matrix, block, row, column])[kept], values


def _read_dense(body: Text, sizes: tuple[int, ...], count: int) -> tuple[Array, Array]:
    """Each matrix in turn, flat as in `BlockSDP`, with line breaks anywhere."""

    def line_of(position: int) -> int:
        return next(line.number for line, stop in _word_totals(body) if stop > position)

    words = body.data[body.start :].decode().split()
    try:
        numbers = np.array(words, dtype=np.float64)
    except ValueError:
        numbers = np.array([to_number(word) for word in words], dtype=np.float64)  # None becomes NaN
    if not (finite := np.isfinite(numbers)).all():
        k = int(finite.argmin())
        raise body.error(f"{excerpt(words[k])} is not a finite number", line_of(k))
    if len(numbers) != count:
        cause = f"expected lines of 5 numbers (sparse SDPA) or {count} numbers in all (dense), found {len(numbers)}"
        if len(numbers) > count:
            raise body.error(cause, line_of(count))
        raise body.error(f"{cause}: the file may be cut short")
    starts, positions = block_starts(sizes), np.flatnonzero(numbers)
    matrix, flat = np.divmod(positions, starts[-1])
    block = np.searchsorted(starts, flat, side="right") - 1
    size = np.array(sizes)[block]
    row, column = np.divmod(flat - starts[block], np.abs(size))
    row = np.where(size < 0, column, row)
    mirrors, values = positions + (column - row) * (size - 1), numbers[positions]
    if (
        differs := np.abs(values / 2 - numbers[mirrors] / 2) > SAME_VALUE_TOLERANCE * np.abs(values).max(initial=0)
    ).any():
        k = int(differs.argmax())
        cause = (
            f"block {block[k] + 1} of matrix {matrix[k]} is not symmetric: the entry ({row[k] + 1}, {column[k] + 1}) "
            f"is {values[k]:.15g}, but its mirror on line {line_of(mirrors[k])} is {numbers[mirrors[k]]:.15g}"
        )
        raise body.error(cause, line_of(positions[k]))
    return np.column_stack([matrix, block, row, column])[row <= column], values[row <= column]


def _word_totals(text: Text) -> Iterator[tuple[Line, int]]:
    total = 0
    for line in text.lines():
        total += len(re.findall(r"\S+", line.text))
        yield line, total
