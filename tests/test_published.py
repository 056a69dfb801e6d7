"""The run in figures/paper is whole, and the README says what its tables say."""

import json
import re

import networkx as nx
import pandas as pd
import pytest
from exhibits import EXHIBITS
from scipy.stats import gmean
from sdplite import solve_maxcut
from sdplite.paths import ROOT
from sdplite.repro.notebook.tables import published

RUN = ROOT / "figures" / "paper"
EXTRAS = sorted(notebook.stem for notebook in (ROOT / "notebooks" / "extras").glob("*.ipynb"))
README = (ROOT / "README.md").read_text(encoding="utf-8")


def provenance(notebook):
    return json.loads((RUN / notebook / "provenance.json").read_text(encoding="utf-8"))


def benchmark(table):
    return pd.read_csv(RUN / "benchmark" / f"{table}.csv")


def section(title):
    return " ".join(README.split(f"\n## {title}\n")[1].split("\n## ")[0].split())


def rounded(number):
    """To two digits, as the README has it."""
    return f"{float(f'{number:.2g}'):,g}"


def span(numbers):
    return f"{rounded(min(numbers))} to {rounded(max(numbers))}"


def test_it_is_one_cold_run_of_one_commit_with_all_extras():
    commits = {provenance(notebook)["commit"] for notebook in (*EXHIBITS, "benchmark", "comparison")}
    assert len(commits) == 1
    assert re.fullmatch("[0-9a-f]{40}", commits.pop())
    for notebook in EXHIBITS:
        parameters = provenance(notebook)["parameters"]
        assert (parameters["profile"], parameters["fresh"]) == ("paper", True)
    for notebook in (*EXHIBITS, *EXTRAS):
        assert (RUN / notebook / "notebook.html").exists()
    assert sum(file.stat().st_size for file in RUN.rglob("*")) <= 25e6


@pytest.mark.parametrize("notebook", EXHIBITS)
def test_no_exhibit_is_missing_and_no_claim_was_cut(notebook):
    folder = RUN / notebook
    assert (len(list(folder.glob("table-*.csv"))), len(list(folder.glob("figure-*.png")))) == EXHIBITS[notebook]
    assert "not run" not in set(pd.read_csv(folder / "claims.csv")["verdict"])


def test_constraints_are_the_versions_that_ran():
    pinned = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    packages = provenance("dd_sdd")["packages"]
    assert {f"{name}=={version}" for name, version in packages.items() if name != "sdplite"} <= set(pinned)


def speed_phrases():
    on_gset, networks = benchmark("peers-seconds")["sdplite"], benchmark("networks")
    yield f"10⁻⁴ takes {span(1000 * on_gset)} ms"
    lead = gmean(networks["Mixing"] / networks["sdplite"])
    yield f"Over {len(networks)} graphs, that is {rounded(lead)} times faster"
    million = benchmark("scale").set_index("nodes").loc[10**6]
    yield f"take {rounded(million['seconds'])} s and {rounded(million['megabytes'] / 1000)} GB, to 10⁻³"

    short = benchmark("cuts-means").set_index("sweeps")["short, %"]
    yield f"by {short[60]:.1f} % on average, or by {short[4000]:.2f} % with `--anneal 4000`"

    solves = benchmark("lagrangian")
    solves = solves[solves["graph"].str.endswith("n = 10000, m = 50000")].set_index("problem")
    mixing, theta = (f"{rounded(row.seconds)} s to a gap of {100 * row.tol:g} %" for row in solves.itertuples())
    yield f"On 10,000 vertices and 50,000 edges, the mixing problem takes {mixing}, and theta {theta}"

    large = benchmark("large-means").query("scale == 1").set_index("family")
    four = large.loc[["completion", "rotations", "cut norm", "Max-3-cut"]]
    yield f"proved to 10⁻⁴ in {span(four['sdplite'])} s. That is {rounded(gmean(four['lead']))} times faster"
    yield f"they take {span(benchmark('huge')['seconds'][:4])} s, to 10⁻³"

    csdp = benchmark("sdplib-speeds").set_index("solver").loc["CSDP"]
    yield f"is {rounded(csdp['times slower'])} times faster than CSDP"
    yield f"the {csdp['compared on']:g} problems"

    yield f"take {rounded(sum(provenance(notebook)['seconds'] for notebook in EXHIBITS) / 60)} minutes"
    printed = published("homotopy-revised-table2")
    yield f"{rounded(printed.groupby(['graph', 'method', 'sigma'], dropna=False)['seconds'].max().sum() / 3600)} hours"


def test_every_speed_in_the_readme_comes_from_a_published_table():
    text = section("Speed")
    for phrase in speed_phrases():
        assert phrase in text
        text = text.replace(phrase, "")
    assert not re.findall(r"\d\S*", text)


# The README's words, then the start of the names of the findings behind them, and what those must have concluded.
STATEMENTS = {
    "homotopy_2022": [
        ("Its guarantees hold", "The guarantees", "holds"),
        ("after 1,000 and 10,000 iterations match ours", "Table 2 from 1,000", "holds"),
        ("a line search gains far less", "CG far behind LCG", "open"),
    ],
    "homotopy_revised": [
        ("Its guarantees hold", "The guarantees", "holds"),
        ("three settings that we inferred", "Table 2's homotopy|Table 2's CGAL up to", "unstated setting"),
        ("it beats CGAL", "LCG beats CGAL", "holds"),
        ("We do not know why", "CG far behind LCG", "open"),
    ],
    "dd_sdd": [
        ("It reaches the optimum", "Algorithm 3.1 reaches", "holds"),
        ("falls short after 60 steps", "Basis updates alone fall short", "holds"),
        ("depends on a setting that the paper leaves out", "Basis updates alone stall", "inconclusive"),
    ],
    "frank_wolfe_maxcut": [
        ("falls roughly like 1/t²", "The local rate", "holds"),
        ("Its memory is linear", "The memory", "holds"),
        ("far fewer steps than Shinde's method", "Frank-Wolfe needs far fewer", "holds"),
        ("fewer than CGAL", "Frank-Wolfe beats CGAL", "holds"),
        ("our counts for it differ from the paper's", "Shinde's columns", "open"),
    ],
}


@pytest.mark.parametrize("notebook", EXHIBITS)
def test_what_the_readme_says_of_a_paper_is_what_its_findings_conclude(notebook):
    row = next(line for line in README.splitlines() if f"(notebooks/{notebook}.ipynb)" in line)
    findings = pd.read_csv(RUN / notebook / "findings.csv")
    for words, names, conclusion in STATEMENTS[notebook]:
        assert words in row
        assert set(findings.loc[findings["finding"].str.match(names), "conclusion"]) == {conclusion}


def test_the_readmes_gaps_on_mixing_are_the_published_ones():
    summaries = pd.read_csv(RUN / "homotopy_revised" / "findings.csv").set_index("finding")["summary"]
    cgal, ours = re.search(
        r"(\d+ %) after a fair one, against LCG's (\d+ %)", summaries["LCG beats CGAL on mixing"]
    ).groups()
    assert f"a gap of {ours} against {cgal}" in README


def test_the_caption_of_the_readmes_picture_is_true():
    result = solve_maxcut(graph := nx.florentine_families_graph())
    caption = " ".join(README.split())
    assert f"these {len(graph)} dots" in caption
    assert f"has {result.cut_value:g} such lines" in caption
    assert result.upper <= float(re.search(r"none has more than ([\d.]+\d)", caption)[1]) < result.cut_value + 1
