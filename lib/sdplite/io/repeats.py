"""The one rule for an edge or a matrix entry that is given more than once."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sdplite.arrays import Array
from sdplite.io.files import PathName
from sdplite.problems.errors import InputError

ROUNDING = 1e-12  # relative difference up to which two values are the same


@dataclass(frozen=True)
class Origin:
    """Where rows of data come from, for messages: `line(row)` is the row's line in the file at `path`."""

    kind: str
    path: PathName | None = None
    line: Callable[[int], int | None] = lambda row: None

    @property
    def name(self) -> str:
        return "graph" if self.path is None else Path(self.path).name

    def note(self, remark: str, level: int = logging.INFO) -> None:
        logging.getLogger("sdplite").log(level, "%s: %s", self.name, remark)


def merge_repeats(
    keys: Array, values: Array, repeats: str, origin: Origin, describe: Callable[[int], str], lower: Array | None = None
) -> tuple[Array | slice, Array]:
    """The first row with each key, in the order given, and the value of that key.

    For a matrix, `lower` marks the rows below the diagonal. Each triangle is then summed by itself, and the two must
    agree.
    """
    order = np.argsort(keys)
    ordered = keys[order]
    fresh = ordered[1:] != ordered[:-1]
    if fresh.all():
        return slice(None), values
    starts = np.flatnonzero(np.r_[True, fresh])
    first = np.empty(len(keys), np.int64)  # for each row, the first row with its key
    first[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    kept = np.flatnonzero(first == np.arange(len(keys)))

    def require_equal(here: Array, there: Array, advice: str) -> None:
        with np.errstate(over="ignore", invalid="ignore"):
            differs = np.abs(here - there) > ROUNDING * np.abs(there)
        if differs.any():
            row = int(differs.argmax())
            earlier = origin.line(int(first[row]))
            where = "elsewhere" if earlier is None else f"on line {earlier}"
            cause = f"{describe(row)} has the value {here[row]:.15g}, but {there[row]:.15g} {where}: {advice}"
            raise InputError(cause, origin.path, origin.line(row))

    if repeats == "once":
        within, or_mirrors = ("", "") if lower is None else (" within a triangle", " or mirror entries")
        require_equal(values, values[first], f"correct one, or use --repeats sum to add up repeats{within}")
        origin.note(f"{len(keys) - len(kept)} repeats{or_mirrors} with the same value count once")
        return kept, values[kept]
    mirrored = np.zeros(len(keys), bool) if lower is None else lower != lower[first]
    sums, mirror_sums = (np.bincount(first[side], values[side], len(keys)) for side in (~mirrored, mirrored))
    require_equal(np.where(mirrored, mirror_sums[first], sums[first]), sums[first], "the matrix is not symmetric")
    if not (finite := np.isfinite(sums)).all():
        row = int(finite.argmin())
        raise InputError(f"the repeats of {describe(row)} add up to infinity", origin.path, origin.line(row))
    if added := len(keys) - len(kept) - mirrored.sum():
        origin.note(f"{added} repeats are added up")
    if mirrored.any():
        origin.note(f"{mirrored.sum()} mirror entries count once")
    return kept, sums[kept]
