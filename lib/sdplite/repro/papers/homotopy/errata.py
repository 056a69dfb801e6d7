"""Slips that both versions of the paper have."""

import networkx as nx
import numpy as np
from scipy.linalg import expm

from sdplite.repro.notebook.findings import Finding
from sdplite.repro.papers.homotopy.claims import mixing_direction


def min_for_max(finding: Finding, place: str) -> None:
    mixing_direction(finding, place)
    finding.erratum(
        place, printed="min", corrected="max", consequence="As printed the optimum is 0. The tables use max."
    )


def second_largest(finding: Finding, place: str) -> None:
    """The bound ½·√n·exp(−λt) on the distance from the uniform distribution, on a path of six vertices at t = 2."""
    nodes, time = 6, 2
    laplacian = nx.laplacian_matrix(nx.path_graph(nodes)).toarray()
    distance = np.abs(expm(-time * laplacian) - 1 / nodes).sum(axis=1).max() / 2
    of_largest, of_least = distance / (np.sqrt(nodes) / 2 * np.exp(-time * np.linalg.eigvalsh(laplacian)[[-2, 1]]))
    finding.statement(
        "erratum",
        "the chain mixes at the rate of the Laplacian's second-largest eigenvalue",
        "second-largest",
        of_largest,
        ours="on a path of six vertices, the distance from uniform is {:.0f} times the bound",
        at_most=1,
        cause=f"with the second-smallest it is {of_least:.2f} times the bound",
        place=place,
    )
    consequence = "None: the same section also says second smallest, and the SDP uses that."
    finding.erratum(place, printed="second-largest eigenvalue", corrected="second-smallest", consequence=consequence)


def of_table_1(finding: Finding, repeated: str, repaired: str, consequence: str) -> None:
    """`repeated` and `repaired` name the rows. The claims of `claims.optima` test them."""
    finding.erratum(
        "Table 1, against a proved interval",
        printed=f"{repeated} have G4's optimum, and G8 has G9's",
        corrected="the optima in our Table 1",
        consequence=consequence,
    )
    finding.erratum(
        "Table 1, against the repair that the text states",
        printed=f"the repaired values of {repaired}",
        corrected="(⟨C, X⟩ + tr C)/2, which is the optimum for diag X = 1",
        consequence=consequence,
    )
    finding.erratum(
        "Table 1, against Gset",
        printed="the numbers of edges in some rows",
        corrected="those in our Table 1",
        consequence="None.",
    )
