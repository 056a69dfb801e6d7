"""The variables of a MATLAB file. SciPy reads them, once they are known not to crash it or to fill the memory."""

import io
import struct
import zlib
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from sdplite.io.files import CHUNK, PathName, check_expansion
from sdplite.io.quiet import without_warnings
from sdplite.problems.errors import InputError

HEADER_BYTES = 128
MATRIX, COMPRESSED = 14, 15  # types of data elements
CONTAINERS, NUMERIC, SPARSE, COMPLEX = range(1, 4), range(4, 16), 5, 0x800  # in the flags of an array
PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


def load_variables(data: bytes, path: PathName) -> dict[str, Any]:
    """The variables by name, and the field `A` of a struct `Problem` as "Problem.A"."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB 7.3 files are HDF5, which is not read: save it with -v7, or as Matrix Market", path)
    if not data.startswith(b"MATLAB") or data[HEADER_BYTES - 2 : HEADER_BYTES] not in (b"IM", b"MI"):
        raise InputError("this is not a MATLAB file of version 5 to 7: save it with -v7", path)
    try:
        _check_variables(data, path)
        with without_warnings():
            return dict(_unwrap(name, value) for name, value in loadmat(io.BytesIO(data)).items())
    except InputError:
        raise
    except Exception as error:  # SciPy raises a dozen types for a damaged file
        raise InputError(f"the MATLAB file is damaged or cut short ({error})", path) from None


def _unwrap(name: str, value: Any) -> tuple[str, Any]:
    if isinstance(value, np.ndarray) and value.size == 1 and "A" in (value.dtype.names or ()):
        name, value = f"{name}.A", value["A"].item()
    if sparse.issparse(value):
        value = sparse.csc_array(value)
        value.check_format(full_check=True)  # indices out of range would crash SciPy's loops
    return name, value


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
