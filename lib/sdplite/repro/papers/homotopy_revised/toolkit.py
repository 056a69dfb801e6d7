"""All that this paper's notebook imports beyond the public names. Users copy notebooks, so no name leaves it."""

from sdplite.datasets.families import mixing_graph
from sdplite.repro.notebook.guests import with_guests
from sdplite.repro.notebook.maxcut_optimum import maxcut_optimum
from sdplite.repro.notebook.session import Session, show
from sdplite.repro.notebook.sources import load_graphs
from sdplite.repro.notebook.tables import beside, published
from sdplite.repro.papers.homotopy import cells, claims, plane, sketches, teaching
from sdplite.repro.papers.homotopy import exhibits as build
from sdplite.repro.papers.homotopy.datasets import mixing_graphs
from sdplite.repro.papers.homotopy.examples import guarantee, inner_loop, solve_example
from sdplite.repro.papers.homotopy.exhibits import AGAINST, CGAL_LANES, GSET, LARGE
from sdplite.repro.papers.homotopy.figures import small_multiples
from sdplite.repro.papers.homotopy.judging import Cells, heading, maxcut_gaps
from sdplite.repro.papers.homotopy.maxcut import MaxCutPlan, with_eta0
from sdplite.repro.papers.homotopy.mixing import MixingPlan
from sdplite.repro.papers.homotopy.runs import maxcut_grid
from sdplite.repro.papers.homotopy.variations import ENTRYWISE, Variation
from sdplite.repro.papers.homotopy_revised import errata, maxcut_text, table_4
from sdplite.repro.papers.homotopy_revised import runs as baseline

__all__ = [
    "AGAINST", "CGAL_LANES", "ENTRYWISE", "GSET", "LARGE", "Cells", "MaxCutPlan", "MixingPlan", "Session", "Variation",
    "baseline", "beside", "build", "cells", "claims", "errata", "guarantee", "heading", "inner_loop", "load_graphs",
    "maxcut_gaps", "maxcut_grid", "maxcut_optimum", "maxcut_text", "mixing_graph", "mixing_graphs", "plane",
    "published", "show", "sketches", "small_multiples", "solve_example", "table_4", "teaching", "with_eta0",
    "with_guests",
]  # fmt: skip
