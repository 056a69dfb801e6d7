"""Experiments of your own: race methods, store and share runs, and gather a sweep's folders."""

from sdplite.repro.engine.jobs import experiment

__all__ = ["experiment"]
