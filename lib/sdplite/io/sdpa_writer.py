"""Write an SDP as a sparse SDPA file."""

import os
from collections.abc import Iterator
from itertools import chain

import numpy as np

from sdplite.arrays import Array
from sdplite.io.atomic import replacing
from sdplite.io.files import PathName
from sdplite.problems.errors import InputError
from sdplite.problems.sdp import BlockSDP, block_starts

ENTRIES_AT_ONCE = 2**16  # their text stays a few megabytes, whatever the problem's size


def write_sdpa(path: PathName, sdp: BlockSDP) -> None:
    """Write `sdp.plain()`, with all digits. An existing file is replaced only by a complete new one.

    The format has only equations and entries. So inequalities get slacks in a last, diagonal block, and a low-rank term
    is written entry by entry.

    >>> import pathlib, tempfile, sdplite
    >>> sdp = sdplite.build_sdp(2, [(0, 0, 1, 0.1), (1, 0, 0, 1.0), (1, 1, 1, 1.0)], [3])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_sdpa(path := pathlib.Path(folder, "trace.dat-s"), sdp)
    ...     path.read_text().splitlines()
    ['1', '1', '2', '3.0', '0 1 1 2 0.1', '1 1 1 1 1.0', '1 1 2 2 1.0']
    """
    if not isinstance(path, str | os.PathLike) or not isinstance(sdp, BlockSDP):
        found = f"{type(path).__name__} and {type(sdp).__name__}"
        raise InputError(f"expected a path, and then an SDP from build_sdp or read_sdpa, not {found}")
    sdp = sdp.plain()
    if not (np.isfinite(sdp.matrices.data).all() and np.isfinite(sdp.rhs).all()):
        raise InputError("cannot write an SDP that holds NaN or infinity", path)
    header = [sdp.constraints], [len(sdp.block_sizes)], sdp.block_sizes, sdp.rhs.tolist()
    try:
        with replacing(path) as file:
            file.writelines(f"{' '.join(map(str, numbers))}\n".encode() for numbers in header)
            file.writelines(_entry_lines(sdp))
    except OSError as error:
        raise InputError(f"cannot write the SDP: {error.strerror}", path) from None


def _entry_lines(sdp: BlockSDP) -> Iterator[bytes]:
    """The upper triangles, matrix by matrix."""
    matrices = sdp.matrices
    if not matrices.has_canonical_format:
        matrices = matrices.copy()
        matrices.sum_duplicates()
    starts, sizes = block_starts(sdp.block_sizes), np.array(sdp.block_sizes)
    for first in range(0, matrices.nnz, ENTRIES_AT_ONCE):
        stored: Array = np.arange(first, min(first + ENTRIES_AT_ONCE, matrices.nnz))
        matrix = np.searchsorted(matrices.indptr, stored.astype(matrices.indptr.dtype), side="right") - 1
        places = matrices.indices[stored]
        block = np.searchsorted(starts, places, side="right") - 1
        row, column = np.divmod(places - starts[block], np.abs(sizes[block]))
        row = np.where(sizes[block] < 0, column, row)
        upper = row <= column
        values = matrices.data[stored[upper]]
        yield _as_lines(matrix[upper], block[upper] + 1, row[upper] + 1, column[upper] + 1, values)
    # Without an entry, an empty constraint would look like a file that was cut short.
    yield from (b"%d 1 1 1 0\n" % number for number in np.flatnonzero(np.diff(matrices.indptr)[1:] == 0) + 1)


def _as_lines(*columns: Array) -> bytes:
    """One format for all lines is quicker than `numpy.savetxt`. `%r` gives the shortest exact digits."""
    fields = tuple(chain.from_iterable(zip(*(column.tolist() for column in columns))))
    return ("%d %d %d %d %r\n" * len(columns[0]) % fields).encode()
