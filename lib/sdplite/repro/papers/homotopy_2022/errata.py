"""Slips in the version of July 2022. The revision corrects the two signs."""

from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy import errata


def of_the_formulas(finding: Finding) -> None:
    errata.min_for_max(finding, "(5.8) and (5.10), against (5.5) and (5.9)")
    errata.second_largest(finding, "section 5.4, against its own first paragraph")
    finding.erratum(
        "Example 1.1",
        printed="tr(AᵢX) − 1 ≥ 0",
        corrected="1 − tr(AᵢX) ≥ 0",
        consequence="As printed these are covering constraints. No experiment uses the example.",
    )
    finding.erratum(
        "Example 2.1",
        printed="the barrier log det",
        corrected="−log det",
        consequence="As printed it is concave, and draws points to the boundary. No experiment uses the example.",
    )


def of_table_1(finding: Finding) -> None:
    errata.of_table_1(finding, "G9 to G15", "G22 to G26", "None for G1 and G2, the part of Table 2 that our copy has.")
