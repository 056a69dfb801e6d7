"""The bounds of a run on a template, which minimises: x gives the upper bound, and multipliers give the lower."""

import math

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate
from sdplite.problems.errors import InputError
from sdplite.problems.result import Bound, Certified, gap_scale
from sdplite.problems.template import Template
from sdplite.proofs.template import TemplateProof
from sdplite.solvers.bounds.base import Bounds
from sdplite.solvers.run import Run
from sdplite.solvers.trace import logarithmic_grid


class TemplateBounds(Bounds):
    """With `promised`, a method's own estimate is the lower bound: it rests on the promise of a user's oracle."""

    def __init__(self, template: Template, tol: float, run: Run, promised: bool, stops_at_tol: bool) -> None:
        super().__init__(tol, run, template.zero_scale)
        self.template = template
        self.proof = TemplateProof(template)
        self.promised = promised
        self.stops_at_tol = stops_at_tol
        self.certified: Certified = "exact" if self.proof.is_exact and not promised else "no"
        self.upper = Bound(self.proof.upper(template.start), template.start, "no")
        self.objective = template.objective.value(template.start)
        self._marks = set(logarithmic_grid(run.max_iterations).tolist())
        self._best_estimate = -math.inf
        self._best_dual: Array | None = None

    @property
    def finished(self) -> bool:
        return self.stops_at_tol and super().finished

    def is_due(self, candidate: Candidate) -> bool:
        """Estimates jump from step to step, so the best one's multipliers are kept for the next proof."""
        self._keep_best_estimate(candidate)
        lower, upper = self._best_estimate, candidate.objective
        near = self.stops_at_tol and upper - lower <= self.tol * gap_scale(lower, upper, self.zero_scale)
        return near or (candidate.steps > 0 and self.run.iterations in self._marks)

    def _keep_best_estimate(self, candidate: Candidate) -> None:
        if candidate.estimated_bound is not None and candidate.estimated_bound > self._best_estimate:
            self._best_estimate, self._best_dual = candidate.estimated_bound, candidate.dual_point()

    def examine(self, candidate: Candidate) -> None:
        self._keep_best_estimate(candidate)
        if (x := candidate.primal_point()) is not None:
            self.keep_upper(Bound(self.proof.upper(x), x, self.upper.certified))
        if self._best_dual is not None:
            size = self.template.barrier.size
            multipliers, at = self._best_dual[:size], self.template.shaped(self._best_dual[size:])
            self.keep_lower(
                Bound(self._best_estimate if self.promised else self.proof.lower(multipliers, at), multipliers)
            )
            self._best_estimate, self._best_dual = self.lower.value, None
        if self.lower.value > self.upper.value and self.certified == "no":
            raise InputError(
                "the bounds have crossed: is the objective convex, its gradient right, and the oracle as promised?"
            )
        if math.isfinite(self.lower.value):
            self.upper = Bound(self.upper.value, self.upper.point, self.certified)
        self.record()
