"""Claims that both versions of the paper make. The notebooks supply the tolerances."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sdplite.problems.graph import Graph
from sdplite.problems.mixing import Mixing
from sdplite.repro.engine.jobs import Record
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.homotopy.exhibits import first_reaching
from sdplite.solvers.mixing import solve_mixing

ROUNDING = 1e-6  # of a step's gain, which is a small difference of potentials


def _misplaced(printed: float, ours: pd.DataFrame, rel: float) -> str:
    distance = (ours["reference_value"] / printed - 1).abs()
    return f"the printed value is the optimum of {distance.idxmin()}" if distance.min() <= rel else ""


def optima(claims: Claims, table: pd.DataFrame, printed: pd.DataFrame, costs: Mapping[str, float], rel: float) -> None:
    """Table 1: the value that the paper measures each graph's gaps against. `costs` has each graph's tr C.

    The paper repairs an answer X with the least eigenvalue −1 to (X + I)/2, which is worth (⟨C, X⟩ + tr C)/2.
    """
    ours = table.set_index("graph")
    for row in printed.itertuples():
        if np.isnan(row.feasible_value):
            claims.number(
                "table-1",
                f"{row.graph}: the optimum",
                row.reference_value,
                ours["reference_value"].get(row.graph),
                rel=rel,
                cause=_misplaced(row.reference_value, ours, rel),
                place="Table 1, against a proved interval",
            )
            continue
        repaired = (row.reference_value + costs.get(row.graph, np.nan)) / 2
        misprinted = abs(repaired / row.feasible_value - 1) > rel
        claims.number(
            "table-1",
            f"{row.graph}: the value of SDPT3's answer after repair",
            row.feasible_value,
            ours["value_with_unit_diagonal"].get(row.graph),
            rel=rel,
            note="ours is the optimum for diag X = 1; that the repair leaves a unit diagonal is inferred",
            cause=f"the paper's own repair of its SDPT3 value {row.reference_value:.7g} gives {repaired:.7g}",
            place="Table 1, against the repair that the text states" if misprinted else "",
        )
    sized = table.dropna(subset="published_edges")
    wrong = sized.loc[sized["edges"] != sized["published_edges"], "graph"]
    claims.statement(
        "table-1",
        "the graphs' numbers of edges",
        "as printed",
        len(wrong) if len(sized) else None,
        ours="{} of them are not Gset's",
        at_most=0,
        cause=f"they are those of {', '.join(wrong)}",
        place="Table 1, against Gset",
    )


def mixing_optima(claims: Claims, table: pd.DataFrame, printed: pd.DataFrame) -> None:
    ours = table.set_index("dataset")["reference_value"]
    for row in printed.itertuples():
        found = f"{ours[row.dataset]:.2f}" if row.dataset in ours else ""
        reason = "the paper's random graph is not published; ours is another of the same size"
        claims.not_comparable(
            "table-3", f"dataset {row.dataset}: the optimum", f"{row.reference_value:g}", found, reason
        )


def gap_ratios(frame: pd.DataFrame, iteration: int) -> pd.Series:
    """CG's gap over LCG's, for each problem and setting."""
    gaps = frame[frame["iteration"] == iteration].pivot_table("gap", ["problem", "eta0", "sigma"], "method")
    return (gaps["CG"] / gaps["LCG"]).dropna() if len(gaps) else pd.Series(dtype=float)


def lags(frame: pd.DataFrame, iteration: int) -> pd.Series:
    """For each problem, CG's iterations to the gap that LCG has at this one, as a multiple of it. Both at their best.

    Where CG never gets there, its last iteration stands in, so the lag is at least as large as reported.
    """
    found = {}
    for problem, runs in frame.groupby("problem"):
        cg, lcg = runs[runs["method"] == "CG"], runs[(runs["method"] == "LCG") & (runs["iteration"] == iteration)]
        if len(lcg):
            found[problem] = min(first_reaching(cg, lcg["gap"].min(), "iteration"), cg["iteration"].max()) / iteration
    return pd.Series(found, dtype=float)


def line_search_far_ahead(claims: Claims, mixing: pd.DataFrame, iteration: int, factor: float) -> None:
    """Runs that are too short to show a lag of `factor` pass no verdict, unless CG caught up before their end."""
    lag = lags(mixing, iteration).median()
    longest_visible_lag = mixing.loc[mixing["method"] == "CG", "iteration"].max() / iteration
    claims.statement(
        "text",
        f"mixing: LCG beats CG by orders of magnitude, from LCG's iteration {iteration:,}",
        "orders of magnitude",
        None if longest_visible_lag <= lag < factor else lag,
        ours="CG needs {:.2f} times as many iterations for the same gap (median of the datasets)",
        at_least=factor,
        note="on other random graphs of the same sizes",
    )


def time_ratios(traces: pd.DataFrame, method: str, rival: str) -> pd.Series:
    """For each problem, a method's seconds over its rival's, to the least gap that both reach. Both at their best."""
    found = {}
    for problem, runs in traces.groupby("problem"):
        own, other = (runs[runs["method"] == name] for name in (method, rival))
        gap = max(own["gap"].min(), other["gap"].min())
        found[problem] = np.divide(first_reaching(own, gap, "seconds"), first_reaching(other, gap, "seconds"))
    return pd.Series(found, dtype=float)


def line_search_quicker(claims: Claims, mixing: pd.DataFrame) -> None:
    claims.time_ratio(
        "text",
        "mixing: LCG is ahead of CG in time",
        "yes",
        time_ratios(mixing, "CG", "LCG"),
        ours="CG takes {:.2f} times as long for the same gap",
        at_least=1,
        note="one timing for each dataset",
    )


def feasibility(claims: Claims, *batches: Mapping[Any, Record]) -> None:
    records = [record for batch in batches for record in batch.values()]
    claims.statement(
        "text",
        "every iterate is strictly feasible",
        "always",
        sum(not record["feasible"] for record in records),
        ours=f"a slack reached 0 in {{}} of {len(records)} grids",
        at_most=0,
    )


def examples(claims: Claims, records: Mapping[str, Record], rel: float) -> pd.DataFrame:
    for name, found in records.items():
        error = abs(found["value"] / found["check"] - 1) if found["feasible"] else np.inf
        claims.statement(
            "text",
            f"the template covers the example: {name}",
            "formulated, not run",
            100 * error,
            ours=f"a feasible point {{:.2f}} % from the optimum ({found['checked_by']})",
            at_most=100 * rel,
            note="in our formulation, on an instance of our own",
            cause="the run ended at its limit of steps",
        )
    columns = ["steps", "value", "bound", "check", "checked_by", "feasible"]
    return pd.DataFrame(
        {"example": name} | {column: found[column] for column in columns} for name, found in records.items()
    )


def unmoved(records: Mapping[Any, Record]) -> dict[Any, Record]:
    """What the examples' runs would have recorded with no steps at all."""
    return {
        key: found | {name: found[f"first_{name}"] for name in ("value", "error") if name in found}
        for key, found in records.items()
    }


def inner_loops(claims: Claims, records: Mapping[tuple[str, int], Record], bound: str) -> None:
    """Records of `inner_loop`, keyed by (example, seed). `bound` names the place of the descent bound."""
    claims.statement(
        "text",
        f"each step of CG lowers the potential by what {bound} promises",
        "at least that",
        min(found["decrease"] for found in records.values()),
        ours=f"at least {{:.3f}} times that, in {sum(found['steps'] for found in records.values()):,} steps",
        at_least=1 - ROUNDING,
        note=f"no round takes over {100 * max(found['longest'] for found in records.values()):.2g} % of its bound",
    )


def guarantees(claims: Claims, records: Mapping[tuple[Any, ...], Record]) -> pd.DataFrame:
    """Records keyed by (theorem, setting, ε/Ω) and then their instance. Returns the worst instance's of each.

    The bound on the steps is too loose to fail, so it is only shown.
    """
    table = pd.DataFrame(
        {"theorem": theorem, "epsilon": share, "error": found["error"], "steps": found["steps"]}
        | {"bound": 384 * found["nu"] / (setting.oracle.delta**2 * share**2 * (1 - setting.sigma**2))}
        for (theorem, setting, share, *_), found in records.items()
    )
    for theorem, rows in table.groupby("theorem", sort=False):
        claims.statement(
            "text",
            f"{theorem}: the last round ends within ε",
            "error ≤ ε",
            (rows["error"] / rows["epsilon"]).max(),
            ours="the error is at most {:.2f} ε",
            at_most=1,
        )
    return table.groupby(["theorem", "epsilon"], sort=False, as_index=False).max()


def mixing_direction(claims: Claims, place: str) -> None:
    """Both versions print min for max. The objective is a variance, so its minimum is at X = 0."""
    path = Graph.from_edges(3, np.array([0, 1]), np.array([1, 2]))
    claims.number(
        "erratum",
        "the mixing problem's final form, a minimum, has the optimum of the problem for the rates",
        Mixing(path).value(np.zeros((3, 3))),
        solve_mixing(path).lower,
        plus=1e-4,
        cause="these are the two optima on a path of three vertices; it should read max",
        place=place,
    )
