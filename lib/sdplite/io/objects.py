"""Graphs and SDPs from what a Python caller has at hand.

The readers are imported where they are needed, since pandas and networkx are slow to import.
"""

import os
import sys
from typing import Any

from sdplite.io.formats import REPEATS
from sdplite.problems.errors import InputError, require_choice
from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP


def as_graph(source: Any, repeats: str = "once") -> Graph:
    """A `Graph` from itself, a path, a networkx graph, or an adjacency matrix: dense, sparse or a data frame.

    >>> graph = as_graph([[0, 2, 0], [2, 0, -1], [0, -1, 0]])
    >>> graph.nodes, graph.weights.tolist()
    (3, [2.0, -1.0])
    """
    require_choice("rule for repeats", repeats, REPEATS)
    if isinstance(source, Graph):
        return source
    if isinstance(source, str | os.PathLike):
        from sdplite.io.graphs import read_graph

        return read_graph(source, repeats=repeats)
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):
        from sdplite.io.networks import networkx_graph

        return networkx_graph(source, repeats)
    from sdplite.io.matrices import array_graph

    return array_graph(source, repeats)


def as_sdp(cost: Any, constraints: Any = None, rhs: Any = None) -> BlockSDP:
    """max ⟨cost, Y⟩ subject to ⟨constraints[i], Y⟩ = rhs[i] and Y ⪰ 0; or `cost` alone is a `BlockSDP` or a path.

    Each matrix is symmetric, dense or sparse, or is a list of arrays: 2-D for a full block, 1-D for a diagonal one.
    Plain nested lists of numbers are the rows of one matrix.

    >>> sdp = as_sdp([[0, 1], [1, 0]], [[[1, 0], [0, 1]]], [1])
    >>> sdp.block_sizes, sdp.constraints
    ((2,), 1)
    """
    if isinstance(cost, BlockSDP | str | os.PathLike):
        if constraints is not None or rhs is not None:
            raise InputError("a file or a BlockSDP has its own constraints and right-hand side: give no others")
        from sdplite.io.edges import refuse_hollow

        if not isinstance(cost, BlockSDP):
            from sdplite.io.sdpa import read_sdpa

            cost = read_sdpa(cost)
        if cost.low_rank is None:
            refuse_hollow(cost.order, cost.matrices.nnz, "rows", cost.name)
        return cost
    from sdplite.io.blocks import sdp_from_matrices

    return sdp_from_matrices(cost, constraints, rhs)
