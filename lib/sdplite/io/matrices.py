"""Symmetric matrices in memory, checked."""

from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.io.edges import Edges
from sdplite.io.files import PathName
from sdplite.io.limits import MAX_ORDER
from sdplite.io.repeats import ROUNDING, Origin
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph


def real_array(source: Any, what: str, path: PathName | None = None) -> Any:
    """A dense or sparse array of finite real numbers, in its own precision if it is of floats."""
    try:
        array = sparse.coo_array(source) if sparse.issparse(source) else np.asarray(np.ma.filled(source, np.nan))
        if array.dtype == object and all(isinstance(entry, int | float) for entry in array.flat):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{what} is not a rectangular array of numbers", path) from None
    if array.dtype.kind not in "biuf":
        found = "complex numbers" if array.dtype.kind == "c" else f"{type(source).__name__} of {array.dtype}"
        raise InputError(f"{what} must be an array of real numbers, not {found}", path)
    if not np.isfinite(array.data if sparse.issparse(array) else array).all():
        raise InputError(f"{what} has an entry that is NaN or infinite", path)
    return array


def upper_triangle(matrix: Any, what: str, path: PathName | None = None) -> tuple[Array, Array, Array]:
    """Rows, columns and values of the nonzeros on and above the diagonal of a `real_array`."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{what} must be square, but its shape is {matrix.shape}", path)
    order = matrix.shape[0]
    if not 0 < order <= MAX_ORDER:
        raise InputError(f"{what} has {order} rows, not between 1 and {MAX_ORDER}", path)
    rounding = max(ROUNDING, 16 * float(np.finfo(matrix.dtype).eps)) if matrix.dtype.kind == "f" else 0.0
    if sparse.issparse(matrix):
        (rows, columns), values = (index.astype(np.int64) for index in matrix.coords), matrix.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    # Plain NumPy: an SDP has thousands of small matrices, and each sparse operation costs O(order).
    keys, pair = np.unique(np.minimum(rows, columns) * order + np.maximum(rows, columns), return_inverse=True)
    above, below = (
        np.bincount(pair[side], values[side].astype(np.float64), len(keys)).astype(np.float64)
        for side in (rows <= columns, rows >= columns)
    )
    rows, columns = np.divmod(keys, order)
    half_gap = below / 2 - above / 2
    if (differs := np.abs(half_gap) > rounding / 2 * np.abs(above).max(initial=0)).any():
        k, base = int(differs.argmax()), int(path is not None)  # files count from 1, Python from 0
        i, j = rows[k] + base, columns[k] + base
        cause = f"{what} is not symmetric: the entry ({i}, {j}) is {above[k]:.15g}, but ({j}, {i}) is {below[k]:.15g}"
        raise InputError(cause, path)
    values = above + half_gap
    return rows[values != 0], columns[values != 0], values[values != 0]


def adjacency_graph(source: Any, origin: Origin) -> Graph:
    what = "the adjacency matrix"
    matrix = real_array(source, what, origin.path)
    entries = upper_triangle(matrix, what, origin.path)
    return Edges(matrix.shape[0], *entries).graph(origin, "once", matrix=True)
