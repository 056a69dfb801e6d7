"""Max-Cut by over-relaxed coordinate ascent on X = VVᵀ: the reference solver, and the default.

The sweep is Wang, Chang and Kolter's Mixing method. Overshooting each move is what makes it fast.
"""

import itertools

import numpy as np

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels.graphs import greedy_colours
from sdplite.kernels.lanczos import fill_noise
from sdplite.kernels.lowrank import residual_rows, sweep, threaded_sweep
from sdplite.kernels.simd import BLOCK
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.sliced import THREADED_FROM, csr_pattern
from sdplite.solvers.bounds import Bounds
from sdplite.solvers.polish import LARGEST_POLISHED, polish

SINGLE_PRECISION_GAP = 1e-6  # float32 cannot push the certificate's μ much below this
SATURATED = 0.02  # a factor whose weakest direction has this share of the mean uses all its columns


class Ascent:
    """A factor, and the sweeps that improve it."""

    def __init__(self, problem: MaxCut, rank: int, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        colour = greedy_colours(problem.coupling.indptr, problem.coupling.indices)
        self.order = np.argsort(colour.astype(np.min_scalar_type(colour.max())), kind="stable").astype(np.uint32)
        self.colours = np.r_[0, np.cumsum(np.bincount(colour))]
        # Under diag X ≤ 1 the dual point must not be negative; under diag X = 1 nothing holds it up.
        self.least = -problem.diagonal / problem.radius if problem.at_most else np.full(problem.nodes, -np.inf)
        self.factor = self.residual = np.zeros((problem.nodes, 0), np.float32)
        self.reshape(rank, np.float32, noise=1.0)

    def reshape(self, rank: int, dtype: type, noise: float = 0.1) -> None:
        """Change the precision, or add random columns."""
        old, problem = self.factor, self.problem
        del self.residual
        self.factor = aligned_zeros((len(old), rank), dtype)
        fill_noise(self.factor.reshape(-1), self.rng.bit_generator.random_raw() >> 1)
        self.factor *= noise
        self.factor[:, : old.shape[1]] = old
        self.factor /= np.sqrt(np.einsum("ij,ij->i", self.factor, self.factor))[:, None]
        self.residual = aligned_zeros(self.factor.shape, dtype)
        # A row's move depends only on its direction, so dividing by the radius costs nothing and keeps float32 safe.
        rows = problem.coupling[self.order]
        values: Array = (rows.data / np.repeat(problem.radius[self.order], np.diff(rows.indptr))).astype(dtype)
        self.rows = (*csr_pattern(rows), values)
        self.floor: Array = np.maximum(self.least[self.order], 0).astype(dtype)

    def sweep(self, excess: float) -> None:
        move = sweep if len(self.factor) < THREADED_FROM else threaded_sweep
        move(self.rows, self.order, self.floor, self.factor, excess, self.colours)

    def survey(self) -> tuple[Array, float, bool]:
        """The dual guess yᵢ = (CV)ᵢ·vᵢ, an estimate of the μ that it needs, and whether V uses all its columns.

        The estimate is the top Ritz value of the certificate's matrix on the span of V. The offending eigenvector lies
        there, unless the rank is too low.
        """
        problem, factor = self.problem, self.factor
        alignment = residual_rows(self.rows, self.order, self.least, factor, self.residual)
        gram, quadratic = np.zeros((2, factor.shape[1], factor.shape[1]))
        for first in range(0, len(factor), 4096):
            rows = slice(first, first + 4096)
            weighted = (factor[rows] * problem.radius[rows, None].astype(factor.dtype)).T
            gram += weighted @ factor[rows]
            quadratic += weighted @ self.residual[rows]
        weights, directions = np.linalg.eigh(gram)
        reliable = weights > 30 * np.finfo(factor.dtype).eps * weights[-1]
        whitening = directions[:, reliable] / np.sqrt(weights[reliable])
        estimate = np.linalg.eigvalsh(whitening.T @ quadratic @ whitening).max(initial=0)
        return problem.diagonal + problem.radius * alignment, float(estimate), weights[0] > SATURATED * weights.mean()


def starting_rank(nodes: int, tol: float) -> int:
    """Random graphs need about √(n/6) columns at the optimum. Sixteen leave a gap near 10⁻³, and 32 one near 10⁻⁴."""
    return BLOCK if nodes <= 1500 or tol >= 3e-3 else 2 * BLOCK


def lowrank(bounds: Bounds) -> float:
    """Sweep until `bounds` meet or the run ends, and return the last factor's value."""
    problem, run = bounds.problem, bounds.run
    ascent = Ascent(problem, starting_rank(problem.nodes, bounds.tol), bounds.rng)
    caution, rounded, guess = 0.7, False, problem.diagonal + problem.radius
    # From here on the sweeps have cost more than Newton's method would.
    polish_from = 2000 + problem.nodes**2 // 50 if problem.nodes <= LARGEST_POLISHED else np.inf
    while run.ended_by is None:
        for k in itertools.islice(run, max(6, min(run.iterations // 6, 200))):
            # The slowest modes need an overshoot near 1 and the fastest dislike it, so it grows as the latter die out.
            ascent.sweep(min(max(0.75, 1 - 5 / (k + 1)), 0.995))
        guess, estimate, saturated = ascent.survey()
        value, (rank, dtype) = float(guess.sum()), (ascent.factor.shape[1], ascent.factor.dtype.type)
        allowance = bounds.allowance(value)
        bounds.record(objective=value, estimated_upper=value + estimate * bounds.certifier.price)
        if run.out_of_time():
            break
        if not rounded and bounds.upper - value < 0.01 * problem.data_size:  # the graph may have a perfect cut
            rounded = True
            bounds.round(ascent.factor)
        elif dtype == np.float32 and allowance < SINGLE_PRECISION_GAP and estimate < 30 * SINGLE_PRECISION_GAP:
            ascent.reshape(rank, np.float64)
        elif estimate < caution * allowance or (saturated and estimate < 1e-4):
            if saturated:
                estimate = max(estimate, bounds.certifier.estimate(guess, 80))
            if saturated and estimate > 0.7 * allowance and rank < problem.nodes:
                ascent.reshape(rank + BLOCK, dtype)
            elif estimate < caution * allowance:
                bounds.offer_factor(ascent.factor)
                if not bounds.try_to_finish(guess, estimate):
                    caution /= 2
                    if caution < 0.15 and rank**2 < 2 * problem.nodes:  # the estimate is blind: give it more to see
                        caution = 0.4
                        ascent.reshape(rank + BLOCK, dtype)
        if not bounds.solved and run.iterations >= polish_from and not problem.at_most:
            polish_from = np.inf
            polish(bounds)
        if bounds.solved:
            break
    if not bounds.solved:
        bounds.offer_factor(ascent.factor)
        bounds.prove_what_there_is(guess)
    return bounds.lower
