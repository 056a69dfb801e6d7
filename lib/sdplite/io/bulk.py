"""Regular lines as columns, by a compiled parser. Each function returns no columns if its parser refuses the lines."""

import io

import numpy as np

from sdplite.arrays import Array

# Up to these sizes NumPy is about as fast as pandas, whose import takes longer than reading any graph of Gset.
NUMPY_BYTES_OF_INTEGERS, NUMPY_BYTES_OF_FLOATS = 2**20, 2**16
DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
LONG_INTEGER = b"0" * 19  # it may be past 64 bits, where older NumPy only warns


def read_with_numpy(data: bytes) -> list[Array]:
    """A short text of nothing but numbers and white space."""
    if len(data) > NUMPY_BYTES_OF_INTEGERS or not data.strip():
        return []
    marks = data.translate(None, b"0123456789+- \t\n")
    if marks and (len(data) > NUMPY_BYTES_OF_FLOATS or marks.translate(None, b".eE")):
        return []
    if not marks and LONG_INTEGER in data.translate(DIGITS_AS_ZEROS):
        return []
    try:
        return list(np.loadtxt(data.decode().split("\n"), np.float64 if marks else np.int64, ndmin=2).T)
    except ValueError:
        return []


def read_with_pandas(data: bytes, separator: str, dtype: object, decimal: str) -> list[Array]:
    import pandas as pd

    # Before pandas 3.1, the default conversion can be wrong in the last digits.
    is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            header=None,
            dtype=dtype,
            decimal=decimal,
            na_filter=False,  # NA is a name
            low_memory=False,
            skipinitialspace=separator in ",;|\t" and b'"' in data,
            **({} if is_exact else {"float_precision": "round_trip"}),
        )
    except (ValueError, OverflowError):
        return []
    return [np.asarray(frame[column]) for column in frame]


def factorize(values: Array, sort: bool = False) -> tuple[Array, Array]:
    """The number of each value among the distinct ones, and those: sorted, or as they first appear."""
    import pandas as pd

    return pd.factorize(values, sort=sort)
