"""A factor V of the Max-Cut relaxation, the sweeps that improve its rows one by one, and what it says of the dual."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdplite.arrays import Array, aligned_zeros
from sdplite.kernels.graphs import greedy_colours
from sdplite.kernels.lanczos import fill_noise
from sdplite.kernels.lowrank import Rows, reordered_rows, survey_rows, sweep, threaded_sweep
from sdplite.linalg.sliced import THREADED_FROM, csr_pattern
from sdplite.problems.maxcut import MaxCut

SATURATED = 0.02  # a factor whose weakest direction has this share of the mean uses all its columns
NOISE_FLOOR = 30  # rounding errors: a direction of V that is weaker, beside the strongest, says nothing
NEW_COLUMNS = 0.1  # their size beside the old ones: enough to leave a saddle point, too little to lose the value
SURVEYED_ROWS = 1024  # at a time, so that they stay in the cache
LONGEST_SORTED_ROW = 255  # entries; one byte makes the sort a radix sort


class Survey(NamedTuple):
    """`dual` is yᵢ = (CV)ᵢ·vᵢ, and `residuals` holds the lengths of (CV)ᵢ − yᵢvᵢ over the row's radius, if asked for.

    `shift` estimates the μ that y needs: it is the top Ritz value of the certificate's matrix on the span of V. The
    offending eigenvector lies there, unless V `uses_all_columns` or its rows oscillate.
    """

    dual: Array
    shift: float
    uses_all_columns: bool
    residuals: Array


def colour_order(coupling: sparse.csr_array) -> tuple[Array, Array]:
    """The vertices as a row of independent sets, and where each set starts.

    Unless memory traffic rules, each set is sorted by degree, so that the processor foresees where a row ends.
    """
    colour = greedy_colours(coupling.indptr, coupling.indices)
    keys = [colour.astype(np.min_scalar_type(colour.max()))]
    if len(colour) < THREADED_FROM:
        keys.insert(0, np.minimum(np.diff(coupling.indptr), LONGEST_SORTED_ROW).astype(np.uint8))
    return np.lexsort(keys).astype(np.uint32), np.r_[0, np.cumsum(np.bincount(colour))]


def sweep_rows(coupling: sparse.csr_array, order: Array, divisors: Array, dtype: type) -> Rows:
    """The rows as the kernels take them: in this order and precision, each over its vertex's divisor."""
    return reordered_rows((*csr_pattern(coupling), coupling.data), order, divisors, np.empty(coupling.nnz, dtype))


class Ascent:
    """A factor, and the sweeps that improve it."""

    def __init__(self, problem: MaxCut, rank: int, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self.order, self.colours = colour_order(problem.coupling)
        # Under diag X ≤ 1 the dual point must not be negative; under diag X = 1 nothing holds it up.
        self.least = -problem.diagonal / problem.radius if problem.has_inequalities else np.full(problem.nodes, -np.inf)
        self.factor = np.zeros((problem.nodes, 0), np.float32)
        self.reshape(rank, np.float32, noise=1.0)

    def reshape(self, rank: int, dtype: type, noise: float = NEW_COLUMNS) -> None:
        """Change the precision, or add random columns."""
        old, problem = self.factor, self.problem
        self.factor = aligned_zeros((len(old), rank), dtype)
        fill_noise(self.factor.reshape(-1), self.rng.bit_generator.random_raw() >> 1)
        self.factor *= noise
        self.factor[:, : old.shape[1]] = old
        self.factor /= np.sqrt(np.einsum("ij,ij->i", self.factor, self.factor))[:, None]
        # A row's move depends only on its direction, so dividing by the radius costs nothing and keeps float32 safe.
        self.rows = sweep_rows(problem.coupling, self.order, problem.radius, dtype)
        self.floor: Array = np.maximum(self.least[self.order], 0).astype(dtype)

    def sweep(self, excess: float) -> None:
        move = sweep if len(self.factor) < THREADED_FROM else threaded_sweep
        move(self.rows, self.order, self.floor, self.factor, excess, self.colours)

    def survey(self, with_residuals: bool = False) -> Survey:
        problem, factor, rank = self.problem, self.factor, self.factor.shape[1]
        alignment = self.least.copy()
        roots = np.sqrt(problem.radius)
        products = np.zeros((rank, 2 * rank))
        residuals = np.zeros(len(factor))
        buffer = np.empty((min(len(factor), SURVEYED_ROWS), 2 * rank), factor.dtype)
        for first in range(0, len(factor), len(buffer)):
            rows = buffer[: len(factor) - first]
            survey_rows(self.rows, self.order, factor, first, roots, alignment, rows)
            products += rows[:, :rank].T @ rows
            if with_residuals:
                residuals[self.order[first : first + len(rows)]] = np.einsum("ij,ij->i", rows[:, rank:], rows[:, rank:])
        gram, quadratic = products[:, :rank], products[:, rank:]
        weights, directions = np.linalg.eigh(gram)
        reliable = weights > NOISE_FLOOR * np.finfo(factor.dtype).eps * weights[-1]
        whitening = directions[:, reliable] / np.sqrt(weights[reliable])
        estimate = np.linalg.eigvalsh(whitening.T @ quadratic @ whitening).max(initial=0)
        dual = problem.diagonal + problem.radius * alignment
        saturated = weights[0] > SATURATED * weights.mean()
        return Survey(dual, float(estimate), saturated, np.sqrt(residuals) / np.where(roots > 0, roots, 1))
