"""The claims on convergence and memory. The notebook supplies every tolerance, and judges controls by the same code."""

from collections.abc import Mapping

import pandas as pd

from sdplite.moved import forwarder
from sdplite.repro.notebook.claims import Claims, is_missing
from sdplite.repro.papers.frank_wolfe_maxcut.readings import (
    RegularRuns,
    Runs,
    growth_exponent,
    local_slope,
    median,
    power_of,
)

__getattr__ = forwarder(__name__)  # for copies of the notebook of release 0.1

FIGURE_OF_DEGREE = {3: "figure-2", 5: "figure-4"}
LARGEST_PUBLISHED = 10**6
ON_OTHER_GRAPHS = "The graphs of this run are not all the paper's, so the measurement carries no verdict."


def _of_degree(runs: RegularRuns, degree: int) -> RegularRuns:
    return {key: record for key, record in runs.items() if key[0] == degree}


def rate(claims: Claims, gset: Runs, regular: RegularRuns, papers_graphs: bool, *, slopes: tuple[float, float]) -> str:
    """Returns the median slopes, in words."""
    families = [(claims.only_if(papers_graphs), "figure-1", "Gset", gset.values())]
    for degree, figure in FIGURE_OF_DEGREE.items():
        families.append((claims, figure, f"degree {degree}", _of_degree(regular, degree).values()))
    found = {family: median(map(local_slope, records)) for _, _, family, records in families}
    for own, figure, family, _ in families:
        own.statement(
            figure,
            f"{family}: the local rate is near 1/t²",
            "slope −2",
            found[family],
            ours="a median slope of {:.2f} over the last decade of the gap",
            at_least=slopes[0],
            at_most=slopes[1],
        )
    listed = ", ".join(f"{slope:.2f} ({family})" for family, slope in found.items() if not is_missing(slope))
    return f"The median slope over the last decade of the gap is {listed}, where the theory promises −1."


def step_rules(claims: Claims, searched: Runs, scheduled: Runs, *, factor: float) -> str:
    ratio = median(run["iteration"][-1] / max(searched[name]["iteration"][-1], 1) for name, run in scheduled.items())
    claims.statement(
        "figure-3",
        "line search and scheduled steps behave alike",
        "very similar",
        ratio,
        ours="{:.2f} times the line search's iterations, at the median",
        at_least=1 / factor,
        at_most=factor,
    )
    return f"The step 2/(t + 2) takes {ratio:.2f} times the line search's iterations, at the median."


def growth(claims: Claims, regular: RegularRuns, *, power: float, epsilon: float) -> str:
    powers = {degree: growth_exponent(_of_degree(regular, degree)) for degree in FIGURE_OF_DEGREE}
    for degree, figure in FIGURE_OF_DEGREE.items():
        claims.statement(
            figure,
            f"degree {degree}: the iterations grow mildly with n",
            "much more mildly than the theory's n¹",
            powers[degree],
            ours="like n to the power {:.2f}",
            at_most=power,
            cause="the growth flattens with n, so a run without the largest graphs overstates it",
        )
    final_gaps = [record["rfw_gap"][-1] for (_, size, _), record in regular.items() if size == LARGEST_PUBLISHED]
    claims.statement(
        "text",
        "the method solves instances with a million vertices",
        "yes",
        max(final_gaps, default=None),
        ours="every run ends at an RFWgap of at most {:.5f}",
        at_most=epsilon,
    )
    sizes = [size for _, size, _ in regular] or [0]
    listed = " and ".join(
        f"{found:.2f} at degree {degree}" for degree, found in powers.items() if not is_missing(found)
    )
    return (
        f"From {min(sizes):,} to {max(sizes):,} vertices the iterations grow like n to the power {listed}, "
        "where the theory allows 1."
    )


def linear_memory(claims: Claims, peaks: Mapping[int, float], *, power: float) -> str:
    """`peaks` has the most bytes that a run held, by its number of vertices."""
    found = power_of(list(peaks), list(peaks.values()))
    claim, ours = "the working memory is linear in n", "it grows like n to the power {:.2f}"
    claims.statement("text", claim, "O(n)", found, ours=ours, at_most=power)
    if is_missing(found):
        return ""
    return (
        f"From {min(peaks):,} to {max(peaks):,} vertices, the peak memory of a whole run grows like n to the power "
        f"{found:.2f}. The largest graph takes {peaks[max(peaks)] / max(peaks):.0f} bytes a vertex."
    )


def theorem_4_10(claims: Claims, errors: pd.DataFrame) -> str:
    """`errors` has the columns graph, seed, ε and "error / allowed": one row for each stop of each run."""
    worst = errors.groupby(["ε", "seed"])["error / allowed"].max()
    for epsilon, by_seed in worst.groupby("ε"):
        claims.statement(
            "text",
            f"Theorem 4.10 at ε = {epsilon}: the feasible matrix is within ε·tr C of the optimum",
            "yes",
            by_seed,
            ours="the largest error is {:.2f} of that",
            at_most=1,
        )
    return (
        f"Stopped by the theorem's rule, the feasible matrix has at most {worst.max():.2f} of the error that it "
        f"allows, on {', '.join(errors['graph'].unique())}."
    )


def shift(claims: Claims, plain: pd.Series, shifted: pd.Series, *, share: float) -> str:
    """`plain` and `shifted` hold each graph's steps to one error. A shift helps if it needs under `share` of them."""
    ratio = median(shifted / plain)
    claims.statement(
        "text",
        "shifting the diagonal does not help",
        "no improvement",
        ratio,
        ours="it takes {:.2f} times the steps to the same error (median)",
        at_least=share,
    )
    return f"With Theorem 4.9's shift, the same error takes {ratio:.2f} times the steps, at the median."
