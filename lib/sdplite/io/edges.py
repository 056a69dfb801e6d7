"""From edges as a source lists them, with loops and repeats, to a `Graph`."""

import logging
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from sdplite.arrays import Array
from sdplite.io.files import PathName
from sdplite.io.limits import FREE_ISOLATED, MAX_ORDER, VERTICES_PER_ENTRY
from sdplite.io.repeats import Origin, merge_repeats
from sdplite.io.text import excerpt
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP

Labels = Sequence[Hashable] | Array | None
SEVERAL_GRAPHS = "the file holds several graphs: save each in a file of its own"


@dataclass(frozen=True)
class Edges:
    """Row k joins `first[k]` and `second[k]`, both in 0..nodes − 1. The weights are finite, or None for all 1."""

    nodes: int
    first: Array
    second: Array
    weights: Array | None = None
    labels: Labels = None

    def describe(self, row: int) -> str:
        ends = (self.first[row], self.second[row])
        one, other = (end + 1 if self.labels is None else excerpt(self.labels[end]) for end in ends)
        return f"the edge between {one} and {other}"

    def distinct(self) -> int:
        return _count_distinct(self.nodes, np.minimum(self.first, self.second), np.maximum(self.first, self.second))

    def graph(self, origin: Origin, repeats: str, matrix: bool = False) -> Graph:
        """Drop the loops and merge the repeats. In a `matrix`, equal triangles count once and a zero is no edge."""
        first, second = (ends.astype(np.int32, copy=False) for ends in (self.first, self.second))
        tails, heads = np.minimum(first, second), np.maximum(first, second)
        has_repeats = _count_distinct(self.nodes, tails, heads) < len(tails)
        weights = np.ones(len(tails)) if self.weights is None else np.require(self.weights, np.float64, ["C", "W"])
        merged, loops = weights, np.flatnonzero(tails == heads)
        if has_repeats:
            keys = _keys(self.nodes, tails, heads)
            keys[loops] = -1 - loops  # a loop repeats nothing, whatever its weight
            lower = first > second if matrix else None
            kept, merged = merge_repeats(keys, weights, repeats, origin, self.describe, lower, may_be_directed=True)
            tails, heads = tails[kept], heads[kept]
        real = tails != heads
        if matrix:
            real, loops = real & (merged != 0), loops[weights[loops] != 0]
        if not real.all():
            tails, heads, merged = tails[real], heads[real], merged[real]
        graph = Graph(self.nodes, tails, heads, merged, self.labels, origin.name)
        with np.errstate(over="ignore", invalid="ignore"):
            if not np.isfinite(max(merged.max(initial=0), -merged.min(initial=0)) * len(merged)):
                raise InputError("the weights are too large to add up: scale them down", origin.path)
            if matrix and len(loops):
                _refuse_laplacian(graph, np.bincount(first[loops], weights[loops], self.nodes), origin)
        if len(loops):
            _warn_of_loops(loops, origin)
        return announce(graph, origin)


def relaxation_graph(sdp: BlockSDP, path: PathName) -> Graph:
    if (graph := sdp.as_maxcut()) is None:
        cause = "this SDP is not a Max-Cut relaxation, whose constraints are diag Y = 1: use 'sdplite solve'"
        raise InputError(cause, path)
    return announce(graph, Origin("Max-Cut relaxation", path))


def announce(graph: Graph, origin: Origin) -> Graph:
    summary = f"{origin.kind}, {graph.nodes} vertices, {graph.edges} edges"
    if graph.edges:
        low, high = graph.weights.min(), graph.weights.max()
        summary += f", all weights {low:g}" if low == high else f", weights from {low:g} to {high:g}"
    origin.note(summary)
    return graph


def check_order(nodes: int, path: PathName | None, line: int | None = None) -> None:
    if nodes < 1:
        raise InputError("the graph has no vertices", path, line)
    if nodes > MAX_ORDER:
        raise InputError(f"{nodes:.15g} vertices are past the limit of {MAX_ORDER}", path, line)


def refuse_hollow(size: int, entries: int, what: str, path: PathName) -> None:
    """A solver's answer has a row for each vertex, so a mistyped header would cost gigabytes for nothing."""
    if size > (limit := FREE_ISOLATED + VERTICES_PER_ENTRY * entries):
        cause = f"the file declares {size} {what} but uses at most {2 * entries}, and its limit is {limit}"
        raise InputError(f"{cause}: correct the header, or number only the {what} that are used", path)


def count_mismatch(promised: int, found: int, what: str) -> str:
    verdict = "the file may be cut short" if found < promised else "correct the header"
    return f"the header promises {promised:.15g} {what}, but there are {found}: {verdict}"


def _warn_of_loops(loops: Array, origin: Origin) -> None:
    remark = "dropped 1 self-loop" if len(loops) == 1 else f"dropped {len(loops)} self-loops"
    if (line := origin.line(int(loops[0]))) is not None:
        remark += f", the first on line {line}"
    if origin.could_be_qubo:
        reader = "solve_qubo" if origin.path is None else "'sdplite qubo'"
        remark += f"; if the diagonal holds the linear terms of a QUBO, use {reader}"
    origin.note(remark, logging.WARNING)


def _keys(nodes: int, tails: Array, heads: Array) -> Array:
    keys = np.multiply(tails, nodes, dtype=np.int64)
    keys += heads
    return keys


def _count_distinct(nodes: int, tails: Array, heads: Array) -> int:
    keys = _keys(nodes, tails, heads)
    keys.sort()  # several times as fast as the argsort that merging needs, and most files have no repeats
    return len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1]))


def _refuse_laplacian(graph: Graph, diagonal: Array, origin: Origin) -> None:
    """Its rows add up to 0, to the six digits that a file may keep."""
    if graph.edges and (np.abs(diagonal + graph.degrees()) <= 1e-5 * graph.degrees(np.abs(graph.weights))).all():
        cause = "the rows of this matrix add up to 0, so it is a Laplacian L: give the adjacency matrix diag(L) − L"
        raise InputError(cause, origin.path)
