"""Claims: a paper's checkable statements, each with a verdict that code has computed."""

import math
from dataclasses import asdict, dataclass

import pandas as pd

VERDICTS = ("reproduced", "differs", "not comparable", "not run")
NOT_RUN = "cut by the profile or the parameters"


@dataclass(frozen=True)
class Claim:
    exhibit: str
    claim: str
    published: str
    ours: str
    tolerance: str
    verdict: str
    reason: str


def is_missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


class Claims:
    """`note` goes into every verdict's reason, for an inferred setting or a caveat; `cause` only into a "differs"."""

    def __init__(self) -> None:
        self._claims: dict[tuple[str, str], Claim] = {}  # keyed, so that running a cell again adds nothing

    def _add(
        self, exhibit: str, claim: str, published: str, ours: str, tolerance: str, verdict: str, *reasons: str
    ) -> None:
        reason = "; ".join(filter(None, reasons))
        self._claims[exhibit, claim] = Claim(exhibit, claim, published, ours, tolerance, verdict, reason)

    def number(
        self,
        exhibit: str,
        claim: str,
        published: float,
        ours: float | None,
        *,
        rel: float = 0,
        plus: float = 0,
        note: str = "",
        cause: str = "",
    ) -> None:
        """Ours is within `rel` of the published number, `plus` an absolute amount."""
        tolerance = " + ".join([f"{100 * rel:g} %"] * (rel > 0) + [f"{plus:g}"] * (plus > 0))
        if ours is None or is_missing(ours):
            self._add(exhibit, claim, f"{published:.7g}", "", tolerance, "not run", NOT_RUN)
            return
        size = f"ours is off by {ours - published:+.4g}" + (
            f" ({100 * (ours - published) / abs(published):+.3g} %)" if published else ""
        )
        close = abs(ours - published) <= rel * abs(published) + plus
        reasons = (note,) if close else (size, cause, note)
        self._add(exhibit, claim, f"{published:.7g}", f"{ours:.7g}", tolerance, VERDICTS[not close], *reasons)

    def statement(
        self,
        exhibit: str,
        claim: str,
        published: str,
        measure: float | None,
        *,
        ours: str,
        at_least: float = -math.inf,
        at_most: float = math.inf,
        note: str = "",
        cause: str = "",
    ) -> None:
        """A `measure` lies in its limits. `ours` describes it, with a `{}` field for its value."""
        limits = [f"at least {at_least:.6g}"] * math.isfinite(at_least) + [f"at most {at_most:.6g}"] * math.isfinite(
            at_most
        )
        if measure is None or is_missing(measure):
            self._add(exhibit, claim, published, "", " and ".join(limits), "not run", NOT_RUN)
            return
        holds, found = at_least <= measure <= at_most, ours.format(measure)
        reasons = (note,) if holds else (f"measured: {found}", cause, note)
        self._add(exhibit, claim, published, found, " and ".join(limits), VERDICTS[not holds], *reasons)

    def not_comparable(self, exhibit: str, claim: str, published: str, ours: str, reason: str) -> None:
        self._add(exhibit, claim, published, ours, "", "not comparable", reason)

    def only_if(self, comparable: bool, reason: str = "it pools problems that the paper does not have") -> "Claims":
        """These claims, or a stand-in that passes no verdict."""
        return self if comparable else Incomparable(self, reason)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(claim) for claim in self._claims.values()], columns=list(Claim.__annotations__))


class Incomparable(Claims):
    """Adds to other claims what was measured on a substitute for the paper's problem, with no verdict."""

    def __init__(self, claims: Claims, reason: str) -> None:
        self._claims, self.reason = claims._claims, reason

    def _add(self, exhibit: str, claim: str, published: str, ours: str, *_: str) -> None:  # type: ignore[override]
        super()._add(exhibit, claim, published, ours, "", "not comparable", self.reason)


def count_verdicts(claims: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((claims["verdict"] == verdict).sum()) for verdict in VERDICTS}
