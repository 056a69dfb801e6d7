import os
import subprocess
import sys

PROGRAM = """
import hashlib
from sdplite import gset, solve_maxcut
from sdplite.datasets.families import mixing_graph, regular_graph
from sdplite.repro.papers.homotopy.exhibits import grid
from sdplite.repro.papers.homotopy import runs as homotopy

large = regular_graph(30_000, 3, 0)
for array in (
    homotopy.maxcut_grid(gset("G11"), grid(), 50, 0)["value"],
    homotopy.mixing_grid(mixing_graph(30, 90, 0), grid(), 50, 0, 0)["value"],
    solve_maxcut("G11").factor,
    solve_maxcut("G11", "frank-wolfe", max_iterations=30).factor,
    solve_maxcut(large, tol=1e-2).dual,
):
    print(hashlib.sha256(array.tobytes()).hexdigest())
"""


def test_fresh_and_cached_kernels_agree_to_the_last_bit(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment) for _ in range(2))
    assert len(fresh.split()) == 5
    assert fresh.split() == cached.split()


ONE_KERNEL = """
import numpy as np
from numba.core import event
from sdplite.kernels.graphs import squared_distances

with event.install_recorder("numba:compile") as seen:
    squares = squared_distances(np.array([0]), np.array([1]), np.array([[0.0], [3.0]]))
print(squares[0], "compiled" if seen.buffer else "loaded")
"""


def start_one_kernel(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.Popen([sys.executable, "-c", ONE_KERNEL], env=environment, stdout=subprocess.PIPE, text=True)


def run_one_kernel(folder):
    return start_one_kernel(folder).communicate()[0].split()


def test_processes_that_save_at_once_leave_one_whole_file(tmp_path):
    processes = [start_one_kernel(tmp_path) for _ in range(3)]
    assert [process.communicate()[0].split()[0] for process in processes] == ["9.0"] * 3
    assert len(list((tmp_path / "kernels").iterdir())) == 1
    assert run_one_kernel(tmp_path) == ["9.0", "loaded"]


def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path):
    assert run_one_kernel(tmp_path) == ["9.0", "compiled"]
    (path,) = (tmp_path / "kernels").iterdir()
    whole = path.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:500] + bytes([whole[500] ^ 1]) + whole[501:]):
        path.write_bytes(damaged)
        assert run_one_kernel(tmp_path) == ["9.0", "compiled"]
    assert run_one_kernel(tmp_path) == ["9.0", "loaded"]


def test_what_a_killed_writer_left_is_removed(tmp_path):
    (folder := tmp_path / "kernels").mkdir()
    for name in (".old.partial", ".fresh.partial"):
        (folder / name).touch()
    os.utime(folder / ".old.partial", (0, 0))
    run_one_kernel(tmp_path)
    assert [path.name for path in folder.glob(".*")] == [".fresh.partial"]


def test_a_cache_that_cannot_be_written_is_not_kept_elsewhere(tmp_path):
    (tmp_path / "kernels").write_text("a file where the folder would be")
    assert [run_one_kernel(tmp_path) for _ in range(2)] == [["9.0", "compiled"]] * 2


def test_disabling_the_compiler_gives_a_plain_error():
    command, environment = [sys.executable, "-m", "sdplite", "maxcut", "G11"], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("sdplite: error: NUMBA_DISABLE_JIT is not supported")
