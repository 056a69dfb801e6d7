"""An approximate inverse P of the augmented Lagrangian's Hessian, which treats all columns of V alike."""

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.kernels.lagrangian import add_product
from sdplite.linalg.elimination import SparseCholesky
from sdplite.problems.operator import Operator

SLACK_STIFFNESS = 0.1  # an inequality that is not tight counts this much, since it may become so
SPREAD = 3  # a penalty stiffens a row in one direction only, so it counts as if it were spread over this many
LEAST_CURVATURE = 1e-4  # as a share of the median


class Preconditioner:
    """P divides each row by its curvature, and adds W·K·Wᵀ for a few columns W. On a thin graph it factorises instead.

    The few columns either keep V within the problem's face, or speed up the shift of all rows together, which hardly
    changes their differences.
    """

    def __init__(self, problem: Operator, constraints: sparse.csr_array) -> None:
        self.problem, self.terms = problem, problem.terms
        self._squared_coefficients = constraints.power(2)
        self._row_stiffness = self._squared_coefficients.sum(axis=0)[: problem.order] * (2 / SPREAD)
        self._cholesky: SparseCholesky | None = None
        self._low_rank: tuple[Array, Array, Array] | None = None

    def within_face(self, factor: Array) -> Array:
        null = self.problem.null_vectors
        return factor - null @ (null.T @ factor) if null.size else factor

    def update(self, measures: Array, weights: Array, penalty: float, tight: Array, dtype: np.dtype) -> None:
        """For the V whose terms have these `measures`, and the slack whose terms have these `weights`."""
        terms, order = self.terms, self.terms.order
        stiffness = np.where(tight, penalty, SLACK_STIFFNESS * penalty) @ self._squared_coefficients * (2 / SPREAD)
        _, pair_stiffness, low_rank_stiffness = terms.split(stiffness)
        row_stiffness = penalty * self._row_stiffness  # a row's own limit is never far away
        squares, pair_measures, low_rank_measures = terms.split(measures)
        row_weights, pair_weights, _ = terms.split(np.abs(weights, dtype=np.float64))
        own = row_weights + np.square(terms.vectors) @ (low_rank_stiffness * low_rank_measures)
        own += row_stiffness * (squares if terms.differences else np.maximum(squares, squares.mean()))  # it may grow
        if terms.differences:
            links = pair_weights + pair_stiffness * pair_measures
            curvature = own + np.bincount(terms.tails, links, order) + np.bincount(terms.heads, links, order)
        else:
            curvature = own.copy()
            for end, other in ((terms.tails, terms.heads), (terms.heads, terms.tails)):
                curvature += np.bincount(end, pair_weights / SPREAD + pair_stiffness * squares[other], order)
        curvature = np.maximum(curvature, LEAST_CURVATURE * (np.median(curvature) or curvature.max() or 1.0))
        self.inverse_curvature, self._curvature = (1 / curvature).astype(dtype), curvature.astype(dtype)
        self._cholesky = self._low_rank = None
        if terms.differences:
            self._allow_for_links(links, curvature, pinning=float(own.sum() - row_weights.min() * order))
        elif (null := self.problem.null_vectors).size:
            columns = null / curvature[:, None]
            self._set_low_rank(columns, -np.linalg.inv(null.T @ columns), curvature)

    def _allow_for_links(self, links: Array, curvature: Array, pinning: float) -> None:
        if (elimination := self.problem.elimination) is not None:
            self._cholesky = SparseCholesky(elimination, curvature * (1 + 1e-13), self.terms.on_pairs(-links))
        elif pinning > 0:
            self._set_low_rank(np.ones((len(curvature), 1)), np.array([[1 / pinning]]), curvature)

    def _set_low_rank(self, columns: Array, core: Array, curvature: Array) -> None:
        dtype = self.inverse_curvature.dtype
        self._low_rank = np.ascontiguousarray(columns, dtype), core, np.ascontiguousarray(columns.T * curvature, dtype)

    def correct(self, scaled: Array, size: float) -> float:
        """Turn G over the curvatures into PG, and its inner product with G into ⟨G, PG⟩."""
        if self._cholesky is not None:
            gradient = scaled * self._curvature[:, None]
            scaled[:] = self._cholesky.solve(gradient)
            return float(np.vdot(gradient, scaled))
        if self._low_rank is not None:
            columns, core, gathering = self._low_rank
            gathered = gathering @ scaled
            added = core @ gathered
            add_product(scaled, columns, added.astype(scaled.dtype))
            size += float(np.vdot(gathered, added))
        return size
