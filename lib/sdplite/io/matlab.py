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
MATRIX, COMPRESSED = 14, 15  # types of data elements
CONTAINERS, NUMERIC, SPARSE, COMPLEX = range(1, 4), range(4, 16), 5, 0x800  # in the flags of an array
PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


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
        _check_variables(data, path)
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


def _check_variables(data: bytes, path: PathName) -> None:
    """SciPy expands a compressed variable without limit, and an element of an unknown type crashes it."""
    tag = struct.Struct("<II" if data[HEADER_BYTES - 2 : HEADER_BYTES] == b"IM" else ">II")
    position, unpacked = HEADER_BYTES, 0
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        start, position = position + tag.size, position + tag.size + size
        if kind == MATRIX:
            _check_elements(memoryview(data)[start:position], tag)
        elif kind == COMPRESSED:  # its checksum shows any damage
            stream, step = zlib.decompressobj(), CHUNK // 64
            for offset in range(start, min(position, len(data)), step):
                unpacked += len(stream.decompress(data[offset : min(offset + step, position)]))
                check_expansion(offset, unpacked, path)


def _check_elements(data: memoryview, tag: struct.Struct) -> None:
    """An array has flags, a shape and a name, and then its numbers or the arrays within it."""
    position, kinds, contents = 0, [], []
    while position + tag.size <= len(data):
        kind, size = tag.unpack_from(data, position)
        position += tag.size
        if kind >> 16:  # a small element, stored within its tag
            kind, size = kind & 0xFFFF, 0
        if position + size > len(data) or (kind != MATRIX and kind not in PLAIN_TYPES):
            raise ValueError(f"an element of type {kind} and {size} bytes")
        kinds.append(kind)
        contents.append(data[position : position + size])
        position += size + -size % 8
        if kind == MATRIX:
            _check_elements(contents[-1], tag)
    flags = tag.unpack_from(contents[0])[0] if contents else 0
    if (array_class := flags & 0xFF) not in CONTAINERS and array_class not in NUMERIC:
        return
    shape = np.frombuffer(contents[1], f"{tag.format[0]}u4")
    if len(shape) < 2 or (array_class in CONTAINERS and shape.prod(dtype=float) > len(data)):
        raise ValueError("an array has an impossible shape")
    parts = 4 + 2 * (array_class == SPARSE) + bool(flags & COMPLEX)
    if array_class in NUMERIC and (MATRIX in kinds or len(kinds) < parts):
        raise ValueError("an array lacks one of its parts")
