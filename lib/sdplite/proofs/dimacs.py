"""The DIMACS errors of a pair of points: the usual measure of an SDP solver's accuracy. They prove nothing."""

import math

import numpy as np
from scipy import linalg

from sdplite.arrays import Array
from sdplite.linalg.steps import least_eigenvalue
from sdplite.problems.sdp import BlockSDP, split_blocks


def _negativity(block_sizes: tuple[int, ...], flat: Array) -> float:
    """max(0, −λmin)."""
    least = 0.0
    for block in split_blocks(block_sizes, flat):
        if block.ndim == 1:
            least = min(least, block.min())
        elif linalg.lapack.dpotrf(block)[1]:
            least = min(least, least_eigenvalue(block))
    return -least


def dimacs_error(sdp: BlockSDP, primal: Array, multipliers: Array) -> float:
    """The largest of the six. The third is 0, since the slack is computed from the multipliers."""
    slack, image = sdp.slack(multipliers), sdp.matrices @ primal
    if not (np.isfinite(slack).all() and np.isfinite(primal).all()):
        return math.inf
    value, bound = image[0], sdp.rhs @ multipliers
    rhs_size, cost_size = 1 + np.abs(sdp.rhs).max(initial=0), 1 + np.abs(sdp.matrices[:1].data).max(initial=0)
    errors = (
        max(np.linalg.norm(image[1:] - sdp.rhs), _negativity(sdp.block_sizes, primal)) / rhs_size,
        _negativity(sdp.block_sizes, slack) / cost_size,
        max(abs(bound - value), abs(np.einsum("i,i", primal, slack))) / (1 + abs(value) + abs(bound)),
    )
    return float(np.nan_to_num(np.max(errors), nan=math.inf))
