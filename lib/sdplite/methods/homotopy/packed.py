"""The homotopy's points on a packing. X is never stored: its value and its slacks are all that matter."""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.packing import barrier_along, move_slack, towards_atoms
from sdplite.linalg.krylov import steps_for
from sdplite.methods.packing import Packing
from sdplite.methods.sketch import Memory

ORACLE_FAILURE = 1e-6  # the chance that one call of a (δ, θ) oracle breaks its promise


class PackedPoints:
    """Runs from X = 0. `value` is ⟨C, X⟩ = −g, and `memory` follows the X of the first run.

    Lanczos takes `steps` steps. That is no (δ, θ) oracle; with `steps=None` it takes as many as θ needs.
    """

    def __init__(self, packing: Packing, runs: int, steps: int | None, memory: Memory | None = None) -> None:
        self.packing, self.steps, self.memory = packing, steps, memory
        self.nu, self.spread = len(packing.capacity), packing.spread
        self.value = np.zeros(runs)
        self.slack = np.tile(packing.capacity, (runs, 1))
        self.multipliers, self.change = np.ones((2, *self.slack.shape))
        self.always_feasible = np.ones(runs, bool)
        self.products = 0

    def look(self, t: Array, delta: Array, theta: Array) -> Array:
        packing = self.packing
        np.divide(1 / t[:, None], self.slack, out=self.multipliers)
        steps = min(self.lanczos_steps(theta), packing.order)
        self.products += steps
        self._atoms = atoms = packing.atoms(self.multipliers, steps)
        self._trace, priced = towards_atoms(
            atoms.values, atoms.loads, self.multipliers, packing.trace, packing.capacity, self.slack, self.change
        )
        self._gain = self._trace * atoms.values - self.value
        return self._gain + priced

    def lanczos_steps(self, theta: Array) -> int:
        """The fixed number, or else Kuczyński and Woźniakowski's count for an eigenvalue error of θ/trace."""
        if self.steps:
            return self.steps
        packing = self.packing
        width = packing.spread / packing.trace + packing.load_norm * self.multipliers.max(axis=1)
        error = (theta / packing.trace / width).min()
        return steps_for(min(error, 0.5), packing.order, ORACLE_FAILURE) if error > 0 else packing.order

    def barrier_along(self, step: Array, wanted: Array) -> tuple[Array, Array]:
        return barrier_along(self.slack, self.change, step, wanted)

    def objective_along(self, step: Array) -> tuple[Array, float]:
        return -self._gain, 0.0

    def move(self, step: Array) -> None:
        self.always_feasible &= move_slack(self.slack, self.change, step)
        self.value += step * self._gain
        if self.memory is not None:
            self.memory.mix(step[0], np.sqrt(self._trace[0]) * self._atoms.vectors[0])
