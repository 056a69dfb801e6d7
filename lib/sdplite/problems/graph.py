"""A weighted undirected graph, as a list of edges."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from sdplite.arrays import Array


@dataclass(frozen=True, eq=False)
class Graph:
    """Edge k joins the vertices `tails[k] < heads[k]`, numbered from 0, with the weight `weights[k]`.

    Each edge appears once. `labels[i]` is the user's name for vertex i, or there are no labels. `offset` is a constant
    in the Max-Cut objective, right to within `offset_error`; only a cost matrix from an SDPA file has one. Solution
    files have always known such a graph by a rougher sum, `offset_in_digest`.
    """

    nodes: int
    tails: Array = field(repr=False)
    heads: Array = field(repr=False)
    weights: Array = field(repr=False)
    labels: Sequence[Hashable] | Array | None = field(default=None, repr=False)
    name: str = "graph"
    offset: float = 0.0
    offset_error: float = field(default=0.0, repr=False)
    offset_in_digest: float | None = field(default=None, repr=False)

    @classmethod
    def from_edges(
        cls,
        nodes: int,
        first: Array,
        second: Array,
        weights: Array | None = None,
        labels: Sequence[Hashable] | Array | None = None,
        name: str = "graph",
        offset: float = 0.0,
    ) -> "Graph":
        """Wrap edges that are known to be distinct, in range and free of loops, in either direction."""
        tails = np.minimum(first, second).astype(np.int32, copy=False)
        heads = np.maximum(first, second).astype(np.int32, copy=False)
        weights = np.ones(len(tails)) if weights is None else np.ascontiguousarray(weights, dtype=np.float64)
        return cls(int(nodes), tails, heads, weights, labels, name, offset)

    @property
    def edges(self) -> int:
        return len(self.weights)

    @property
    def offset_share(self) -> float:
        """What each diagonal entry of the Max-Cut cost gets of the offset."""
        return self.offset / max(self.nodes, 1)

    def adjacency(self, weights: Array | None = None) -> sparse.csr_array:
        """The symmetric matrix of the graph's weights, or of other values on its edges."""
        values = self.weights if weights is None else weights
        ends = np.concatenate([self.tails, self.heads]), np.concatenate([self.heads, self.tails])
        return sparse.csr_array((np.concatenate([values, values]), ends), shape=(self.nodes, self.nodes))

    def degrees(self, weights: Array | None = None) -> Array:
        values = self.weights if weights is None else weights
        at_tails, at_heads = (np.bincount(ends, values, self.nodes) for ends in (self.tails, self.heads))
        return (at_tails + at_heads).astype(np.float64, copy=False)

    def laplacian(self, weights: Array | None = None) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(self.degrees(weights)) - self.adjacency(weights))

    def cut_weight(self, sides: Array) -> float:
        """The total weight of the edges whose ends have different `sides`."""
        return float(self.weights @ (sides.take(self.tails) != sides.take(self.heads)))

    def digest(self) -> str:
        """A SHA-256 of the numbered graph, whatever the order of its edges."""
        order = np.argsort(self.tails.astype(np.int64) * self.nodes + self.heads)
        offset = self.offset if self.offset_in_digest is None else self.offset_in_digest
        digest = hashlib.sha256(f"{self.nodes} {float(offset)!r}".encode())
        for column, dtype in ((self.tails, "<i4"), (self.heads, "<i4"), (self.weights, "<f8")):
            digest.update(column[order].astype(dtype).tobytes())
        return digest.hexdigest()
