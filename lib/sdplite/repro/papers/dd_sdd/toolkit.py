"""All that this paper's notebook imports beyond the public names. Users copy notebooks, so no name leaves it."""

from sdplite.datasets import families
from sdplite.methods.dd_sdd.method import PhaseSettings
from sdplite.repro.engine.jobs import Job
from sdplite.repro.notebook.guests import with_guests
from sdplite.repro.notebook.session import Session, show
from sdplite.repro.notebook.tables import beside, published
from sdplite.repro.papers.dd_sdd import claims as checks
from sdplite.repro.papers.dd_sdd import clock, errata, runs, sketches, steps, theory
from sdplite.repro.papers.dd_sdd import exhibits as build
from sdplite.repro.papers.dd_sdd import spectrahedron as plane
from sdplite.repro.papers.dd_sdd.optimum import sdp_optimum
from sdplite.repro.papers.dd_sdd.problems import load_sdps

__all__ = [
    "Job", "PhaseSettings", "Session", "beside", "build", "checks", "clock", "errata", "families", "load_sdps", "plane",
    "published", "runs", "sdp_optimum", "show", "sketches", "steps", "theory", "with_guests",
]  # fmt: skip
