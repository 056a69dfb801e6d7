"""Each setting of the papers' methods reaches the iteration, and a bad one is refused."""

import numpy as np
import pytest
from sdplite import InputError, solve_maxcut
from sdplite.datasets.families import connected_graph
from sdplite.methods import CGAL, FrankWolfe, Homotopy
from sdplite.template import Inexact

GRAPH = connected_graph(60, 200, 0)


def by_lapack(matrix, rng):
    return np.linalg.eigh(matrix.toarray())[1][:, -1]


def after_some_steps(method):
    return solve_maxcut(GRAPH, method, tol=1e-9, max_iterations=60, anneal=0)


@pytest.mark.parametrize(
    "method",
    [
        Homotopy(sigma=0.7),
        Homotopy(sigma=lambda round_number: 0.9 / (1 + round_number)),
        Homotopy(line_search=False),
        Homotopy(eta0=0.1),
        Homotopy(t0=5.0),
        Homotopy(step=lambda t: 1.0),
        Homotopy(lanczos_steps=lambda k: 2 + k // 10),
        Homotopy(inexact=Inexact.revised(0.5)),
        Homotopy(oracle=by_lapack),
        FrankWolfe(step=lambda t: 3 / (t + 3)),
        FrankWolfe(line_search=not FrankWolfe.line_search),
        FrankWolfe(opening_steps=3),
        FrankWolfe(accuracy=1e-3),
        FrankWolfe(oracle=by_lapack),
        CGAL(step=lambda t: 3 / (t + 3)),
        CGAL(lanczos_steps=3),
        CGAL(oracle=by_lapack),
    ],
    ids=lambda method: method.label,
)
def test_a_setting_changes_the_iterates_and_the_bounds_hold(method):
    changed, usual, best = after_some_steps(method), after_some_steps(method.name), solve_maxcut(GRAPH)
    assert changed.objective != usual.objective == after_some_steps(type(method)()).objective
    assert 0.8 * best.lower < changed.lower <= best.upper
    assert best.lower <= changed.upper


def test_a_function_that_says_what_a_number_says_gives_the_same_iterates():
    for by_function, by_number in [
        (Homotopy(sigma=lambda _: 0.7), Homotopy(sigma=0.7)),
        (CGAL(step=lambda t: 2 / (t + 2)), CGAL()),
        (FrankWolfe(step=lambda t: 2 / (t + 5)), FrankWolfe(opening_steps=100)),
    ]:
        assert after_some_steps(by_function).objective == pytest.approx(after_some_steps(by_number).objective)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: Homotopy(sigma=1), "sigma"),
        (lambda: Homotopy(sigma=lambda round_number: round_number + 0.5), "sigma in round 1"),
        (lambda: Homotopy(inexact=0.5), "Inexact"),
        (lambda: FrankWolfe(step=0.1), "step must be a function"),
        (lambda: FrankWolfe(step=lambda t: 2), r"step\(0\) must be a number from 0 to 1"),
        (lambda: CGAL(step=lambda t: np.nan), "from 0 to 1"),
        (lambda: CGAL(lanczos_steps=lambda k: 0), "lanczos_steps"),
        (lambda: CGAL(oracle=lambda matrix, rng: np.ones(3)), "one vector of 60 numbers"),
    ],
)
def test_bad_settings_are_named(make, complaint):
    with pytest.raises(InputError, match=complaint):
        after_some_steps(make())
