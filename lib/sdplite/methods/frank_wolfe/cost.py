"""A positive semidefinite cost C = AᵀA, with the dual point z and the start that the method needs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.problems.errors import InputError
from sdplite.problems.graph import Graph

ASYMMETRY, NEGATIVITY = 1e-12, 1e-10  # up to these relative sizes, they are taken for rounding error


@dataclass(frozen=True, eq=False)
class Cost:
    """C as `coupling` + diag(`diagonal`), with diag(`dual_point`) ⪰ C. The method starts at W⁰ = C/`terms`.

    `build_factor` makes A, with `terms` rows, when it is needed. `added` is what was put on the user's diagonal to
    get here: it raises every value by its sum.
    """

    coupling: sparse.csr_array
    diagonal: Array
    dual_point: Array
    terms: int
    build_factor: Callable[[], sparse.csr_array]
    added: Array

    @classmethod
    def of_graph(cls, graph: Graph) -> "Cost":
        """L/4 for a graph with no isolated vertex. Negative weights count by their size on the diagonal."""

        def incidence() -> sparse.csr_array:
            roots, edges = np.sqrt(np.abs(graph.weights)) / 2, np.arange(graph.edges)
            entries = (
                np.r_[roots, -np.sign(graph.weights) * roots],
                (np.r_[edges, edges], np.r_[graph.tails, graph.heads]),
            )
            return sparse.csr_array(entries, shape=(graph.edges, graph.nodes))

        diagonal = graph.degrees(np.abs(graph.weights)) / 4
        added = diagonal - graph.degrees() / 4 - graph.offset / graph.nodes
        dual_point = 2 * diagonal  # Lemma 3.3
        return cls(graph.adjacency(graph.weights / -4), diagonal, dual_point, graph.edges, incidence, added)

    @classmethod
    def of_matrix(cls, matrix: Array | sparse.sparray) -> "Cost":
        """Any PSD matrix with a positive diagonal. Its factor, needed for samples only, is dense."""
        matrix = sparse.csr_array(matrix, dtype=np.float64)
        diagonal = matrix.diagonal()
        if not (diagonal > 0).all() or abs(matrix - matrix.T).max() > ASYMMETRY * diagonal.max():
            raise InputError("the cost matrix must be symmetric and have a positive diagonal")
        coupling = sparse.csr_array(matrix - sparse.diags_array(diagonal))
        coupling.eliminate_zeros()

        def root() -> sparse.csr_array:
            values, vectors = np.linalg.eigh(matrix.toarray())
            if values[0] < -NEGATIVITY * values[-1]:
                raise InputError("the cost matrix is not positive semidefinite")
            return sparse.csr_array((vectors * np.sqrt(np.maximum(values, 0))).T)

        dual_point = (np.diff(coupling.indptr).max() + 1) * diagonal  # Lemma E.1
        return cls(coupling, diagonal, dual_point, len(diagonal), root, np.zeros(len(diagonal)))

    def shifted(self) -> "Cost":
        """Theorem 4.9: adding μ = z + mean(z) to the diagonal bounds the curvature whatever the degrees are."""
        shift = self.dual_point + self.dual_point.mean()

        def factor() -> sparse.csr_array:
            return sparse.vstack([self.build_factor(), sparse.diags_array(np.sqrt(shift))], format="csr")

        terms = self.terms + len(shift)
        return Cost(self.coupling, self.diagonal + shift, self.dual_point + shift, terms, factor, self.added + shift)

    def __matmul__(self, block: Array) -> Array:
        return self.coupling @ block + (self.diagonal * block.T).T

    def valid_alpha(self) -> Array:
        return np.sqrt(self.dual_point.sum()) / self.diagonal  # Lemma 4.5

    def starting_samples(self, count: int, rng: np.random.Generator) -> Array:
        """Rows from N(0, W⁰): one Gaussian for each term of C."""
        factor = self.build_factor()
        return np.array([rng.standard_normal(self.terms) @ factor for _ in range(count)]) / np.sqrt(self.terms)

    def theorem_tolerances(self, error: float) -> tuple[float, float]:
        """Theorem 4.10: the absolute ε′ and δ′ at which the shifted method has this relative error, for F_LB = tr C."""
        epsilon = 3 * error / (8 * np.sqrt(3)) * self.diagonal.sum() / np.sqrt(self.dual_point.sum())
        return epsilon, epsilon / 3
