"""A write removes what a killed writer left, and nothing else."""

import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from sdplite.io.atomic import replacing, write_text

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="there a leftover stays for a minute")

WRITER = """import sys
from sdplite.io.atomic import replacing
with replacing(sys.argv[1]) as file:
    file.write(b"theirs")
    print("writing", flush=True)
    input()
"""


@pytest.fixture
def writer(tmp_path):
    """Another process, in the middle of a write."""
    command = [sys.executable, "-c", WRITER, tmp_path / "theirs"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield process
        process.kill()


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_next_write_removes_what_a_kill_left(writer, tmp_path):
    writer.kill()
    writer.wait()
    assert len(names(tmp_path)) == 1
    write_text(tmp_path / "ours", "")
    assert names(tmp_path) == ["ours"]


def test_a_living_writer_is_left_alone(writer, tmp_path):
    write_text(tmp_path / "ours", "")
    writer.communicate(b"\n")
    assert (names(tmp_path), (tmp_path / "theirs").read_text()) == (["ours", "theirs"], "theirs")


def test_files_of_users_and_of_other_machines_are_left_alone(writer, tmp_path, monkeypatch):
    writer.kill()
    writer.wait()
    for name in ("ours.partial", ".ours.0123456789ab.partial", f".sdplite-{'0' * 16}-{'0' * 16}.partial"):
        (tmp_path / name).write_text("precious")
    before = names(tmp_path)
    monkeypatch.setattr(platform, "node", lambda: "another machine")
    write_text(tmp_path / "ours", "")
    assert names(tmp_path) == sorted([*before, "ours"])


def test_writers_in_one_folder_do_not_sweep_each_other(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda k: write_text(tmp_path / str(k % 5), "whole"), range(200)))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"] * 5


def test_a_name_of_the_greatest_length(tmp_path):
    with replacing(path := tmp_path / ("€" * 85)) as file:
        file.write(b"whole")
    assert path.read_bytes() == b"whole"
