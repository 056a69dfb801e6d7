"""The array type of all annotations. Docstrings give shapes and precisions."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
CACHE_LINE = 64
UNIT_ROUNDOFF = 2.0**-53  # of float64
FINEST_FLOAT32_TOL = 3e-5  # of the size of the cost's terms: a factor needs float64 for a smaller gap


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)
