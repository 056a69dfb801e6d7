"""Functions of release 0.1 that the DD/SDD notebook no longer calls. They serve copies of that release's notebook."""

from collections.abc import Mapping

import pandas as pd

from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.dd_sdd.steps import Sweep


def timings(sweep: Sweep, repeats: Mapping[tuple[str, int, int], Record]) -> pd.DataFrame:
    """For each cone and number of decrease steps: how often it was timed, and the median of its seconds."""
    rows = [
        {"cone": cone, "decrease_steps": count, "seconds": record["total_seconds"]}
        for (cone, count, *_), record in [*sweep.items(), *repeats.items()]
    ]
    return pd.DataFrame(rows).groupby(["cone", "decrease_steps"])["seconds"].agg(timings="size", seconds="median")


def claim_slower(claims: Claims, exhibit: str, claim: str, slow: pd.Series, fast: pd.Series, noise: float) -> None:
    """One row of `timings` takes longer than another. A single timing, or a ratio within `noise`, decides nothing."""
    ratio, count = slow["seconds"] / fast["seconds"], int(min(slow["timings"], fast["timings"]))
    clear = count == 1 or not 1 / (1 + noise) < ratio < 1 + noise
    claims.only_if(clear, f"the times are within {100 * noise:g} %, which is the clock's noise").statement(
        exhibit,
        claim,
        "yes",
        ratio if count > 1 else None,
        ours=f"{{:.2f}} times as long, by medians of {count} timings",
        at_least=1 + noise,
        cause="times depend on the implementation, and ours is not the authors'",
    )
