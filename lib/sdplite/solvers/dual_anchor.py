"""From multipliers whose slack is nearly semidefinite to feasible ones. Nothing here is trusted."""

from dataclasses import dataclass

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.operator import Operator
from sdplite.problems.raising import directions, margins

LEAST_WANTED = 1e-3  # a row is raised by the size of its cost, or by this share of the mean size
LENGTHS = 4.0 ** np.array([0, 1, -1, 2, -2, 4, -4, 6, -6])  # at which a direction is tried as a point


@dataclass(frozen=True, eq=False)
class DualAnchor:
    """`multipliers` ŷ whose slack is at least diag(`sizes`); or, if it `is_direction`, whose Σ ŷᵢFᵢ is.

    If y's slack is at least −s·diag(`sizes`), then `moved` with that s is feasible.
    """

    multipliers: Array
    sizes: Array
    is_direction: bool

    def moved(self, multipliers: Array, share: float) -> Array:
        return (multipliers + share * self.multipliers) / (1 if self.is_direction else 1 + share)

    def share_for(self, rhs: Array, multipliers: Array, value: float) -> float:
        """The s at which `moved` has this value, or ∞ if it never has."""
        rate = rhs @ self.multipliers - (0 if self.is_direction else value)
        return max(float(value - rhs @ multipliers) / rate, 0.0) if rate > 0 else np.inf


def find_dual_anchor(problem: Operator) -> DualAnchor | None:
    cost = problem.cost
    wanted = cost.row_sizes * ((cost.radii > 0) | (cost.diagonal != 0) | bool(len(cost.weights)))
    wanted = np.maximum(wanted, LEAST_WANTED * wanted.mean() or 1.0)
    is_short = -cost.diagonal <= cost.radii  # in the other rows, the slack of y = 0 is dominant
    found: list[Array] = []
    for direction in directions(problem, wanted, is_short if is_short.any() else ~is_short):
        if (sizes := margins(problem.adjoint(direction))) is not None:
            return DualAnchor(direction, sizes, True)
        if not found and (sizes := margins(-cost)) is not None:
            return DualAnchor(0 * direction, sizes, False)
        found.append(direction)
    for point in (length * direction for direction in found if direction.any() for length in LENGTHS):
        if (sizes := margins(problem.slack(point))) is not None:
            return DualAnchor(point, sizes, False)
    return None
