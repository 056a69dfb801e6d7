"""Small instances of the examples that the homotopy papers formulate and never run, each in a form that fits (P)."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.barriers import LogDet, Orthant, RelativeEntropy, SecondOrderCone
from sdplite.problems.sdp import BlockSDP, join_blocks
from sdplite.problems.template import Box, Linear, Simplex, Smooth, Spectrahedron, Template


@dataclass(frozen=True)
class Example:
    """The template's minimum is `known`, or else `sign` times the optimum of `sdp`, the same problem in SDPA's form."""

    template: Template
    known: float | None = None
    sdp: BlockSDP | None = None
    sign: int = -1


def _sdp(cost: list[Array], constraints: list[list[Array]], rhs: Array) -> BlockSDP:
    sizes = tuple(len(block) if block.ndim == 2 else -len(block) for block in cost)
    return BlockSDP(sizes, sparse.csr_array(np.array([join_blocks(blocks) for blocks in (cost, *constraints)])), rhs)


def _packing_data(seed: int, order: int = 5, count: int = 6) -> tuple[Array, BlockSDP]:
    roots = np.random.default_rng(seed).standard_normal((count, order, order))
    matrices = roots @ roots.transpose(0, 2, 1) / order
    rows = [[matrix, unit] for matrix, unit in zip(matrices, np.eye(count))]
    return matrices, _sdp([np.eye(order), np.zeros(count)], rows, np.ones(count))


def packing(seed: int) -> Example:
    """max tr X with ⟨Aᵢ, X⟩ ≤ 1."""
    matrices, sdp = _packing_data(seed)
    order, bound = matrices.shape[1], 1 / np.linalg.eigvalsh(matrices.mean(axis=0))[0]
    cost, start = Linear(-np.eye(order)), np.zeros((order, order))
    template = Template(
        cost, Spectrahedron(bound), Orthant(len(matrices)), lambda x: 1 - np.tensordot(matrices, x), start
    )
    return Example(template, sdp=sdp)


def covering(seed: int) -> Example:
    """min Σxᵢ with ΣxᵢAᵢ ⪰ I and x ≥ 0: the dual of `packing`."""
    matrices, sdp = _packing_data(seed)
    count, order, _ = matrices.shape
    start = np.full(count, 1.5 / np.linalg.eigvalsh(matrices.sum(axis=0))[0])

    def surplus(x: Array) -> Array:
        return np.tensordot(x, matrices, 1) - np.eye(order)

    return Example(
        Template(Linear(np.ones(count)), Simplex(start.sum()), LogDet(order), surplus, start), sdp=sdp, sign=1
    )


def doubly_nonnegative(seed: int, order: int = 6) -> Example:
    """(5.2) of 2022, from genetics: max ⟨C, X⟩ with tr X = 1 and no negative entry."""
    noise = np.random.default_rng(seed).standard_normal((order, order))
    cost, upper = noise + noise.T, np.triu_indices(order, 1)
    count, start = len(upper[0]), (np.eye(order) + 1) / (2 * order)
    template = Template(Linear(-cost), Spectrahedron(exact=True), Orthant(count), lambda x: (x + x.T)[upper] / 2, start)
    units = np.eye(order)
    rows = [
        [np.outer(units[i], units[j]) + np.outer(units[j], units[i]), -unit]
        for i, j, unit in zip(*upper, np.eye(count))
    ]
    return Example(template, sdp=_sdp([cost, np.zeros(count)], [[units, np.zeros(count)], *rows], np.eye(count + 1)[0]))


def stable_set(graph: nx.Graph, known: float, nonnegative: bool = False) -> Example:
    """The dual of (5.3) or (5.4) of 2022: min t with tI − J + Y ⪰ 0. Off the edges Y is 0, or at most 0 for (5.4)."""
    order = len(graph)
    pairs = np.triu_indices(order, 1)
    joined = nx.to_numpy_array(graph, weight=None)[pairs] > 0

    def slack(x: Array) -> Array:
        half = np.zeros((order, order))
        half[pairs] = x[1:]
        return x[0] * np.eye(order) - 1 + half + half.T

    # Y = 1 on the edges leaves (t − 1)·I less the complement's adjacency matrix. Wherever the slack is semidefinite,
    # |Yᵢⱼ − 1| ≤ t − 1, so a box of that size cuts off nothing better than this start.
    top = 1.5 + np.linalg.eigvalsh(-slack(np.r_[1, joined]))[-1]
    box = Box(np.r_[1, (2 - top) * (joined | nonnegative)], np.r_[top, top * joined])
    return Example(
        Template(Linear(np.eye(1, 1 + len(joined))[0]), box, LogDet(order), slack, np.r_[top, joined]), known
    )


def hamming_graph() -> nx.Graph:
    """Words of five bits, joined at distance 1 or 2: Schrijver's bound is strictly below Lovász's on graphs like it."""
    return nx.Graph([(u, v) for u, v in itertools.combinations(range(32), 2) if (u ^ v).bit_count() <= 2])


def sparse_recovery(seed: int, order: int = 4, count: int = 7) -> Example:
    """min tr X with ‖A(X) − b‖ ≤ δ, for measurements b of a matrix of rank one."""
    rng = np.random.default_rng(seed)
    noise, signal = rng.standard_normal((count, order, order)), rng.standard_normal(order)
    matrices, truth = noise + noise.transpose(0, 2, 1), np.outer(signal, signal)
    measured = np.tensordot(matrices, truth)
    radius = 0.2 * np.linalg.norm(measured)

    def misfit(x: Array) -> Array:
        return np.r_[radius, np.tensordot(matrices, x) - measured]

    template = Template(
        Linear(np.eye(order)), Spectrahedron(np.trace(truth)), SecondOrderCone(count + 1), misfit, truth
    )
    # The same bound as a matrix [[δ², rᵀ], [r, I]] ⪰ 0, whose entries are pinned one by one.
    rows, rhs = [], []
    for i, j in zip(*np.triu_indices(count + 1)):
        entry = np.zeros((count + 1, count + 1))
        entry[i, j] = entry[j, i] = 1 if i == j else 0.5
        rows.append([-matrices[j - 1] if i == 0 < j else 0 * truth, entry])
        rhs.append(-measured[j - 1] if i == 0 < j else radius**2 if j == 0 else float(i == j))
    return Example(template, sdp=_sdp([-np.eye(order), np.zeros((count + 1, count + 1))], rows, np.array(rhs)))


def relative_entropy(seed: int, count: int = 4) -> Example:
    """min Σwᵢ − cᵀu with uᵢ·log(uᵢ/qᵢ) ≤ wᵢ. Each term is least at uᵢ = qᵢ·exp(cᵢ − 1)."""
    rng = np.random.default_rng(seed)
    prior, reward = rng.uniform(0.5, 1, count), rng.uniform(0.5, 1.5, count)
    box, start = Box(np.array([[0.0], [-1.0]]), 2.0), np.array([prior, np.ones(count)])
    cost = Linear([-reward, np.ones(count)])
    template = Template(cost, box, RelativeEntropy(count), lambda x: (x[0], prior, x[1]), start)
    return Example(template, float(-prior @ np.exp(reward - 1)))


def entanglement(seed: int, fidelity: float = 0.85) -> Example:
    """The relative entropy of entanglement of a Bell-diagonal state, turned by a complex local unitary."""
    rng = np.random.default_rng(seed)
    bell = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0]]).T / np.sqrt(2)
    bell = np.kron(np.linalg.qr(rng.standard_normal((2, 2)) + 1j * rng.standard_normal((2, 2)))[0], np.eye(2)) @ bell
    weights = np.r_[fidelity, (1 - fidelity) * rng.dirichlet(np.full(3, 5))]
    state = bell * weights @ bell.conj().T

    def value(x: Array) -> float:
        values, vectors = np.linalg.eigh(x)
        return float(weights @ np.log(weights) - (vectors.conj().T @ state @ vectors).diagonal().real @ np.log(values))

    def gradient(x: Array) -> Array:
        """By Daleckii and Krein's formula: divided differences of the logarithm."""
        values, vectors = np.linalg.eigh(x)
        if values[0] <= 1e-14:
            return np.full_like(x, np.nan)
        ratio = values[:, None] / values - 1
        slopes = np.divide(np.log1p(ratio), ratio, out=np.ones_like(ratio), where=ratio != 0) / values
        return -vectors @ (slopes * (vectors.conj().T @ state @ vectors)) @ vectors.conj().T

    def partial_transpose(x: Array) -> Array:
        return x.reshape(2, 2, 2, 2).swapaxes(1, 3).reshape(4, 4)

    start = np.eye(4, dtype=complex) / 4
    objective = Smooth(value, gradient, spread=value(start))  # g is unbounded, so its first value stands in for Ω
    template = Template(objective, Spectrahedron(exact=True), LogDet(4, hermitian=True), partial_transpose, start)
    return Example(template, np.log(2) + fidelity * np.log(fidelity) + (1 - fidelity) * np.log(1 - fidelity))


EXAMPLES: dict[str, Callable[[int], Example]] = {
    "packing": packing,
    "covering": covering,
    "doubly nonnegative": doubly_nonnegative,
    "stable set (5.3), pentagon": lambda _: stable_set(nx.cycle_graph(5), np.sqrt(5)),
    "stable set (5.3), Petersen": lambda _: stable_set(nx.petersen_graph(), 4),
    "stable set (5.3), Hamming": lambda _: stable_set(hamming_graph(), 16 / 3),
    "stable set (5.4), Hamming": lambda _: stable_set(hamming_graph(), 4, nonnegative=True),
    "sparse recovery": sparse_recovery,
    "relative entropy cone": relative_entropy,
    "entanglement": entanglement,
}
