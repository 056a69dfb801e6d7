"""The sample is CSDP 6.2's answer to max 2Y₀₁ + s with Y₀₀ + s + t = 2 and Y₁₁ = 1, whose optimum is 3."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from sdplite import InputError, build_sdp, read_sdpa
from sdplite.io.csdp_solution import looks_like_csdp_solution, read_csdp_solution

FOLDER = Path(__file__).parents[1] / "inputs" / "csdp"
SDP = read_sdpa(FOLDER / "problem.dat-s")
SAMPLE = (FOLDER / "problem.sol").read_text()


@pytest.mark.parametrize(
    "content",
    [
        SAMPLE,
        SAMPLE.replace("\n", "\r\n"),
        SAMPLE.replace("e", "D"),
        f"* a remark\n{SAMPLE}",
        gzip.compress(SAMPLE.encode()),
    ],
    ids=["plain", "windows", "fortran", "comment", "compressed"],
)
def test_csdps_points_are_ours_with_no_change_of_sign(saved, content):
    path = saved(content)
    assert looks_like_csdp_solution(path)
    (block, scalars), dual = read_csdp_solution(path, SDP)
    assert block == pytest.approx(np.ones((2, 2)), abs=1e-3)
    assert scalars == pytest.approx([1, 0], abs=1e-3)
    assert dual == pytest.approx([1, 1], abs=1e-3)
    assert block[0, 1] == block[1, 0]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("1 1 1\n2 1 1 1 1", 1, "2 constraints of problem.dat-s, found 3"),
        ("1 nan\n2 1 1 1 1", 1, "'nan' is not a finite"),
        ("1 one\n2 1 1 1 1", 1, "'one' is not a finite"),
        ("1 1\n0 1 1 1 1", 2, "matrix number 0 is out of the range 1 to 2"),
        ("1 1\n1 1 1 1 1\n2 3 1 1 1", 3, "block number 3"),
        ("1 1\n2 1 1 3 1", 2, "column 3"),
        ("1 1\n2 2 1 2 1", 2, "off the diagonal"),
        ("1 1\n2 1 1 2 1\n2 1 2 1 5", 3, "but 1 on line 2"),
        ("1 1\n2 1 1 1 1\n2 1 1", 3, "missing"),
    ],
)
def test_refusals_name_the_line(saved, content, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_csdp_solution(saved(content), SDP)
    assert refusal.value.line == line


@pytest.mark.parametrize("lines", [1, -1])
def test_a_file_that_ends_early_gets_a_warning(saved, caplog, lines):
    read_csdp_solution(saved("\n".join(SAMPLE.splitlines()[:lines])), SDP)
    assert "cut short" in caplog.text


def test_a_few_lines_do_not_become_gigabytes(saved):
    with pytest.raises(InputError, match="lists only 1"):
        read_csdp_solution(saved("1\n2 1 1 1 1"), build_sdp(10**5, [(1, 0, 0, 1)], [1]))


@pytest.mark.parametrize("content", [b"PK\3\4", b"hello", b"\0\1\2", b"", b"* nothing"])
def test_other_files_are_not_taken_for_one(saved, content):
    assert not looks_like_csdp_solution(saved(content))
