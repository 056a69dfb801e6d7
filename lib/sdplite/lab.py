"""Experiments of your own: race methods, store and share runs, and gather a sweep's folders."""

from sdplite.repro.engine.jobs import experiment
from sdplite.repro.notebook.race import compare
from sdplite.repro.report.gathered import gather

__all__ = ["compare", "experiment", "gather"]
