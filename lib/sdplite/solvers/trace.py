"""Traces: columns of numbers, thinned on a logarithmic grid so that 10⁵ iterations cost 130 rows."""

import math

import numpy as np

from sdplite.arrays import Array


def logarithmic_grid(last: int, per_decade: int = 30) -> Array:
    """Counts from 1 to `last`, evenly spaced on a log scale. It holds each power of ten."""
    exponents = np.arange(math.ceil(per_decade * math.log10(max(last, 1))) + 1) / per_decade
    return np.unique(np.minimum(np.round(10**exponents), last)).astype(np.int64)


def as_trace(rows: list[dict[str, float]]) -> dict[str, Array]:
    """Columns from rows. A row that lacks a column gives NaN."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
