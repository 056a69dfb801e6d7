"""Gset, SDPLIB and seeded random families. Internal."""

__all__: list[str] = []
