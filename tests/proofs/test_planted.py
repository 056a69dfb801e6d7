"""Every interval holds a planted optimum, with no slack. $PLANTED_CASES asks for a longer run."""

import os
from dataclasses import replace

import numpy as np
import pytest
from guests import LIES, liar
from planted import holds, planted_maxcut, planted_mixing, planted_qubo, planted_sdp, planted_template, planted_theta
from sdplite import solve_sdp
from sdplite.problems.kinds import KINDS, load
from sdplite.proofs.verify import RejectedError, prove_result
from sdplite.template import solve_template

SEEDS = range(int(os.environ.get("PLANTED_CASES", 20)))
PLANTED = dict(maxcut=planted_maxcut, qubo=planted_qubo, mixing=planted_mixing, theta=planted_theta, sdp=planted_sdp)
SOLVE = {name: load(kind.solve) for name, kind in KINDS.items()}
STEPS = {"maxcut": 200, "qubo": 200, "mixing": 100, "theta": 100}
# In so few steps, and in the best quarter of the cases: weights 2⁴⁰ apart defeat any first-order method in the others.
WITHIN_REACH = {"frank-wolfe": 1e-2, "homotopy": 0.15, "cgal": 0.15}


def assert_holds_and_verifies(problem, result, optimum, seed):
    assert holds(result, optimum), seed
    assert holds(prove_result(problem, result), optimum), seed


@pytest.mark.parametrize("kind", KINDS)
def test_default_answers_are_tight_and_a_claim_beyond_the_optimum_is_rejected(kind):
    for seed in SEEDS:
        problem, optimum = PLANTED[kind](seed)
        result = SOLVE[kind](problem)
        assert_holds_and_verifies(problem, result, optimum, seed)
        assert result.status == "solved" or (optimum == 0 and result.upper - result.lower < 1e-12), seed
        beyond = 1e-7 * abs(optimum) or 1.0
        for side, claim in (("lower", optimum + beyond), ("upper", optimum - beyond)):
            with pytest.raises(RejectedError):
                prove_result(problem, replace(result, **{side: float(claim)}))


@pytest.mark.parametrize("method", ["sdd", "dd"])
def test_sdps_with_an_interior_hold_and_nine_in_ten_are_solved(method):
    solved = 0
    for seed in SEEDS:
        sdp, optimum = planted_sdp(seed)
        result = solve_sdp(sdp, method=method)
        assert_holds_and_verifies(sdp, result, optimum, seed)
        assert result.status not in ("infeasible", "unbounded"), seed
        solved += result.status == "solved"
    assert solved >= 0.9 * len(SEEDS)


@pytest.mark.parametrize("method", ["auto", "sdd", "dd"])
def test_sdps_that_may_have_no_interior_hold_and_half_are_solved(method):
    solved = 0
    for seed in SEEDS:
        sdp, optimum = planted_sdp(seed, interior=False)
        result = solve_sdp(sdp, method=method, max_iterations=100)
        assert_holds_and_verifies(sdp, result, optimum, seed)
        assert result.status not in ("infeasible", "unbounded"), seed
        solved += result.status == "solved"
    assert solved >= 0.5 * len(SEEDS)


@pytest.mark.parametrize(("kind", "method"), [(kind, name) for kind in STEPS for name in KINDS[kind].methods])
def test_bounds_hold_down_to_rounding_error_and_are_tight(kind, method):
    gaps, first_gaps = [], []
    steps = max(STEPS[kind], 500) if method == "scs" else STEPS[kind]  # SCS 3.2 needs more of them than 3.4
    for seed in SEEDS:
        problem, optimum = PLANTED[kind](seed)
        result = SOLVE[kind](problem, method=method, tol=1e-14, max_iterations=steps)
        assert_holds_and_verifies(problem, result, optimum, seed)
        if (first_gap := SOLVE[kind](problem, method=method, max_iterations=0).gap) > 1e-2:
            gaps.append(result.gap)
            first_gaps.append(first_gap)
    assert np.quantile(gaps, 0.25) <= WITHIN_REACH.get(method, 1e-9) < np.quantile(first_gaps, 0.25)


@pytest.mark.parametrize("lie", LIES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_method_that_lies_gets_no_false_bound(kind, lie):
    for seed in SEEDS[: len(SEEDS) // 5]:
        problem, optimum = PLANTED[kind](seed)
        result = SOLVE[kind](problem, method=liar(lie), tol=1e-12)
        assert_holds_and_verifies(PLANTED[kind](seed)[0], result, optimum, seed)
        assert result.status not in ("infeasible", "unbounded"), seed


def test_templates_hold_and_half_are_solved():
    solved = 0
    for seed in SEEDS:
        template, optimum = planted_template(seed)
        result = solve_template(template, max_iterations=300)
        assert result.certified == "exact", seed
        assert holds(result, optimum), seed
        solved += result.status == "solved"
    assert solved >= 0.5 * len(SEEDS)
