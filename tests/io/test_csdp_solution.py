"""The sample is CSDP 6.2's answer to max 2Y₀₁ + s with Y₀₀ + s + t = 2 and Y₁₁ = 1, whose optimum is 3."""

import gzip
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from oracles import sdp_optimum
from sdplite import InputError, build_sdp, read_sdpa, write_sdpa
from sdplite.cli import main
from sdplite.io.csdp_solution import looks_like_csdp_solution, read_csdp_solution
from sdps import block_problem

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


@pytest.fixture
def verified(capsys):
    """The interval that `sdplite verify` prints, which is infinite if it rejects the points."""

    def verify(problem, solution):
        status = main(["verify", str(problem), str(solution)])
        interval = re.findall(r"between (\S+) and ([^,\s]+)", capsys.readouterr().out)
        assert status == (0 if interval else 1)
        return tuple(map(float, interval[0])) if interval else (-np.inf, np.inf)

    return verify


def test_verify_prints_what_the_points_prove(verified):
    lower, upper = verified(FOLDER / "problem.dat-s", FOLDER / "problem.sol")
    assert 3 - 1e-6 < lower <= 3 <= upper < 3 + 1e-6


@pytest.mark.parametrize(
    "content",
    ["0.5 0.5\n2 1 1 1 1\n2 1 1 2 5\n2 1 2 2 1\n2 2 1 1 1\n2 2 2 2 1", "-1 -1\n2 2 1 1 9", "0 0\n1 1 1 1 1"],
    ids=["indefinite", "infeasible", "no Y"],
)
def test_wrong_points_give_no_false_bound(verified, saved, content):
    lower, upper = verified(FOLDER / "problem.dat-s", saved(content))
    assert lower <= 3 <= upper


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs CSDP")
def test_what_csdp_writes_now(verified, tmp_path, capsys):
    def solved(sdp):
        write_sdpa(tmp_path / "problem", sdp)
        subprocess.run(["csdp", "problem", "solution"], cwd=tmp_path, capture_output=True, check=False)
        return tmp_path / "problem", tmp_path / "solution"

    sdp = block_problem(0, (4, 1, -3, 2), 5)
    optimum = pytest.approx(sdp_optimum(sdp), rel=1e-5)
    assert verified(*solved(sdp))[0] == optimum
    (tmp_path / "param.csdp").write_text("perturbobj=0\n")  # by default its y is feasible only for another cost
    assert verified(*solved(sdp)) == (optimum, optimum)
    assert main(["verify", *map(str, solved(build_sdp(2, [(0, 0, 1, 1), (1, 0, 0, 1), (1, 1, 1, 1)], [-1])))]) == 0
    assert "verified: no Y" in capsys.readouterr().out
