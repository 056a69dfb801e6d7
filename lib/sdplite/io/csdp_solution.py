"""The solution file that CSDP writes: y on the first line, then a line `matrix block row column value` for each entry.

CSDP's primal is our problem, max ⟨F₀, Y⟩, and its dual has our slack Σ yᵢFᵢ − F₀. So no sign changes.
"""

import logging
from typing import NamedTuple

import numpy as np

from sdplite.arrays import Array
from sdplite.io.files import PathName, read_bytes
from sdplite.io.limits import FREE_ZEROS, MAX_EXPANSION
from sdplite.io.numerals import leading_numbers
from sdplite.io.parsers.sdpa import read_entries, without_remarks
from sdplite.io.text import Text, excerpt
from sdplite.problems.errors import InputError
from sdplite.problems.sdp import BlockSDP, block_starts, split_blocks

SLACK, PRIMAL = 1, 2  # the numbers of the file's two matrices
ZIP_SIGNATURE = b"PK"  # how our own solution files start


class CsdpSolution(NamedTuple):
    """Y has a square array for each full block, and a vector for each diagonal one. The slack follows from y."""

    primal: list[Array]
    dual: Array


def looks_like_csdp_solution(path: PathName) -> bool:
    """Is it a text that starts with a number? A file that cannot be read raises `InputError`."""
    data = read_bytes(path)
    if data.startswith(ZIP_SIGNATURE):
        return False
    try:
        first = without_remarks(Text.decode(data, path)).head(1)
    except InputError:
        return False
    return bool(first and leading_numbers(first[0].text))


def read_csdp_solution(path: PathName, sdp: BlockSDP) -> CsdpSolution:
    """The points as they are written. Only their shapes are checked against the problem."""
    text = without_remarks(Text.decode(read_bytes(path), path))
    if not (head := text.head(1)):
        raise text.error("the file holds nothing but comments")
    [first] = head
    words, dual = first.text.split(), np.array(leading_numbers(first.text))
    if len(dual) < len(words) or not np.isfinite(dual).all():
        wrong = words[int(np.isfinite(np.r_[dual, np.nan]).argmin())]
        raise text.error(f"the multiplier {excerpt(wrong)} is not a finite number", first.number)
    if len(dual) != sdp.constraints:
        cause = f"expected a multiplier for each of the {sdp.constraints} constraints of {sdp.name}, found {len(dual)}"
        raise text.error(f"{cause}: this is not CSDP's solution of that problem", first.number)

    places, values = read_entries(text.after(first), sdp.block_sizes, SLACK, PRIMAL, repeats="once")
    in_primal = places[:, 0] == PRIMAL
    _, block, row, column = places[in_primal].T
    if (missing := sdp.order - np.count_nonzero(row == column)) > 0:  # CSDP's Y is definite
        text.note(f"{missing} diagonal entries of matrix {PRIMAL} are missing: it may be cut short", logging.WARNING)
    starts = block_starts(sdp.block_sizes)
    if starts[-1] > FREE_ZEROS + MAX_EXPANSION * len(row):
        raise text.error(f"Y has {starts[-1]} entries, of which the file lists only {len(row)}: it may be cut short")
    stride = np.maximum(sdp.block_sizes, 0)[block]
    flat = np.zeros(starts[-1])
    flat[starts[block] + row * stride + column] = flat[starts[block] + column * stride + row] = values[in_primal]
    return CsdpSolution(split_blocks(sdp.block_sizes, flat), dual)
