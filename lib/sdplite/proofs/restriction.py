"""An operator's data for Z, where X = B·Z·Bᵀ: the matrices Bᵀ·Fᵢ·B, with their rounding errors."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdplite.arrays import UNIT_ROUNDOFF, Array
from sdplite.problems.operator import Operator, Terms, TermsOperator, pair_numbers
from sdplite.proofs.rounding import enclose_product, exactly_zero, overestimate


@dataclass(frozen=True, eq=False)
class EnclosedData:
    """The true coefficients are within `radii` of the `problem`'s, and its true vectors within `vector_radii`."""

    problem: Operator
    radii: sparse.csr_array
    vector_radii: Array

    @classmethod
    def exact(cls, problem: Operator) -> "EnclosedData":
        return cls(problem, sparse.csr_array(problem.coefficients.shape), np.zeros(problem.terms.vectors.shape))


def restricted(problem: Operator, basis: sparse.csr_array) -> EnclosedData:
    terms, order = problem.terms, basis.shape[1]
    first_vector = terms.order + len(terms.tails)
    matrices, rows, columns, middle, radius = _sparse_parts(problem, basis)
    tails, heads, entry_terms = pair_numbers(order, rows, columns, matrices > 0)

    transposed = sparse.csr_array(basis.T)
    vectors, vector_radii = np.zeros((2, order, terms.vectors.shape[1]))
    for number, vector in enumerate(terms.vectors.T):
        product = enclose_product(transposed, vector)
        vectors[:, number] = product.middle
        vector_radii[:, number] = np.where(exactly_zero(transposed, vector, product), 0.0, product.radius)
    is_left = vectors.any(axis=0) | vector_radii.any(axis=0)
    weights = problem.coefficients[:, first_vector:][:, np.flatnonzero(is_left)]

    shape = len(problem.rhs) + 1, order + len(tails)
    coefficients, radii = (sparse.csr_array((values, (matrices, entry_terms)), shape) for values in (middle, radius))
    coefficients = sparse.hstack([coefficients, weights], format="csr")
    radii = sparse.hstack([radii, sparse.csr_array(weights.shape)], format="csr")
    coefficients.eliminate_zeros()
    radii.eliminate_zeros()
    operator = TermsOperator(Terms(tails, heads, vectors[:, is_left]), coefficients, problem.rhs, problem.at_most)
    return EnclosedData(operator, radii, vector_radii[:, is_left])


def _sparse_parts(problem: Operator, basis: sparse.csr_array) -> tuple[Array, ...]:
    """The upper triangles, as matrix, row, column, value and radius. Entry (k, l) is Σᵢⱼ Fᵢⱼ·Bᵢₖ·Bⱼₗ."""
    terms = problem.terms
    entries = problem.coefficients[:, : terms.order + len(terms.tails)].tocoo()
    left, right = (np.r_[np.arange(terms.order), ends][entries.col] for ends in (terms.tails, terms.heads))
    is_pair = left != right
    matrices, values = (np.r_[column, column[is_pair]] for column in (entries.row, entries.data))
    left, right = np.r_[left, right[is_pair]], np.r_[right, left[is_pair]]

    lengths = np.diff(basis.indptr).astype(np.int64)
    counts = lengths[left] * lengths[right]
    source = np.repeat(np.arange(len(counts)), counts)
    first, second = np.divmod(np.arange(len(source)) - (np.cumsum(counts) - counts)[source], lengths[right[source]])
    first, second = first + basis.indptr[left[source]], second + basis.indptr[right[source]]
    products = np.flatnonzero(basis.indices[first] <= basis.indices[second])
    keys = np.array([matrices[source], basis.indices[first], basis.indices[second]])
    products = products[np.lexsort(keys[::-1, products])]
    keys, source = keys[:, products], source[products]
    starts = np.flatnonzero(np.r_[True, np.diff(keys, axis=1).any(axis=0)]) if len(products) else np.zeros(0, int)

    one, other = basis.data[first[products]], basis.data[second[products]]
    sums = sparse.csr_array((one * other, source, np.r_[starts, len(source)]), (len(starts), len(values)))
    enclosure = enclose_product(sums, values)
    radius = np.where(exactly_zero(sums, values, enclosure), 0.0, enclosure.radius)
    # A product of two numbers of 26 bits is exact, unless it underflows.
    is_short = (np.ldexp(np.frexp([one, other])[0], 26) % 1 == 0).all(axis=0) & (np.abs(one * other) > 1e-280)
    if not is_short.all():
        rounded = np.where(
            is_short, 0.0, overestimate(overestimate(UNIT_ROUNDOFF * np.abs(one * other)) * np.abs(values[source]))
        )
        radius = radius + 1.01 * np.add.reduceat(rounded, starts)
    is_there = (enclosure.middle != 0) | (radius != 0)
    return (*keys[:, starts[is_there]], enclosure.middle[is_there], radius[is_there])
