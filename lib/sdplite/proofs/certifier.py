"""The one certifier of "this sparse-plus-low-rank matrix is semidefinite", for every solver and for `verify`.

It tries diagonal dominance. Then it takes a Cholesky factorisation, which is exact, unless Lanczos is far cheaper.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.elimination import SPARSE_ENTRY, Elimination, ordering_seconds
from sdplite.linalg.spectrum import Spectrum
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.result import FAILURE, Certified
from sdplite.proofs import lanczos
from sdplite.proofs.definite import factorises
from sdplite.proofs.rounding import Enclosure, enclose_product, overestimate

DOMINANCE, FACTORISATION = "diagonal dominance", "a Cholesky factorisation"
LANCZOS = f"a Lanczos bound that is wrong with probability at most {FAILURE:g}"
EXACTNESS_WORTH = 0.1  # seconds: a factorisation that takes no longer is always preferred
EXACTNESS_FACTOR = 2  # and so is one that takes at most this many times as long as Lanczos
ROW_OVERHEAD, STEP_OVERHEAD = 4, 2000  # what a Lanczos step costs for each row and once, counted in entries
SAMPLED_ROWS, CLEARLY = 16, 1.01  # if the first rows miss dominance by this factor, the others need no look


@dataclass(frozen=True)
class Certificate:
    """M + `shift`·diag(sizes) ⪰ 0, and what that `rests_on`. It is true if M itself is proved semidefinite."""

    shift: float
    rests_on: str

    def __bool__(self) -> bool:
        return bool(self.shift <= 0)

    @property
    def certified(self) -> Certified:
        return "probabilistic" if self.rests_on == LANCZOS else "exact"


class Certifier:
    """All its certificates hold together, except with the probability `FAILURE` over its random numbers."""

    def __init__(self, rng: np.random.Generator, exactness_worth: float = EXACTNESS_WORTH) -> None:
        self.spectrum, self.exactness_worth = Spectrum(rng), exactness_worth
        self._lanczos_runs = 0
        self._ordered: tuple[sparse.csr_array, Elimination] | None = None

    def certify(
        self,
        matrix: SparseLowRank,
        room: float = 1.0,
        sizes: Array | None = None,
        seconds: float = math.inf,
        stop: lanczos.Stop = lambda: False,
    ) -> Certificate:
        """What the cheapest test proves. `room` is about the least eigenvalue, against `sizes` or the rows' own.

        Lanczos ends early if `stop` says so. A factorisation cannot, so it must be expected to fit in `seconds`.
        """
        matrix = _without_void_terms(matrix)
        if (void := _void_rows(matrix)).any():  # the tests prove a matrix definite, so these rows get a 1
            found = self.certify(matrix.raised(void), room, sizes, seconds, stop)
            return replace(found, shift=max(found.shift, 0.0))
        numbers = matrix.diagonal, matrix.off_diagonal.data, matrix.vectors, matrix.weights
        if not all(np.isfinite(array).all() for array in numbers):
            return Certificate(math.inf, DOMINANCE)
        if _is_dominant(matrix):
            return Certificate(0.0, DOMINANCE)
        failure = FAILURE / ((self._lanczos_runs + 1) * (self._lanczos_runs + 2))  # these add up to FAILURE
        entries = matrix.off_diagonal.nnz + ROW_OVERHEAD * matrix.order + 2 * matrix.vectors.size + STEP_OVERHEAD
        lanczos_seconds = SPARSE_ENTRY * entries * lanczos.expected_steps(matrix.order, room, failure)
        affordable = min(max(EXACTNESS_FACTOR * lanczos_seconds, self.exactness_worth), seconds)
        if (elimination := self._elimination(matrix.off_diagonal, affordable)) is not None:
            return Certificate(0.0 if factorises(matrix, elimination) else math.inf, FACTORISATION)
        self._lanczos_runs += 1
        krylov = self.spectrum.started(matrix, matrix.row_sizes if sizes is None else sizes, lanczos.MOST_STEPS)
        return Certificate(lanczos.top_bound(krylov, failure, stop), LANCZOS)

    def _elimination(self, pattern: sparse.csr_array, seconds: float) -> Elimination | None:
        """If a factorisation takes no longer than this. The order is kept for the next matrix with the same pattern."""
        if self._ordered is None or not _same_pattern(self._ordered[0], pattern):
            if not ordering_seconds(pattern.shape[0]) < seconds:
                return None
            self._ordered = pattern, Elimination(pattern)
        return self._ordered[1] if self._ordered[1].seconds < seconds else None


def lowered(diagonal: Enclosure, off_diagonal: sparse.csr_array, radii: sparse.csr_array) -> SparseLowRank:
    """A matrix that lies below all those within `radii` of these entries: if it is semidefinite, so are they."""
    scale = np.sqrt(np.where(diagonal.middle > 0, diagonal.middle, 1.0))
    # For any positive scale s, |2xᵢxⱼ| ≤ xᵢ²·sᵢ/sⱼ + xⱼ²·sⱼ/sᵢ.
    doubt = np.where(radii @ np.ones(len(scale)) > 0, overestimate(scale * overestimate(radii @ (1 / scale))), 0.0)
    return SparseLowRank(diagonal.widened(doubt).lowest, off_diagonal)


def _same_pattern(one: sparse.csr_array, other: sparse.csr_array) -> bool:
    return one is other or (np.array_equal(one.indptr, other.indptr) and np.array_equal(one.indices, other.indices))


def _without_void_terms(matrix: SparseLowRank) -> SparseLowRank:
    if (counts := matrix.weights != 0).all():
        return matrix
    return replace(matrix, vectors=matrix.vectors[:, counts], weights=matrix.weights[counts])


def _void_rows(matrix: SparseLowRank) -> Array:
    if (void := matrix.diagonal == 0).any():
        void &= matrix.radii == 0
    return void & ~matrix.vectors.any(axis=1) if len(matrix.weights) else void


def _is_dominant(matrix: SparseLowRank) -> bool:
    coupling = matrix.off_diagonal
    sample = np.abs(coupling.data[: coupling.indptr[min(matrix.order, SAMPLED_ROWS)]]).sum()
    if (matrix.weights < 0).any() or sample > CLEARLY * matrix.diagonal[:SAMPLED_ROWS].sum():
        return False
    return bool((enclose_product(abs(coupling), -np.ones(matrix.order), matrix.diagonal).lowest >= 0).all())
