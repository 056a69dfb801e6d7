"""The constraints of (2.6) and (3.1) on the 2 × 2 blocks of Lemma 2.3: Y = Σ Ψᵢⱼ(Mᵢⱼ).

Block k is the column (Mᵢᵢ, Mⱼⱼ, Mᵢⱼ) of a 3 × P array. A scalar variable is the pair (i, i), split in two halves. The
cost is kept as one more constraint, the last.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.congruence import add_submatrix, scaled_pairs, weigh_panel
from sdplite.linalg.schur import symmetric_product
from sdplite.linalg.stopping import Stop, check, never
from sdplite.methods.dd_sdd.program import FullBlock, Program

PANEL_ENTRIES = 2**15  # a narrow panel skips more zeros, and stays in the cache between weighting and squaring
AMPLE_WIDTH = 512  # pairs; a product this wide, or twice as wide as it is tall, repays adding it up


def _triangle(order: int) -> int:
    return order * (order - 1) // 2


@dataclass
class Panel:
    """2·Ãₖ[i, j] for first ≤ j < last. U is triangular, so only the constraints that reach `first` are not zero."""

    first: int
    last: int
    values: Array

    @cached_property
    def pairs(self) -> slice:
        return slice(_triangle(self.first), _triangle(self.last))


class _Block:
    """The pairs (`firsts`, `seconds`) of one block of Y. At Y = I, each has `share` on its diagonal."""

    def __init__(self, program: Program, index: int, stop: Stop) -> None:
        self.stop = stop
        self.block = block = program.blocks[index]
        self.rows = np.r_[len(program.rhs), block.touching]  # the cost comes first here: it reaches every column
        self.diagonals = np.empty((len(self.rows), block.order))
        self.panels: list[Panel] = []
        if not isinstance(block, FullBlock):
            self.firsts = self.seconds = np.arange(block.order)
            self.share = 0.5
            return
        self.seconds, self.firsts = np.tril_indices(block.order, -1)
        self.share = 1 / (block.order - 1)
        first = 1
        while first < block.order:
            count = 1 + int((block.last_column >= first).sum())
            width = max(PANEL_ENTRIES // count, min(2 * count, AMPLE_WIDTH))
            last = min(max(int(np.sqrt(first**2 + 2 * width)), first + 1), block.order)
            self.panels.append(Panel(first, last, np.empty((count, _triangle(last) - _triangle(first)))))
            first = last

    def refresh(self, cost: Array) -> None:
        block = self.block
        if not isinstance(block, FullBlock):
            self.diagonals[0] = cost
            self.diagonals[1:] = block.constraints * block.point()
            return
        dense, self.diagonals[1:] = block.scaled_constraints(self.stop)
        self.diagonals[0] = cost.diagonal()
        for panel in self.panels:
            check(self.stop)
            rows, columns = self.seconds[panel.pairs], self.firsts[panel.pairs]
            panel.values[0] = 2 * cost[rows, columns]
            panel.values[1 : 1 + len(dense)] = 2 * dense[:, rows, columns]
            scaled_pairs(block.entries, block.upper.T, panel.first, panel.last, panel.values[1 + len(dense) :])

    def schur(self, scaling: Array) -> Array:
        """The rows of `scaling` are its entries aa, bb, cc, ab, ac and bc, for a pair's (a, b, c) = (Mᵢᵢ, Mⱼⱼ, Mᵢⱼ)."""
        aa, bb, cc, ab, ac, bc = scaling
        diagonals = self.diagonals
        if not self.panels:
            return symmetric_product(diagonals * (aa + bb + 2 * ab), diagonals, self.stop)
        middle = np.diag(self.diagonal_of(scaling) / 2)
        middle[self.seconds, self.firsts] = ab
        cross = diagonals @ middle
        weights = np.array([np.sqrt(cc), ac, bc])
        result = np.zeros((len(diagonals),) * 2)
        for panel in self.panels:
            check(self.stop)
            weighted = np.empty_like(panel.values)
            count = len(weighted)
            weigh_panel(panel.values, weights, panel.pairs.start, panel.first, panel.last, weighted, cross)
            result[:count, :count] += symmetric_product(weighted, weighted, self.stop)
        cross = cross @ diagonals.T
        return result + cross + cross.T

    def diagonal_of(self, x: Array) -> Array:
        return np.bincount(self.firsts, x[0], self.block.order) + np.bincount(self.seconds, x[1], self.block.order)


class Pairs:
    """The linear map from the blocks to (constraints, cost). `refresh` brings it to the program's current basis.

    That and `schur` take long, and may end in `StoppedError`.
    """

    def __init__(self, program: Program, stop: Stop = never) -> None:
        self.program = program
        self.count = len(program.rhs) + 1
        self.systems = 0  # that `schur` has formed: a measure of work that no clock disturbs
        blocks = [_Block(program, index, stop) for index in range(len(program.blocks))]
        ends = np.cumsum([0, *(len(block.firsts) for block in blocks)])
        self._blocks = [(block, slice(*bounds)) for block, bounds in zip(blocks, pairwise(ends))]
        self.share = np.concatenate([np.full(len(block.firsts), block.share) for block in blocks])
        self.identity = np.array([self.share, self.share, 0 * self.share])

    def refresh(self) -> None:
        for (block, _), cost in zip(self._blocks, self.program.split(self.program.scale(self.program.slack))):
            block.refresh(cost)

    def apply(self, x: Array) -> Array:
        result = np.zeros(self.count)
        for block, part in self._blocks:
            own = block.diagonals @ block.diagonal_of(x[:, part])
            for panel in block.panels:
                own[: len(panel.values)] += panel.values @ x[2, part][panel.pairs]
            result[block.rows] += own
        return result

    def adjoint(self, multipliers: Array) -> Array:
        result = np.zeros_like(self.identity)
        for block, part in self._blocks:
            own = multipliers[block.rows]
            diagonal = own @ block.diagonals
            result[0, part], result[1, part] = diagonal[block.firsts], diagonal[block.seconds]
            for panel in block.panels:
                result[2, part][panel.pairs] = own[: len(panel.values)] @ panel.values
        return result

    def schur(self, scaling: Array) -> Array:
        """apply ∘ scaling ∘ adjoint as a matrix, for one symmetric 3 × 3 scaling per block."""
        self.systems += 1
        result = np.zeros((self.count, self.count))
        for block, part in self._blocks:
            add_submatrix(result, block.rows, block.schur(scaling[:, part]))
        return result

    def spread(self, flat: Array) -> Array:
        """The blocks that add up to this matrix, and share each of its diagonal entries equally."""
        x = np.zeros_like(self.identity)
        for (block, part), matrix in zip(self._blocks, self.program.split(flat)):
            diagonal = block.share * (matrix.diagonal() if block.panels else matrix)
            x[0, part], x[1, part] = diagonal[block.firsts], diagonal[block.seconds]
            if block.panels:
                x[2, part] = matrix[block.firsts, block.seconds]
        return x

    def assemble(self, x: Array) -> Array:
        """Y, flat."""
        flat = np.zeros(len(self.program.cost))
        for (block, part), matrix in zip(self._blocks, self.program.split(flat)):
            if block.panels:
                matrix[block.firsts, block.seconds] = matrix[block.seconds, block.firsts] = x[2, part]
                np.fill_diagonal(matrix, block.diagonal_of(x[:, part]))
            else:
                matrix[:] = block.diagonal_of(x[:, part])
        return flat
