import json

import pytest

GUESTS = """
import numpy as np
from sdplite.methods import Candidate

RANK = 4


def power(problem, request):
    V = request.rng.standard_normal((problem.order, RANK))
    while True:
        V = problem.cost @ V + problem.shift * V
        V /= np.linalg.norm(V, axis=1, keepdims=True)
        yield Candidate(primal=V)


def liar(problem, request):
    yield Candidate(primal=100 * request.rng.standard_normal((problem.order, 2)), objective=1e9)


def broken(problem, request):
    yield 1 / 0


def choosy(problem, request):
    raise NotImplementedError("only on Sundays")
"""


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """The current folder, with a user's methods, and a wheel whose Max-Cut relaxation is quick to solve."""
    (tmp_path / "mine.py").write_text(GUESTS)
    (tmp_path / "wheel.txt").write_text("".join(f"v{i} v{(i + 1) % 11}\nv{i} hub\n" for i in range(11)))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def run_cells():
    """Runs a notebook in this process, which saves starting a kernel. Returns its session."""

    def run(path, **parameters):
        variables = {"__name__": "__main__"}
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), variables)
            if "parameters" in cell["metadata"].get("tags", ()):
                variables |= {"workers": 1, **parameters}
        return variables["session"]

    return run
