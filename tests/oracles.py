"""Independent answers, from Clarabel through CVXPY."""

import cvxpy as cp
import numpy as np
from sdplite.problems.sdp import split_blocks


def clarabel(objective, constraints, **settings):
    problem = cp.Problem(objective, constraints)
    problem.solve(cp.CLARABEL, **settings)
    assert problem.status.startswith("optimal")
    return problem.value


TIGHT = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def maxcut_optimum(graph, at_most=False):
    unit = np.abs(graph.weights).max(initial=0)
    if not unit:
        return 0.0
    x = cp.Variable((graph.nodes, graph.nodes), PSD=True)
    cost = graph.laplacian().toarray() / (4 * unit)
    return unit * clarabel(cp.Maximize(cp.trace(cost @ x)), [cp.diag(x) <= 1 if at_most else cp.diag(x) == 1], **TIGHT)


def mixing_optimum(graph):
    x = cp.Variable((graph.nodes, graph.nodes), PSD=True)
    lengths = cp.diag(x)[graph.tails] + cp.diag(x)[graph.heads] - 2 * x[graph.tails, graph.heads]
    return clarabel(
        cp.Maximize(cp.trace(x) - cp.sum(x) / graph.nodes), [lengths <= graph.weights, x[0, 0] == 0], **TIGHT
    )


def sdp_optimum(sdp):
    """From the dual side: min cᵀy with Σ yᵢFᵢ − F₀ ⪰ 0."""
    y = cp.Variable(sdp.constraints)
    matrices = [split_blocks(sdp.block_sizes, row) for row in sdp.matrices.toarray()]
    constraints = []
    for index, size in enumerate(sdp.block_sizes):
        slack = sum(y[i] * blocks[index] for i, blocks in enumerate(matrices[1:])) - matrices[0][index]
        constraints.append(slack >> 0 if size > 0 else slack >= 0)
    return clarabel(cp.Minimize(sdp.rhs @ y), constraints)
