"""Interior-point arithmetic on many 2 × 2 positive definite matrices at once.

A primal matrix [[a, c], [c, b]] is the column (a, b, c). A dual one is (a, b, 2c), so that inner products are plain.
"""

import numpy as np

from sdplite.arrays import Array
from sdplite.kernels.jit import inlined_kernel, kernel


@inlined_kernel
def _inverse(z: Array, k: int) -> tuple[float, float, float]:
    scale = 1 / (z[0, k] * z[1, k] - 0.25 * z[2, k] ** 2)
    return scale * z[1, k], scale * z[0, k], -0.5 * scale * z[2, k]


@kernel
def hkm_scaling(x: Array, z: Array) -> Array:
    """The map dZ ↦ sym(X·dZ·Z⁻¹) as symmetric 3 × 3 matrices: rows aa, bb, cc, ab, ac, bc."""
    out = np.empty((6, x.shape[1]))
    for k in range(x.shape[1]):
        a, b, c = x[0, k], x[1, k], x[2, k]
        p, q, r = _inverse(z, k)
        out[0, k], out[1, k], out[2, k] = a * p, b * q, 0.25 * (a * q + b * p + 2 * c * r)
        out[3, k], out[4, k], out[5, k] = c * r, 0.5 * (a * r + c * p), 0.5 * (c * q + b * r)
    return out


@kernel
def apply_scaling(scaling: Array, dz: Array) -> Array:
    out = np.empty_like(dz)
    for k in range(dz.shape[1]):
        a, b, c = dz[0, k], dz[1, k], dz[2, k]
        out[0, k] = scaling[0, k] * a + scaling[3, k] * b + scaling[4, k] * c
        out[1, k] = scaling[3, k] * a + scaling[1, k] * b + scaling[5, k] * c
        out[2, k] = scaling[4, k] * a + scaling[5, k] * b + scaling[2, k] * c
    return out


@kernel
def corrected_goal(z: Array, dx: Array, dz: Array, target: float) -> Array:
    """sym((target·I − dX·dZ)·Z⁻¹): where Mehrotra's corrector aims."""
    out = np.empty_like(z)
    for k in range(z.shape[1]):
        p, q, r = _inverse(z, k)
        off = 0.5 * dz[2, k]
        m00, m01 = target - dx[0, k] * dz[0, k] - dx[2, k] * off, -dx[0, k] * off - dx[2, k] * dz[1, k]
        m10, m11 = -dx[2, k] * dz[0, k] - dx[1, k] * off, target - dx[2, k] * off - dx[1, k] * dz[1, k]
        out[0, k], out[1, k] = m00 * p + m01 * r, m10 * r + m11 * q
        out[2, k] = 0.5 * (m00 * r + m01 * q + m10 * p + m11 * r)
    return out


@kernel
def fastest_shrinking(x: Array, dx: Array, off_diagonal: float) -> float:
    """The largest eigenvalue of −X⁻¹·dX over all matrices, or 0. `off_diagonal` is 1 for primal ones and ½ for dual."""
    rates = np.empty(x.shape[1])
    for k in range(x.shape[1]):
        c, dc = off_diagonal * x[2, k], off_diagonal * dx[2, k]
        determinant, mixed = x[0, k] * x[1, k] - c * c, 0.5 * (x[0, k] * dx[1, k] + x[1, k] * dx[0, k]) - c * dc
        discriminant = mixed * mixed - determinant * (dx[0, k] * dx[1, k] - dc * dc)
        rates[k] = (np.sqrt(discriminant if discriminant > 0 else 0.0) - mixed) / determinant
    return max(rates.max(), 0.0)
