"""The baseline of Shinde, Narayanan and Saunderson."""

import time
from typing import Any

import numpy as np

from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.solvers.shinde import Shinde
from sdplite.solvers.trace import as_trace, logarithmic_grid


def to_rule(graph: Graph, seed: int, at_most: int = 10**7) -> dict[str, Any]:
    """The value after repair, until the method's own rule ends it. The last row is the end."""
    method = Shinde(MaxCut(graph), np.random.default_rng(seed))
    marks, rows, started = set(logarithmic_grid(at_most).tolist()), [], time.thread_time()

    def note() -> None:
        rows.append(
            {"iteration": method.steps, "seconds": time.thread_time() - started, "value": method.repaired_value}
        )

    for steps in method:
        if steps == 1:  # it has compiled
            started = time.thread_time()
        if steps >= at_most:
            break
        if steps in marks:
            note()
    note()
    return as_trace(rows) | {"finished": method.steps < at_most}
