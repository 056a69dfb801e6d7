"""How the race on large SDPs counts. The peers are stand-ins that print what the real ones do."""

import math
import sys

import pandas as pd
import pytest
from sdplite.datasets import sdps
from sdplite.repro.benchmarks import large

LORADS = "End Program due to reaching `Official terminate criteria`:\n\t 1.Primal Objective:     : -7.2e+01"
SDPLR = (
    "   22      261  -7.10e+01  1.5e-05      46\n   23      262  -7.20e+01  3.4e-06      46\nDIMACS error measures: 0"
)


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(large.FAMILIES, "tiny", large.Family(lambda size, seed: sdps.cut_norm(size, 2, seed), 20))

    def write(name, program):
        (tmp_path / name).write_text(f"#!{sys.executable}\n{program}\n")
        (tmp_path / name).chmod(0o755)

    return write


pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are scripts")


def test_answers_are_read_with_our_sign(install):
    install("lorads", f"print({LORADS!r})")
    install("sdplr", f"print({SDPLR!r})")
    rows = pd.DataFrame(large.race("tiny", [(1, 0)], 60)).set_index("solver")
    assert rows["answered"].all()
    assert rows["objective"][["LoRADS", "SDPLR"]].tolist() == [72, 72]


def test_a_peer_without_an_answer_is_charged_the_limit(install):
    install("lorads", "import time; time.sleep(60)")
    install("sdplr", "raise SystemExit(1)")
    rows = pd.DataFrame(large.race("tiny", [(1, 0), (0.5, 0), (1, 1)], 1)).query("solver != 'sdplite'")
    assert rows["status"].tolist() == ["time_limit", "failed", "spared", "failed", "time_limit", "failed"]
    assert (rows["seconds"] == 1).all()


def test_there_is_no_lead_without_a_peer(install):
    means = large.summary(pd.DataFrame(large.race("tiny", [(1, 0)], 60)))
    assert (means["solved"][0], math.isnan(means["lead"][0])) == (1, True)


def test_the_lead_is_over_the_quicker_peer_and_needs_every_seed_solved():
    seconds = {("a", 0): (1, 2, 60), ("a", 1): (1, 60, 8), ("b", 0): (1, 5, 5), ("b", 1): (60, 5, 5)}
    rows = [
        {"family": family, "scale": 1, "seed": seed, "solver": solver, "seconds": time, "answered": time < 60}
        for (family, seed), times in seconds.items()
        for solver, time in zip(("sdplite", "LoRADS", "SDPLR"), times)
    ]
    means = large.summary(pd.DataFrame(rows))
    assert means["solved"].tolist() == [2, 1]
    assert means["lead"].tolist() == pytest.approx([4, math.nan], nan_ok=True)
