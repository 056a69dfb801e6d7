"""What the interior-point methods share: how far to go along a direction, and what Mehrotra's corrector aims at.

A *shrinking rate* is one over the longest step that stays in the cone, and 0 if every step does.
"""

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from sdplite.arrays import Array

MOST_LANCZOS_STEPS = 40  # a poor estimate costs only a shorter step, since the next factorisation checks it
LEAST_LANCZOS_STEPS = 6  # after fewer, a small residual may belong to an eigenvalue that is not the largest
BREAKDOWN = 1e-10  # a Lanczos vector this short, relative to the diagonal entry, is rounding error
SAFE_RATE = 0.8  # below it the full step stays well inside the cone, so the exact rate is of no use


def least_eigenvalue(matrix: Array) -> float:
    """LAPACK's search for one eigenvalue saves a third of the time, but can fail if that one is repeated."""
    try:
        return float(linalg.eigvalsh(matrix, subset_by_index=(0, 0), check_finite=False)[0])
    except (np.linalg.LinAlgError, IndexError):
        return float(np.linalg.eigvalsh(matrix)[0])


def matrix_shrinking(root: Array, direction: Array) -> float:
    """The shrinking rate of RRᵀ along a symmetric direction, for the lower triangular `root` R."""
    half = linalg.solve_triangular(root, direction, lower=True, check_finite=False)
    scaled = linalg.solve_triangular(root, half.T, lower=True, check_finite=False)
    return max(-least_eigenvalue(scaled), 0.0)


def estimated_shrinking(root: Array, direction: Array, accuracy: float) -> float:
    """`matrix_shrinking` by Lanczos, to about this relative accuracy, or less if the full step is safe. Not a bound."""
    order = len(root)
    vector = np.sin(np.arange(1.0, order + 1) ** 2)  # irregular, so that structured data are not orthogonal to it
    vector /= blas.dnrm2(vector)
    previous = np.zeros(order)
    alpha = np.zeros(MOST_LANCZOS_STEPS)  # the diagonal of Lanczos's tridiagonal matrix
    beta = np.zeros(MOST_LANCZOS_STEPS + 1)  # and the entries beside it
    for step in range(MOST_LANCZOS_STEPS):
        image = blas.dsymv(-1.0, direction.T, blas.dtrsv(root, vector, lower=1, trans=1))
        image = blas.dtrsv(root, image, lower=1, overwrite_x=1)
        alpha[step] = blas.ddot(vector, image)
        image -= alpha[step] * vector + beta[step] * previous
        beta[step + 1] = length = blas.dnrm2(image)
        exhausted = not length > BREAKDOWN * abs(alpha[step])
        if exhausted or (step + 1 >= LEAST_LANCZOS_STEPS and step % 2):  # a test costs about as much as a step
            values, vectors, _ = lapack.dstev(alpha[: step + 1], beta[1 : max(step, 1) + 1])
            rate = values[-1]
            residual = length * abs(vectors[-1, -1])
            if exhausted or residual <= accuracy * rate or rate + residual < SAFE_RATE:
                break
        vector, previous = image / length, vector
    return max(float(rate + residual), 0.0)


def vector_shrinking(vector: Array, direction: Array) -> float:
    """The shrinking rate of a positive vector."""
    return -float(np.min(direction / vector, initial=0))


def step_length(shrinking: float, fraction: float) -> float:
    """This fraction of the way to the boundary, or the full step if that is shorter."""
    return 1 / max(shrinking / fraction, 1)


def centring_target(gap: float, predicted_gap: float, degree: int, least_share: float = 0.0) -> float:
    """Mehrotra's μ: the more of the gap the predictor could remove, the further along the path the corrector aims."""
    share = min(max(predicted_gap / gap, least_share), 1)
    return share**2 * gap / degree
