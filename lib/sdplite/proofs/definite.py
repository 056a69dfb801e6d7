"""The exact test of definiteness: Cholesky's method, on a matrix whose diagonal was lowered by all that it can err.

If the method runs through on A − δI in floating point, for δ = γ/(1 − γ)·tr A with γ = (n + 1)u/(1 − (n + 1)u), plus
a term for underflow, then A is positive definite (Rump, 2006). That holds in whatever order the sums are taken.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from sdplite.arrays import Array
from sdplite.linalg.elimination import Elimination
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.sdp import split_blocks
from sdplite.proofs.rounding import SAFETY, UNIT_ROUNDOFF, Enclosure, overestimate, root_exponents

SPARE_ROUNDINGS = 8  # beside those of a row's sum: for the root, the division and lowering the diagonal
WIDEST_SCALING = 1e280  # of a diagonal entry; beyond, the scaling itself could underflow unnoticed
EXPECTED_GROWTH = 4  # of a factor's squared entries, through negative pivots; it is a first guess, which is checked


def cholesky_allowance(diagonal: Array, row_lengths: Array | None = None) -> float:
    """Rump's δ for a matrix scaled to a diagonal near 1, whose factor is dense or has rows with this many entries."""
    roundings = (len(diagonal) if row_lengths is None else row_lengths) + SPARE_ROUNDINGS
    return float(overestimate(UNIT_ROUNDOFF * (roundings * np.abs(diagonal)).sum()))


def _factorised(matrix: Array) -> Array | None:
    root, failed = lapack.dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)
    return None if failed or not np.isfinite(root.diagonal()).all() else root  # LAPACK may report success on NaN


def proved_root(matrix: Array, margin: Array | float) -> Array | None:
    """A lower Cholesky factor that proves matrix ≻ diag(margin), or None. The diagonal should be near 1.

    The matrix must be symmetric, and is overwritten.
    """
    diagonal = matrix.diagonal()
    np.fill_diagonal(matrix, diagonal - (SAFETY * margin + cholesky_allowance(diagonal)))
    return _factorised(matrix)


def is_semidefinite(matrix: Enclosure) -> bool:
    """Whether every symmetric matrix in a square enclosure is proved positive semidefinite.

    A row that is exactly zero is set aside. The rest must be definite.

    >>> is_semidefinite(Enclosure(np.array([[1e16, 1.0], [1.0, 2e-16]]))), is_semidefinite(Enclosure(np.ones((2, 2))))
    (True, False)
    """
    middle, radius = matrix.middle, np.broadcast_to(matrix.radius, matrix.middle.shape)
    if not (present := middle.diagonal() > 0).all():
        if middle[~present].any() or radius[~present].any():
            return False
        middle, radius = middle[np.ix_(present, present)], radius[np.ix_(present, present)]
    if not len(middle):
        return True
    if not (middle.diagonal().min() > 1 / WIDEST_SCALING and middle.diagonal().max() < WIDEST_SCALING):
        return False
    scale = np.ldexp(1.0, -root_exponents(middle.diagonal()))
    # The errors form a matrix that their row sums dominate.
    margin = overestimate(scale * overestimate(np.einsum("ij,j->i", radius, scale)))
    scaled = middle * scale
    scaled *= scale[:, None]
    return proved_root(scaled, margin) is not None


def blocks_are_semidefinite(block_sizes: tuple[int, ...], flat: Enclosure) -> bool:
    radii = split_blocks(block_sizes, np.broadcast_to(flat.radius, flat.middle.shape))
    return all(
        is_semidefinite(Enclosure(block, radius)) if block.ndim == 2 else ((block >= radius) & (block < np.inf)).all()
        for block, radius in zip(split_blocks(block_sizes, flat.middle), radii)
    )


def factorises(matrix: SparseLowRank, elimination: Elimination) -> bool:
    """The same test for a sparse matrix A plus U·W·Uᵀ, which is never formed.

    The bordered matrix [[A, U], [Uᵀ, −W⁻¹]] is factored as LΣLᵀ, with Σ = ±1. By Haynsworth's inertia formula, A + UWUᵀ
    is definite if that has no more negative eigenvalues than W has positive ones. The factors are exact for a matrix
    within Σ γᵢ·dᵢ² of the given one, where dᵢ is the length of row i of L, and γᵢ is u times its number of entries.
    """
    diagonal, off_diagonal = _bordered(matrix)
    if not (np.isfinite(diagonal).all() and np.isfinite(off_diagonal.data).all()):
        return False
    if len(matrix.weights):
        elimination = elimination.with_border(len(matrix.weights))
    lengths, negatives = elimination.row_lengths(), int((matrix.weights > 0).sum())
    # Without negative pivots, dᵢ² is the diagonal. With them it is known only afterwards, hence the second try.
    allowance = _row_allowances(diagonal, lengths, matrix.order) * (EXPECTED_GROWTH if negatives else 1)
    for _ in range(2):
        growth = _negative_squares(elimination, diagonal - allowance, off_diagonal, len(matrix.weights), negatives)
        if growth is None:
            return False
        needed = _row_allowances(np.abs(diagonal) + 2 * growth, lengths, matrix.order)
        if (needed <= allowance).all():
            return True
        allowance = EXPECTED_GROWTH * needed
    return False


def _row_allowances(squares: Array, lengths: Array, order: int) -> Array:
    """The border errs most, and can best afford it. By (a + b)² ≤ 2a² + 2b², it and the rest can pay separately."""
    parts = [part for part in (slice(order), slice(order, None)) if len(squares[part])]
    allowances = np.empty(len(squares))
    for part in parts:
        allowances[part] = len(parts) * cholesky_allowance(squares[part], lengths[part])
    return allowances


def _bordered(matrix: SparseLowRank) -> tuple[Array, sparse.csr_array]:
    """The diagonal and the rest of the bordered matrix, scaled by powers of 2 to a diagonal near 1."""
    sizes = np.abs(matrix.diagonal)
    if len(matrix.weights):
        sizes = np.maximum(sizes, matrix.radii)
        sizes = np.where(sizes > 0, sizes, matrix.row_sizes)
    scale, coupling = np.ldexp(1.0, -root_exponents(sizes)), matrix.off_diagonal
    diagonal = matrix.diagonal * scale * scale
    values = coupling.data * scale[coupling.indices] * np.repeat(scale, np.diff(coupling.indptr))
    if not len(matrix.weights):
        return diagonal, sparse.csr_array((values, coupling.indices, coupling.indptr), coupling.shape)
    vectors = matrix.vectors * scale[:, None]
    # A huge weight goes into a tiny corner, not into a long border, whose rounding errors would be huge too.
    exponents = np.minimum(root_exponents(matrix.weights), -root_exponents(np.square(vectors).sum(axis=0)))
    corner = -1 / np.ldexp(matrix.weights, -2 * exponents)
    return np.concatenate([diagonal, corner]), _with_border(coupling, values, np.ldexp(vectors, exponents))


def _with_border(pattern: sparse.csr_array, values: Array, border: Array) -> sparse.csr_array:
    """[[A, B], [Bᵀ, 0]], where A has these values. SciPy's `block_array` would take longer than a small proof."""
    order, width = border.shape
    row_ends, own_columns = np.repeat(pattern.indptr[1:], width), np.arange(order, order + width)
    data = np.insert(values, row_ends, border.ravel()), border.T.ravel()
    indices = np.insert(pattern.indices, row_ends, np.tile(own_columns, order)), np.tile(np.arange(order), width)
    starts = pattern.indptr + width * np.arange(order + 1)
    indptr = starts, starts[-1] + order * np.arange(1, width + 1)
    return sparse.csr_array(tuple(map(np.concatenate, (data, indices, indptr))), (order + width,) * 2)


def _negative_squares(
    elimination: Elimination, diagonal: Array, off_diagonal: sparse.csr_array, border: int, negatives: int
) -> Array | None:
    """For each row of L, the sum of its squares in the negative columns. None if there are more than `negatives`."""
    if (factor := elimination.eliminate(diagonal, off_diagonal, negatives)) is None:
        return None
    squares, tail, first = np.zeros(len(diagonal)), factor.tail, len(factor.pivots)
    for column in np.flatnonzero(factor.pivots < 0):
        own = slice(*elimination.starts[column : column + 2])
        squares[elimination.pattern[own]] += np.square(factor.entries[own])
        squares[column] += factor.pivots[column] ** 2
        negatives -= 1
    for _ in range(border):  # the border goes first, so that what is left of the tail should be definite
        pivot = tail[-1, -1]
        column = tail[:, -1] / np.sqrt(abs(pivot))
        if pivot < 0:
            squares[first : first + len(tail)] += np.square(column)
            negatives -= 1
        if negatives < 0 or not np.isfinite(column).all():
            return None
        tail = tail[:-1, :-1] - np.outer(np.sign(pivot) * column[:-1], column[:-1])
    is_definite = np.isfinite(factor.pivots).all() and (not len(tail) or _factorised(tail) is not None)
    return squares[elimination.place] if is_definite else None
