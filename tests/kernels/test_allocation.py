import numba
import numpy as np
from sdplite.arrays import CACHE_LINE
from sdplite.kernels.allocation import zeros


def test_zeros_inside_a_kernel_are_numpys_on_a_cache_line():
    @numba.njit
    def three(rows, like):
        return zeros((rows, np.uint32(3)), like.dtype), zeros(rows, np.bool_), zeros(0, np.float64)

    like = np.ones(1, np.float32)
    for _ in range(3):  # memory that was just freed is likely to come back
        for ours, expected in zip(three(5, like), (np.zeros((5, 3), np.float32), np.zeros(5, bool), np.zeros(0))):
            np.testing.assert_array_equal(ours, expected, strict=True)
            assert ours.flags.c_contiguous
            assert ours.ctypes.data % CACHE_LINE == 0
            ours[...] = 1
