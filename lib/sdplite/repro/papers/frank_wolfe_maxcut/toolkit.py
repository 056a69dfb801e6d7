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
from sdplite.repro.papers.frank_wolfe_maxcut import convergence_claims, errata, figures, table_claims
from sdplite.repro.papers.frank_wolfe_maxcut import exhibits as build
from sdplite.repro.papers.frank_wolfe_maxcut.baselines import cgal_to_rule, shinde_to_rule
from sdplite.repro.papers.frank_wolfe_maxcut.groups import PLANAR, group_of, label_of, members
from sdplite.repro.papers.frank_wolfe_maxcut.readings import at_error, root_errors, steps_to_error
from sdplite.repro.papers.frank_wolfe_maxcut.runs import on_regular_graph, rounding, to_gap

__all__ = [
    "AUTHORS", "FEWEST_STEPS", "PLANAR", "Cost", "CostOracle", "Session", "StepSettings", "as_graph", "at_error",
    "beside", "build", "cgal_to_rule", "convergence_claims", "errata", "figures", "frank_wolfe", "group_of", "label_of",
    "load_graphs", "maxcut_optimum", "members", "on_regular_graph", "published", "regular_graph", "root_errors",
    "rounding", "shinde_to_rule", "show", "steps_to_error", "table_claims", "to_gap", "with_guests",
]  # fmt: skip
