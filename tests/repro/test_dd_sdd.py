"""What the DD/SDD notebook measures and draws, against definitions and closed forms."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from sdplite.datasets.families import connected_graph, random_sdp, theta_sdp
from sdplite.methods.dd_sdd.centering import Centering
from sdplite.methods.dd_sdd.cones import CONES
from sdplite.methods.dd_sdd.method import PhaseSettings, dd_sdd
from sdplite.methods.dd_sdd.pairs import Pairs
from sdplite.methods.dd_sdd.start import starting_program
from sdplite.problems.graph import Graph
from sdplite.repro.adapters import dd_sdd as released
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.papers.dd_sdd import claims as checks
from sdplite.repro.papers.dd_sdd import clock, errata, spectrahedron, steps, theory
from sdplite.repro.papers.dd_sdd.optimum import sdp_optimum
from sdplite.repro.papers.dd_sdd.runs import KINDS, decrease_and_centre, decrease_steps_alone
from sdplite.repro.papers.dd_sdd.spectrahedron import START, PlanarRun, matrix_at, reach
from sdplite.solvers.presolve import Presolve


def in_basis_of_start(place):
    inverse = np.linalg.inv(np.linalg.cholesky(matrix_at(START)))
    return inverse @ matrix_at(place) @ inverse.T


def dominance(matrix, scaled):
    """The least excess of a diagonal entry over the rest of its row, after the best scaling of columns if allowed."""
    comparison = 2 * np.diag(matrix.diagonal()) - np.abs(matrix)
    if not scaled:
        return comparison.sum(axis=1).min()
    rows, limits = np.c_[-comparison, np.ones(4)], [(0, None)] * 4 + [(None, None)]
    return -linprog([0, 0, 0, 0, -1], rows, np.zeros(4), [[1, 1, 1, 1, 0]], [1], limits).fun


@pytest.mark.parametrize("cone", ["dd", "sdd"])
def test_an_outline_is_where_dominance_ends(cone):
    for place in reach(START, cone).T[::100]:
        assert dominance(in_basis_of_start(place), scaled=cone == "sdd") == pytest.approx(0, abs=1e-7)


def test_the_drawn_sets_nest_as_lemma_b3_says():
    def radii(outline):
        return np.linalg.norm(outline.T - START, axis=1)

    dd, sdd = radii(reach(START, "dd")), radii(reach(START, "sdd"))
    assert (radii(spectrahedron.ball(START, 2 / 5)) <= dd).all()
    assert (np.maximum(dd, radii(spectrahedron.ball(START, 1))) <= sdd + 1e-12).all()


@pytest.mark.parametrize(("cone", "fraction"), list(itertools.product(["dd", "sdd"], [1, 0.9])))
def test_a_phase_goes_to_the_cheapest_point_in_reach_and_then_to_the_central_path(cone, fraction):
    settings = PhaseSettings(cone, "paper", 1, centering_gap=1e-10, decrease_accuracy=1e-8, step_fraction=fraction)
    decreased, centred = PlanarRun(settings, phases=1).after("decrease", "centred")
    assert START[0] - decreased[0] == pytest.approx(fraction * (START[0] - reach(START, cone)[0].min()), abs=2e-3)
    assert centred == pytest.approx(spectrahedron.centre(decreased[0]), abs=1e-4)


@pytest.mark.parametrize(("cone", "constant"), [("dd", 2 * np.sqrt(2)), ("sdd", 2)])
def test_only_the_halved_barrier_needs_a_larger_constant(cone, constant):
    assert errata.self_concordance_ratio(cone) == pytest.approx(constant, rel=1e-3)


def test_theorem_4_8_goes_wrong_only_above_eta_squared():
    for gap, allows_a_step in ((0.5 * theory.ETA**2, True), (0.1, False)):
        assert (theory.allowed_centering_steps(50, 1.05 * gap, gap) >= 1) == allows_a_step


def test_optima_have_the_papers_sign():
    pentagon = theta_sdp(Graph.from_edges(5, np.arange(5), (np.arange(5) + 1) % 5, np.ones(5)))
    for sdp, value in ((pentagon, -np.sqrt(5)), (errata.with_opposite_cost(pentagon), 0)):
        found = sdp_optimum(sdp)
        assert value - 1e-5 <= found["lower"] <= value <= found["upper"] <= value + 1e-5


def test_centering_gets_past_the_point_where_decrease_steps_stall():
    problems = [theta_sdp(connected_graph(20, 40, seed)) for seed in range(5)]
    alone = [steps.stagnation(decrease_steps_alone(sdp, 60, accuracy=1e-8), sdp_optimum(sdp)) for sdp in problems]
    assert min(run["error"] for run in alone) > 0.1
    assert 0 <= np.median([run["late_gain"] for run in alone]) < 10  # rounding error can give one run a late jump
    sdp, optimum = problems[0], sdp_optimum(problems[0])
    record = decrease_and_centre(sdp, PhaseSettings(decrease_steps=1, decrease_accuracy=1e-8, step_fraction=1), 0.01)
    phases = theory.phase_bounds(record, optimum, sdp.order, 0.1)
    assert 0 <= phases["error"].iloc[-1] <= 0.01
    assert (phases["error"] <= phases["N/t"] + 1e-4).all()  # (2.2)


def record(*phases):
    """A run whose phases end at these values, after so many centering steps. Each step takes a second."""
    rows = [
        (KINDS.index(kind), value)
        for value, count in phases
        for kind in ["decrease", *["centering"] * count, "centred"]
    ]
    return dict(zip(("kind", "value"), map(np.array, zip(*rows)))) | {"seconds": np.arange(1.0, len(rows) + 1)}


def test_cones_are_compared_after_equally_many_phases():
    found = steps.compare_cones(record((9, 2), (7, 0), (2, 8)), record((8, 1), (3, 4)), {"lower": 1})
    assert found == {"dd_phases": 3, "sdd_phases": 2, "error_ratio": 3, "dd_centering": 2, "sdd_centering": 5}


@pytest.mark.parametrize(
    ("timings", "seconds", "verdict"),
    [(1, 2.0, "not run"), (3, 2.0, "reproduced"), (3, 1.05, "not comparable"), (3, 0.95, "not comparable"),
     (3, 0.5, "differs")],
)  # fmt: skip
def test_only_repeated_times_that_are_far_apart_get_a_verdict(timings, seconds, verdict):
    claims, (slow, fast) = Claims(), (pd.Series({"timings": timings, "seconds": each}) for each in (seconds, 1.0))
    released.claim_slower(claims, "figure-4", "slower", slow, fast, noise=0.1)
    assert claims.frame()["verdict"].tolist() == [verdict]


def test_a_stand_in_gets_no_verdict():
    claims, table = Claims(), pd.DataFrame(index=["theta1", "like mcp100", "RandomSDP-1"])
    for name in ("theta1", "mcp100"):
        checks.claims_on(name, table, claims).number("table-1", name, 1, 1)
    assert claims.frame()["verdict"].tolist() == ["reproduced", "not comparable"]
    assert checks.papers_own(table).index.tolist() == ["theta1"]


@pytest.mark.parametrize(("errors", "verdict"), [((0.01,), "reproduced"), ((0.01, 0.05), "inconclusive")])
def test_a_near_miss_decides_nothing_about_the_phases(errors, verdict):
    claims, cones = Claims(), [(record((1, 2), (0.011, 2), (0, 2)), record((1, 2), (0.009, 2)))]
    checks.dd_needs_more_phases(claims, cones, {"lower": 0}, errors=errors)
    assert claims.frame()["verdict"].tolist() == [verdict]
    assert checks.takes_longer(claims, "slower", cones, {"lower": 0}, errors=errors) == [1.5, 1][: len(errors)]


def test_equal_work_takes_equal_time():
    run = record((1, 2)) | {"systems": np.array([9, 11, 14, 14])}
    costs = {"dd_decrease": np.array([1, 2, 9]), "dd_centering": np.array([10, 20, 90])}
    assert clock.calibrated(run, "dd", costs)["seconds"].tolist() == [20, 80, 160, 160]
    assert clock.calibrated(run, "dd", costs, timing=0)["total_seconds"] == 80


@pytest.mark.parametrize("cone", ["dd", "sdd"])
def test_the_closed_form_is_newtons_first_step_on_the_blocks(cone):
    """The bound on this problem's trace is a scalar variable, so both kinds of block are there."""
    problem, ends = Presolve(random_sdp(8, 5, 0)).problem, []
    for reused in (False, True):
        program = starting_program(problem)
        next(dd_sdd(program, PhaseSettings(cone), lambda: False))
        centering, pairs = Centering(program), Pairs(program)
        newton = centering.newton()
        assert centering.paper_step(pairs, CONES[cone], newton if reused else None)
        ends.append((program.point, pairs.systems))
    assert ends[1][0] == pytest.approx(ends[0][0], rel=1e-8)
    assert ends[1][1] == ends[0][1] - 1
