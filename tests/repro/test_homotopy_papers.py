"""How the homotopy notebooks judge the papers' cells."""

import pandas as pd
import pytest
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy import cells
from sdplite.repro.papers.homotopy.variations import Variation
from sdplite.repro.papers.homotopy_revised import errata

NOT_RUN = float("nan")


def judged(*gaps):
    """A cell on each of G1, G2, ..., with a printed gap of 1 %."""
    table = pd.DataFrame({"graph": [f"G{n + 1}" for n in range(len(gaps))], "our_gap": gaps})
    return cells.judged(table.assign(gap_percent=1.0, method="CG", sigma=0.5, iterations=100), 1.5)


def test_a_gap_is_judged_by_its_ratio():
    assert judged(0.6, 0.7, 1.4, 1.6, NOT_RUN)["within"].tolist() == [False, True, True, False, pd.NA]


@pytest.mark.parametrize(
    ("variation", "gaps", "conclusion"),
    [
        (Variation(t0=0.1), (1, 1, 1, 1, 2), "unstated setting"),
        (Variation(t0=0.1), (1, 1, 1, 2, 2), "open"),
        (Variation(t0=0.1), (1, 1, 1, 1, NOT_RUN), "open"),
        (Variation(t0=0.1, oracle=9), (1, 1, 1, 1, 1), "open"),
    ],
)
def test_only_a_single_change_that_ran_on_every_cell_explains_a_finding(variation, gaps, conclusion):
    finding, printed, varied = Finding(Claims(), "gaps", ""), judged(2, 2, 2, 2, 1), {"other": judged(*gaps)}
    cells.claim_gaps(finding, "table-2", "the gaps", printed["graph"], printed, 1.5, varied)
    cells.tally(finding, printed, varied, {"other": variation})
    assert finding.conclusion == conclusion


def test_a_sampled_variation_is_compared_on_its_own_cells():
    printed, better, worse = judged(2, 2, 1, 1), judged(1, 1, NOT_RUN, NOT_RUN), judged(NOT_RUN, 2, 2, 1)
    sentence = cells.best_on_a_sample(printed, {"worse": worse, "better": better})
    assert sentence == "On G1–G2, “better” has 2 of 2 cells within, against 0."
    assert cells.best_on_a_sample(printed, {"worse": worse}) == "No variation does better on the sample."


@pytest.mark.parametrize(("slips", "count"), [(errata.of_the_mixing_problem, 3), (errata.of_the_algorithms, 1)])
def test_each_slip_is_confirmed_and_names_its_place(slips, count):
    claims = Claims()
    slips(claims)
    assert [(claim.verdict, bool(claim.place)) for claim in claims.made.values()] == [("differs", True)] * count
