"""The commands as a user runs them: as processes of their own, on large files, and on a system that refuses things."""

import json
import logging
import os
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from sdplite import build_sdp, read_graph, write_sdpa
from sdplite.cli import main
from sdplite.datasets.families import connected_graph
from sdplite.io.table import PIECE_BYTES
from sdplite.kernels.threaded import ROWS_PER_THREAD

GRAPH = Path(__file__).parent / "inputs" / "gset.txt"
INSTALLED = shutil.which("sdplite", path=Path(sys.executable).parent)
RUNS = 3  # a race shows only in some

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, or any bytes in a name")


def sdplite(*words, **streams):
    command = [INSTALLED] if INSTALLED else [sys.executable, "-m", "sdplite"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    return subprocess.run([*command, *map(str, words)], text=True, env=environment, check=False, **streams)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Files that are read in several pieces at once. The graph is large enough for the kernels' threads too."""
    folder = tmp_path_factory.mktemp("large")
    graph = connected_graph(2 * ROWS_PER_THREAD + 1, 400_000, 0)
    lines = (f"{tail} {head} 1\n" for tail, head in zip(graph.tails.tolist(), graph.heads.tolist()))
    (folder / "graph.txt").write_text("".join(lines))
    order, count = 30, 300
    rows, columns = np.triu_indices(order)
    values = np.random.default_rng(0).standard_normal((count + 1, len(rows)))
    values[1] = rows == columns  # bounds the trace, and Y = I is feasible
    entries = np.stack(np.broadcast_arrays(np.arange(count + 1)[:, None], rows, columns, values), -1).reshape(-1, 4)
    write_sdpa(folder / "sdp.dat-s", build_sdp(order, entries, values[1:, rows == columns].sum(axis=1)))
    assert all(path.stat().st_size > 2 * PIECE_BYTES for path in folder.iterdir())
    return folder


@pytest.mark.parametrize("command", ["maxcut", "qubo", "theta", "mixing", "solve"])
def test_large_files_give_the_same_answer_every_time(command, large):
    problem = large / ("sdp.dat-s" if command == "solve" else "graph.txt")
    bounds = set()
    for _ in range(RUNS):
        done = sdplite(command, problem, "--max-iterations", 2, "--json", *["--anneal", 1] * (command in "maxcut qubo"))
        assert "Traceback" not in done.stderr
        answer = json.loads(done.stdout)
        assert (done.returncode, answer["status"]) == (1, "iteration_limit")
        bounds.add((answer["lower"], answer["upper"]))
    assert len(bounds) == 1


def test_threads_may_be_the_first_to_use_a_deferred_module():
    program = """import sys
from concurrent.futures import ThreadPoolExecutor
from sdplite.cli.startup import UNUSED_PARTS_OF_NUMPY, quick_imports
with quick_imports():
    import numpy, scipy.sparse
    assert not any(f"numpy.{part}" in sys.modules for part in UNUSED_PARTS_OF_NUMPY)
    sys.setswitchinterval(1e-6)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: (numpy.ma.MaskedArray, numpy.polynomial.Polynomial), range(8)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_threads_that_read_at_once_leave_the_warning_filters_alone(large):
    read_graph(large / "graph.txt")  # imports add filters of their own
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        edges = [graph.edges for graph in pool.map(read_graph, [large / "graph.txt", GRAPH, GRAPH] * 3)]
    assert (edges, warnings.filters) == ([400_000, 11, 11] * 3, before)


@on_linux
@pytest.mark.parametrize("words", [["--help"], ["--version"], ["maxcut", GRAPH], ["maxcut", GRAPH, "--json"]])
def test_standard_output_on_a_full_disk(words):
    with Path("/dev/full").open("w") as full:
        done = sdplite(*words, stdout=full)
    assert done.returncode == 2
    assert done.stderr.endswith("sdplite: error: cannot write to standard output: No space left on device\n")


@on_linux
def test_standard_error_on_a_full_disk_costs_only_the_log():
    with Path("/dev/full").open("w") as full:
        done = sdplite("maxcut", GRAPH, "--json", stderr=full)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "solved")


def test_a_reader_that_has_gone_away():
    reading, writing = os.pipe()
    os.close(reading)
    done = sdplite("maxcut", GRAPH, stdout=writing)
    os.close(writing)
    assert (done.returncode, "Error" in done.stderr) == (1, False)


@on_linux
@pytest.mark.parametrize(
    ("name", "cause"),
    [("x" * 300 + ".png", "too long"), ("loop.png", "symbolic links"), ("loop.png/x.png", "symbolic links")],
    ids=["long", "loop", "within a loop"],
)
def test_paths_that_the_system_refuses(name, cause, tmp_path, capsys):
    (tmp_path / "loop.png").symlink_to("loop.png")
    path, graph = str(tmp_path / name), str(GRAPH)
    for words in (["maxcut", graph, "--out"], ["maxcut", graph, "--plot"], ["solve"], ["verify", graph]):
        assert main([*words, path]) == 2
        out, err = capsys.readouterr()
        assert (out, name in err, cause in err) == ("", True, True), words
    assert [path.name for path in tmp_path.iterdir()] == ["loop.png"]


def test_a_folder_that_may_not_be_entered(tmp_path, monkeypatch, capsys):
    """Permissions do not bind the root user, who often runs tests."""
    real = os.stat

    def stat(path, **options):
        if "locked" in str(path):
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, **options)

    monkeypatch.setattr(os, "stat", stat)
    assert main(["maxcut", str(GRAPH), "--out", str(tmp_path / "locked" / "x.npz")]) == 2
    assert "cannot write here: Permission denied" in capsys.readouterr().err


@pytest.mark.parametrize("error", [ValueError, OSError, BrokenPipeError, MemoryError, ImportError])
def test_an_error_in_a_users_method_keeps_its_traceback(error, tmp_path):
    (tmp_path / "mine.py").write_text(f"def fails(problem, request):\n    raise {error.__name__}\n    yield\n")
    with pytest.raises(error) as raised:
        main(["maxcut", str(GRAPH), "--method", f"{tmp_path / 'mine.py'}:fails"])
    assert raised.traceback[-1].name == "fails"


@on_linux
def test_a_working_folder_that_was_deleted(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    assert main(["maxcut", str(GRAPH), "--out", "x.npz"]) == 2
    assert "No such file" in capsys.readouterr().err


@on_linux
@pytest.mark.parametrize("kind", ["svg", "png", "pdf"])
def test_any_bytes_in_a_name_can_be_plotted(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(logging.getLogger("sdplite"), "propagate", False)  # pytest's workers cannot send such a log
    name = os.fsdecode(b"caf\xe9 \x01\x1b $x$")
    graph, plot = shutil.copy(GRAPH, tmp_path / name), tmp_path / f"{name}.{kind}"
    assert main(["maxcut", str(graph), "--plot", str(plot), "--out", f"{graph}.npz"]) == 0
    assert main(["verify", str(graph), f"{graph}.npz"]) == 0
    if kind == "svg":
        assert ElementTree.fromstring(plot.read_bytes()).tag.endswith("svg")
