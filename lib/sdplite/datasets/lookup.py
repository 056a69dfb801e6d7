"""A user's word for a graph: a file if there is one, otherwise a Gset name."""

import logging
import os
import re
from pathlib import Path
from typing import Any

from sdplite.datasets.gset import gset
from sdplite.io.objects import as_graph
from sdplite.problems.graph import Graph


def is_gset_name(source: Any) -> bool:
    return isinstance(source, str) and re.fullmatch(r"[Gg]\d+", source) is not None and not Path(source).is_file()


def load_graph(source: Any, repeats: str = "once", format: str | None = None) -> Graph:
    if is_gset_name(source):
        source = gset(source)
        sizes = source.name, source.nodes, source.edges, source.weights.min(), source.weights.max()
        logging.getLogger("sdplite").info("%s: Gset, from its recipe, %d vertices, %d edges, weights %g to %g", *sizes)
    elif format is not None or isinstance(source, str | os.PathLike):
        from sdplite.io.edges import refuse_hollow  # the readers are slow to import
        from sdplite.io.graphs import read_graph

        graph = read_graph(source, format, repeats)
        refuse_hollow(graph.nodes, graph.edges, "vertices", source)
        return graph
    return as_graph(source, repeats)
