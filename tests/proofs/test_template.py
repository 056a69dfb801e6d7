"""A template's bounds allow for rounding, and are called exact only if no function of the user's is trusted."""

import decimal
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from sdplite import InputError
from sdplite.proofs.template import TemplateProof
from sdplite.template import Box, Linear, Orthant, RelativeEntropy, Smooth, Template, solve_template


@pytest.mark.parametrize("cost", [0.1, 1 / 3, 0.7])
@pytest.mark.parametrize("limit", [0.1, 1 / 3, 3.0])
def test_values_at_the_optimum_are_rounded_outwards(cost, limit):
    proof = TemplateProof(Template(Linear([-cost]), Box(0, 4), Orthant(1), lambda x: limit - x, [0.0]))
    lower, upper = proof.lower(np.array([cost]), np.zeros(1)), proof.upper(np.array([limit]))
    assert lower <= -Fraction(cost) * Fraction(limit) <= upper <= lower + 1e-14


def test_a_point_that_only_rounds_to_feasible_proves_nothing():
    proof = TemplateProof(Template(Linear([-1, -1]), Box(0, 1), Orthant(1), lambda x: 1 - x[:1] - x[1:], [0.0, 0.0]))
    assert proof.upper(np.array([1.0, 1e-20])) == math.inf


@pytest.mark.parametrize("limit", [1e10, 1e15, 1e17])
def test_a_large_constant_does_not_blur_a_coefficient(limit):
    template = Template(Linear([-1]), Box(0, 10 * limit), Orthant(1), lambda x: limit - 0.3 * x, [0.0])
    assert template.matrix[0, 0] == -0.3
    result = solve_template(template, tol=1e-2)
    assert result.lower <= -Fraction(limit) / Fraction(0.3) <= result.upper


def test_the_callers_decimal_precision_changes_no_proof():
    start = np.array([1.0, 1.0, 1.0])
    proof = TemplateProof(Template(Linear([0, 0, 1]), Box(0, 4), RelativeEntropy(1), lambda x: x, start))
    with decimal.localcontext(prec=2):  # in which 2·log 2 is 1.4
        assert proof.upper(np.array([2, 1, 1.39])) == 1.39
        assert proof.upper(np.array([3, 1, 3.2958])) == math.inf
        assert proof.upper(np.array([1.04, 1, 0.01])) == math.inf


def test_a_users_objective_is_not_certified():
    square = Smooth(lambda x: float((x[0] - 2) ** 2), lambda x: 2 * (x - 2), spread=4)
    result = solve_template(Template(square, Box(0, 2), Orthant(1), lambda x: 1 - x, [0.0]))
    assert result.lower <= 1 <= result.upper
    assert result.certified == "no"
    assert "that you supplied" in result.message


@pytest.mark.parametrize(
    "constraint",
    [
        lambda x: 1 - np.abs(x).sum(keepdims=True),
        lambda x: 1e-12 * (1 - np.abs(x).sum(keepdims=True)),
        lambda x: 1 + np.minimum(x[:1], 0),
        lambda x: 1 - x[:1] + np.minimum(x[1:] + 1.9, 0),
        lambda x: np.where(x[:1] < -1, np.nan, 1 - x[:1]),
    ],
    ids=["norm", "norm in small units", "one sign", "near a face", "undefined in places"],
)
def test_a_map_that_is_affine_only_in_places_is_refused(constraint):
    with pytest.raises(InputError, match="not affine"):
        Template(Linear([1, 1]), Box(-2, 2), Orthant(1), constraint, [0.0, 0.0])


def test_the_map_is_checked_again_at_the_answer():
    def dented(x):
        return 0.7 - x - 0.5 * (np.abs(x - 0.7) < 0.01)

    template = Template(Linear([-1]), Box(0, 10), Orthant(1), dented, [0.0])
    with pytest.raises(InputError, match="not affine"):
        solve_template(template, tol=1e-3)


def test_rounding_in_an_affine_map_is_no_reason_to_refuse():
    def through_fft(x):
        return np.fft.irfft(np.fft.rfft(np.r_[1e3 * (1 - x), 0, 0]), 7)[:5]

    result = solve_template(Template(Linear(-np.ones(5)), Box(0, 2), Orthant(5), through_fft, np.zeros(5)))
    assert result.lower <= -5 <= result.upper


def test_a_template_keeps_the_map_as_it_was():
    limit = 1.0
    template = Template(Linear([-1]), Box(0, 4), Orthant(1), lambda x: limit - x, [0.0])
    limit = 2.0
    for each in (template, pickle.loads(pickle.dumps(template))):
        result = solve_template(each)
        assert result.lower <= -1 <= result.upper


@pytest.mark.parametrize("objective", [Linear([1.0]), Smooth(lambda x: float(x[0]), np.ones_like, spread=2e9)])
def test_a_large_set_does_not_make_a_wide_interval_solved(objective):
    result = solve_template(Template(objective, Box(-1e9, 1e9), Orthant(1), lambda x: x + 1, [1.0]), max_iterations=50)
    assert result.lower <= -1 <= result.upper
    assert result.gap >= (result.upper - result.lower) / max(-result.lower, abs(result.upper))
