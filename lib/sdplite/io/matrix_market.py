"""Matrix Market files. SciPy's reader does not serve: messages need each entry's line, and its triangle."""

import logging

import numpy as np

from sdplite.io.edges import Edges, check_order, count_mismatch
from sdplite.io.numerals import to_counts
from sdplite.io.repeats import Origin
from sdplite.io.table import Table
from sdplite.io.text import Text, excerpt
from sdplite.problems.graph import Graph

BANNER = rb"(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+(?:matrix|vector)"
QUALIFIERS = (("coordinate", "array"), ("real", "double", "integer", "pattern"), ("general", "symmetric", "hermitian"))


def parse_matrix_market(text: Text, repeats: str) -> Graph:
    banner = next((line for line in text.head(20) if "matrixmarket" in line.text.lower()), None)
    if banner is None:
        raise text.error("the file does not start with %%MatrixMarket", text.head(1)[0].number)
    words = banner.text.lower().partition("matrixmarket")[2].split()[1:4]
    for word, choices in zip([*words, "", "", ""], QUALIFIERS):
        if word not in choices:
            raise text.error(f"a graph's matrix is {' or '.join(choices)}, not {excerpt(word)}", banner.number)
    is_array, is_pattern, is_general = words[0] == "array", words[1] == "pattern", words[2] == "general"

    text = text.after(banner)
    header = next(text.lines(("%", "#")), None)
    if header is None:
        raise text.error("the file ends before the size of the matrix: it may be cut short")
    counts = to_counts(header.text.partition("%")[0].split())
    if len(counts) != (2 if is_array else 3):
        raise text.error(f"expected the size of the matrix, found {excerpt(header.text)}", header.number)
    nodes = counts[0]
    check_order(nodes, text.path, header.number)
    if counts[1] != nodes:
        raise text.error(f"the adjacency matrix must be square, not {nodes} by {counts[1]}", header.number)

    body = text.after(header).without_comments("%#")
    table = Table(body, 1 if is_array else 2 if is_pattern else 3)
    origin = Origin(f"Matrix Market ({' '.join(words)})", text.path, table.line)
    weights = None if is_pattern and not is_array else table.numbers(table.width - 1, "weight")
    promised = counts[2] if not is_array else nodes**2 if is_general else nodes * (nodes + 1) // 2
    if len(table) != promised:
        raise text.error(count_mismatch(promised, len(table), "entries"), header.number)
    if is_array:  # column by column
        columns, rows = np.divmod(np.arange(promised), nodes) if is_general else np.triu_indices(nodes)
        repeats = "sum"  # only mirror entries repeat, and a difference is then reported as asymmetry
    else:
        rows, columns = (table.indices(k, what, 1, nodes) - 1 for k, what in enumerate(("row", "column")))
    graph = Edges(nodes, rows, columns, weights).graph(origin, repeats, matrix=True)
    if is_general and not is_array and np.count_nonzero(rows != columns) < 2 * graph.edges:
        origin.note("the matrix is not symmetric: an entry without its mirror is an undirected edge", logging.WARNING)
    return graph
