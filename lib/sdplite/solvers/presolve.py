"""From a user's SDP to one that a method on dense blocks can take."""

import numpy as np

from sdplite.problems.regrouping import Regrouping
from sdplite.problems.scaling import equilibrate
from sdplite.problems.sdp import BlockSDP
from sdplite.problems.standard import Standardised
from sdplite.proofs.sdp import SDPProof


class Presolve(Standardised):
    """`problem` is equilibrated and of full rank. With `split`, its blocks are split as far as the data allow.

    The presolve shares its analysis with `proof`.
    """

    def __init__(self, sdp: BlockSDP, split: bool = False, proof: SDPProof | None = None) -> None:
        self.proof = proof = proof or SDPProof(sdp)
        regrouping = proof.regrouping if split else Regrouping(sdp, split=False)
        exponents = proof.exponents if split else equilibrate(regrouping.sdp)
        super().__init__(regrouping, exponents, np.flatnonzero(proof.dependence.independent))
