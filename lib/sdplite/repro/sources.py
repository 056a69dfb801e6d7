"""The problems that a notebook's parameters name: published ones, stand-ins for them, or a user's files."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sdplite.datasets import families
from sdplite.datasets.gset import gset, recipes
from sdplite.datasets.sdplib import SOURCE, UnavailableError, checksums, sdplib_path
from sdplite.io.graphs import read_graph
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP
from sdplite.repro.tables import published


def _files_name(word: str, taken: Sequence[str]) -> str:
    """A file goes by its name, unless a published problem or another file has that name."""
    name = Path(word).name
    return name if name not in taken else f"{word} (file)"


def load_graphs(words: Sequence[str]) -> dict[str, Graph]:
    """A Gset name always means that graph, whatever files lie in the current folder. "./G1" is a file."""
    graphs: dict[str, Graph] = {}
    for word in words:
        graph = (
            gset(word)
            if word.upper() in recipes()
            else dataclasses.replace(read_graph(word), name=_files_name(word, [*recipes(), *graphs]), offset=0.0)
        )
        if not (graph.weights > 0).any():
            raise InputError("with no edge of positive weight the optimum is 0, and relative gaps mean nothing", word)
        if not 1e-12 < np.abs(graph.weights).max() < 1e12:
            raise InputError("the notebooks work in float32 on the weights as given: scale them nearer to 1", word)
        graphs[graph.name] = graph
    return graphs


def mixing_graphs(datasets: Sequence[int], seed: int) -> dict[int, Graph]:
    """Graphs of the sizes in the homotopy papers' Table 3, whose own graphs are not published."""
    sizes = published("homotopy-table3").set_index("dataset")
    made = {n: families.mixing_graph(int(sizes.at[n, "nodes"]), int(sizes.at[n, "edges"]), seed) for n in datasets}
    return {number: dataclasses.replace(graph, name=f"dataset {number}") for number, graph in made.items()}


def _stand_in(name: str, order: int, constraints: int, seed: int) -> BlockSDP:
    if name.startswith("theta"):
        return families.theta_sdp(families.connected_graph(order, constraints - 1, seed))
    return families.maxcut_sdp(families.connected_graph(order, (1 + int(name.partition("-")[2] or 2)) * order, seed))


def load_sdps(words: Sequence[str], seed: int, source: str | None = SOURCE) -> tuple[dict[str, BlockSDP], str]:
    """The problems by the words that name them, and a warning if SDPLIB's were replaced by generated ones."""
    sizes, problems, warning = published("dd-sdd-table1").set_index("problem"), dict[str, BlockSDP](), ""
    for word in words:
        name, shape = word, sizes.loc[word, ["N", "M"]].astype(int).tolist() if word in sizes.index else None
        if shape and word.startswith("RandomSDP"):
            sdp = families.random_sdp(shape[0], shape[1], seed)
        elif word not in checksums():
            sdp, name = read_sdpa(word), _files_name(word, [*sizes.index, *(sdp.name for sdp in problems.values())])
        else:
            try:
                sdp = read_sdpa(sdplib_path(word, source))
            except UnavailableError as error:
                if shape is None:
                    raise InputError(str(error)) from None
                warning = (
                    warning or f"SDPLIB is not at hand ({error}): problems called “like ...” are generated stand-ins."
                )
                sdp, name, source = _stand_in(word, shape[0], shape[1], seed), f"like {word}", None  # wait only once
        problems[word] = dataclasses.replace(sdp, name=name)
    return problems, warning


def check_sources(values: dict[str, Any]) -> None:
    """Read the user's files now, so that a bad one stops the command before any work."""
    load_graphs(values.get("graphs", []))
    known = {*published("dd-sdd-table1")["problem"], *checksums()}
    for word in values.get("problems", []):
        if word not in known:
            read_sdpa(word)
