"""Taking back the rounding error that the iterates gather in the constraints.

Both phases solve normal equations, whose condition is the square of the scaled constraints'. Near the boundary they
miss the constraints by more than the point's distance from it, and no lower bound can be proved. QR does not square it.
"""

import numpy as np
from scipy import linalg

from sdplite.methods.dd_sdd.program import Program
from sdplite.problems.sdp import symmetric_part

# The residual is measured by how far it can move the objective, |y|ᵀ|residual|, in duality gaps.
LEAST_EFFECT = 0.01  # less does not widen the proved interval
MOST_EFFECT = 1e3  # more cannot be taken back without leaving the cone
MOST_ENTRIES = 10**7  # of the scaled constraints, which are dense: 80 MB
STEP_LENGTHS = (1.0, 0.5, 0.25, 0.1)  # tried in turn; a shorter step would mend too little
MARGIN = 1.1  # a step this much longer must stay in the cone too, so that the point does not land on its boundary


def restore_feasibility(program: Program) -> None:
    """If the point has drifted, move it to the nearest in its own basis that meets the constraints, or towards it."""
    residual = program.residual
    gap = abs(program.slack @ program.point)
    if not LEAST_EFFECT * gap < np.abs(program.multipliers) @ np.abs(residual) < MOST_EFFECT * gap:
        return
    if len(residual) * len(program.cost) > MOST_ENTRIES:
        return
    scaled = program.constraints.toarray()
    for row in scaled:
        row[:] = program.scale(row)
    basis, triangle = linalg.qr(scaled.T, overwrite_a=True, mode="economic", check_finite=False)
    step = basis @ linalg.solve_triangular(triangle, residual, trans="T", check_finite=False)
    step = symmetric_part(program.block_sizes, step)
    for length in STEP_LENGTHS:
        stays_inside = program.roots(program.identity + MARGIN * length * step) is not None
        if stays_inside and (roots := program.roots(program.identity + length * step)) is not None:
            program.move_to(roots)
            return
