"""All that this paper's notebook imports beyond the public names. Users copy notebooks, so no name leaves it."""

from sdplite.datasets.families import regular_graph
from sdplite.io.objects import as_graph
from sdplite.methods.frank_wolfe.cost import Cost
from sdplite.methods.frank_wolfe.method import AUTHORS, StepSettings, frank_wolfe
from sdplite.methods.frank_wolfe.oracle import FEWEST_STEPS, CostOracle
from sdplite.repro.notebook.guests import with_guests
from sdplite.repro.notebook.maxcut_optimum import maxcut_optimum
from sdplite.repro.notebook.session import Session, show
from sdplite.repro.notebook.sources import load_graphs
from sdplite.repro.notebook.tables import beside, published
from sdplite.repro.papers.frank_wolfe_maxcut import (
    baselines,
    convergence_claims,
    errata,
    figures,
    groups,
    guarantees,
    readings,
    runs,
    table_claims,
)
from sdplite.repro.papers.frank_wolfe_maxcut import exhibits as build

__all__ = [
    "AUTHORS", "FEWEST_STEPS", "Cost", "CostOracle", "Session", "StepSettings", "as_graph", "baselines", "beside",
    "build", "convergence_claims", "errata", "figures", "frank_wolfe", "groups", "guarantees", "load_graphs",
    "maxcut_optimum", "published", "readings", "regular_graph", "runs", "show", "table_claims", "with_guests",
]  # fmt: skip
