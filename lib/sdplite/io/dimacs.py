"""DIMACS files: `p edge n m`, then `e u v` or `a u v w` for each edge."""

import re

from sdplite.io.edges import Edges, check_order, count_mismatch
from sdplite.io.numerals import to_counts
from sdplite.io.repeats import Origin
from sdplite.io.table import Table
from sdplite.io.text import Line, Text, excerpt
from sdplite.problems.graph import Graph

COMMENTS = ("c", "C", "#", "%")
PROBLEM_LINE = re.compile(r"\s*p\s+([a-z][\w-]*)\s+(\d\S*)\s+(\d\S*)\s*(?:[#%].*)?", re.IGNORECASE)
EDGE_LINE = re.compile(r"\s*[ea]\s+\d+\s+\d", re.IGNORECASE)


def find_problem_line(text: Text) -> Line | None:
    return next((line for line in text.head(10, COMMENTS) if PROBLEM_LINE.fullmatch(line.text)), None)


def parse_dimacs(text: Text, repeats: str) -> Graph:
    if (header := find_problem_line(text)) is None:
        raise text.error("the file lacks the line 'p edge VERTICES EDGES' of the DIMACS format")
    _, problem, *words = re.split("[#%]", header.text.lower())[0].split()
    if problem in ("cnf", "wcnf", "sat") or len(counts := to_counts(words)) != 2:
        raise text.error(f"expected 'p edge VERTICES EDGES', found {excerpt(header.text)}", header.number)
    nodes, promised = counts
    check_order(nodes, text.path, header.number)
    if (top := text.head(1, COMMENTS)[0]) != header:
        if EDGE_LINE.match(top.text):
            raise text.error("an edge comes before the 'p' line", top.number)
        text.note(f"the text above line {header.number} is taken as a title")

    body = text.after(header).without_comments("#%")
    if body.holds(b"c", b"C"):
        body = body.substitute(rb"^[ \t]*[cC].*")
    if body.holds(b"n ", b"n\t", b"N ", b"N\t"):
        text.note("the 'n' lines, which describe vertices, are ignored")
        body = body.substitute(rb"^[ \t]*[nN][ \t].*")
    weighted = any(len(line.text.split()) == 4 for line in body.head(200))
    table = Table(body, 3 + weighted, names=[0])
    if (others := table.words(0) != "e").any() and (stray := set(table.words(0)[others]) - set("EaA")):
        row = next(row for row, word in enumerate(table.words(0)) if word in stray)
        raise table.error(f"expected an edge 'e U V', found {excerpt(table.words(0)[row])}", row)
    first, second = (table.indices(column, "vertex", 1, nodes) - 1 for column in (1, 2))
    edges = Edges(nodes, first, second, table.numbers(3, "weight") if weighted else None)
    if len(table) != promised and edges.distinct() != promised:
        raise text.error(count_mismatch(promised, len(table), "edges"), header.number)
    return edges.graph(Origin("DIMACS", text.path, table.line), repeats)
