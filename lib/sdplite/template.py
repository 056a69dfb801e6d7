"""The public parts for a problem of one's own in the homotopy papers' template (P)."""

from sdplite.problems.barriers import LogDet, Orthant, Product, RelativeEntropy, SecondOrderCone, barrier_errors
from sdplite.problems.template import Box, Linear, Simplex, Smooth, Spectrahedron, Template
from sdplite.solvers.homotopy.general import solve_template
from sdplite.solvers.homotopy.method import Inexact, Setting

__all__ = [
    "Box",
    "Inexact",
    "Linear",
    "LogDet",
    "Orthant",
    "Product",
    "RelativeEntropy",
    "SecondOrderCone",
    "Setting",
    "Simplex",
    "Smooth",
    "Spectrahedron",
    "Template",
    "barrier_errors",
    "solve_template",
]
