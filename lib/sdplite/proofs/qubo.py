"""A QUBO as a Max-Cut problem with one more vertex, and how bounds on the one become bounds on the other.

A variable is 1 where its vertex is on the side of the last vertex, 0: x = (1 + s₀s)/2, or for spins x = s₀s. A
minimisation is negated. Each term of the relaxation is then a constant plus a multiple of (1 − Xᵢⱼ)/2, which lies in
[0, 1]. So rounding a weight moves the optimum by no more than it moves the weight.
"""

import math

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.graph import Graph
from sdplite.problems.qubo import Qubo
from sdplite.proofs.rounding import SAFETY, Enclosure, enclose_dot, enclose_product


def objective(qubo: Qubo, values: Array) -> float:
    """The objective at an assignment, rounded once."""
    return math.fsum(np.r_[qubo.linear * values, qubo.couplings * (values[qubo.tails] * values[qubo.heads])])


class AsMaxCut:
    """`sign` times the optimum of the QUBO's relaxation is within `error` of the optimum of `graph`'s."""

    def __init__(self, qubo: Qubo) -> None:
        self.qubo, self.sign, count = qubo, 1.0 if qubo.maximize else -1.0, qubo.variables
        linear, couplings = self.sign * qubo.linear, self.sign * qubo.couplings
        if qubo.spin:  # sᵢsⱼ = 1 − 2·cutᵢⱼ
            inner, outer, lost = -2 * couplings, Enclosure(-2 * linear, np.zeros(count)), 0.0
        else:  # xᵢ = 1 − cutᵢ₀, and xᵢxⱼ = 1 − (cutᵢ₀ + cutⱼ₀ + cutᵢⱼ)/2
            inner = couplings / -2
            pairs = Graph(count, qubo.tails, qubo.heads, inner).adjacency()
            outer = enclose_product(pairs, np.ones(count), -linear)
            lost = 3 * np.abs(2 * inner + couplings).sum()  # halving rounds only subnormal numbers
        constant = enclose_dot(np.r_[linear, couplings])
        doubt = SAFETY * float(constant.radius + outer.radius.sum() + lost)
        # Erring low keeps an optimum of 0 from turning into a tiny positive one, whose relative gap could not close.
        offset = float(Enclosure(constant.middle, doubt).lowest)
        self.error = SAFETY * (doubt + float(constant.middle - offset))
        tails, heads = np.r_[qubo.tails, np.arange(count)], np.r_[qubo.heads, np.full(count, count)]
        weights = np.r_[inner, outer.middle]
        used = weights != 0
        self.graph = Graph.from_edges(count + 1, tails[used], heads[used], weights[used], None, qubo.name, offset)

    def interval(self, lower: float, upper: float) -> tuple[float, float]:
        """The QUBO's bounds from the graph's."""
        lower, upper = float(Enclosure(lower, self.error).lowest), float(Enclosure(upper, self.error).highest)
        return (lower, upper) if self.qubo.maximize else (0.0 - upper, 0.0 - lower)

    def assignment(self, sides: Array) -> Array:
        return np.where(sides[:-1] == sides[-1], 1, -1 if self.qubo.spin else 0).astype(np.int8)
