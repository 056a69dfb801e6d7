"""A simple reason for having no interior: ⟨F, X⟩ = 0 for a semidefinite F, which forces F·X = 0. Xᵢᵢ = 0 is one.

All feasible X are then B·Z·Bᵀ for a basis B of that face of the cone, and Z may be definite. Nothing here need be
right: any B·Z·Bᵀ is semidefinite, and the proof checks the constraints for itself.
"""

import numpy as np
from scipy import linalg, sparse

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.problems.operator import Operator

LARGEST_TESTED = 500  # rows of a constraint that is neither dominant nor of low rank, whose eigenvalues are computed
NEGLIGIBLE = 1e-12  # an eigenvalue or a pivot, beside the largest
MOST_PROJECTED = 32  # null vectors; projecting V away from more would cost more than its steps


def _support(problem: Operator, constraint: int) -> tuple[Array, SparseLowRank]:
    """The rows that a constraint touches, and its matrix on them."""
    terms, coefficients = problem.terms, problem.coefficients
    own = slice(*coefficients.indptr[constraint + 1 : constraint + 3])
    used, values = coefficients.indices[own], coefficients.data[own]
    first_vector = terms.order + len(terms.tails)
    is_diagonal, is_vector = used < terms.order, used >= first_vector
    is_pair = ~is_diagonal & ~is_vector
    tails, heads = (ends[used[is_pair] - terms.order] for ends in (terms.tails, terms.heads))
    vectors = terms.vectors[:, used[is_vector] - first_vector]
    rows = np.unique(
        np.r_[used[is_diagonal], tails, heads, np.flatnonzero(vectors.any(axis=1)) if vectors.size else []]
    ).astype(int)
    diagonal = np.bincount(np.searchsorted(rows, used[is_diagonal]), values[is_diagonal], len(rows))
    upper = sparse.csr_array(
        (values[is_pair], (np.searchsorted(rows, tails), np.searchsorted(rows, heads))), (len(rows),) * 2
    )
    return rows, SparseLowRank(
        diagonal.astype(float), sparse.csr_array(upper + upper.T), vectors[rows], values[is_vector]
    )


def face_signs(problem: Operator) -> Array:
    """See `Operator.face_signs`."""
    signs = np.where(problem.rhs == 0, np.sign(problem.traces[1:]), 0.0)
    signs[problem.at_most & (signs < 0)] = 0
    if not signs.any():
        return signs
    # Quick dismissals: a negative diagonal entry, or a pair whose ends lack one. Low-rank terms may make up for either.
    terms, rows = problem.terms, sparse.csr_array(sparse.diags_array(signs) @ problem.coefficients[1:])
    first_vector = terms.order + len(terms.tails)
    diagonal, pairs = rows[:, : terms.order], rows[:, terms.order : first_vector].tocoo()
    is_refuted = (diagonal < 0).sum(axis=1) > 0
    if pairs.nnz:
        ends = (diagonal[pairs.row, end[pairs.col]] for end in (terms.tails, terms.heads))
        is_refuted[pairs.row[np.multiply(*ends) < pairs.data**2 * (1 - NEGLIGIBLE)]] = True
    has_vectors = np.diff(rows[:, first_vector:].indptr) > 0
    signs[is_refuted & ~has_vectors] = 0
    has_pairs = np.bincount(pairs.row, minlength=len(signs)) > 0
    for constraint in np.flatnonzero((signs != 0) & (has_vectors | has_pairs)).tolist():
        signs[constraint] *= _is_semidefinite(signs[constraint] * _support(problem, constraint)[1])
    return signs


def _is_semidefinite(matrix: SparseLowRank) -> bool:
    if (matrix.weights >= 0).all() and (matrix.diagonal >= matrix.radii * (1 - NEGLIGIBLE)).all():
        return True
    if matrix.order > LARGEST_TESTED:
        return False
    values = np.linalg.eigvalsh(matrix.toarray())
    return bool(values[0] >= -NEGLIGIBLE * values[-1])


def _null_vectors(problem: Operator) -> list[tuple[Array, Array]]:
    """The rows and values of vectors u with Xu = 0. They are columns of the data as they stand, so they are exact."""
    found = []
    for constraint in np.flatnonzero(problem.face_signs).tolist():
        rows, matrix = _support(problem, constraint)
        columns = sparse.csr_array(matrix.off_diagonal + sparse.diags_array(matrix.diagonal))
        chosen = np.flatnonzero(matrix.diagonal)
        if 1 < len(chosen) <= LARGEST_TESTED and matrix.off_diagonal.nnz:
            triangle, pivots = linalg.qr(columns[chosen].toarray().T, mode="r", pivoting=True)
            sizes = np.abs(triangle.diagonal())
            chosen = chosen[pivots[: np.count_nonzero(sizes > NEGLIGIBLE * sizes[0])]]
        for column in chosen:
            own = slice(*columns.indptr[column : column + 2])
            found.append((rows[columns.indices[own]], columns.data[own]))
        found += [(rows, vector) for vector in matrix.vectors.T]
    return found


def few_null_vectors(problem: Operator) -> Array:
    """Orthonormal ones, if they are few."""
    found = _null_vectors(problem)
    vectors = np.zeros((problem.order, len(found) if len(found) <= MOST_PROJECTED else 0))
    for vector, (rows, values) in zip(vectors.T, found):
        vector[rows] = values / np.linalg.norm(values)
    return linalg.orth(vectors) if vectors.size else vectors


def face_basis(problem: Operator) -> sparse.csr_array | None:
    """A sparse B whose columns span the face, or None if there is no face. For u = 1 they are the eᵢ − eᵢ₊₁."""
    if not (found := _null_vectors(problem)):
        return None
    is_free = np.ones(problem.order, bool)
    is_free[[rows[0] for rows, _ in found if len(rows) == 1]] = False
    basis = sparse.eye_array(problem.order, format="csc")[:, np.flatnonzero(is_free)]
    for rows, values in found:
        if len(rows) > 1:
            vector = np.zeros(problem.order)
            vector[rows] = values
            basis = _orthogonal_to(basis, vector)
    return sparse.csr_array(basis)


def _orthogonal_to(basis: sparse.csc_array, vector: Array) -> sparse.csc_array:
    """Columns with the products w, w′ become w′·b − w·b′, which does not round. Neighbours have w of similar size."""
    products = vector @ basis
    is_met = np.abs(products) <= NEGLIGIBLE * (np.abs(vector) @ abs(basis))
    chain = np.flatnonzero(~is_met)
    chain = chain[np.argsort(np.abs(products[chain]), kind="stable")]
    small, large = products[chain[:-1]], products[chain[1:]]
    units = np.where(np.abs(small) == np.abs(large), np.abs(large), np.ldexp(1.0, np.frexp(large)[1]))
    joined = basis[:, chain[:-1]] @ sparse.diags_array(large / units) - basis[:, chain[1:]] @ sparse.diags_array(
        small / units
    )
    return sparse.hstack([basis[:, np.flatnonzero(is_met)], joined], format="csc")
