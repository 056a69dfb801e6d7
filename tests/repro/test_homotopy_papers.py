"""How the homotopy notebooks judge the papers' cells."""

import itertools

import numpy as np
import pandas as pd
import pytest
from sdplite.datasets.families import connected_graph, mixing_graph
from sdplite.methods.homotopy.method import Setting
from sdplite.methods.packing import MixingPacking
from sdplite.problems.mixing import Mixing, unpinned
from sdplite.repro.adapters import homotopy_cells as released
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy import cells, plane
from sdplite.repro.papers.homotopy.costs import charged, iterations_in
from sdplite.repro.papers.homotopy.examples import inner_loop
from sdplite.repro.papers.homotopy.exhibits import grid
from sdplite.repro.papers.homotopy.judging import Cells
from sdplite.repro.papers.homotopy.maxcut import MaxCutPlan, maxcut_lanes
from sdplite.repro.papers.homotopy.runs import maxcut_grid
from sdplite.repro.papers.homotopy.variations import AS_PRINTED, ENTRYWISE, Variation, VariedHomotopy, VariedSetting
from sdplite.repro.papers.homotopy_2022 import errata as errata_2022
from sdplite.repro.papers.homotopy_revised import errata
from sdplite.repro.papers.homotopy_revised.runs import maxcut_both_ways, mixing_trial
from sdplite.solvers.mixing import solve_mixing

NOT_RUN = float("nan")


def judged(*gaps):
    """A cell on each of G1, G2, ..., with a printed gap of 1 %."""
    table = pd.DataFrame({"graph": [f"G{n + 1}" for n in range(len(gaps))], "our_gap": gaps})
    return cells.judged(table.assign(gap_percent=1.0, method="CG", sigma=0.5, iterations=100), 1.5)


def test_a_gap_is_judged_by_its_ratio():
    assert judged(0.6, 0.7, 1.4, 1.6, NOT_RUN)["within"].tolist() == [False, True, True, False, pd.NA]


@pytest.mark.parametrize(
    ("variation", "gaps", "conclusion"),
    [
        (Variation(t0=0.1), (1, 1, 1, 1, 2), "unstated setting"),
        (Variation(t0=0.1), (1, 1, 1, 2, 2), "open"),
        (Variation(t0=0.1), (1, 1, 1, 1, NOT_RUN), "open"),
        (Variation(t0=0.1, oracle=9), (1, 1, 1, 1, 1), "open"),
    ],
)
def test_only_a_single_change_that_ran_on_every_cell_explains_a_finding(variation, gaps, conclusion):
    finding, printed, varied = Finding(Claims(), "gaps", ""), judged(2, 2, 2, 2, 1), {"other": judged(*gaps)}
    released.claim_gaps(finding, "table-2", "the gaps", printed["graph"], printed, 1.5, varied)
    released.tally(finding, printed, varied, {"other": variation})
    assert finding.conclusion == conclusion


def test_a_sampled_variation_is_compared_on_its_own_cells():
    printed, better, worse = judged(2, 2, 1, 1), judged(1, 1, NOT_RUN, NOT_RUN), judged(NOT_RUN, 2, 2, 1)
    sentence = released.best_on_a_sample(printed, {"worse": worse, "better": better})
    assert sentence == "On G1–G2, “better” has 2 of 2 cells within, against 0."
    assert released.best_on_a_sample(printed, {"worse": worse}) == "No variation does better on the sample."


@pytest.mark.parametrize(("slips", "count"), [(errata.of_the_mixing_problem, 3), (errata.of_the_algorithms, 1)])
def test_each_slip_is_confirmed_and_names_its_place(slips, count):
    claims = Claims()
    slips(claims)
    assert [(claim.verdict, bool(claim.place)) for claim in claims.made.values()] == [("differs", True)] * count


@pytest.mark.parametrize(("slips", "count"), [(errata.of_the_formulas, 9), (errata_2022.of_the_formulas, 4)])
def test_every_slip_has_its_row_among_the_errata(slips, count):
    finding = Finding(Claims(), "slips", "")
    slips(finding)
    assert len(finding.errata) == count
    assert {claim.place for claim in finding.claims} == {row[0] for row in finding.errata if row[-1] == "computation"}


def conclusion_of(gaps, control=(9,) * 10, inferred=None, **options):
    """Ten cells with a printed gap of 1 %: two on G1, and eight on G6 to G10, which are of one kind."""
    graphs = ["G1", "G1", "G6", "G6", "G7", "G7", "G8", "G8", "G9", "G10"]
    printed = pd.DataFrame({"graph": graphs, "gap_percent": 1.0, "method": "CG", "sigma": 0.5, "iterations": 100})
    finding, part = Finding(Claims(), "gaps", ""), Cells("table-2", "the gaps", printed, factor=1.5, **options)
    other = {"other": pd.DataFrame([inferred], dtype=float).T} if inferred else {}
    part.judge(finding, pd.DataFrame(gaps, dtype=float).T, {"wrong": pd.DataFrame([control], dtype=float).T}, other)
    return finding.conclusion


def test_cells_are_judged_over_seeds_kinds_controls_and_held_out_graphs():
    good, bad, bad_on_g1, good_on_g1 = [1] * 10, [2] * 10, [2, 2] + [1] * 8, [1, 1] + [2] * 8
    assert conclusion_of([good, bad_on_g1]) == "holds"
    assert conclusion_of([bad_on_g1], by_kind=True) == "open"
    assert conclusion_of([good, bad]) == conclusion_of([good], control=good) == "inconclusive"
    assert conclusion_of([bad], inferred=bad_on_g1, fitted_on=["G1"]) == "unstated setting"
    assert conclusion_of([bad], inferred=good_on_g1, fitted_on=["G1"]) == "open"
    assert conclusion_of([bad], inferred=good, fitted_on=["G1", "G6", "G7", "G8", "G9", "G10"]) == "open"
    assert conclusion_of([[NOT_RUN] * 10]) == "not comparable"


def test_the_entrywise_norm_is_that_of_the_whole_matrices():
    graph, settings = mixing_graph(12, 30, 0), [VariedSetting(False, local_norm=ENTRYWISE)]
    points = AS_PRINTED.points(MixingPacking(Mixing(graph), 1, np.random.default_rng(0)), settings, 11)
    gram, move, checked = np.zeros((12, 12)), points.move, []

    def checked_move(step):
        change = unpinned(points._trace[0] * np.outer(*points._atoms.vectors[[0, 0]])) - gram
        i, j = graph.tails, graph.heads
        slack = graph.weights - (gram[i, i] + gram[j, j] - 2 * gram[i, j])
        norm = np.sqrt(np.sum((change[i, i] ** 2 + change[j, j] ** 2 + 2 * change[i, j] ** 2) / slack**2))
        checked.append(points.entrywise_norm(np.array([0]))[0] / norm)
        gram[:] += step[0] * change
        move(step)

    points.move = checked_move
    list(itertools.islice(VariedHomotopy(points, settings, AS_PRINTED), 40))
    assert len(checked) > 20
    assert checked == pytest.approx([1] * len(checked))


@pytest.mark.parametrize("steps", [0, 25])
def test_runs_that_share_a_product_are_those_of_the_separate_grids(steps):
    graph, settings = connected_graph(60, 200, 0), [Setting(False, 0.99), Setting(True, 0.5), Setting(True, 0.5, 0.25)]
    shared = maxcut_lanes(graph, settings, 100, 3, steps, with_cgal=True)
    apart = maxcut_grid(graph, grid(), 100, 3, steps, variation=Variation(oracle=None if steps else "CGAL's"))
    cgal = maxcut_both_ways(graph, 100, 3)
    for lane, (record, own) in {0: (apart, 3), 1: (apart, 5), 3: (cgal, 0), 4: (cgal, 1)}.items():
        assert shared["value"][shared["lane"] == lane] == pytest.approx(record["value"][record["lane"] == own])


def test_the_revisions_lcg_stops_where_its_table_does():
    graph = connected_graph(5, 6, 0)
    plan = MaxCutPlan({"G1": graph, "G22": graph}, {"G1": 10**5, "G22": 10**4}, [0.5], 0, with_cgal=True)
    lengths = {(name, lanes[0].name): job.arguments["iterations"] for (name, lanes), job in plan.jobs(0).items()}
    assert lengths == {("G1", "CG"): 10**5, ("G1", "LCG"): 10**4, ("G22", "CG"): 10**4, ("G22", "LCG"): 1000}


def test_work_is_charged_its_price_and_a_guest_keeps_its_clock():
    costs = {"product": 1, "CG": 10, "LCG": 100, "CGAL": 1000}
    work = {"rounds": [3, 3, np.nan, np.nan], "products": [5, 5, 5, np.nan], "iteration": 2, "seconds": 7.0}
    traces = pd.DataFrame({"problem": "G1", "method": ["CG", "LCG", "CGAL", "mine"], **work})
    assert charged(traces, {"G1": costs})["seconds"].tolist() == [55, 235, 2005, 7]
    assert 100 < iterations_in(7000, costs, "CG", 800, 60) <= 111


def test_the_promised_decrease_needs_the_whole_step():
    assert inner_loop("packing", 0, 0.5)["decrease"] < 1 <= inner_loop("packing", 0)["decrease"] + 1e-6


def test_cgals_trial_proves_an_interval_that_holds_the_optimum():
    graph = mixing_graph(20, 60, 0)
    trial, optimum = mixing_trial(graph, [30, 300], 0), solve_mixing(graph, "interior-point")
    assert max(*trial["value"], *trial["lower"], trial["identity_lower"]) <= optimum.upper
    assert optimum.lower <= trial["upper"].min()


def test_the_drawn_central_path_nears_the_optimum_as_promised():
    ts = np.geomspace(0.01, 1e4, 150)
    missing = (plane.CORNERS @ plane.COST).max() - plane.central_path(ts) @ plane.COST
    assert (missing > 0).all()
    assert (missing <= len(plane.CORNERS) / ts).all()  # Lemma 2.2
