"""Max-Cut by over-relaxed coordinate ascent on X = VVᵀ: the reference solver, and the default.

The sweep is Wang, Chang and Kolter's Mixing method. Overshooting each move is what makes it fast.
"""

import itertools

import numpy as np

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels.graphs import greedy_colours
from sdplite.kernels.lanczos import fill_noise
from sdplite.kernels.lowrank import survey_rows, sweep, threaded_sweep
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
        self.factor = np.zeros((problem.nodes, 0), np.float32)
        self.reshape(rank, np.float32, noise=1.0)

    def reshape(self, rank: int, dtype: type, noise: float = 0.1) -> None:
        """Change the precision, or add random columns."""
        old, problem = self.factor, self.problem
        self.factor = aligned_zeros((len(old), rank), dtype)
        fill_noise(self.factor.reshape(-1), self.rng.bit_generator.random_raw() >> 1)
        self.factor *= noise
        self.factor[:, : old.shape[1]] = old
        self.factor /= np.sqrt(np.einsum("ij,ij->i", self.factor, self.factor))[:, None]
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
        problem, factor, rank = self.problem, self.factor, self.factor.shape[1]
        alignment, roots, products = self.least.copy(), np.sqrt(problem.radius), np.zeros((rank, 2 * rank))
        buffer = np.empty((min(len(factor), 1024), 2 * rank), factor.dtype)
        for first in range(0, len(factor), len(buffer)):
            rows = buffer[: len(factor) - first]
            survey_rows(self.rows, self.order, factor, first, roots, alignment, rows)
            products += rows[:, :rank].T @ rows
        (weights, directions), quadratic = np.linalg.eigh(products[:, :rank]), products[:, rank:]
        reliable = weights > 30 * np.finfo(factor.dtype).eps * weights[-1]
        whitening = directions[:, reliable] / np.sqrt(weights[reliable])
        estimate = np.linalg.eigvalsh(whitening.T @ quadratic @ whitening).max(initial=0)
        return problem.diagonal + problem.radius * alignment, float(estimate), weights[0] > SATURATED * weights.mean()


def starting_rank(problem: MaxCut, tol: float) -> int:
    """A random graph's optimum has a rank near √(n/6), and a grid's far less. Sixteen columns leave a gap near 10⁻³."""
    few = 4000 if problem.graph.edges <= 2 * problem.nodes else 1500
    return BLOCK if problem.nodes <= few or tol >= 5e-3 else 2 * BLOCK


class _Schedule:
    """The sweeps at one rank: their overshoot, when to look at the factor, and what further ones are likely to give."""

    def __init__(self) -> None:
        self.sweeps, self.batch, self.gain = 0, 14, np.inf
        self._last: tuple[int, float, float] | None = None
        self._last_wider = np.inf

    def next_excess(self) -> float:
        """The slowest modes need an overshoot near 1 and the fastest dislike it, so it grows as the latter die out."""
        self.sweeps += 1
        return min(max(0.75, 1 - 5 / self.sweeps), 0.995)

    def note(self, value: float, estimate: float, wanted: float) -> None:
        """`gain` becomes the value gained per unit of log(sweeps), which is more than all that is left."""
        sweeps = self.sweeps
        self.batch = int(np.clip(sweeps // 3, 6, 300))
        if self._last is not None and sweeps > self._last[0]:
            earlier, earlier_value, earlier_estimate = self._last
            self.gain = abs(value - earlier_value) / np.log(sweeps / earlier)
            if wanted < estimate < earlier_estimate:
                needed = (sweeps - earlier) * np.log(estimate / wanted) / np.log(earlier_estimate / estimate)
                self.batch = int(np.clip(needed + 1, 3, min(sweeps, 300)))
        self._last = sweeps, value, estimate

    def stagnates(self, wider_estimate: float, wanted: float) -> bool:
        """Whether the estimate has stopped falling, further from `wanted` than the value has left to gain."""
        earlier, self._last_wider = self._last_wider, wider_estimate
        return wider_estimate > 0.8 * earlier and wider_estimate - 3 * self.gain > wanted


def _wider_estimate(bounds: Bounds, guess: Array, allowance: float) -> float:
    """μ as Lanczos sees it, beyond the span of V. After k steps it falls short by about 4.5/k², which is added back."""
    steps = int(min(np.sqrt(22 / allowance), 200))
    return bounds.certifier.estimate(guess, max(steps, 10)) + 0.2 * allowance


def lowrank(bounds: Bounds) -> float:
    """Sweep until `bounds` meet or the run ends, and return the best factor's value."""
    problem, run, price = bounds.problem, bounds.run, bounds.certifier.price
    ascent, schedule = Ascent(problem, starting_rank(problem, bounds.tol), bounds.rng), _Schedule()
    guess, rounded = problem.diagonal + problem.radius, False
    caution = 0.8  # a proof is attempted once the estimate is this share of the allowance
    # From here on the sweeps have cost more than Newton's method would.
    polish_from = 2000 + problem.nodes**2 // 50 if problem.nodes <= LARGEST_POLISHED and not problem.at_most else np.inf
    while run.ended_by is None and not bounds.solved:
        for _ in itertools.islice(run, schedule.batch):
            ascent.sweep(schedule.next_excess())
        guess, estimate, saturated = ascent.survey()
        value, rank, dtype = float(guess.sum()), ascent.factor.shape[1], ascent.factor.dtype.type
        allowance = bounds.allowance(value)
        schedule.note(value / price, estimate, caution * allowance)
        settled = schedule.gain < 0.5 * max(allowance, 2e-4) and not run.out_of_time()
        if saturated:
            estimate = max(estimate, _wider_estimate(bounds, guess, allowance)) if settled else np.inf
        bounds.record(objective=value, estimated_upper=value + estimate * price)
        if run.out_of_time():
            break
        if not rounded and bounds.upper - value < 0.005 * problem.data_size:  # the graph may have a perfect cut
            rounded = True
            bounds.round(ascent.factor)
        if dtype == np.float32 and allowance < SINGLE_PRECISION_GAP and estimate < 30 * SINGLE_PRECISION_GAP:
            ascent.reshape(rank, np.float64)
        elif estimate < caution * allowance and not bounds.solved:
            bounds.offer_factor(ascent.factor)
            caution *= 1 if bounds.try_to_finish(guess, estimate) else 0.7
            if caution < 0.25 and rank**2 < 2 * problem.nodes:  # the estimate is blind: give it more to see
                caution, schedule = 0.6, _Schedule()
                ascent.reshape(rank + BLOCK, dtype)
        elif saturated and settled and rank < problem.nodes and schedule.stagnates(estimate, caution * allowance):
            ascent.reshape(rank + BLOCK, dtype)
            schedule = _Schedule()
        if not bounds.solved and run.iterations >= polish_from:
            polish_from = np.inf
            polish(bounds)
    if not bounds.solved:
        bounds.offer_factor(ascent.factor)
        bounds.prove_what_there_is(guess)
    return bounds.lower
