"""Memories of a matrix that a conditional-gradient method builds by W ← (1 − γ)·W + γ·vvᵀ."""

from typing import Protocol

import numpy as np

from sdplite.arrays import Array
from sdplite.linalg.factors import factor_of

WAITING = 16  # updates that make one matrix product
SKETCH_RANK = 32
SINGLE_PRECISION_FROM = 10**4  # rows, where memory traffic begins to count
NOISE_FLOOR = 100  # rounding errors: a direction of the sketch that is weaker, beside the strongest, says nothing
LARGEST_STORED = 1000  # the order up to which a method may keep all of W


class Memory(Protocol):
    def mix(self, step: float, vector: Array) -> None: ...


class RunningProduct:
    """W·G for a fixed n × r matrix G, or W itself without one. Updates wait in a buffer for one matrix product."""

    def __init__(self, size: int, test: Array | None = None) -> None:
        self.test = test
        self._product = np.zeros((size, size)) if test is None else np.zeros_like(test)
        self._vectors, self._weights = np.zeros((WAITING, size), self._product.dtype), np.zeros(WAITING)
        self._waiting, self._decay = 0, 1.0

    def start_from(self, product: Array) -> None:
        self._product[:] = product

    def mix(self, step: float, vector: Array) -> None:
        self._decay *= 1 - step
        self._weights *= 1 - step
        self._vectors[self._waiting], self._weights[self._waiting] = vector, step
        self._waiting += 1
        if self._waiting == len(self._weights):
            self.value()

    def value(self) -> Array:
        vectors, weights = self._vectors[: self._waiting], self._weights[: self._waiting, None]
        right = (weights * (vectors if self.test is None else vectors @ self.test)).astype(vectors.dtype)
        self._product *= self._decay
        self._product += vectors.T @ right
        self._waiting, self._decay = 0, 1.0
        return self._product

    def start_from_identity(self, multiple: float) -> None:
        self.start_from(multiple * (np.eye(len(self._product)) if self.test is None else self.test))

    def factor(self) -> Array:
        return factor_of(self.value())


class Sketch(RunningProduct):
    """W·G for a Gaussian G, from which Nyström's approximation of W follows."""

    def __init__(self, size: int, rng: np.random.Generator, rank: int = SKETCH_RANK) -> None:
        self.gaussian = rng.standard_normal((size, rank), np.float32 if size > SINGLE_PRECISION_FROM else np.float64)
        super().__init__(size, self.gaussian)

    def factor(self) -> Array:
        """Y·(GᵀY)^−½ for Y = W·G: a factor V with VVᵀ ⪯ W."""
        product = self.value()
        weights, directions = np.linalg.eigh((self.gaussian.T @ product).astype(np.float64))
        kept = weights > NOISE_FLOOR * np.finfo(product.dtype).eps * max(weights[-1], 0)
        if not kept.any():
            return self.gaussian
        return product @ (directions[:, kept] / np.sqrt(weights[kept])).astype(product.dtype)


def memory_of(order: int, rng: np.random.Generator) -> RunningProduct:
    """All of W if that is small, and otherwise a sketch."""
    return RunningProduct(order) if order <= LARGEST_STORED else Sketch(order, rng)


class Samples:
    """Rows drawn from N(0, W), in O(n) memory each (Frank-Wolfe paper, Algorithm 2, lines 9 to 12)."""

    def __init__(self, start: Array, rng: np.random.Generator) -> None:
        self.rows, self.rng = start, rng

    def mix(self, step: float, vector: Array) -> None:
        self.rows *= np.sqrt(1 - step)
        self.rows += np.outer(np.sqrt(step) * self.rng.standard_normal(len(self.rows)), vector)
