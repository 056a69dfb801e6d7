"""The Frank-Wolfe paper's readings and findings, on traces whose answers are known in closed form."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sdplite.problems.graph import Graph
from sdplite.repro import frank_wolfe_traces
from sdplite.repro.adapters import frank_wolfe as released
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.notebook.tables import published
from sdplite.repro.papers.frank_wolfe_maxcut import (
    convergence_claims,
    errata,
    exhibits,
    guarantees,
    readings,
    table_claims,
)
from sdplite.repro.papers.frank_wolfe_maxcut.groups import complete_means, group_of

TABLE_1, TABLE_2 = published("frank-wolfe-table1"), published("frank-wolfe-table2")
GROUPS = {name: group_of(name, TABLE_1) for name in TABLE_2["graph"]}


def trace(power=2.0, steps=1000, scale=1.0):
    """A run on a problem of optimum 1, whose gap and error are both (t/scale)^−power, and at most 1."""
    iteration = np.arange(steps + 1)
    error = np.maximum(iteration / scale, 1) ** -power
    return {"iteration": iteration, "rfw_gap": error, "value": (1 - error) ** 2}


def findings_of(judge, *arguments, **tolerances):
    claims, findings = Claims(), []

    def finding(name, evidence):
        findings.append(Finding(claims, name, evidence))
        return findings[-1]

    judge(SimpleNamespace(finding=finding), *arguments, **tolerances)
    assert all(each.summary for each in findings)
    return findings


def conclusions_of(judge, *arguments, **tolerances):
    return [finding.conclusion for finding in findings_of(judge, *arguments, **tolerances)]


def test_the_slope_ignores_early_steps_and_negative_gaps():
    record = trace(1.5, scale=20)
    record["rfw_gap"][[3, 900]] = -1e-9
    assert readings.local_slope(record) == pytest.approx(-1.5, abs=1e-3)


def test_the_end_slope_sees_a_bend():
    record = trace(3, steps=400)
    record["rfw_gap"][100:] = 1e-6 * 100 / record["iteration"][100:]
    assert readings.local_slope(record, 0.5) == pytest.approx(-1)
    assert readings.local_slope(record) < -1.05


def test_errors_are_read_on_the_square_root_scale():
    assert readings.steps_to_error(trace(), 1, 0.0101) == 10
    assert readings.steps_to_error(trace(), 1, 1e-9) == np.inf
    assert readings.at_gap(trace(), 1, 0.0101) == pytest.approx((10, 0.01))


def test_table_1_has_table_2s_mean_counts_but_for_one_cell():
    counts = ["cgal_iterations", "shinde_iterations", "fw_iterations"]
    apart = (complete_means(TABLE_2, TABLE_1)[counts] - TABLE_1.set_index("graphs")[counts]).stack()
    assert apart[apart.abs() > 0.005].to_dict() == {("G14 TO G17", "cgal_iterations"): pytest.approx(0.6)}


@pytest.mark.parametrize(("power", "conclusion"), [(2, "holds"), (1, "open")])
def test_the_rate_is_judged_by_the_slope(power, conclusion):
    gset, regular = {"G1": trace(power)}, {(degree, 1000, 0): trace(power) for degree in (3, 5)}
    assert conclusions_of(released.judge_rate, gset, regular, True, slopes=(-2.5, -1.5)) == [conclusion]


def test_a_users_graph_passes_no_verdict_on_the_rate():
    found = conclusions_of(released.judge_rate, {"mine": trace(1)}, {}, False, slopes=(-2.5, -1.5))
    assert found == ["not comparable"]


@pytest.mark.parametrize(
    ("power", "epsilon", "conclusion"), [(0.1, 0.01, "holds"), (0.5, 0.01, "open"), (0, 0, "open")]
)
def test_growth_is_judged_by_its_power_and_the_final_gap(power, epsilon, conclusion):
    runs = {(degree, n, 0): trace(steps=round(10 * n**power)) for degree in (3, 5) for n in (10**3, 10**6)}
    assert conclusions_of(released.judge_growth, runs, power=0.25, epsilon=epsilon) == [conclusion]


@pytest.mark.parametrize(
    ("judged", "other", "conclusion"), [(1, 2, "holds"), (2, 1, "unstated setting"), (2, 0.5, "open")]
)
def test_steps_to_the_published_errors_are_judged_on_the_first_variant(judged, other, conclusion):
    def slower_by(factor):
        rows = TABLE_2.itertuples()
        return {row.graph: trace(scale=factor * row.fw_iterations * row.fw_error**0.5) for row in rows}

    variants = {"judged": slower_by(judged), "other": slower_by(other)}
    steps = exhibits.steps_to_published_errors(variants, dict.fromkeys(GROUPS, 1.0), TABLE_2)
    assert conclusions_of(released.judge_steps_to_errors, steps, TABLE_1, rel=0.3) == [conclusion]


@pytest.mark.parametrize(
    ("table", "conclusion"),
    [
        (TABLE_2, "holds"),
        (TABLE_2.assign(cgal_iterations=2 * TABLE_2["cgal_iterations"]), "open"),
        (TABLE_2.head(4), "not comparable"),
    ],
)
def test_cgal_is_judged_on_whole_groups(table, conclusion):
    assert conclusions_of(released.judge_cgal, table, TABLE_1, rel=0.3, rounding=5e-4) == [conclusion]


def test_fitted_columns_get_no_verdict_even_if_they_match():
    assert conclusions_of(released.set_aside_fitted_columns, TABLE_2, TABLE_1) == ["not comparable"] * 2


@pytest.mark.parametrize(("steps", "conclusion"), [(TABLE_2["fw_iterations"], "holds"), (100, "open"), (1000, "open")])
def test_the_ranking_can_fail_either_way(steps, conclusion):
    counts = TABLE_2.assign(fw_steps_to_it=steps)
    assert conclusions_of(released.judge_ranking, counts, GROUPS, TABLE_2, factor=10) == [conclusion]


@pytest.mark.parametrize(("shifted", "conclusion"), [(300, "holds"), (50, "open")])
def test_a_shift_that_helped_would_be_reported(shifted, conclusion):
    found = conclusions_of(released.judge_shift, pd.Series([100]), pd.Series([shifted]), True, share=0.9)
    assert found == [conclusion]


@pytest.mark.parametrize(("dual", "conclusion"), [([1, 1, 1, 1], "paper error"), ([0.5, 1.5, 0.5, 1.5], "open")])
def test_the_proof_of_lemma_4_4_is_blamed_only_at_an_optimal_dual_point(dual, conclusion):
    """Every edge of a square can be cut, so F = 4, and by symmetry the optimal z is 1."""
    cost = nx.laplacian_matrix(nx.cycle_graph(4)).toarray() / 4
    assert conclusions_of(errata.judge_proof_of_lemma_4_4, cost, np.array(dual), rel=1e-3) == [conclusion]


def test_the_released_notebooks_helpers_still_answer():
    claims = Claims()
    with pytest.warns(DeprecationWarning, match="has moved to"):
        frank_wolfe_traces.errata(claims, trace())
        reason = frank_wolfe_traces.later_stop({"G1": trace()}, {"G1": 1.0}, GROUPS, "G1 TO G5", 0.0101)
    assert claims.frame()["verdict"].tolist() == ["reproduced", "differs"]
    assert reason.endswith("after 10 iterations")


def finding():
    return Finding(Claims(), "a finding", "")


@pytest.mark.parametrize(
    ("doubled", "conclusion"), [(["G14 TO G17", "G43 TO G47"], "holds"), (["G22 TO G26", "G51 TO G54"], "open")]
)
def test_a_baseline_is_judged_only_where_nothing_was_fitted(doubled, conclusion):
    own, fitted = finding(), ["G1 TO G5", "G14 TO G17", "G43 TO G47", "G48 TO G50"]
    table = TABLE_2.assign(
        cgal_iterations=TABLE_2["cgal_iterations"] * (1 + TABLE_2["graph"].map(GROUPS).isin(doubled))
    )
    table_claims.columns(own, [table], TABLE_1, "cgal", inferred="a guess", fitted=fitted, rel=0.3, rounding=5e-4)
    assert own.conclusion == conclusion
    assert [claim.verdict for claim in own.claims].count("not comparable") == 8


@pytest.mark.parametrize(("factors", "conclusion"), [((0.5, 2), "holds"), ((1.5, 2), "open")])
def test_the_papers_steps_need_only_lie_in_the_range_of_our_seeds(factors, conclusion):
    own, tables = finding(), [TABLE_2.assign(steps=factor * TABLE_2["fw_iterations"]) for factor in factors]
    table_claims.steps_to_errors(own, tables, TABLE_1, "steps", rel=0.3, note="")
    assert own.conclusion == conclusion


def test_a_ranking_that_changes_with_the_seed_is_inconclusive():
    own, counts = finding(), [TABLE_2.assign(fw_steps_to_it=steps) for steps in (TABLE_2["fw_iterations"], 100)]
    table_claims.against_cgal(own, counts, GROUPS, TABLE_2)
    assert own.conclusion == "inconclusive"


def test_an_absolute_gap_makes_large_graphs_take_longer():
    """Equal runs with RFWgap = 1/t² and f = √n reach one absolute gap after a number of steps like n^¼."""
    runs = {(3, n, 0): trace() | {"value": np.full(1001, n)} for n in (10**2, 10**6)}
    assert readings.growth_exponent(runs) == pytest.approx(0)
    assert readings.growth_exponent(readings.at_equal_absolute_gap(runs)) == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize(("keep_matrix", "conclusion"), [(False, "holds"), (True, "open")])
def test_the_traced_memory_sees_a_stored_matrix(keep_matrix, conclusion):
    own, peaks = finding(), {n: guarantees.peak_memory(n, 3, 0.1, 0, keep_matrix)["bytes"] for n in (200, 600)}
    convergence_claims.linear_memory(own, peaks, power=1.1)
    assert own.conclusion == conclusion
    assert (peaks[600] >= 8 * 600**2) == keep_matrix


@pytest.mark.parametrize(("stop", "conclusion"), [(0.02, "holds"), (1.0, "open")])
def test_theorem_4_10_on_a_ring_whose_optimum_is_known(stop, conclusion):
    ring = Graph.from_edges(31, np.arange(31), (np.arange(31) + 1) % 31, np.full(31, 6.0))
    optimum, run = 6 * 31 * (1 + np.cos(np.pi / 31)) / 2, guarantees.theorem_run(ring, [0.02, 1.0], 0)
    assert run["trace"] == pytest.approx(6 * 31 / 2)
    assert (run["feasible_value"] <= optimum).all()
    own, errors = finding(), guarantees.theorem_errors({("ring", 0): run}, {"ring": {"upper": optimum}}, {stop: 0.02})
    convergence_claims.theorem_4_10(own, errors)
    assert own.conclusion == conclusion
