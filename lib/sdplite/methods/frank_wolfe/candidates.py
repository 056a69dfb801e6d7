"""The Frank-Wolfe method under the contract. A sketch of its matrix gives the factor."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdplite.arrays import Array
from sdplite.linalg.symmetric import SparseLowRank
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.method import AUTHORS, StepRule, StepSettings, frank_wolfe
from sdplite.methods.frank_wolfe.oracle import CostOracle
from sdplite.methods.settings import TopVector, checked_rule, require_functions, top_vector_by
from sdplite.methods.sketch import Sketch
from sdplite.problems.errors import require_count, require_positive
from sdplite.problems.maxcut import MaxCut

LONGEST_STEP = 1 - 1e-12  # a full step could leave an entry of x at 0, where the dual guess is lost


@dataclass(frozen=True)
class FrankWolfe(Method):
    """Algorithm 2 of the Frank-Wolfe paper, for Max-Cut. The defaults are those of its authors' program.

    `step(t)` gives the length of step t = 0, 1, .... Without it, the first `opening_steps` are 2/(t + 5), and the
    others come from a line search, or are 2/(t + 2). Lanczos stops at a residual of `accuracy` times the best relative
    gap so far, unless `oracle(matrix, rng)` gives the top eigenvector instead. `alpha_scale` multiplies Lemma 4.5's α.
    """

    name: ClassVar[str] = "frank-wolfe"

    step: StepRule | None = None
    line_search: bool = AUTHORS.line_search
    opening_steps: int = AUTHORS.opening_steps
    accuracy: float = AUTHORS.accuracy_scale
    oracle: TopVector | None = None
    alpha_scale: float = AUTHORS.alpha_scale

    def __post_init__(self) -> None:
        require_functions(step=self.step, oracle=self.oracle)
        require_count("opening_steps", self.opening_steps)
        require_positive("accuracy", self.accuracy)
        require_positive("alpha_scale", self.alpha_scale)

    def refusal(self, problem: object) -> str | None:
        return None if isinstance(problem, MaxCut) else "it needs a fixed diagonal, and no other constraint"

    def __call__(self, problem: MaxCut, request: Request) -> Iterator[Candidate]:
        sketch = Sketch(problem.nodes, request.rng)
        cost = Cost.of_graph(problem.graph)
        sketch.start_from(cost @ sketch.gaussian / cost.terms)
        oracle = CostOracle(cost, request.rng) if self.oracle is None else _UsersOracle(cost, request.rng, self.oracle)
        settings = StepSettings(self.line_search, self.alpha_scale, self.opening_steps, self.accuracy)
        iterates = frank_wolfe(cost, oracle, settings, [sketch], checked_rule(self.step, self.name, LONGEST_STEP))
        added = cost.added.sum()

        def dual_guess() -> Array:
            return iterate.dual_guess() - cost.added

        for iterate in itertools.islice(iterates, 1, None):
            yield Candidate(sketch.factor, dual_guess, iterate.value**2 - added)


class _UsersOracle(CostOracle):
    def __init__(self, cost: Cost, rng: np.random.Generator, top_vector: TopVector) -> None:
        super().__init__(cost, rng)
        self.cost, self.top_vector = cost, top_vector

    def eigenvector(self, root: Array, accuracy: float) -> Array:
        scaling = sparse.diags_array(root)
        matrix = SparseLowRank(root**2 * self.cost.diagonal, sparse.csr_array(scaling @ self.cost.coupling @ scaling))
        return top_vector_by(self.top_vector, matrix, self.rng)
