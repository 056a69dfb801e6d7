"""A user's method gets all that ours get, and its faults are named."""

import functools
import itertools
import json
import re
import signal
from dataclasses import dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from guests import multipliers
from oracles import maxcut_optimum
from sdplite import InputError, load_solution, solve_maxcut, solve_mixing, solve_qubo, solve_sdp, solve_theta
from sdplite.cli import main
from sdplite.datasets.families import connected_graph, random_sdp
from sdplite.io.objects import as_graph
from sdplite.io.qubo import as_qubo
from sdplite.methods import Candidate, Homotopy, Method
from sdplite.paths import ROOT
from sdplite.proofs.verify import prove_result

GRAPH = connected_graph(12, 24, 0)
PROBLEMS = {
    "maxcut": (solve_maxcut, GRAPH),
    "qubo": (solve_qubo, as_qubo(np.random.default_rng(0).standard_normal((9, 9)))),
    "mixing": (solve_mixing, GRAPH),
    "theta": (solve_theta, as_graph(nx.petersen_graph())),
    "sdp": (solve_sdp, random_sdp(8, 6, 0)),
}
each_kind = pytest.mark.parametrize(("solve", "problem"), PROBLEMS.values(), ids=PROBLEMS)
MANUAL = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")


def example(containing):
    return next(code for code in re.findall(r"^```python\n(.*?)^```", MANUAL, re.M | re.S) if containing in code)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """The manual's mine.py, in the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("mine.py").write_text(example("def power("), encoding="utf-8")


@pytest.mark.parametrize("weights", [[1], [1, -1], [2, -3, 1]], ids=str)
def test_the_manuals_examples_solve_max_cut(weights):
    graph = replace(GRAPH, weights=np.resize(np.array(weights, float), GRAPH.edges))
    optimum, results, names = maxcut_optimum(graph), [], {"nx": nx}
    exec(example("def power("), names)
    names["solve_maxcut"] = lambda _, method: results.append(solve_maxcut(graph, method))
    exec(example("method=power"), names)
    assert [result.method for result in results] == ["power", "homotopy", "frank-wolfe"]
    for result in results:
        assert result.status == "solved"
        assert result.lower - 1e-8 <= optimum <= prove_result(graph, result).upper + 1e-8
        assert result.cut_value > 0.8 * optimum


@each_kind
@pytest.mark.parametrize("with_dual", [True, False])
def test_one_method_on_the_operator_solves_every_kind(solve, problem, with_dual):
    def primal_only(problem, request):
        return (Candidate(candidate.primal) for candidate in multipliers(problem, request))

    result = solve(problem, method=multipliers if with_dual else primal_only, max_iterations=300)
    ours = solve(problem, tol=1e-6)
    assert (result.status, result.tol) == ("solved", 1e-2)
    assert result.iterations > 0
    proved = prove_result(problem, result)
    assert proved.lower <= ours.upper
    assert ours.lower <= proved.upper


@each_kind
def test_the_operator_is_what_the_manual_says(solve, problem):
    def inspect(operator, request):
        order, count = operator.order, len(operator.rhs)
        left, right = request.rng.standard_normal((2, order, 3))
        matrices = np.array([operator.adjoint(unit) @ np.eye(order) for unit in np.eye(count)])
        cost, dual = operator.cost @ np.eye(order), request.rng.standard_normal(count)
        assert sum(map(abs, operator.blocks)) == order
        assert operator.at_most.shape == (count,)
        assert matrices == pytest.approx(matrices.transpose(0, 2, 1))
        assert operator.apply(left, right) == pytest.approx(np.einsum("kij,ir,jr->k", matrices, left, right))
        assert (operator.adjoint(dual) - operator.cost) @ left == pytest.approx((matrices.T @ dual - cost) @ left)
        assert np.linalg.eigvalsh(cost)[0] + operator.shift >= -1e-12
        best = solve_sdp(cost, list(matrices), operator.rhs) if not operator.at_most.any() else None
        assert best is None or np.trace(best.Y[0]) <= operator.trace_bound * (1 + 1e-6)
        yield Candidate(left)

    assert solve(problem, method=inspect).iterations == 1


FAULTS = {
    "rows": (lambda v, y: Candidate(v[1:]), "must have .* rows"),
    "no columns": (lambda v, y: Candidate(v[:, :0]), "at least one column"),
    "NaN": (lambda v, y: Candidate(v * np.nan), "holds NaN"),
    "infinity": (lambda v, y: Candidate(lambda: v * np.inf), "holds infinity"),
    "complex": (lambda v, y: Candidate(v * 1j), "complex"),
    "nothing": (lambda v, y: Candidate(dual=y), "not nothing"),
    "dual": (lambda v, y: Candidate(v, y[1:]), "one for each constraint"),
    "NaN dual": (lambda v, y: Candidate(v, y * np.nan), "dual point holds NaN"),
    "matrix": (lambda v, y: Candidate(v, factored=False), "must have the shape"),
    "objective": (lambda v, y: Candidate(v, objective="high"), "must be a number"),
    "bare array": (lambda v, y: v, "must yield a Candidate"),
}


@each_kind
@pytest.mark.parametrize("fault", FAULTS)
def test_a_malformed_candidate_is_an_error_that_names_the_method(solve, problem, fault):
    def faulty(problem, request):
        while True:
            yield FAULTS[fault][0](np.ones((problem.order, 2)), np.ones(len(problem.rhs)))

    with pytest.raises(InputError, match=f"the method 'faulty': .*{FAULTS[fault][1]}"):
        solve(problem, method=faulty)


@each_kind
@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, np.linalg.LinAlgError])
@pytest.mark.parametrize("on_demand", [False, True])
def test_an_exception_keeps_its_traceback(solve, problem, error, on_demand):
    def fails():
        raise error

    def failing(problem, request):
        yield Candidate(fails if on_demand else fails())

    with pytest.raises(error) as raised:
        solve(problem, method=failing)
    assert raised.traceback[-1].name == "fails"


@each_kind
def test_a_method_may_decline_or_yield_nothing_but_must_be_a_generator(solve, problem):
    def declining(problem, request):
        raise NotImplementedError("it needs a torus")

    with pytest.raises(InputError, match=r"'declining' does not take .*: it needs a torus"):
        solve(problem, method=declining)
    with pytest.raises(InputError, match="must yield candidates"):
        solve(problem, method=lambda problem, request: np.ones((problem.order, 1)))
    idle = solve(problem, method=lambda problem, request: [])
    assert (idle.status, idle.iterations) == ("stalled", 0)
    prove_result(problem, idle)


@each_kind
def test_limits_ctrl_c_and_progress(solve, problem, ctrl_c):
    def endless(problem, request, interrupt_at=None):
        factor = request.rng.standard_normal((problem.order, 2))
        for step in itertools.count(1):
            if step == interrupt_at:
                signal.raise_signal(signal.SIGINT)
            yield Candidate(factor, steps=0)

    rows = []
    limited = solve(problem, method=endless, max_iterations=12, progress=rows.append)
    assert (limited.status, limited.iterations) == ("iteration_limit", 12)
    assert [row["iteration"] for row in rows] == limited.trace["iteration"].tolist() != []
    assert solve(problem, method=endless, time_limit=0.02, max_iterations=10**12).status == "time_limit"
    interrupted = solve(problem, method=functools.partial(endless, interrupt_at=3))
    assert (interrupted.status, interrupted.iterations, interrupted.method) == ("interrupted", 3, "endless")
    prove_result(problem, interrupted)


def test_an_object_states_its_name_tolerance_and_refusal():
    @dataclass(frozen=True)
    class Careful(Method):
        name = "careful"
        tol = 1e-3
        largest: int = 5

        def refusal(self, problem):
            return "it is too large" if problem.order > self.largest else None

        def __call__(self, problem, request):
            return multipliers(problem, request)

    class Mine(Homotopy):
        pass

    result = solve_maxcut(GRAPH, Careful(largest=20))
    assert (result.method, result.tol, result.status) == ("careful", 1e-3, "solved")
    with pytest.raises(InputError, match="'careful' does not take this problem: it is too large"):
        solve_maxcut(GRAPH, Careful)
    assert solve_maxcut(as_graph(nx.cycle_graph(5)), Mine()).method == "Mine"


@pytest.mark.parametrize("reference", ["mine.py:power", "mine:power"])
def test_the_command_line_gives_it_a_plot_and_a_solution_file(reference, mine, capsys):
    assert main(["maxcut", "G11", "--method", reference, "--json", "--out", "a.npz", "--plot", "a.png"]) == 0
    assert json.loads(capsys.readouterr().out)["method"] == load_solution("a.npz").method == "power"
    assert Path("a.png").stat().st_size
    assert main(["verify", "G11", "a.npz"]) == 0


@pytest.mark.parametrize(
    ("reference", "complaint"),
    [
        ("mine.py:powr", "mine.py.*power"),
        ("other.py:power", "other.py.*cannot read"),
        ("other:power", "no module 'other'"),
        ("mine.py:np", "a method is a name, a function or a Method"),
        ("broken.py:power", "broken.py.*line 2"),
        ("power", "lowrank"),
    ],
)
def test_a_method_that_is_not_there(reference, complaint, mine, capsys):
    Path("broken.py").write_text("def power(problem, request):\n    yield (\n")
    assert main(["maxcut", "G11", "--method", reference]) == 2
    assert re.search(complaint, capsys.readouterr().err)
