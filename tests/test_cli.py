import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sdplite import load_solution
from sdplite.cli import main

INPUTS = Path(__file__).parent / "inputs"
with (INPUTS / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))
with (INPUTS / "exports" / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED += [row | {"file": f"exports/{row['file']}"} for row in csv.DictReader(file) if row["command"] == "qubo"]
PROBLEMS = {
    "maxcut": INPUTS / "names.csv",
    "mixing": INPUTS / "large-ids.txt",
    "solve": INPUTS / "clean.dat-s",
    "theta": INPUTS / "dimacs.col",
    "qubo": INPUTS / "exports" / "bqp.sparse",
}
STORED = Path(__file__).parent / "stored"


@pytest.fixture
def run(capsys):
    def command(*words):
        return main([str(word) for word in words]), *capsys.readouterr()

    return command


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"] + row["flags"])
def test_every_sample_gives_its_expected_answer(row, run):
    status, out, err = run(row["command"], INPUTS / row["file"], *row["flags"].split(), "--json")
    assert status == int(row["exit"])
    assert Path(row["file"]).name in err
    if status:
        assert not out
        assert re.search(rf"lines? (\d+ and )?{row['line']}\b", err) or not row["line"]
        return
    answer = json.loads(out)
    assert answer["lower"] - 1e-6 <= float(row["optimum"]) <= answer["upper"] + 1e-6
    assert [str(answer.get(size, "")) for size in ("nodes", "edges")] == [row["nodes"], row["edges"]]


@pytest.mark.parametrize("name", ["theta1", "mcp100"])
def test_solve_proves_a_narrow_interval(name, run, shared):
    answer = json.loads(run("solve", shared / "sdplib" / f"{name}.dat-s", "--json")[1])
    least, most = {"theta1": (23, 23), "mcp100": (226.157345, 226.157355)}[name]  # it is listed as 226.15735
    assert least - 0.01 <= answer["lower"] <= most
    assert least <= answer["upper"] <= answer["lower"] + 0.01


@pytest.mark.parametrize("command", PROBLEMS)
def test_solution_and_plot_are_written_and_verify(command, run, tmp_path):
    status, out, _ = run(
        command, PROBLEMS[command], "--out", tmp_path / "answer", "--plot", tmp_path / "bounds.png", "--json"
    )
    assert status == 0
    assert (tmp_path / "bounds.png").read_bytes().startswith(b"\x89PNG")
    assert load_solution(tmp_path / "answer").scalars().items() <= json.loads(out).items()
    assert run("verify", PROBLEMS[command], tmp_path / "answer")[0] == 0


def altered(arrays, name):
    if name in json.loads(str(arrays["result"])):
        scalars = json.loads(str(arrays["result"]))
        return arrays | {
            "result": json.dumps(scalars | {name: scalars[name] * (1 + 1e-3 * (1 - 2 * (name != "lower")))})
        }
    changed = np.array(arrays[name])
    changed.flat[np.argmax(np.abs(changed))] *= -1 if name == "sides" else 1 - 1e-3
    return arrays | {name: changed}


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("maxcut", "factor dual sides cut_value"),
        ("mixing", "factor rates spectral_gap"),
        ("solve", "Y multipliers slack"),
        ("theta", "factor"),
        ("qubo", "factor dual sides best_value"),
    ],
)
def test_verify_rejects_every_alteration(command, parts, run, tmp_path):
    run(command, PROBLEMS[command], "--out", tmp_path / "good.npz")
    arrays = dict(np.load(tmp_path / "good.npz", allow_pickle=False))
    for name in [*parts.split(), "lower", "upper", "gap"]:
        np.savez(tmp_path / "bad.npz", **altered(arrays, name))
        status, out, err = run("verify", PROBLEMS[command], tmp_path / "bad.npz")
        assert (status, out) == (1, ""), name
        assert "rejected" in err


@pytest.mark.parametrize("version", [1, 2])
def test_verify_rejects_an_altered_matrix_in_an_older_file(version, run, tmp_path):
    arrays = dict(np.load(STORED / f"mixing-format-{version}.npz"))
    np.savez(tmp_path / "bad.npz", **altered(arrays, "X"))
    assert run("verify", PROBLEMS["mixing"], tmp_path / "bad.npz")[:2] == (1, "")


def test_verify_rejects_a_consistent_lie(run, tmp_path):
    """The sum of the dual vector is kept, so only the proof of feasibility can notice."""
    run("maxcut", "G14", "--out", tmp_path / "good.npz")
    arrays = dict(np.load(tmp_path / "good.npz"))
    arrays["dual"][:2] += [0.5, -0.5]
    np.savez(tmp_path / "bad.npz", **arrays)
    assert "not feasible" in run("verify", "G14", tmp_path / "bad.npz")[2]
    assert "another problem" in run("verify", "G15", tmp_path / "good.npz")[2]


def test_verify_reads_a_qubo_as_it_was_solved(run, tmp_path):
    _, out, err = run("qubo", PROBLEMS["qubo"], "--maximize", "--spin", "--anneal", 5, "--out", tmp_path / "good.npz")
    assert "maximised" in err
    assert "best value" in out
    assert "maximising over spins" in run("verify", PROBLEMS["qubo"], tmp_path / "good.npz")[1]


@pytest.mark.parametrize(
    "name", [file.name for file in sorted(STORED.glob("*.npz")) if not file.name.startswith("run")]
)
def test_stored_solutions_still_open_and_verify(name, run):
    stored, command = STORED / name, name.partition("-")[0]
    assert run("verify", PROBLEMS[command], stored)[0] == 0
    assert load_solution(stored).trace["lower"][-1] == pytest.approx(load_solution(stored).lower)


def test_files_that_are_no_solutions(run, tmp_path):
    np.savez(tmp_path / "later.npz", format_version=99)
    np.savez(tmp_path / "pickled.npz", format_version=1, kind=np.array([{}], dtype=object))
    (tmp_path / "text.npz").write_text("hello")
    for name, complaint in {
        "later": "version 99",
        "pickled": "damaged",
        "text": "damaged",
        "absent": "no such file",
    }.items():
        status, _, err = run("verify", "G11", tmp_path / f"{name}.npz")
        assert status == 2
        assert complaint in err


def test_bad_outputs_fail_before_the_solve_and_lose_nothing(run, tmp_path):
    graph = shutil.copy(INPUTS / "gset.txt", tmp_path)
    for flag, path in [
        ("--out", tmp_path / "no" / "x.npz"),
        ("--out", tmp_path),
        ("--out", graph),
        ("--plot", tmp_path / "x.doc"),
    ]:
        assert run("maxcut", graph, flag, path)[:2] == (2, "")
    assert [path.name for path in tmp_path.iterdir()] == ["gset.txt"]
    assert Path(graph).read_bytes() == (INPUTS / "gset.txt").read_bytes()


def test_full_disk_keeps_the_old_file_and_prints_the_result(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.npz").write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    status, out, err = run("maxcut", "G11", "--out", tmp_path / "old.npz")
    assert (status, "solved" in out, "No space" in err) == (2, True, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_limits_exit_with_1_and_bad_problems_with_2(run, shared):
    assert run("maxcut", "G14", "--max-iterations", 3)[0] == 1
    assert run("solve", shared / "sdplib" / "infd1.dat-s")[0] == 1
    assert run("mixing", INPUTS / "dimacs.col")[0] == 2  # it has an isolated vertex
    assert run("maxcut", "G14", "--tol", -1)[0] == 2
    assert (
        "--max-memory" in run("solve", shared / "sdplib" / "theta2.dat-s", "--method", "sdd", "--max-memory", 0.001)[2]
    )


def python(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout


def test_help_loads_neither_numba_nor_matplotlib():
    program = "import sys\nfrom sdplite.cli import main\ntry: main(['--help'])\nexcept SystemExit: print(*sys.modules)"
    loaded = python(program).split()
    assert "sdplite.cli" in loaded
    assert not {"numba", "matplotlib"} & set(loaded)


def test_second_run_compiles_nothing():
    program = (
        "from numba.core import event\nfrom sdplite.cli import main\n"
        "with event.install_recorder('numba:compile') as seen: main(['maxcut', 'G1'])\nprint(len(seen.buffer))"
    )
    python(program)
    assert python(program).split()[-1] == "0"
