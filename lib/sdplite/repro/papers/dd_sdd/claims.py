"""The claims on the paper's runs. The notebook supplies every tolerance, and judges each control by the same code."""

import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from sdplite.moved import forwarder
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.tables import published
from sdplite.repro.papers.dd_sdd.steps import centering_steps_per_phase, compare_cones, stagnation, until

__getattr__ = forwarder(__name__)  # for copies of the notebook of release 0.1

STAND_IN = "SDPLIB is not at hand; ours is a generated stand-in"

Pair = tuple[Record, Record]  # the run that a claim is about, and the one that it is compared with


def sdplib_rows() -> pd.DataFrame:
    """The rows of the published Table 1 whose problems anyone can have, by problem."""
    printed = published("dd-sdd-table1").set_index("problem")
    return printed[~printed.index.str.startswith("RandomSDP")]


def papers_own(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a table by problem that are the paper's own instances."""
    return table[table.index.isin(sdplib_rows().index)]


def claims_on(name: str, table: pd.DataFrame, claims: Claims) -> Claims:
    """Where claims about the paper's problem of this name go: they get no verdict if `table` has its stand-in."""
    return claims.only_if(f"like {name}" not in table.index, STAND_IN)


def note_other_problems(claims: Claims, table: pd.DataFrame) -> None:
    """Algorithm 3.1 on each problem in our Table 1 that is not one of the paper's own instances."""
    printed = published("dd-sdd-table1").set_index("problem")["proposed_value"]
    for name, row in table.drop(sdplib_rows().index, errors="ignore").iterrows():
        error = row["proposed_value"] - row["optimum_lower"]
        ours = f"{row['proposed_value']:.7g}, {row['status']}"
        if math.isfinite(error):
            ours += f", at most {error:.2g} above the optimum"
        if name in printed.index:
            theirs, reason = f"{printed[name]:.7g}", "the paper's random problem is not published; ours has its size"
        else:
            theirs, reason = "", "the paper does not have this problem"
        claims.not_comparable("table-1", f"{name}: Algorithm 3.1 on another problem", theirs, ours, reason)


def note_basis_updates(claims: Claims, table: pd.DataFrame) -> None:
    """IBU's value on each of the paper's problems, beside ours if we ran it."""
    reason = "our ridge is inferred from these values, and our rule for stopping decides where IBU ends"
    for row in published("dd-sdd-table1").itertuples():
        ours = f"{table.loc[row.problem, 'ibu_value']:.7g}" if row.problem in table.index else ""
        claims.not_comparable("table-1", f"{row.problem}: the value of IBU", f"{row.ibu_value:.7g}", ours, reason)


def exchanged(pairs: Iterable[Pair]) -> list[Pair]:
    return [(second, first) for first, second in pairs]


def dd_gains_less(claims: Claims, cones: Iterable[Pair], optimum: Record, *, factor: float) -> None:
    """`cones` has a run of DD and one of SDD for each way to take decrease steps."""
    claims.statement(
        "figure-3",
        "DD gains less in a phase than SDD",
        "yes",
        [compare_cones(dd, sdd, optimum)["error_ratio"] for dd, sdd in cones],
        ours="{:.2f} times SDD's error after equally many phases",
        at_least=factor,
        over="settings",
    )


def dd_needs_more_phases(claims: Claims, cones: Iterable[Pair], optimum: Record, *, errors: Sequence[float]) -> None:
    extra = [(until(dd, optimum, error) - until(sdd, optimum, error))["phase"] for dd, sdd in cones for error in errors]
    claim = "DD needs more phases than SDD"
    claims.statement("figure-3", claim, "yes", extra, ours="{:g} more", at_least=1, over="settings")


def dd_centres_sooner(claims: Claims, cones: Iterable[Pair], optimum: Record, *, noise: float) -> None:
    counts = [compare_cones(dd, sdd, optimum) for dd, sdd in cones]
    claims.statement(
        "figure-3",
        "DD has shorter centering phases than SDD",
        "yes",
        [each["dd_centering"] / each["sdd_centering"] for each in counts],
        ours="{:.2f} times SDD's centering steps",
        at_most=1,
        over="settings",
        noise=noise,
        note="counted in steps, since seconds depend on the implementation",
    )


def fewer_and_longer_phases(claims: Claims, ten: Record, one: Record, *, factor: float) -> None:
    """`ten` and `one` are the runs with so many decrease steps in a phase."""
    fewer, longer = one["phases"] - ten["phases"], centering_steps_per_phase(ten) / centering_steps_per_phase(one)
    claim, ours = "ten decrease steps gain more in a phase", "{:.0f} fewer phases to the same accuracy"
    claims.statement("figure-3", claim, "yes", fewer, ours=ours, at_least=1)
    claim, ours = "ten decrease steps make centering phases longer", "{:.1f} times as many steps per phase"
    claims.statement("figure-3", claim, "yes", longer, ours=ours, at_least=factor)


def takes_longer(
    claims: Claims, claim: str, timings: Iterable[Pair], optimum: Record, *, errors: Sequence[float]
) -> list[float]:
    """The first run of a pair takes longer to each of these errors, in each timing. Returns the ratios."""
    ratios = [
        (until(slow, optimum, error) / until(fast, optimum, error))["seconds"]
        for slow, fast in timings
        for error in errors
    ]
    note = f"to errors of {' and '.join(map(str, errors))}"
    claims.time_ratio("figure-4", claim, "yes", ratios, at_least=1, note=note)
    return ratios


def reaches_optimum(
    claims: Claims, table: pd.DataFrame, column: str, *, vouched: float, rounding: float, note: str
) -> float:
    """The values in this column of Table 1 are the paper's, and near the optima. Returns the largest error."""
    for name, theirs in sdplib_rows()["proposed_value"].items():
        claim, value = f"{name}: the value of Algorithm 3.1", table[column].get(name)
        claims_on(name, table, claims).number("table-1", claim, theirs, value, plus=vouched + rounding, note=note)
    own = papers_own(table)
    worst = (own[column] - own["optimum_lower"]).max()
    claim = "Algorithm 3.1 reaches the optimum on the paper's SDPLIB problems"
    ours = f"an error of at most {{:.1e}} on {len(own)} of them"
    claims.statement("table-1", claim, f"within {vouched:g}", worst, ours=ours, at_most=vouched, note=note)
    return worst


def falls_short(claims: Claims, errors: Mapping[str, Sequence[float]], *, vouched: float) -> None:
    """`errors` has IBU's error on each problem that ran, for each way to factor its iterates."""
    for name in sdplib_rows().index:
        claim, ours = f"{name}: IBU falls short of the optimum", "an error of {:.3g}"
        published = f"by more than {vouched:g}"
        claims.statement("table-1", claim, published, errors.get(name), ours=ours, at_least=vouched, over="settings")


def stalls(claims: Claims, runs: Iterable[Record], optimum: Record, *, vouched: float, late_gain: float) -> None:
    """`runs` are long ones on theta1, one for each way to factor the iterates."""
    ends = pd.DataFrame(stagnation(record, optimum) for record in runs)
    claim, ours = "IBU ends short of the optimum on theta1", "an error of {:.3g}"
    claims.statement("text", claim, "yes", ends["error"], ours=ours, at_least=vouched, over="settings")
    claim, ours = "IBU stagnates on theta1", "the second half of the steps removes {:.2g} % of the error"
    claims.statement("text", claim, "yes", ends["late_gain"], ours=ours, at_most=late_gain, over="settings")
