"""Methods that work on dense blocks, in standard form."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.problems.operator import Operator
from sdplite.problems.regrouping import Regrouping
from sdplite.problems.scaling import equilibrate
from sdplite.problems.sdp import BlockSDP, split_blocks
from sdplite.problems.standard import StandardForm, Standardised


@dataclass(frozen=True)
class BlockMethod(Method):
    """`solve_sdp` has a presolve of its own, and calls `on_standard_form`. Any other operator is converted here."""

    tol: ClassVar[float] = 1e-5
    dense: ClassVar[bool] = True
    splits_blocks: ClassVar[bool] = True  # whether blocks may be split as far as the data allow

    @abstractmethod
    def on_standard_form(self, problem: StandardForm, request: Request) -> Iterator[Candidate]:
        """Candidates with a flat X, and the multipliers and values of the standard form."""

    @abstractmethod
    def memory_for(self, sdp: BlockSDP) -> float:
        """`memory`, for a user's SDP as it is."""

    def prefers_accuracy(self) -> bool:
        """If `tol` cannot be proved: whether the most accurate points are wanted, and not those that prove most."""
        return False

    def step_seconds_for(self, sdp: BlockSDP) -> float:
        return 0.0

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        sdp = problem.as_block_sdp().plain()
        regrouping = Regrouping(sdp, split=False)
        form = Standardised(regrouping, equilibrate(regrouping.sdp), np.arange(sdp.constraints))

        def blocks() -> list[Array] | None:
            flat = found.primal_point()
            return (
                None if flat is None else split_blocks(sdp.block_sizes, form.users_point(flat))[: len(problem.blocks)]
            )

        def multipliers() -> Array | None:
            dual = found.dual_point()
            return None if dual is None else form.users_multipliers(dual)

        for found in self.on_standard_form(form.problem, request):
            estimate = None if found.estimated_bound is None else form.users_value(found.estimated_bound)
            value = form.users_value(found.objective)
            yield replace(
                found, primal=blocks, dual=multipliers, objective=value, estimated_bound=estimate, factored=False
            )
