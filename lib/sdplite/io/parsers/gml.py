"""GML files, through networkx."""

import re

import networkx as nx
import numpy as np

from sdplite.io.edges import SEVERAL_GRAPHS, Labels
from sdplite.io.networks import DIRECTIONS_IGNORED, choose_weight_attribute, graph_of_triples
from sdplite.io.quiet import without_warnings
from sdplite.io.repeats import Origin
from sdplite.io.text import Text
from sdplite.problems.graph import Graph


def parse_gml(text: Text, repeats: str) -> Graph:
    network, origin = _parse(text), Origin("GML", text.path)
    names = {str(name) for *_, attributes in network.edges(data=True) for name in attributes}
    attribute = choose_weight_attribute(names, origin)
    triples = network.edges(data=attribute or "weight", default=None if attribute else 1.0)
    if network.is_directed():
        origin.note(DIRECTIONS_IGNORED)
    return graph_of_triples(list(network), list(triples), origin, repeats, _labels(network))


def _parse(text: Text) -> nx.Graph:
    # As a multigraph, so that repeats meet our rule and not an error of networkx.
    content = re.sub(r"\bmultigraph[ \t]+[01]\b", "", text.data.decode())
    content = re.sub(r"(?m)^([^\"#\n]*?\bgraph\s*\[)", r"\1 multigraph 1 ", content, count=1)
    # networkx reads 1e-05 as the integer 1 and an attribute e.
    content = re.sub(r"(?i)\b((?:weight|value)\s+[-+]?\d+)(?=e[-+]?\d)", r"\1.0", content)
    # It also knows only one spelling of infinity and NaN, and igraph writes another.
    content = re.sub(r"(?im)^([ \t]*\w+[ \t]+[-+]?)(inf|nan)[ \t]*$", lambda line: line[1] + line[2].upper(), content)
    try:
        with without_warnings():
            return nx.parse_gml(content, label=None)
    except Exception as error:  # networkx lets a dozen types through for a damaged file
        if "more than one graph" in str(error):
            raise text.error(SEVERAL_GRAPHS) from None
        place = re.search(r"at \((\d+), ", str(error))
        line = text.first_line - 1 + int(place[1]) if place else None
        raise text.error(f"this is not valid GML: {str(error)[:200]}", line) from None


def _labels(network: nx.Graph) -> Labels:
    """The labels of the nodes if they are distinct words, and else their ids."""
    labels = [label for _, label in network.nodes(data="label")]
    if all(isinstance(label, str) for label in labels) and len(set(labels)) == len(labels):
        return labels
    if all(isinstance(node, int) and abs(node) < 2**63 for node in network):
        return np.array(list(network), dtype=np.int64)
    return [str(node) for node in network]
