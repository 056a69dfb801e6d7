"""All that this paper's notebook imports beyond the public names. Users copy notebooks, so no name leaves it."""

from sdplite.datasets.families import mixing_graph
from sdplite.methods.cgal import lanczos_steps_at
from sdplite.repro.engine.jobs import Job
from sdplite.repro.notebook.guests import with_guests
from sdplite.repro.notebook.maxcut_optimum import maxcut_optimum
from sdplite.repro.notebook.session import Session, show
from sdplite.repro.notebook.sources import load_graphs
from sdplite.repro.notebook.tables import beside, published
from sdplite.repro.papers.homotopy import cells, claims, sketches, teaching
from sdplite.repro.papers.homotopy import exhibits as build
from sdplite.repro.papers.homotopy.datasets import mixing_graphs
from sdplite.repro.papers.homotopy.examples import guarantee, solve_example
from sdplite.repro.papers.homotopy.exhibits import AGAINST, CGAL_LANES, GSET, LARGE, grid
from sdplite.repro.papers.homotopy.figures import small_multiples
from sdplite.repro.papers.homotopy.mixing import MixingPlan
from sdplite.repro.papers.homotopy.runs import maxcut_grid
from sdplite.repro.papers.homotopy.variations import Variation
from sdplite.repro.papers.homotopy_revised import errata, maxcut_claims, mixing_claims
from sdplite.repro.papers.homotopy_revised import runs as baseline

__all__ = [
    "AGAINST", "CGAL_LANES", "GSET", "LARGE", "Job", "MixingPlan", "Session", "Variation", "baseline", "beside",
    "build", "cells", "claims", "errata", "grid", "guarantee", "lanczos_steps_at", "load_graphs", "maxcut_claims",
    "maxcut_grid", "maxcut_optimum", "mixing_claims", "mixing_graph", "mixing_graphs", "published", "show", "sketches",
    "small_multiples", "solve_example", "teaching", "with_guests",
]  # fmt: skip
