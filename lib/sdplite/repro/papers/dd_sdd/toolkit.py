"""All that this paper's notebook imports beyond the public names. Users copy notebooks, so no name leaves it."""

from sdplite.methods.dd_sdd.method import PhaseSettings
from sdplite.repro.engine.jobs import Job
from sdplite.repro.notebook.guests import with_guests
from sdplite.repro.notebook.session import Session, show
from sdplite.repro.notebook.tables import beside, published
from sdplite.repro.papers.dd_sdd import claims as checks
from sdplite.repro.papers.dd_sdd import errata, sketches, steps, theory
from sdplite.repro.papers.dd_sdd import exhibits as build
from sdplite.repro.papers.dd_sdd.exhibits import show_picture, show_rows
from sdplite.repro.papers.dd_sdd.optimum import sdp_optimum
from sdplite.repro.papers.dd_sdd.problems import load_sdps
from sdplite.repro.papers.dd_sdd.runs import basis_updates_alone, decrease_and_centre, decrease_steps_alone
from sdplite.repro.papers.dd_sdd.spectrahedron import START, PlanarRun, matrix_at, place_of, planar_problem

__all__ = [
    "START", "Job", "PhaseSettings", "PlanarRun", "Session", "basis_updates_alone", "beside", "build", "checks",
    "decrease_and_centre", "decrease_steps_alone", "errata", "load_sdps", "matrix_at", "place_of", "planar_problem",
    "published", "sdp_optimum", "show", "show_picture", "show_rows", "sketches", "steps", "theory", "with_guests",
]  # fmt: skip
