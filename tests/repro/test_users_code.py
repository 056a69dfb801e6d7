"""The store notices every edit to a user's code, and that code reaches workers that cannot import it."""

import importlib
import os
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pytest
from sdplite import InputError
from sdplite.lab import experiment
from sdplite.repro.engine.keys import digest_of
from sdplite.repro.engine.runner import Runner
from sdplite.repro.engine.store import Store
from sdplite.repro.engine.user_files import is_users
from sdplite.repro.engine.workers import LocalWorkers

FILES = {
    "mine.py": "import os\nimport my_helper\nfrom sdplite.lab import experiment\nSCALE = {'by': 2}\n\n@experiment\n"
    "def run(x):\n    return {'value': SCALE['by'] * my_helper.shifted(x), 'process': os.getpid()}\n",
    "my_helper.py": "from my_package.deep import SHIFT\n\ndef shifted(x):\n    return x + SHIFT\n",
    "my_package/__init__.py": "",
    "my_package/deep.py": "SHIFT = 10\n",
}


def forget():
    for name in ("mine", "my_helper", "my_package", "my_package.deep"):
        sys.modules.pop(name, None)


def load():
    forget()
    importlib.invalidate_caches()
    return importlib.import_module("mine")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "my_package").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python itself overlooks an edit within the same second
    yield tmp_path
    forget()


def result(function, folder, x=1):
    """The value, and whether it had to be computed."""
    runner = Runner(Store(folder / "store"), LocalWorkers(1))
    return runner.run({0: function.job(x)})[0]["value"], bool(runner.computed)


@pytest.mark.parametrize("reloaded", [True, False])
@pytest.mark.parametrize(
    ("file", "old", "new", "value"),
    [("mine.py", "] * my", "] + my", 13), ("mine.py", ": 2}", ": 3}", 33), ("my_helper.py", "x +", "x -", -18),
     ("my_package/deep.py", "10", "20", 42)],
)  # fmt: skip
def test_an_edit_to_a_users_experiment_is_noticed(file, old, new, value, reloaded, folder):
    assert [result(load().run, folder) for _ in range(2)] == [(22, True), (22, False)]
    stale = load()
    (folder / file).write_text(FILES[file].replace(old, new))
    if not reloaded:  # the old code's record must not be stored as the new code's
        assert result(stale.run, folder)[0] == 22
    assert result(load().run, folder) == (value, True)


def test_a_variable_that_is_set_from_outside_is_noticed(folder):
    mine = load()
    assert result(mine.run, folder) == (22, True)
    mine.SCALE["by"] = 5
    assert result(mine.run, folder) == (55, True)


@experiment("{path}", lambda: 0.0)
def first_number(path):
    return {"value": np.loadtxt(path).item()}


def test_an_edit_to_a_file_that_an_argument_names_is_noticed(tmp_path):
    for number in (1, 2):
        (tmp_path / "data.txt").write_text(str(number))
        assert result(first_number, tmp_path, str(tmp_path / "data.txt")) == (number, True)


def test_graphs_and_matrices_are_keyed_by_their_content():
    def made():
        graphs = nx.path_graph(4), nx.cycle_graph(4)
        return [*graphs, *map(nx.adjacency_matrix, graphs), *map(nx.to_numpy_array, graphs)]

    assert len(set(map(digest_of, made()))) == len(set(map(digest_of, made() + made()))) == 6


def closure(factor):
    return experiment()(lambda x: {"value": factor * x})


def from_a_cell(factor):
    cell = {"__name__": "__main__", "experiment": experiment}
    exec(f"@experiment\ndef run(x):\n    return {{'value': {factor} * x}}", cell)
    return cell["run"]


@pytest.mark.parametrize(("make", "note"), [(closure, "is a closure"), (from_a_cell, "is not defined in a file")])
def test_what_has_no_key_is_run_afresh_with_a_note(make, note, tmp_path, caplog):
    assert [result(make(factor), tmp_path) for factor in (2, 2, 3)] == [(2, True), (2, True), (3, True)]
    assert f"{note}, so its runs are made afresh" in caplog.text
    assert not list(tmp_path.rglob("*.npz"))


@pytest.mark.parametrize("record", [3, {"value": None}, {"file": 1}])
def test_a_record_that_the_store_could_not_return_is_refused(record, tmp_path):
    with pytest.raises(InputError, match=r"dictionary|field"):
        result(experiment(lambda x: record), tmp_path)


def test_code_travels_and_a_crash_costs_only_its_own_run(folder, caplog):
    mine, lock = load(), threading.Lock()
    sys.path.remove(str(folder))
    jobs = {
        "crash": experiment(lambda: os._exit(1)).job(),
        "file": mine.run.job(1),
        "cell": from_a_cell(7).job(1),
        "stays here": experiment(lambda: {"value": int(lock.locked())}).job(),
        "error": experiment(lambda: 1 / 0).job(),
    }
    workers = LocalWorkers(2)
    records, errors = Runner(Store(folder / "store"), workers).attempt(jobs)
    workers.close()
    assert {name: record["value"] for name, record in records.items()} == {"file": 22, "cell": 7, "stays here": 0}
    assert records["file"]["process"] != os.getpid()
    assert {name: type(error).__name__ for name, error in errors.items()} == {
        "crash": "BrokenProcessPool",
        "error": "ZeroDivisionError",
    }
    assert "cannot be sent" in caplog.text


def test_a_package_from_another_environment_is_not_the_users_code(tmp_path):
    files = [tmp_path / "lib" / "site-packages" / "numpy" / "__init__.py", tmp_path / "mine.py"]
    assert [is_users({"__name__": "name", "__file__": str(file)}) for file in files] == [False, True]


def test_a_script_needs_no_main_guard_and_reuses_its_runs(folder):
    (folder / "script.py").write_text(
        FILES["mine.py"] + "print(run.map([{'x': 1}, {'x': 2}], workers=2, store='store'))"
    )
    first, second = (
        subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True).stdout for _ in "12"
    )
    assert first == second  # with the numbers of the processes that made them
    assert (first.count("\n"), "'value': 22" in first, "'value': 24" in first) == (1, True, True)


def test_two_commands_on_one_store_make_no_run_twice(tmp_path):
    first, second = (Runner(Store(tmp_path), LocalWorkers(1)) for _ in range(2))
    for number in range(3):
        (tmp_path / f"{number}.txt").write_text(str(number))
    jobs = {number: first_number.job(str(tmp_path / f"{number}.txt")) for number in range(3)}
    assert first.store.claim(jobs[0].key())

    def end_the_firsts_run(done, *_):
        if done == 2:
            first.store.put(jobs[0].key(), {"value": "the first's"})
            first.store.release(jobs[0].key())

    second.report = end_the_firsts_run
    assert [record["value"] for record in second.run(jobs).values()] == ["the first's", 1, 2]
    assert not list(tmp_path.glob("*.lock"))
