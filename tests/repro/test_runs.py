import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from sdplite import InputError, gset
from sdplite.lab import experiment
from sdplite.paths import PACKAGE
from sdplite.repro.engine.digests import remembered_digest
from sdplite.repro.engine.runner import Runner
from sdplite.repro.engine.source import source_digest
from sdplite.repro.engine.store import Store
from sdplite.repro.engine.workers import ClusterWorkers, LocalWorkers, compute
from sdplite.repro.papers.homotopy.exhibits import grid
from sdplite.repro.papers.homotopy.runs import maxcut_grid


def jobs():
    return {seed: maxcut_grid.job(gset("G11"), grid(), 400, seed) for seed in range(6)}


def values(records):
    return {name: record["value"].tolist() for name, record in records.items()}


def runner(folder, workers=None, since=0.0, **options):
    return Runner(Store(folder, since), workers or LocalWorkers(1), **options)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    return folder, values(runner(folder).run(jobs()))


def test_a_second_run_reuses_and_a_fresh_one_recomputes(undisturbed, tmp_path):
    folder = shutil.copytree(undisturbed[0], tmp_path / "store")
    again, fresh = runner(folder), runner(folder, since=time.time())
    assert values(again.run(jobs())) == values(fresh.run(jobs())) == undisturbed[1]
    assert (len(again.computed), len(fresh.computed)) == (0, 6)


def test_killed_command_goes_on_from_what_is_whole(undisturbed, tmp_path):
    program = f"from test_runs import *; runner({str(tmp_path)!r}, LocalWorkers(2)).run(jobs())"
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parent) as process:
        while process.poll() is None and not list(tmp_path.glob("*.npz")):
            time.sleep(0.005)
        process.kill()
    resumed = runner(tmp_path)
    assert values(resumed.run(jobs())) == undisturbed[1]
    assert 0 < len(resumed.computed) < 6


def test_damaged_entries_are_computed_again(undisturbed, tmp_path):
    folder = shutil.copytree(undisturbed[0], tmp_path / "store")
    emptied, shortened, flipped, swapped, whole, _ = sorted(folder.iterdir())
    emptied.write_bytes(b"")
    shortened.write_bytes(shortened.read_bytes()[:-30])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 2] ^= 0xFF
    flipped.write_bytes(content)
    swapped.write_bytes(whole.read_bytes())
    repaired = runner(folder)
    assert values(repaired.run(jobs())) == undisturbed[1]
    assert repaired.computed == {path.stem for path in (emptied, shortened, flipped, swapped)}


def test_full_disk_costs_only_the_storing(undisturbed, tmp_path, monkeypatch, caplog):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert values(runner(tmp_path).run(jobs())) == undisturbed[1]
    assert not list(tmp_path.iterdir())
    assert "No space" in caplog.text


def test_lost_local_worker(undisturbed, tmp_path):
    workers = LocalWorkers(2)

    def kill_one(done, *_):
        if done == 1:
            next(iter(workers.pool._processes.values())).kill()

    assert values(runner(tmp_path, workers, report=kill_one).run(jobs())) == undisturbed[1]
    workers.close()


def test_lost_dask_worker(undisturbed, tmp_path):
    import distributed

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": 60,
    }
    with distributed.LocalCluster(**options) as cluster:
        workers, killed = ClusterWorkers(cluster.scheduler_address), []

        def kill_one(done, *_):
            if done == 1:
                killed.append(min(workers.client.run(os.getpid).values()))
                os.kill(killed[0], 9)

        assert values(runner(tmp_path, workers, report=kill_one).run(jobs())) == undisturbed[1]
        _, errors = runner(tmp_path, workers).attempt({"failing": experiment(lambda: 1 / 0).job()})
        workers.close()
    assert killed
    assert isinstance(errors["failing"], ZeroDivisionError)


@pytest.mark.parametrize(("platform", "count"), [("win32", 61), ("linux", 128)])
def test_windows_gets_no_more_workers_than_it_allows(platform, count, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert LocalWorkers(128).count == count


def test_worker_with_other_code_refuses():
    with pytest.raises(InputError, match="other solver code"):
        compute(jobs()[0], "another digest")


def test_keys_follow_problem_settings_and_seed():
    variants = [
        ("G11", grid(), 9, 0),
        ("G12", grid(), 9, 0),
        ("G11", grid(1), 9, 0),
        ("G11", grid(), 8, 0),
        ("G11", grid(), 9, 1),
    ]
    keys = [maxcut_grid.job(gset(name), *rest).key() for name, *rest in [*variants, ("G11", grid(2), 9, 0)]]
    assert len(set(keys[:-1])) == 5
    assert keys[-1] == keys[0]


@pytest.mark.parametrize(
    ("file", "addition", "matters"),
    [("kernels/simd.py", "x = 1", True), ("methods/homotopy/method.py", "x = 1", True),
     ("kernels/simd.py", "# why", False), ("methods/dd_sdd/method.py", "x = 1", False),
     ("methods/__init__.py", "x = 1", True), ("__init__.py", "x = 1", True)],
)  # fmt: skip
def test_keys_follow_the_code_that_a_run_imports(file, addition, matters, tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "sdplite", ignore=shutil.ignore_patterns("__pycache__"))
    with (package / file).open("a") as source:
        source.write(addition + "\n")
    module = "sdplite.repro.papers.homotopy.runs"
    assert (source_digest(module, package) != source_digest(module)) == matters


def test_entry_of_format_1_still_opens():
    record = Store(Path(__file__).parents[1] / "stored").get("run-format-1")
    assert (record["status"], record["steps"]) == ("solved", 3)
    assert np.array_equal(record["value"], [1.0, 2.5])


@pytest.mark.parametrize(
    "line", ["from .. import shinde", "from ..shinde import Shinde", "x = 'sdplite.methods.shinde:Shinde'"]
)
def test_keys_follow_relative_imports_and_names_in_text(line, tmp_path):
    digests = []
    for addition in ("", "x = 1"):
        package = shutil.copytree(PACKAGE, tmp_path / str(len(digests)), ignore=shutil.ignore_patterns("__pycache__"))
        (package / "methods/homotopy/extra.py").write_text(line)
        with (package / "methods/shinde.py").open("a") as source:
            source.write(addition)
        digests.append(source_digest("sdplite.methods.homotopy.extra", package))
    assert digests[0] != digests[1]


def test_keys_are_the_same_under_every_python(tmp_path):
    """The digest is a constant, so a version of Python that gives another one fails here."""
    (tmp_path / "__init__.py").write_text(
        "@cache\ndef f(x: int, *, y=()) -> str:\n    'doc'\n    return f'{x:{y}.2f}é' f'{x!r}' 'a'\n"
        "class C(B):\n    z: int = -1"
    )
    assert source_digest("sdplite", tmp_path)[:16] == "5f23f53f4709315b"


def test_a_remembered_digest_is_the_true_one_even_after_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("SDPLITE_CACHE", str(tmp_path))
    look_up, module = remembered_digest.__wrapped__, "sdplite.arrays"
    assert look_up(module) == source_digest(module)
    [file] = (tmp_path / "digests").iterdir()
    assert file.read_text() == look_up(module)
    file.write_bytes(b"\xff")
    assert look_up(module) == source_digest(module)
