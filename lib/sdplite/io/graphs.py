"""Read a graph from a file, in the format that its content shows."""

import re

from sdplite.io import metis
from sdplite.io.dimacs import find_problem_line, parse_dimacs
from sdplite.io.edge_list import parse_edge_list
from sdplite.io.edges import announce
from sdplite.io.files import PathName, read_bytes
from sdplite.io.formats import GRAPH_FORMATS, REPEATS
from sdplite.io.matlab import looks_like_matlab, parse_matlab
from sdplite.io.matrix_market import BANNER, parse_matrix_market
from sdplite.io.repeats import Origin
from sdplite.io.sdpa import looks_like_sdpa, parse_sdpa
from sdplite.io.text import Text
from sdplite.problems.errors import InputError, require_choice
from sdplite.problems.graph import Graph

OTHER_KINDS = {
    rb"(?i)\s*(?:<!--.*?-->\s*)?<(?:!doctype html|html|head|body)": "a web page, perhaps from a download that failed",
    rb"\s*<(?:\?xml|\w+[^<>\n]*>\s*<)": "XML, but not GraphML",
    rb"\s*(?:\{\s*\"|\[\s*[\[{])": "JSON",
    rb"(?i)\s*\*(?:vertices|network)\b": "a Pajek file",
    rb"\s*(?:strict )?(?:di)?graph[^{\n]*\{\s": "a Graphviz file",
    rb"version https://git-lfs": "a Git LFS pointer (run 'git lfs pull')",
    rb"%PDF-": "a PDF document",
    rb"(?i)\s*(?:40[0-9]|50[0-9]):? (?:not found|forbidden|unauthorized|bad gateway)\s*$": "a server's error message",
}


def read_graph(path: PathName, format: str | None = None, repeats: str = "once") -> Graph:
    """Read a graph in any of `GRAPH_FORMATS`, compressed or not.

    An edge that is given again counts once and must have the same weight; with `repeats="sum"` the weights add up.
    """
    if format is not None:
        require_choice("format", format, GRAPH_FORMATS)
    require_choice("rule for repeats", repeats, REPEATS)
    data = read_bytes(path)
    if format == "mat" or (format is None and looks_like_matlab(data)):
        return parse_matlab(data, path)
    text = Text.decode(data, path)
    del data  # decoding may have made a copy
    match format or _detect_format(text):
        case "mtx":
            return parse_matrix_market(text, repeats)
        case "dimacs":
            return parse_dimacs(text, repeats)
        case "metis":
            return metis.parse_metis(text, repeats)
        case "sdpa":
            return _parse_relaxation(text, repeats)
        case "graphml" | "gml" as markup:
            from sdplite.io.networks import parse_gml, parse_graphml  # networkx is slow to import

            return (parse_gml if markup == "gml" else parse_graphml)(text, repeats)
        case None:
            return _parse_unmarked(text, repeats)
    return parse_edge_list(text, repeats, format)


def _detect_format(text: Text) -> str | None:
    """The format, for those that have a mark."""
    start = text.data[: 2**16]
    if re.search(BANNER, start):
        return "mtx"
    if start.lstrip().startswith(b"<") and b"<graphml" in start:
        return "graphml"
    if re.search(rb'(?m)^(?:[ \t]*\w+ "[^"\n]*")*[ \t]*graph\s*\[', start):
        return "gml"
    if looks_like_sdpa(text):
        return "sdpa"
    for pattern, kind in OTHER_KINDS.items():
        if re.match(pattern, start):
            raise text.error(f"this is {kind}; graphs are read as {', '.join(GRAPH_FORMATS)}")
    return "dimacs" if find_problem_line(text) else None


def _parse_unmarked(text: Text, repeats: str) -> Graph:
    """METIS and edge lists are both bare numbers. An edge list hardly ever passes the checks of METIS by chance."""
    if metis.could_be_metis(text):
        try:
            edges, origin = metis.read_neighbours(text)
        except InputError:
            if metis.must_be_metis(text):
                raise
        else:
            if len(edges.first) and (edges.first != edges.second).all():
                return edges.graph(origin, repeats, matrix=True)
    return parse_edge_list(text, repeats)


def _parse_relaxation(text: Text, repeats: str) -> Graph:
    graph = parse_sdpa(text, repeats).as_maxcut()
    if graph is None:
        raise text.error("this SDP is not a Max-Cut relaxation, whose constraints are diag Y = 1: use 'sdplite solve'")
    return announce(graph, Origin("Max-Cut relaxation", text.path))
