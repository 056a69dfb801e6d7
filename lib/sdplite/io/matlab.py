"""MATLAB files: a SuiteSparse `Problem` with its field `A`, or a lone square matrix."""

import io
import struct
import warnings
import zlib

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from sdplite.io.files import CHUNK, PathName, check_expansion
from sdplite.io.matrices import adjacency_graph
from sdplite.io.repeats import Origin
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph

HEADER_BYTES = 128
COMPRESSED = 15  # the type of a data element


def looks_like_matlab(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[HEADER_BYTES - 4 : HEADER_BYTES] in (
        b"\0\1IM",
        b"\1\0MI",
        b"\0\2IM",
    )


def parse_matlab(data: bytes, path: PathName) -> Graph:
    if not looks_like_matlab(data):
        raise InputError("this is not a MATLAB file of version 5 to 7", path)
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB 7.3 files are HDF5, which is not read: save it with -v7, or as Matrix Market", path)
    try:
        _check_compressed(data, path)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(data))
        matrices = _square_matrices(variables)
    except InputError:
        raise
    except Exception as error:  # SciPy raises a dozen types for a damaged file
        raise InputError(f"the MATLAB file is damaged or cut short ({error})", path) from None
    names: list[str] = [name for name in ("Problem.A", "A") if name in matrices] or list(matrices)
    if not names or (len(names) > 1 and names[0] != "Problem.A"):
        found = f"several: {', '.join(names)}" if names else "none"
        raise InputError(f"expected Problem.A, A or one square matrix, found {found}", path)
    return adjacency_graph(matrices[names[0]], Origin(f"MATLAB ({names[0]})", path))


def _square_matrices(variables: dict[str, object]) -> dict[str, object]:
    """The candidates by name. One called A is a candidate whatever its shape, so that a message can name that."""
    found = {}
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.size == 1 and "A" in (value.dtype.names or ()):
            name, value = f"{name}.A", value["A"].item()
        if sparse.issparse(value):
            value = sparse.csc_array(value)
            value.check_format(full_check=True)  # indices out of range would crash SciPy's loops
        elif not isinstance(value, np.ndarray) or value.dtype.kind not in "biufc":
            continue
        if name in ("Problem.A", "A") or (value.ndim == 2 and value.shape[0] == value.shape[1] > 1):
            found[name] = value
    return found


def _check_compressed(data: bytes, path: PathName) -> None:
    """Apply the limit on archives to the compressed variables, before SciPy expands them."""
    tag = struct.Struct("<II" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">II")
    position, unpacked = HEADER_BYTES, 0
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        start, position = position + tag.size, position + tag.size + size
        if kind == COMPRESSED:
            stream, step = zlib.decompressobj(), CHUNK // 64
            for offset in range(start, min(position, len(data)), step):
                unpacked += len(stream.decompress(data[offset : min(offset + step, position)]))
                check_expansion(offset, unpacked, path)
