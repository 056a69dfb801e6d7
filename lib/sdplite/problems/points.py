"""Checks of points that come from outside: from a user's method, or for `prove`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.arrays import Array

LARGEST_ENTRY = 1e120  # so that squares and their sums do not overflow
Fault = Callable[[str], Exception]


def _numbers(source: Any, what: str, fault: Fault) -> Array:
    """A copy in float64."""
    try:
        array = np.asarray(source.toarray() if sparse.issparse(source) else source)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "biuf":
        found = "nothing" if source is None else "complex numbers" if array.dtype.kind == "c" else type(source).__name__
        raise fault(f"{what} must be an array of real numbers, not {found}")
    array = np.array(array, np.float64, order="C")
    if not np.isfinite(array).all():
        raise fault(f"{what} holds {'NaN' if np.isnan(array).any() else 'infinity'}")
    if np.abs(array).max(initial=0) > LARGEST_ENTRY:
        raise fault(f"{what} has entries above {LARGEST_ENTRY:g}, as if it had diverged")
    return array


def checked_primal(source: Any, blocks: tuple[int, ...], factored: bool, fault: Fault) -> Any:
    """A factor, or if not `factored` the list of X's blocks, with vectors for diagonal ones."""
    order = sum(map(abs, blocks))
    if factored:
        factor = _numbers(source, "the primal factor", fault)
        if factor.ndim not in (1, 2) or len(factor) != order or (order and not factor.size):
            raise fault(
                f"the primal factor must have {order} rows and at least one column, not the shape {factor.shape}"
            )
        return factor[:, None] if factor.ndim == 1 else factor
    is_list_of_blocks = isinstance(source, list | tuple) and len(source) == len(blocks)
    if is_list_of_blocks and (len(blocks) > 1 or order > 1 or np.ndim(source[0]) == 2):
        given = [_numbers(block, "a primal block", fault) for block in source]
    else:
        whole = _numbers(source, "the primal matrix", fault)
        if whole.shape != (order, order):
            raise fault(f"the primal matrix must have the shape {(order, order)}, not {whole.shape}")
        ends = np.cumsum(np.abs(blocks))
        given = [whole[end - abs(size) : end, end - abs(size) : end] for size, end in zip(blocks, ends)]
    for number, (block, size) in enumerate(zip(given, blocks)):
        if block.shape != (abs(size),) * 2 and not (size < 0 and block.shape == (-size,)):
            raise fault(f"primal block {number} must have the shape {(abs(size),) * 2}, not {block.shape}")
    return [block.diagonal() if size < 0 and block.ndim == 2 else block for block, size in zip(given, blocks)]


def checked_dual(source: Any, constraints: int, fault: Fault) -> Array:
    dual = _numbers(source, "the dual point", fault)
    if dual.shape not in ((constraints,), (constraints, 1)):
        raise fault(
            f"the dual point must have {constraints} numbers, one for each constraint, not the shape {dual.shape}"
        )
    return dual.ravel()
