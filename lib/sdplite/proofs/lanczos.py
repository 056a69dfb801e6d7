"""A bound on a least eigenvalue where a factorisation is too dear. It is wrong with a tiny, stated probability.

Lanczos on N from a Gaussian start g makes unit vectors pₖ(N)·g/‖g‖, for polynomials pₖ whose roots are Ritz values. If
N has an eigenvalue above some μ that lies above those roots, and g has the component γ along its eigenvector, then
|γ|·pₖ(μ) ≤ ‖g‖. But γ is a standard normal number, so |γ| ≤ ε has a chance below ε. Hence, once pₖ(μ) ≥ ‖g‖/ε, no
eigenvalue lies above μ, unless that one unlikely event has happened. It is the same event for every k and μ, so we may
look as often as we like. A gap in the spectrum makes pₖ grow faster, and the proof shorter.

That argument is about exact arithmetic. We run in float64, and add `MARGIN` times the size of the spectrum.
"""

import math

import numpy as np

from sdplite.kernels.tridiagonal import log_growth
from sdplite.linalg.krylov import Krylov
from sdplite.linalg.stopping import Stop
from sdplite.proofs.rounding import UNIT_ROUNDOFF

MARGIN = 1e-12
MOST_STEPS = 10**6
ENTRIES_PER_BATCH = 20_000_000  # between two looks at the clock
SHORTEST_BATCH, STEPS_PER_EXTRA_STEP = 10, 16  # batches grow with the run, so that the looks cost a fixed share
BISECTIONS = 60
FAR_ABOVE = 4  # times the size of the spectrum: a bound that is no lower is of no use


def expected_steps(order: int, distance: float, failure: float) -> int:
    """To prove a point that is this far above a spectrum of width 2, if the spectrum has no gap."""
    growth = math.sqrt(2 * max(distance, MARGIN))  # of log pₖ at each step, as for Chebyshev's polynomials
    return int(min(math.log(math.sqrt(order) / failure) / growth, MOST_STEPS))


def top_bound(krylov: Krylov, failure: float, stop: Stop) -> float:
    """A number above the top eigenvalue, from a process that has a Gaussian start and has taken no step.

    It runs until that number is negative, a Ritz value shows that it never will be, or `stop` says so.
    """
    krylov.floor = 0.0  # a tiny residual is no proof that nothing is left to find
    goal = math.log(krylov.norms[0] / failure)
    longest_batch = max(SHORTEST_BATCH, ENTRIES_PER_BATCH // (len(krylov.matrix.arrays[2]) + krylov.matrix.size))
    while True:
        krylov.extend_to(krylov.steps + min(SHORTEST_BATCH + krylov.steps // STEPS_PER_EXTRA_STEP, longest_batch))
        alpha, beta = krylov.alpha[: krylov.steps], krylov.norms[1 : krylov.steps + 1]
        size = max(float(np.abs(alpha).max() + 2 * beta.max()), 1.0)
        growth = log_growth(alpha, beta, -MARGIN * size, UNIT_ROUNDOFF * size)
        if not 0 <= growth < goal or krylov.invariant or krylov.steps == krylov.capacity or stop():
            break

    def is_proved(point: float) -> bool:
        return log_growth(alpha, beta, point - MARGIN * size, UNIT_ROUNDOFF * size) >= goal

    low, high = -size, 0.0 if growth >= goal else FAR_ABOVE * size
    if not is_proved(high):
        return math.inf
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if is_proved(middle) else (middle, high)
    return high
