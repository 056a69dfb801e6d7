"""A slip in one of the paper's proofs."""

import numpy as np

from sdplite.arrays import Array
from sdplite.repro.notebook.claims import Claims
from sdplite.repro.notebook.session import Session

PROOF_OF_LEMMA_4_4 = "Appendix C, the proof of Lemma 4.4"


def nesterov_dual(cost: Array, y: Array) -> float:
    """g(y) of (8), with the support function of Lemma 3.5. Its least value is the root of the SDP's optimum."""
    root = np.sqrt(y)
    return float(np.sum(0.25 / y) + np.linalg.eigvalsh(root[:, None] * cost * root)[-1])


def claim_both_points_optimal(claims: Claims, cost: Array, dual: Array, rel: float) -> tuple[float, float]:
    """Returns g(y)/√F at Lemma 3.8's y and at that of the proof of Lemma 4.4. `dual` is the SDP's optimal z."""
    root = np.sqrt(dual.sum())
    in_the_lemma, in_the_proof = (nesterov_dual(cost, y) / root for y in (root / (2 * dual), root / dual))
    for claim, value, place in (
        ("Lemma 3.8's y = √F/(2z) is optimal", in_the_lemma, ""),
        ("the y = √F/z of the proof of Lemma 4.4 is optimal", in_the_proof, PROOF_OF_LEMMA_4_4),
    ):
        claims.number("erratum", f"{claim}: g(y)/√F", 1, value, rel=rel, place=place)
    return in_the_lemma, in_the_proof


def judge_proof_of_lemma_4_4(session: Session, cost: Array, dual: Array, *, rel: float) -> None:
    """The proof cites Lemma 3.8 for an optimal y, but writes √F/z for its √F/(2z)."""
    finding = session.finding("The proof of Lemma 4.4 drops a factor 2", "The dual objective (8) at both points")
    in_the_lemma, in_the_proof = claim_both_points_optimal(finding, cost, dual, rel)
    measured = f"g(y)/√F is {in_the_proof:.3f} at the proof's point and {in_the_lemma:.3f} at Lemma 3.8's"
    finding.erratum(
        PROOF_OF_LEMMA_4_4,
        printed="y* = √F/z*",
        corrected="y* = √F/(2z*), as in Lemma 3.8",
        consequence="None: the lemma only needs y* to be small, and has a factor 2 to spare.",
    )
    finding.summarise(
        holds=f"{measured}, so both are optimal.",
        differs=f"In Appendix C the proof takes y = √F/z from Lemma 3.8, which has √F/(2z): {measured}, where an "
        "optimal point gives 1. Lemma 4.4 only needs y to be small, so it stands, and no result is touched.",
    )
