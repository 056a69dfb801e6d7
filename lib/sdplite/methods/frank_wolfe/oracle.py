"""Algorithm 3: the best atom vvᵀ of the feasible set for a positive gradient y."""

from typing import Protocol

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.krylov import Krylov
from sdplite.linalg.sliced import SlicedMatrix
from sdplite.methods.frank_wolfe.cost import Cost

FEWEST_STEPS = 12  # before the first test: an earlier Ritz pair may pass it without being the top one
LONGEST_BASIS = 48  # vectors, which bounds the memory
RESTARTS = 50
FINEST_ACCURACY = 1e-6  # that float32 reaches


class Oracle(Protocol):
    def __call__(self, gradient: Array, accuracy: float) -> Array: ...


def top_eigenvector(
    krylov: Krylov, accuracy: float, rng: np.random.Generator, fewest_steps: int = FEWEST_STEPS
) -> Array:
    """Lanczos from a random start until the residual is `accuracy` times the Ritz value.

    The first test comes after `fewest_steps`. A full basis restarts from its Ritz vector, which keeps the memory O(n).
    """
    krylov.start_randomly(rng)
    for _ in range(RESTARTS):
        steps = fewest_steps
        while True:
            krylov.extend_to(steps)
            value, residual, coordinates = krylov.ritz()
            if residual <= accuracy * value:
                return krylov.vector(coordinates)
            if krylov.steps == krylov.capacity:
                break
            steps += 2
        vector = krylov.vector(coordinates)
        krylov.start(vector)
    return vector


class CostOracle:
    """Lines 5 and 6, from C alone. The eigenvector is found in float32, and v is formed from it in float64."""

    def __init__(self, cost: Cost, rng: np.random.Generator, fewest_steps: int = FEWEST_STEPS) -> None:
        self.matrix = SlicedMatrix(cost.coupling, cost.diagonal)
        self.rng = rng
        self.fewest_steps = fewest_steps
        self.krylov = Krylov(self.matrix.with_precision(np.float32), min(LONGEST_BASIS, len(cost.diagonal)))

    @property
    def products(self) -> int:
        return self.krylov.products

    def eigenvector(self, root: Array, accuracy: float) -> Array:
        """Of diag(root)·C·diag(root)."""
        self.matrix.scale_into(root, self.krylov.matrix)
        return top_eigenvector(self.krylov, max(accuracy, FINEST_ACCURACY), self.rng, self.fewest_steps)

    def __call__(self, gradient: Array, accuracy: float) -> Array:
        root = np.sqrt(gradient)
        root *= self.eigenvector(root, accuracy)
        image, form = self.matrix.image_and_form(root)
        image *= form**-0.5
        return image


class FactorOracle:
    """Lines 2 and 3, from A. Its matrix A·diag(y)·Aᵀ has a row for each edge, so it is the slower form."""

    def __init__(self, cost: Cost, rng: np.random.Generator) -> None:
        self.factor, self.rng = cost.build_factor(), rng

    def __call__(self, gradient: Array, accuracy: float) -> Array:
        matrix = self.factor @ sparse.diags_array(gradient) @ self.factor.T
        coupling = sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))
        krylov = Krylov(SlicedMatrix(coupling, matrix.diagonal()), min(LONGEST_BASIS, matrix.shape[0]))
        return top_eigenvector(krylov, accuracy, self.rng) @ self.factor
