"""Readers for graphs and SDPs, and solution files. Internal."""

__all__: list[str] = []
