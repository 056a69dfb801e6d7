"""An SDP as a list of entries, and the exact simplifications that work on that list. None of them rounds."""

from typing import NamedTuple

import numpy as np

from sdplite.arrays import Array
from sdplite.problems.sdp import BlockSDP, LowRankTerms, entry_ends

SMALLEST_CONSTANT_BLOCK = 20  # rows; a smaller one is cheap enough entry by entry


class Entries(NamedTuple):
    """Entry k is Fᵢ[`rows[k]`, `columns[k]`] for i = `matrices[k]`, with row ≤ column. They are sorted by matrix."""

    matrices: Array
    rows: Array
    columns: Array
    values: Array

    @classmethod
    def of(cls, sdp: BlockSDP) -> "Entries":
        flat = sdp.matrices
        matrices = np.repeat(np.arange(flat.shape[0]), np.diff(flat.indptr))
        entries = cls(matrices, *entry_ends(sdp.block_sizes, flat.indices), flat.data)
        return entries.where((entries.rows <= entries.columns) & (entries.values != 0))

    def where(self, chosen: Array | slice) -> "Entries":
        return Entries(*(column[chosen] for column in self))


def low_rank_terms(sdp: BlockSDP) -> LowRankTerms:
    return sdp.low_rank or LowRankTerms(np.zeros(0, np.int64), np.zeros((sdp.order, 0)), np.zeros(0))


def without_constant_blocks(entries: Entries, terms: LowRankTerms) -> tuple[Entries, LowRankTerms]:
    """A file lists w·11ᵀ entry by entry. Where most of a matrix is such a block, it becomes a low-rank term again."""
    order = len(terms.vectors)
    counts = np.bincount(entries.matrices)
    starts = np.r_[0, np.cumsum(counts)]
    is_kept, pieces, found = np.ones(len(entries.values), bool), [], [terms]
    for matrix in np.flatnonzero(counts > SMALLEST_CONSTANT_BLOCK**2 / 2):
        own = slice(starts[matrix], starts[matrix + 1])
        if (split := _constant_block(entries.where(own), order)) is not None:
            rest, vector, weight = split
            is_kept[own] = False
            pieces.append(rest)
            found.append(LowRankTerms(np.array([matrix]), vector[:, None], np.array([weight])))
    if not pieces:
        return entries, terms
    joined = Entries(*map(np.concatenate, zip(entries.where(is_kept), *pieces)))
    terms = LowRankTerms(*(np.concatenate(parts, axis=-1) for parts in zip(*found)))
    return joined.where(np.argsort(joined.matrices, kind="stable")), terms


def _constant_block(entries: Entries, order: int) -> tuple[Entries, Array, float] | None:
    """One matrix as (what is left, u, w), if taking w·uuᵀ from it is exact and leaves less than half."""
    weight = float(np.median(entries.values))  # it is that of the block, if most entries are in one
    is_constant = entries.values == weight
    degrees = np.bincount(entries.rows[is_constant], minlength=order) + np.bincount(
        entries.columns[is_constant], minlength=order
    )
    inside = degrees > degrees.max() / 2
    members = np.flatnonzero(inside)
    if not weight or len(members) < SMALLEST_CONSTANT_BLOCK or len(members) ** 2 > 4 * is_constant.sum():
        return None
    within = inside[entries.rows] & inside[entries.columns]
    place = np.cumsum(inside) - 1
    block = np.zeros((len(members),) * 2)
    block[place[entries.rows[within]], place[entries.columns[within]]] = entries.values[within]
    rest = block - weight
    is_exact = np.array_equal(rest + weight, block) and (block - rest == weight).all()
    rows, columns = np.triu(rest).nonzero()
    if not (is_exact and 2 * len(rows) < within.sum()):
        return None
    left = Entries(np.full(len(rows), entries.matrices[0]), members[rows], members[columns], rest[rows, columns])
    return Entries(*map(np.concatenate, zip(entries.where(~within), left))), inside.astype(float), weight


def slack_entries(entries: Entries, terms: LowRankTerms, at_most: Array) -> Array:
    """Each equation's slack, if it has one: an entry on the diagonal of a row that nothing else touches."""
    order = len(terms.vectors)
    uses = np.bincount(entries.rows, minlength=order) + np.bincount(entries.columns, minlength=order)
    is_alone = (uses == 2) & ~terms.vectors.any(axis=1)
    is_equation = np.r_[False, ~at_most]
    found = np.flatnonzero((entries.rows == entries.columns) & is_alone[entries.rows] & is_equation[entries.matrices])
    found = found[np.diff(entries.matrices[found], prepend=-1) > 0]
    # Xᵢᵢ = cᵢ alone is better left as it is.
    has_more = np.bincount(np.r_[entries.matrices, terms.matrices], minlength=1) > 1
    return found[has_more[entries.matrices[found]]]
