"""A program with fewer feasible points, whose matrices can be definite where the given one's cannot, as with ΣSᵢⱼ = 0.

Let SV = 0, where some rows of V, the pivots, form a diagonal matrix without a zero. Any vector is Va + w with w = 0 at
the pivots, and its square under S is wᵀSw. So S is semidefinite if it is so without the pivots' rows and columns.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdplite.problems.conic.auxiliary import NullSpace
from sdplite.problems.conic.program import ConicProgram

FRACTION_BITS = 20  # whole multiples of 2⁻²⁰ have exact sums, as long as these stay below 2³³


def _exact_product(whole: sparse.csr_array, data: sparse.csr_array) -> sparse.csr_array | None:
    units = np.ldexp(data[np.unique(whole.indices)].data, FRACTION_BITS)
    if (units % 1).any() or (whole.data % 1).any() or not (abs(whole) @ abs(data)).max() < 2.0 ** (52 - FRACTION_BITS):
        return None
    return whole @ data


def with_null_spaces(program: ConicProgram, null_spaces: list[NullSpace]) -> ConicProgram | None:
    """With SV = 0 for each matrix S and its V, as first equations. None if there are none, or if they would round."""
    cones = program.cones
    sums, kept, orders = [], np.ones(cones.rows, bool), []
    for rows, (vectors, pivots) in zip(cones.matrix_rows, null_spaces, strict=True):
        if not np.array_equal(vectors[pivots] != 0, np.eye(len(pivots))):
            return None
        for vector in vectors.T:
            entries = np.tile(vector, len(rows)), rows.ravel(), len(rows) * np.arange(len(rows) + 1)
            sums.append(sparse.csr_array(entries, shape=(len(rows), cones.rows), copy=True))
        kept[rows[pivots]] = False
        orders.append(len(rows) - len(pivots))
    if not sums:
        return None
    whole = sparse.vstack(sums, format="csr")
    whole.eliminate_zeros()
    data = sparse.hstack([program.matrix, sparse.csr_array(program.rhs[:, None])], format="csr")
    if (equations := _exact_product(whole, data)) is None:
        return None
    data = sparse.vstack([equations, data[kept]], format="csr").sorted_indices()
    data.eliminate_zeros()
    smaller = replace(cones, zeros=cones.zeros + equations.shape[0], semidefinite=tuple(filter(None, orders)))
    return replace(program, matrix=data[:, :-1], rhs=data[:, -1:].toarray().ravel(), cones=smaller)
