"""Many sparse equations, solved stage by stage, with a proved bound on the solution.

An equation that has unknowns of its own can be met last, whatever the others need. Setting such equations aside may
leave others with unknowns of their own, and so on. In most large SDPs nothing is left. What is left is one last stage,
which is solved densely.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.linalg.schur import gram_matrix
from sdplite.problems.scaling import scale_matrix
from sdplite.proofs.definite import proved_root
from sdplite.proofs.rounding import SAFETY, overestimate

OWN_SHARE = 1e-3  # of an equation's length, that its own unknowns must have; else meeting it would take a large change
MOST_STAGES = 40
LARGEST_DENSE_STAGE = 6000  # equations
INVERSE_ITERATIONS = 6


class TooEntangledError(Exception):
    """The equations cannot be shown to have a solution near every point."""


@dataclass(frozen=True, eq=False)
class _Stage:
    """These `equations`, with their `block` of the matrix in the unknowns that they may change.

    Without a Cholesky `root` of the block's Gram matrix, no two share an unknown. `least` is a proved bound: on each
    row's squared length, as seen by the true matrix, or else on the true block's least singular value.
    """

    equations: Array
    block: sparse.csr_array
    least: Array | float
    root: Array | None = None

    def solve(self, residual: Array) -> Array:
        if self.root is None:
            return (residual / self.block.power(2).sum(axis=1)) @ self.block
        return linalg.cho_solve((self.root, True), residual, check_finite=False) @ self.block

    def reach(self, residual: Array) -> Array:
        if self.root is None:
            sizes = overestimate(residual / self.least) @ abs(self.block)
        else:
            sizes = np.full(self.block.shape[1], np.sqrt(overestimate(residual @ residual)) / self.least)
        return np.where(np.bincount(self.block.indices, minlength=len(sizes)) > 0, overestimate(sizes), 0.0)


class Stages:
    """For the equations M·ξ = r, where the true M is within `errors` of `matrix`. Its rows must be independent.

    `first` are equations and unknowns, as masks: only these equations hold these unknowns, and they are met by them.
    `entangled` gets the equations that are left for the dense stage, and returns those that must be met.
    """

    def __init__(
        self,
        matrix: sparse.csr_array,
        errors: sparse.csr_array,
        first: tuple[Array, Array] | None,
        entangled: Callable[[Array], Array],
    ) -> None:
        self.matrix, self._exponents = scale_matrix(matrix, np.zeros(matrix.shape[1], np.int64))
        self.errors = sparse.csr_array(sparse.diags_array(np.ldexp(SAFETY, self._exponents)) @ errors)
        self._sizes = abs(self.matrix) + self.errors
        self.stages: list[_Stage] = []
        is_left = np.diff(self._sizes.indptr) > 0
        self.is_empty = ~is_left
        if first is not None:
            self._add_dense(np.flatnonzero(first[0]), first[1])
            is_left &= ~first[0]
        while is_left.any() and len(self.stages) < MOST_STAGES and self._add_separable(is_left):
            is_left[self.stages[-1].equations] = False
        if is_left.sum() > LARGEST_DENSE_STAGE:
            raise TooEntangledError(f"{is_left.sum()} equations have no entry of their own")
        if is_left.any() and len(needed := entangled(np.flatnonzero(is_left))):
            self._add_dense(needed, np.ones(matrix.shape[1], bool))

    def _block(self, equations: Array, unknowns: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        parts = (sparse.csr_array(whole[equations] * unknowns) for whole in (self.matrix, self.errors))
        block, errors = parts
        block.eliminate_zeros()
        return block, errors

    def _add_separable(self, is_left: Array) -> bool:
        left = np.flatnonzero(is_left)
        holders = np.bincount(self._sizes[left].indices, minlength=self.matrix.shape[1])
        block, errors = self._block(left, holders == 1)
        # Moving along the row's own entries m changes the equation by at least Σ m² − Σ |m|·error per unit.
        least = block.power(2).sum(axis=1) / SAFETY - overestimate((abs(block) * errors).sum(axis=1))
        if (is_met := least > OWN_SHARE**2).any():
            self.stages.append(_Stage(left[is_met], block if is_met.all() else block[is_met], least[is_met]))
        return bool(is_met.any())

    def _add_dense(self, equations: Array, unknowns: Array) -> None:
        block, errors = self._block(equations, unknowns)
        gram, sizes = gram_matrix(block), abs(block)
        root, failed = linalg.lapack.dpotrf(gram, lower=1)
        vector = np.sin(np.arange(1.0, len(gram) + 1) ** 2)
        for _ in range(0 if failed else INVERSE_ITERATIONS):
            vector = linalg.cho_solve((root, True), vector / np.linalg.norm(vector), check_finite=False)
        least = 1 / (4 * np.linalg.norm(vector))  # a guess below the least eigenvalue, which is then proved
        # An entry of k terms is off by at most k·u times the sum of their sizes.
        rounding = overestimate(UNIT_ROUNDOFF * (np.diff(block.indptr) + 1) * (sizes @ sizes.sum(axis=0)))
        singular_value = np.sqrt(least) / SAFETY - overestimate(np.sqrt(overestimate(errors.data @ errors.data)))
        if failed or not singular_value > 0 or proved_root(gram, rounding + least) is None:
            raise TooEntangledError("the equations are nearly dependent")
        self.stages.append(_Stage(equations, block, float(singular_value), root))

    def solve(self, residual: Array) -> Array:
        """About a solution."""
        residual, solution = np.ldexp(residual, self._exponents), np.zeros(self.matrix.shape[1])
        for stage in reversed(self.stages):
            solution += stage.solve((residual - self.matrix @ solution)[stage.equations])
        return solution

    def reach(self, residual: Array) -> Array:
        """For any r within ±`residual`, some exact solution is within ± this."""
        residual, reach = overestimate(np.ldexp(residual, self._exponents)), np.zeros(self.matrix.shape[1])
        for stage in reversed(self.stages):
            reach += stage.reach(overestimate(residual + self._sizes @ reach)[stage.equations])
        return SAFETY * reach
