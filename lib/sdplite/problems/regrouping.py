"""The same SDP with its blocks put in order: full blocks first, and all scalars in one last, diagonal block."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sdplite.arrays import Array
from sdplite.problems.sdp import BlockSDP, block_starts, diagonal_places, entry_ends

_known_orders: WeakKeyDictionary[BlockSDP, Array] = WeakKeyDictionary()  # one solve asks several times


def _components(sdp: BlockSDP) -> Array:
    pattern = np.ones(sdp.matrices.nnz, bool), entry_ends(sdp.block_sizes, sdp.matrices.indices)
    return connected_components(sparse.coo_array(pattern, (sdp.order,) * 2), directed=False)[1]


def component_orders(sdp: BlockSDP) -> Array:
    """Of the blocks that splitting would leave. It forms none of them."""
    if sdp not in _known_orders:
        _known_orders[sdp] = np.bincount(_components(sdp))
    return _known_orders[sdp]


class Regrouping:
    """Entry k of a flat matrix of `sdp` is entry `places[k]` of the user's.

    With `split`, a block falls into the components of the pattern of all its matrices. No inner product sees the
    entries between two components, and a semidefinite matrix stays so when they are set to 0.
    """

    places: Array | slice

    def __init__(self, users: BlockSDP, split: bool) -> None:
        sizes, matrices, self._length = np.array(users.block_sizes), users.matrices, users.matrices.shape[1]
        if split:
            group = _components(users)
        else:
            block = np.repeat(np.arange(len(sizes)), np.abs(sizes))
            group = np.where(sizes[block] > 0, block, len(sizes) + np.arange(users.order))
        alone = np.bincount(group)[group] == 1
        joined = np.flatnonzero(~alone)[np.argsort(group[~alone], kind="stable")]
        members = np.split(joined, np.flatnonzero(np.diff(group[joined])) + 1) if len(joined) else []
        if split:
            members.sort(key=len)  # blocks of one order can be handled together
        block_sizes = tuple(len(rows) for rows in members)
        if alone.any():
            block_sizes += (-int(alone.sum()),)
        if block_sizes == users.block_sizes:
            self.sdp, self.places = users, slice(None)
            return
        diagonal = diagonal_places(users.block_sizes)
        pieces = [(diagonal[rows, None] + rows - rows[:, None]).ravel() for rows in members]
        self.places = np.concatenate([*pieces, diagonal[alone]])
        new_place = np.empty(self._length, np.int64)
        new_place[self.places] = np.arange(len(self.places))
        arrays = matrices.data.copy(), new_place[matrices.indices], matrices.indptr.copy()
        regrouped = sparse.csr_array(arrays, shape=(matrices.shape[0], block_starts(block_sizes)[-1]))
        regrouped.sort_indices()
        self.sdp = BlockSDP(block_sizes, regrouped, users.rhs, users.name)

    def users_matrix(self, flat: Array) -> Array:
        users = np.zeros(self._length)
        users[self.places] = flat
        return users


def split_variables(sdp: BlockSDP) -> tuple[Array, Array]:
    """The flat places of pairs of scalars that appear only as their difference, as a free variable x⁺ − x⁻ does.

    The blocks must be in order. A pair's columns of data are opposite, up to a power of 2.
    """
    start = sdp.matrices.shape[1] + min(sdp.block_sizes[-1], 0)
    columns = sdp.matrices[:, start:].tocsc()
    columns.eliminate_zeros()
    waiting: dict[tuple[bytes, bytes], list[int]] = {}
    pairs = []
    for column in np.flatnonzero(np.diff(columns.indptr)).tolist():
        entries = slice(*columns.indptr[column : column + 2])
        rows, values = columns.indices[entries].tobytes(), columns.data[entries]
        shift = -np.frexp(values[0])[1]
        if not np.array_equal(np.ldexp(np.ldexp(values, shift), -shift), values):  # an underflow would blur it
            continue
        if partners := waiting.get((rows, np.ldexp(-values, shift).tobytes())):
            pairs.append((partners.pop(), column))
        else:
            waiting.setdefault((rows, np.ldexp(values, shift).tobytes()), []).append(column)
    first, second = start + np.array(pairs, np.int64).reshape(-1, 2).T
    return first, second
