"""Passes over the constraints a(X) ≤ b of several runs at once. Arrays have one row per run."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import kernel, reducing_kernel

NEARLY_FEASIBLE = 1.001  # an edge's length over its limit; scaling the whole point removes what is left


@reducing_kernel
def barrier_along(slack: Array, change: Array, step: Array, wanted: Array) -> tuple[Array, Array]:
    """The first two derivatives of γ ↦ −Σ log(slack + γ·change) at `step`; infinite slope outside the domain."""
    slope, curvature = np.zeros(len(step)), np.ones(len(step))
    for run in range(len(step)):
        if wanted[run]:
            first, second, outside, length = 0.0, 0.0, 0, step[run]
            for i in range(slack.shape[1]):
                moved = slack[run, i] + length * change[run, i]
                ratio = change[run, i] / moved
                first -= ratio
                second += ratio * ratio
                outside += moved <= 0
            slope[run], curvature[run] = (np.inf, 1.0) if outside else (first, second)
    return slope, curvature


@reducing_kernel
def towards_atoms(
    values: Array, loads: Array, multipliers: Array, trace: float, capacity: Array, slack: Array, change: Array
) -> tuple[Array, Array]:
    """Fill in how the slack changes on the way to each run's atom. Returns its trace, and ⟨multipliers, change⟩.

    The atom is trace·uuᵀ, where uuᵀ has these `values` and `loads`, or 0 if that is better.
    """
    traces, slopes = np.empty(len(values)), np.empty(len(values))
    for run in range(len(values)):
        atom_cost = slope = 0.0
        for i in range(len(capacity)):
            atom_cost += multipliers[run, i] * loads[run, i]
        size = trace if values[run] > atom_cost else 0.0
        for i in range(len(capacity)):
            change[run, i] = capacity[i] - size * loads[run, i] - slack[run, i]
            slope += multipliers[run, i] * change[run, i]
        traces[run], slopes[run] = size, slope
    return traces, slopes


@reducing_kernel
def cgal_pressure(dual: Array, loads: Array, target: Array, least: Array, penalty: float) -> tuple[Array, Array]:
    """y + β·(z − w), with w the projection of z + y/β onto the constraint set, and its squared distance from y."""
    pressure, distance = np.empty(dual.shape), np.empty(len(dual))
    for run in range(len(dual)):
        floor, square = least[run], 0.0
        for i in range(len(target)):
            pressure[run, i] = max(dual[run, i] + penalty * (loads[run, i] - target[i]), floor)
            square += (pressure[run, i] - dual[run, i]) ** 2
        distance[run] = square
    return pressure, distance


@kernel
def move_rows(rows: Array, step: Array, scale: Array, goal: Array) -> None:
    """Move each run's row its `step` of the way to scale·goal."""
    for run in range(len(rows)):
        length, size = step[run], scale[run]
        for i in range(rows.shape[1]):
            rows[run, i] += length * (size * goal[run, i] - rows[run, i])


@kernel
def move_slack(slack: Array, change: Array, step: Array) -> Array:
    """Take the steps, and return whether each run is still strictly feasible."""
    feasible = np.empty(len(step), np.bool_)
    for run in range(len(step)):
        length, outside = step[run], 0
        for i in range(slack.shape[1]):
            slack[run, i] += length * change[run, i]
            outside += not slack[run, i] > 0
        feasible[run] = outside == 0
    return feasible


@kernel
def squared_differences(vectors: Array, tails: Array, heads: Array, out: Array) -> None:
    for run in range(len(vectors)):
        vector = vectors[run]
        for edge in range(len(tails)):
            out[run, edge] = (vector[tails[edge]] - vector[heads[edge]]) ** 2


@kernel
def shrink_worst_vertices(
    tails: Array,
    heads: Array,
    capacity: Array,
    squares: Array,
    inner: Array,
    incidence: tuple[Array, Array],
    limit: int,
) -> Array:
    """Scales s that leave no edge more than slightly too long, or come as near as `limit` steps get.

    Each step takes the longer end of the most violated edge, and divides its row and column by that edge's ratio. So
    Xᵢⱼ becomes sᵢsⱼXᵢⱼ, but Xᵢᵢ only sᵢXᵢᵢ. `squares` is diag X, `inner` holds X on the edges, and `incidence` lists
    each vertex's edges in CSR form.
    """
    starts, edges = incidence
    scale = np.ones(len(squares))
    ratio = (squares[tails] + squares[heads] - 2 * inner) / capacity
    for _ in range(limit):
        worst = np.argmax(ratio)
        if ratio[worst] <= NEARLY_FEASIBLE:
            break
        i, j = tails[worst], heads[worst]
        vertex = i if scale[i] * squares[i] >= scale[j] * squares[j] else j
        scale[vertex] /= ratio[worst]
        for edge in edges[starts[vertex] : starts[vertex + 1]]:
            i, j = tails[edge], heads[edge]
            length = scale[i] * squares[i] + scale[j] * squares[j] - 2 * scale[i] * scale[j] * inner[edge]
            ratio[edge] = length / capacity[edge]
    return scale
