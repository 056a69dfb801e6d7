"""The claims on Tables 1 and 2. The notebook supplies every tolerance, and judges controls by the same code.

`tables` and `counts` are lists with a frame for each seed, and each frame has a row for each graph.
"""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from sdplite.moved import forwarder
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.frank_wolfe_maxcut.groups import PLANAR, TORI, complete_means

__getattr__ = forwarder(__name__)  # for copies of the notebook of release 0.1

NO_WHOLE_GROUP = "Table 1 averages over groups of graphs, and this run has none in full that can be judged."


def _means(tables: Sequence[pd.DataFrame], printed: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each group of Table 1, and a column for each seed."""
    return pd.concat([complete_means(table[["graph", column]], printed) for table in tables], axis=1)


def _tally_claims(finding: Finding) -> None:
    verdicts = pd.Series({claim.claim: claim.verdict for claim in finding.claims})
    finding.tally(verdicts.map({"reproduced": True, "differs": False}))


def _ratios(means: pd.DataFrame, published: pd.Series) -> str:
    ratios = means.median(axis=1) / published
    return f"{ratios.min():.2f} to {ratios.max():.2f}"


def columns(
    finding: Finding,
    tables: Sequence[pd.DataFrame],
    printed: pd.DataFrame,
    method: str,
    *,
    inferred: str,
    fitted: Collection[str],
    rel: float,
    rounding: float,
) -> str:
    """A method's two columns of Table 1. What is `inferred` was `fitted` to those groups, which get no verdict."""
    theirs, ratios = printed.set_index("graphs"), []
    for column, plus in ((f"{method}_iterations", 0), (f"{method}_error", rounding)):
        means = _means(tables, printed, column)
        for group, ours in means.iterrows():
            claims = finding.inferred(inferred, fitted=group in fitted)
            claims.number("table-1", f"{group}: {column}", theirs.at[group, column], ours, rel=rel, plus=plus)
        ratios.append(_ratios(means[~means.index.isin(fitted)], theirs[column]))
    _tally_claims(finding)
    return "On the groups that nothing was fitted to, our counts are {} times the paper's, and our errors {}.".format(
        *ratios
    )


def steps_to_errors(
    finding: Finding, tables: Sequence[pd.DataFrame], printed: pd.DataFrame, column: str, *, rel: float, note: str
) -> str:
    """This column has the steps to each graph's published error. Returns their range, over the paper's counts."""
    means, theirs = _means(tables, printed, column), printed.set_index("graphs")["fw_iterations"]
    for group, ours in means.iterrows():
        claim = f"{group}: Frank-Wolfe's steps to each graph's published error"
        finding.number("table-1", claim, theirs[group], ours, rel=rel, note=note)
    _tally_claims(finding)
    return _ratios(means, theirs)


def vary_steps(finding: Finding, table: pd.DataFrame, printed: pd.DataFrame, column: str, *, rel: float) -> str:
    """The same for another setting, which names the column."""
    means, theirs = _means([table], printed, column), printed.set_index("graphs")["fw_iterations"]
    cells = pd.Series([claim.claim for claim in finding.claims], index=theirs.index)
    within = ((means[column] / theirs).dropna() - 1).abs() <= rel
    finding.vary(column, within.rename(cells))
    return _ratios(means, theirs)


def _papers_rows(counts: Sequence[pd.DataFrame], printed: pd.DataFrame) -> list[pd.DataFrame]:
    return [frame[frame["graph"].isin(printed["graph"])].set_index("graph") for frame in counts]


def ahead_of_shinde(claims: Claims, counts: Sequence[pd.DataFrame], printed: pd.DataFrame, *, factor: float) -> str:
    """`counts` have Frank-Wolfe's steps to the better baseline's error. Only the graphs of Table 2 are judged."""
    ours = _papers_rows(counts, printed)
    published = printed.set_index("graph").loc[ours[0].index, "shinde_iterations"]
    leads = {}
    for whose, shinde, own in (
        ("our runs", ours[0]["shinde_iterations"].dropna(), claims.inferred("Shinde's settings")),
        ("the published counts", published, claims),
    ):
        leads[whose] = pd.Series([(shinde / frame["fw_steps_to_it"]).min() for frame in ours])
        own.statement(
            "text",
            f"fewer iterations than Shinde's method everywhere, against {whose} of it",
            "significantly",
            leads[whose],
            ours=f"at least {{:.0f}} times fewer, on {len(shinde)} of the graphs",
            at_least=factor,
        )
    listed = ", and ".join(f"{lead.min():.0f} by {whose}" for whose, lead in leads.items() if lead.notna().any())
    return f"To the same error, Shinde's method takes more steps on each graph by a factor of at least {listed}."


def against_cgal(
    claims: Claims, counts: Sequence[pd.DataFrame], groups: Mapping[str, str], printed: pd.DataFrame
) -> str:
    leads = pd.concat(
        [frame["cgal_iterations"] / frame["fw_steps_to_it"] for frame in _papers_rows(counts, printed)], axis=1
    )
    group, claims = leads.index.map(groups), claims.inferred("CGAL's stopping tolerance")
    planar, tori = leads[group.isin(PLANAR)].min(), leads[group.isin(TORI)].max()
    ours = "CGAL needs at least {:.1f} times the iterations"
    claims.statement("text", "ahead of CGAL where degrees are skewed", "yes", planar, ours=ours, at_least=1)
    ours = "CGAL needs at most {:.2f} times the iterations"
    claims.statement("text", "behind CGAL on tori", "yes", tori, ours=ours, at_most=1)
    found = [f"at least {planar.min():.1f} times Frank-Wolfe's steps on the planar graphs"] if planar.any() else []
    found += [f"at most {tori.max():.2f} times Frank-Wolfe's steps on the tori"] if tori.any() else []
    return f"CGAL takes {', and '.join(found)}. Its error is that of an infeasible point." if found else ""
