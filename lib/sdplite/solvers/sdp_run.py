"""One solve of a block SDP. Methods on dense blocks and methods on the operator each have their own bounds."""

import math
from functools import cached_property
from typing import TypeVar

import numpy as np

from sdplite.methods.blocks import BlockMethod
from sdplite.methods.catalogue import resolve
from sdplite.methods.contract import Candidate, Method
from sdplite.problems.block_operator import BlockOperator
from sdplite.problems.errors import RefusalError
from sdplite.problems.result import Result
from sdplite.problems.sdp import BlockSDP, join_blocks, split_blocks
from sdplite.solvers.bounds.anchored import AnchoredBounds
from sdplite.solvers.bounds.base import OVERRUN
from sdplite.solvers.bounds.sdp import SDPBounds
from sdplite.solvers.choice import DENSE_STEPS, QUICK, Stage, require_fit, stages_before_dense
from sdplite.solvers.fixed_diagonal import fixed_diagonal, lowrank_points
from sdplite.solvers.given import GivenPoints, presolved
from sdplite.solvers.run import Run

SLOWER_IN_A_FACE = 4  # without an interior, dense steps are more, and their points need anchors all the same
BYTES_PER_WRITTEN_ENTRY = 80
SomeBounds = TypeVar("SomeBounds", AnchoredBounds, SDPBounds)


class SDPRun:
    """`bounds` are those of the latest stage, which has taken over the best of all before it."""

    def __init__(self, sdp: BlockSDP, run: Run, rng: np.random.Generator, max_memory: float) -> None:
        self.sdp, self.run, self.rng, self.max_memory = sdp, run, rng, max_memory
        self.tol = math.nan
        self.bounds: AnchoredBounds | SDPBounds | None = None

    @cached_property
    def operator(self) -> BlockOperator:
        return BlockOperator(self.sdp)

    @cached_property
    def _anchored(self) -> AnchoredBounds:
        return AnchoredBounds(self.operator, self.tol, self.run, self.rng)

    def by(self, method: Method, tol: float | None) -> Result:
        self.tol = tol or method.tol
        if isinstance(method, BlockMethod) and (needed := self._dense_memory(method)) > self.max_memory:
            cause = f"{method.name} needs up to {needed:.3g} GB here, above the limit of {self.max_memory:g} GB; "
            cause += "--max-memory GB (max_memory= in Python) lifts it, and lagrangian needs far less"
            if self.sdp.as_maxcut() is not None:
                cause += ". It is a Max-Cut relaxation, which `sdplite maxcut` solves"
            raise RefusalError(cause, self.sdp.name)
        if isinstance(method, GivenPoints):
            self._given(method)
        elif isinstance(method, BlockMethod):
            self._on_blocks(method)
        else:
            require_fit(method, self.operator, self.sdp.name, self.max_memory)
            self._on_operator(method)
        return self._result(method.name)

    def automatically(self, tol: float | None) -> Result:
        """Cheaper steps first if they seem to suit the problem, for a share of the time that dense ones would take."""
        cheap, dense = resolve("lagrangian"), self._dense
        fits = self._dense_memory(dense) <= self.max_memory
        step_seconds = dense.step_seconds_for(self.sdp) if fits else math.inf
        self.tol = tol or (dense.tol if fits else cheap.tol)
        name = dense.name
        may_be_maxcut = self.sdp.constraints == self.sdp.order
        if may_be_maxcut and (diagonal := fixed_diagonal(self.operator)) is not None:
            name = "lowrank"
            self._take(self._anchored).offer(lowrank_points(self.operator, diagonal, self.tol, self.run, self.rng))
        last: Method = dense
        seconds = DENSE_STEPS * step_seconds
        if not fits or step_seconds > self.run.seconds_left + OVERRUN:
            last, seconds = cheap, math.inf
        elif self._goes_on and seconds > QUICK and self.operator.face_signs.any():
            seconds *= SLOWER_IN_A_FACE
        for method, most_steps in [*self._trials(seconds), Stage(last)]:
            if self._goes_on:
                name = method.name
                if method is dense:
                    self._on_blocks(dense)
                else:
                    self._on_operator(method, most_steps)
        return self._result(name)

    def _trials(self, dense_seconds: float) -> list[Stage]:
        if not (self._goes_on and dense_seconds > QUICK):
            return []
        stages = stages_before_dense("sdp", self.operator, dense_seconds, self.tol, self.max_memory)
        return stages if stages and self._anchored.is_promising else []

    @cached_property
    def _dense(self) -> BlockMethod:
        dense = resolve("interior-point")
        assert isinstance(dense, BlockMethod)
        return dense

    @property
    def _goes_on(self) -> bool:
        return self.bounds is None or not (self.bounds.finished or self.run.ended_by)

    def _dense_memory(self, method: BlockMethod) -> float:
        """In GB. Low-rank terms are written out only if that fits."""
        if (low_rank := self.sdp.low_rank) is not None:
            entries = np.square(np.count_nonzero(low_rank.vectors, axis=0), dtype=float).sum()
            if (needed := BYTES_PER_WRITTEN_ENTRY * entries / 1e9) > self.max_memory:
                return needed
        return method.memory_for(self.sdp.plain()) / 1e9

    def _take(self, bounds: SomeBounds) -> SomeBounds:
        if self.bounds is not None and self.bounds is not bounds:
            bounds.keep_lower(self.bounds.lower)
            bounds.keep_upper(self.bounds.upper)
            bounds.notes = self.bounds.notes
        self.bounds = bounds
        return bounds

    def _on_operator(self, method: Method, most_steps: float = math.inf) -> None:
        self._take(self._anchored).pursue(method, most_steps)

    def _on_blocks(self, method: BlockMethod) -> None:
        """If its points cannot be proved as they are, as when the problem has no interior, anchors may prove them."""
        if not self.sdp.is_exactly_plain:  # its blocks would hold a rounded problem
            self._on_operator(method)
            return
        bounds = self._take(SDPBounds(self.sdp, self.tol, self.run, split=method.splits_blocks))
        bounds.prefers_accuracy = method.prefers_accuracy()
        bounds.pursue(method)
        if not bounds.finished and self.run.ended_by is None and bounds.nearest is not None and self._has_a_face:
            self._anchor(bounds, *bounds.nearest)
        if self.bounds is bounds and not bounds.prefers_accuracy:
            bounds.try_wider_gaps(method)

    @property
    def _has_a_face(self) -> bool:
        """Whether the operator shows why there is no interior: a semidefinite constraint, or opposite inequalities."""
        return bool(self.operator.face_signs.any() or len(self.operator.rhs) < self.sdp.constraints)

    def _anchor(self, dense: SDPBounds, primal: np.ndarray, multipliers: np.ndarray) -> None:
        blocks = split_blocks(dense.sdp.block_sizes, primal)[: len(self.sdp.block_sizes)]
        factor = Candidate(blocks, factored=False).factor()
        assert factor is not None
        anchored = self._take(self._anchored)
        anchored.offer(Candidate(self.operator.own_factor(factor), self.operator.own_multipliers(multipliers)))
        if not anchored.finished:  # the dense bounds know more of what went wrong
            if not math.isfinite(anchored.gap):
                anchored.lower, anchored.upper = dense.lower, dense.upper
            self._take(dense)

    def _given(self, method: GivenPoints) -> None:
        """Dense blocks are first proved as they are, if the problem is small enough."""
        points = method.points
        is_plain = self.sdp.low_rank is None and self.sdp.at_most is None
        if is_plain and not points.factored and self._dense_memory(self._dense) <= self.max_memory:
            bounds = self._take(SDPBounds(self.sdp, self.tol, self.run, split=True))
            with np.errstate(all="ignore"):
                bounds.offer(None if points.primal is None else join_blocks(points.primal), points.dual)
        if self._goes_on:
            self._on_operator(presolved(method, self.operator.own_factor, self.operator.own_multipliers))

    def _result(self, name: str) -> Result:
        assert self.bounds is not None
        return self.bounds.result(name)
