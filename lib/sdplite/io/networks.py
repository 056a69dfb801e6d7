"""Graphs of networkx, and the GraphML and GML files that it reads."""

import math
import re
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from sdplite.arrays import Array
from sdplite.io.edges import Edges, check_order
from sdplite.io.numerals import to_number
from sdplite.io.repeats import Origin
from sdplite.io.text import Text, excerpt
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph


def network_graph(
    network: nx.Graph,
    origin: Origin,
    repeats: str,
    attribute: str = "weight",
    default: object = 1.0,
    labels: Sequence[Hashable] | Array | None = None,
) -> Graph:
    """Directed and parallel edges are repeats. With a `default` of None, every edge needs its weight."""
    check_order(len(network), origin.path)
    index = {node: k for k, node in enumerate(network)}
    triples = list(network.edges(data=attribute, default=default))
    first, second = (np.array([index[triple[end]] for triple in triples], dtype=np.int64) for end in (0, 1))
    weights = np.array([_to_weight(weight) for *_, weight in triples], dtype=np.float64)
    edges = Edges(len(index), first, second, weights, list(index) if labels is None else labels)
    if not (finite := np.isfinite(weights)).all():
        row = int(finite.argmin())
        weight = triples[row][2]
        cause = "has no weight" if weight is None else f"has the weight {excerpt(weight)}, not a finite real number"
        raise InputError(f"{edges.describe(row)} {cause}", origin.path)
    if network.is_directed():
        origin.note("the directions of the edges are ignored")
    return edges.graph(origin, repeats)


def parse_graphml(text: Text, repeats: str) -> Graph:
    content = text.data.decode()
    if "<!ENTITY" in content:
        raise text.error("XML entities are not read, since they can expand without end")
    # The text is decoded already, and XML allows nothing above the declaration.
    content = re.sub(r"<\?xml\s[^>]*>", lambda declaration: "\n" * declaration[0].count("\n"), content, count=1)
    # networkx makes one edge of parallel edges that share an id.
    content = re.sub(r"""(<edge\b[^<>]*?\s)id\s*=\s*(?:"[^"\n]*"|'[^'\n]*')""", r"\1", content)
    network = _parse(text, "GraphML", nx.parse_graphml, content, force_multigraph=True)
    return _file_graph(network, Origin("GraphML", text.path), repeats)


def parse_gml(text: Text, repeats: str) -> Graph:
    # As a multigraph, so that repeats meet our rule and not an error of networkx.
    content = re.sub(r"\bmultigraph[ \t]+[01]\b", "", text.data.decode())
    content = re.sub(r"(?m)^([^\"#\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", content, count=1)
    # networkx reads 1e-05 as the integer 1 and an attribute e.
    content = re.sub(r"(?i)\b((?:weight|value)\s+[-+]?\d+)(?=e[-+]?\d)", r"\1.0", content)
    network = _parse(text, "GML", nx.parse_gml, content, label=None)
    labels: Any = [label for _, label in network.nodes(data="label")]
    if not all(isinstance(label, str) for label in labels) or len(set(labels)) < len(labels):
        numbered = all(isinstance(node, int) and abs(node) < 2**63 for node in network)
        labels = np.array(list(network), dtype=np.int64) if numbered else [str(node) for node in network]
    return _file_graph(network, Origin("GML", text.path), repeats, labels)


def _parse(text: Text, kind: str, parser: Any, content: str, **options: object) -> nx.Graph:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parser(content, **options)
    except Exception as error:  # networkx lets a dozen types through for a damaged file
        place = re.search(r"(?:: line |at \()(\d+), ", str(error))
        line = text.first_line - 1 + int(place[1]) if place else None
        raise text.error(f"this is not valid {kind}: {str(error)[:200]}", line) from None


def _file_graph(
    network: nx.Graph, origin: Origin, repeats: str, labels: Sequence[Hashable] | Array | None = None
) -> Graph:
    defaults = network.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    names = {str(name) for *_, attributes in network.edges(data=True) for name in attributes} | set(defaults)
    attribute = next((name for key in ("weight", "value") for name in sorted(names) if name.lower() == key), None)
    if attribute != "weight" and names:
        choice = f"weights from {attribute!r}" if attribute else "no weights"
        origin.note(f"{choice}; the edges have the attributes {', '.join(sorted(names)[:10])}")
    default = defaults.get(attribute) if attribute else 1.0
    return network_graph(network, origin, repeats, attribute or "weight", default, labels)


def _to_weight(weight: Any) -> float | None:
    """NaN or None, which NumPy also stores as NaN, for what is not a real number."""
    if isinstance(weight, str):
        return None if re.search(r",\d{3}\b", weight) else to_number(weight)
    try:
        return math.nan if isinstance(weight, np.complexfloating) else float(weight)
    except (TypeError, ValueError, OverflowError):
        return math.nan
