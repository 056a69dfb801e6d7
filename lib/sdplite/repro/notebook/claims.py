"""Claims: a paper's checkable statements, each with a verdict that code has computed."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

VERDICTS = ("reproduced", "differs", "inconclusive", "not comparable", "not run")
COLUMNS = ["exhibit", "claim", "published", "ours", "tolerance", "verdict", "reason", "finding", "seeds"]
NOT_RUN = "cut by the profile or the parameters"
CLOCK_NOISE = 0.1  # the share by which two timings of equal work differ on a machine with other work to do

Measured = float | Iterable[float] | None  # one value, or one for each seed; None or NaN where a run was cut


@dataclass(frozen=True)
class Claim:
    exhibit: str
    claim: str
    published: str
    ours: str
    tolerance: str
    verdict: str
    reason: str
    finding: str = ""
    place: str = ""
    seeds: int = 1


def is_missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


def _draws(measured: Measured) -> list[float]:
    """The values that were measured, in rising order."""
    values: Any = measured if np.iterable(measured) else [measured]
    return sorted(value for value in values if not is_missing(value))


def _described(draws: list[float], template: str, over: str) -> str:
    """
    >>> _described([1, 2, 6], "{:.0f} more steps", "seeds")
    '2 more steps (median; 1 to 6 over 3 seeds)'
    """
    if len(draws) == 1:
        return template.format(draws[0])
    return f"{template.format(np.median(draws))} (median; {draws[0]:.5g} to {draws[-1]:.5g} over {len(draws)} {over})"


class Claims:
    """Makes claims for the finding of this `name`, and keeps them in `made`.

    `note` goes into every verdict's reason, for a caveat, and `cause` only into a "differs". A claim with a `place`
    sets that place in the paper against the paper's own words or a proved value, so if it differs, the error is the
    paper's.
    """

    def __init__(
        self, made: dict[tuple[str, str], Claim] | None = None, name: str = "", excuse: str = "", caveat: str = ""
    ) -> None:
        self.made = {} if made is None else made  # keyed, so that running a cell again adds nothing
        self.name, self._excuse, self._caveat = name, excuse, caveat

    def _add(
        self,
        exhibit: str,
        claim: str,
        published: str,
        ours: str,
        tolerance: str,
        verdict: str,
        *reasons: str,
        place: str = "",
        seeds: int = 1,
    ) -> None:
        if self._excuse:
            tolerance, verdict, reasons = "", "not comparable", (self._excuse,)
        elif place and verdict == "differs":
            reasons = (f"see {place}", *reasons)
        reason = "; ".join(filter(None, (*reasons, self._caveat)))
        self.made[exhibit, claim] = Claim(
            exhibit, claim, published, ours, tolerance, verdict, reason, self.name, place, seeds if ours else 0
        )

    def number(
        self,
        exhibit: str,
        claim: str,
        published: float,
        ours: Measured,
        *,
        rel: float = 0,
        plus: float = 0,
        note: str = "",
        cause: str = "",
        place: str = "",
    ) -> None:
        """Ours is within `rel` of the published number, `plus` an absolute amount.

        The paper ran one draw. So of several seeds, the nearest point of their range is what counts.
        """
        tolerance = " + ".join(text for text, size in ((f"{100 * rel:g} %", rel), (f"{plus:g}", plus)) if size > 0)
        if not (draws := _draws(ours)):
            self._add(exhibit, claim, f"{published:.7g}", "", tolerance, "not run", NOT_RUN)
            return
        error = min(max(published, draws[0]), draws[-1]) - published
        size = f"{'ours' if len(draws) == 1 else 'our nearest seed'} is off by {error:+.4g}"
        if published:
            size += f" ({100 * error / abs(published):+.3g} %)"
        outcome = ("reproduced", note) if abs(error) <= rel * abs(published) + plus else ("differs", size, cause, note)
        found = _described(draws, "{:.7g}", "seeds")
        self._add(exhibit, claim, f"{published:.7g}", found, tolerance, *outcome, place=place, seeds=len(draws))

    def statement(
        self,
        exhibit: str,
        claim: str,
        published: str,
        measure: Measured,
        *,
        ours: str,
        at_least: float = -math.inf,
        at_most: float = math.inf,
        over: str = "seeds",
        one_draw: bool = False,
        noise: float = 0,
        note: str = "",
        cause: str = "",
        place: str = "",
    ) -> None:
        """A `measure` lies in its limits. `ours` describes it, with a `{}` field for its value.

        Several values are `over` seeds, or settings that the paper leaves out. If they lie on both sides of a limit, or
        within the share `noise` of it, the claim is inconclusive. But where the limits surround a number that the paper
        got from `one_draw`, it is enough that the range of ours meets them.
        """
        limits = {"at least": at_least, "at most": at_most}
        tolerance = " and ".join(f"{words} {limit:.6g}" for words, limit in limits.items() if math.isfinite(limit))
        if not (draws := _draws(measure)):
            self._add(exhibit, claim, published, "", tolerance, "not run", NOT_RUN)
            return
        found, low, high = _described(draws, ours, over), draws[0] / (1 + noise), draws[-1] * (1 + noise)
        outcome: tuple[str, ...]
        if high < at_least or low > at_most:
            outcome = ("differs", f"measured: {found}", cause, note)
        elif one_draw or (at_least <= low and high <= at_most):
            outcome = ("reproduced", note)
        else:
            blur = f", or lies within their noise of {100 * noise:g} %" if noise else ""
            outcome = ("inconclusive", f"it changes sides with the {over}{blur}", note)
        seeds = len(draws) if over == "seeds" else 1
        self._add(exhibit, claim, published, found, tolerance, *outcome, place=place, seeds=seeds)

    def time_ratio(
        self,
        exhibit: str,
        claim: str,
        published: str,
        ratios: Measured,
        *,
        ours: str = "{:.2f} times as long",
        at_least: float = -math.inf,
        at_most: float = math.inf,
        note: str = "",
    ) -> None:
        """The one rule for claims about time: a ratio of two of our own times clears its limit by the clock's noise.

        It must do so in every timing. The paper's seconds are of other code on another machine, and are never compared.
        """
        self.statement(
            exhibit, claim, published, ratios, ours=ours, at_least=at_least, at_most=at_most, over="timings",
            noise=CLOCK_NOISE, note=note, cause="times depend on the implementation, and ours is not the authors'",
        )  # fmt: skip

    def not_comparable(self, exhibit: str, claim: str, published: str, ours: str, reason: str) -> None:
        self._add(exhibit, claim, published, ours, "", "not comparable", reason)

    def only_if(self, comparable: bool, reason: str = "it pools problems that the paper does not have") -> "Claims":
        """These claims, or a stand-in that notes what was measured and passes no verdict."""
        return self if comparable else Claims(self.made, self.name, reason, self._caveat)

    def inferred(self, setting: str, fitted: bool = False) -> "Claims":
        """The one rule for an inferred setting: each claim says so, and a number it was `fitted` to gets no verdict."""
        claims = Claims(self.made, self.name, self._excuse, f"inferred: {setting}")
        return claims.only_if(not fitted, "a setting was fitted to this number")

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(claim) for claim in self.made.values()], columns=COLUMNS)


def count_verdicts(claims: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((claims["verdict"] == verdict).sum()) for verdict in VERDICTS}
