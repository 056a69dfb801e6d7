"""Seeds, controls, times and inferred settings: how claims are judged, and what findings conclude from them."""

import itertools
import time

import numpy as np
import pandas as pd
import pytest
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding, errata_frame, findings_frame
from sdplite.repro.notebook.seeds import could_be_ours, each_within, seed_agreement
from sdplite.repro.notebook.timing import step_costs


def new_finding():
    finding = Finding(Claims(), "It is ahead", "table-1")
    finding.summarise(holds="Yes.", differs="No.")
    return finding


def ahead(claims, lead, **options):
    claims.statement("text", "ahead", "yes", lead, ours="by {:.1f}", at_least=1, **options)


def cells(*counts):
    return pd.DataFrame({seed: np.arange(10) < count for seed, count in enumerate(counts)})


def with_cells(*counts):
    finding = new_finding()
    ahead(finding, 0)
    finding.tally(cells(*counts))
    return finding


@pytest.mark.parametrize(
    "ours, verdict, seeds",
    [([7, 13], "reproduced", 2), ([8, 9.5], "reproduced", 2), ([7, np.nan, 8], "differs", 2), ([], "not run", 0)],
)
def test_a_printed_number_could_be_one_of_our_draws(ours, verdict, seeds):
    claims = Claims()
    claims.number("table-1", "value", 10, pd.Series(ours, dtype=float), rel=0.1)
    assert claims.frame()[["verdict", "seeds"]].values.tolist() == [[verdict, seeds]]


@pytest.mark.parametrize(
    "leads, options, conclusion",
    [
        ([2, 3], {}, "holds"),
        ([0, 0.5], {}, "open"),
        ([0.9, 2, 3], {}, "inconclusive"),
        ([0.9, 2, 3], {"one_draw": True}, "holds"),
    ],
)
def test_a_comparison_that_changes_sides_is_inconclusive(leads, options, conclusion):
    finding = new_finding()
    ahead(finding, leads, **options)
    assert finding.conclusion == conclusion and finding.summary
    assert f"{min(leads)} to {max(leads)} over {len(leads)} seeds" in finding.claims[0].ours


@pytest.mark.parametrize(
    "ratios, verdict", [([1.2, 3], "reproduced"), (1.05, "inconclusive"), (0.95, "inconclusive"), (0.8, "differs")]
)
def test_a_time_must_clear_the_noise(ratios, verdict):
    finding = new_finding()
    finding.time_ratio("text", "slower", "yes", ratios, at_least=1)
    assert finding.claims[0].verdict == verdict


@pytest.mark.parametrize(
    "lead, conclusion, fate",
    [
        (0, "holds", "fails"),
        (2, "inconclusive", "passes"),
        ([0, 2], "inconclusive", "passes"),
        (None, "holds", "was not"),
    ],
)
def test_a_control_that_passes_voids_the_finding(lead, conclusion, fate):
    finding = new_finding()
    ahead(finding, 3)
    ahead(finding.control("no steps"), lead)
    row = findings_frame([finding]).iloc[0]
    assert (row["conclusion"], row["claims"]) == (conclusion, 1)
    assert row["control"].startswith(f"no steps: {fate}")
    assert finding.frame()["ours"].tolist() == ["by 3.0"]


def test_cells_over_seeds():
    assert [with_cells(*counts).conclusion for counts in ((8, 9), (7, 9), (7, 7))] == ["holds", "inconclusive", "open"]


@pytest.mark.parametrize(
    "options, control, conclusion",
    [
        ({}, 0, "open"),
        ({"agreement": 0.7}, 6, "unstated setting"),
        ({"agreement": 0.7}, 7, "inconclusive"),
        ({"agreement": 0.7, "fitted": [0, 1]}, 0, "open"),
        ({"agreement": 0, "fitted": range(10)}, 0, "open"),
    ],
)
def test_an_unstated_setting_and_its_control_face_one_mark_on_held_out_cells(options, control, conclusion):
    finding = with_cells(2)
    finding.vary("another repair", cells(7, 7), **options)
    finding.control("no steps").tally(cells(control))
    assert finding.conclusion == conclusion and "another repair" in finding.summary


def test_seeds_beside_a_printed_table():
    ours = pd.DataFrame({0: [1, 1, 1, np.nan], 1: [1.2, 9, 1, np.nan]})
    printed = pd.Series([1, 5, 5, 5.0])

    def close(ours, theirs):
        return (ours - theirs).abs() < 0.5

    assert each_within(ours, printed, close).dropna().sum().tolist() == [1, 1]
    assert could_be_ours(ours, printed, close).dropna().tolist() == [True, True, False]
    assert seed_agreement(ours, close) == pytest.approx(2 / 3)


def test_a_fitted_number_gets_no_verdict():
    finding = new_finding()
    for name in ("fitted", "held out"):
        finding.inferred("12 steps", fitted=name == "fitted").number("table-1", name, 1, 1)
    assert [claim.verdict for claim in finding.claims] == ["not comparable", "reproduced"]
    assert all("inferred: 12 steps" in claim.reason for claim in finding.claims)


def test_an_erratum_that_computation_refutes_is_not_listed():
    finding = new_finding()
    for place, ours in (("(1)", 1), ("(2)", 2)):
        finding.number("erratum", place, 1, ours, place=place)
    for place in ("(1)", "(2)", "(3)"):
        finding.erratum(place, printed="min", corrected="max", consequence="none")
    assert errata_frame([finding])[["place", "checked_by"]].values.tolist() == [
        ["(2)", "computation"],
        ["(3)", "reading"],
    ]


def test_a_busy_spell_does_not_move_the_cost_of_a_step(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    def run(cost):
        for step in itertools.count():
            clock[0] += 100 * cost if 40 <= step < 70 else cost
            yield

    assert step_costs({"cheap": run(1), "dear": run(3)}) == {"cheap": 1, "dear": 3}
