"""The schedule of the low-rank method's sweeps at one rank: their over-relaxation, and when to look at the factor.

A sweep moves each row 1 + `excess` times the way to its best place. Over-relaxing is what makes the method fast. But it
keeps the rows of small cliques oscillating, which costs the value nothing and spoils the dual guess. Where that
happens the schedule is *damped*: each batch of sweeps ends with a few that over-relax less and less.
"""

import numpy as np

# The slowest modes need an excess near 1 and the fastest dislike it, so it is 1 − RISE/sweeps, within these limits.
LEAST_EXCESS, MOST_EXCESS, RISE = 0.75, 0.995, 5
LEAST_DAMPED_EXCESS, DAMPED_RISE = 0.9, 30  # the same for a damped schedule, whose excess rises later
DAMPING_SWEEPS, FIRST_DAMPING_EXCESS = 12, 0.7  # over these sweeps the excess falls to 0
SHORTEST_DAMPED_BATCH = 3 * DAMPING_SWEEPS
SWEEPS_PER_LOOK = 3  # what a look costs, and so a batch of sweeps between two looks is a third of all so far
FIRST_BATCH, SHORTEST_BATCH, SHORTEST_FORECAST_BATCH, LONGEST_BATCH = 14, 6, 3, 300
PROGRESS = 0.8  # an estimate that is not below this share of the last one has stopped falling
GAINS_LEFT = 3  # the value can rise by no more than this many times its latest `gain`


class Schedule:
    def __init__(self, damped: bool = False) -> None:
        self.damped = damped
        self.sweeps = 0
        self.gain = np.inf
        self._left_in_batch = SHORTEST_DAMPED_BATCH if damped else FIRST_BATCH
        self._last_look: tuple[int, float, float] | None = None
        self._last_full_estimate = np.inf

    def next_excess(self) -> float:
        self.sweeps += 1
        self._left_in_batch -= 1
        excess = min(max(LEAST_EXCESS, 1 - RISE / self.sweeps), MOST_EXCESS)
        if not self.damped:
            return excess
        if self._left_in_batch < DAMPING_SWEEPS:
            return FIRST_DAMPING_EXCESS * self._left_in_batch / (DAMPING_SWEEPS - 1)
        return min(excess, max(LEAST_DAMPED_EXCESS, 1 - DAMPED_RISE / self.sweeps))

    @property
    def look_is_due(self) -> bool:
        return self._left_in_batch <= 0

    def start_damping(self) -> None:
        self.damped = True
        self._left_in_batch = max(self._left_in_batch, SHORTEST_DAMPED_BATCH)
        self._last_full_estimate = np.inf

    def plan_batch(self, value: float, estimate: float, wanted: float) -> None:
        """Look next when the gap's `estimate` should have come down to `wanted`, at its present rate.

        `gain` becomes the value gained per unit of log(sweeps), which is more than all that is left.
        """
        sweeps = self.sweeps
        batch = max(sweeps // SWEEPS_PER_LOOK, SHORTEST_BATCH)
        if self._last_look is not None and sweeps > self._last_look[0]:
            earlier, earlier_value, earlier_estimate = self._last_look
            self.gain = abs(value - earlier_value) / np.log(sweeps / earlier)
            if wanted < estimate < earlier_estimate:
                needed = (sweeps - earlier) * np.log(estimate / wanted) / np.log(earlier_estimate / estimate)
                batch = int(min(max(needed + 1, SHORTEST_FORECAST_BATCH), sweeps))
        self._left_in_batch = max(min(batch, LONGEST_BATCH), SHORTEST_DAMPED_BATCH if self.damped else 0)
        self._last_look = sweeps, value, estimate

    def stagnates(self, full_estimate: float, wanted: float) -> bool:
        """Whether the estimate has stopped falling, further from `wanted` than the value has left to gain."""
        earlier, self._last_full_estimate = self._last_full_estimate, full_estimate
        return full_estimate > PROGRESS * earlier and full_estimate - GAINS_LEFT * self.gain > wanted
