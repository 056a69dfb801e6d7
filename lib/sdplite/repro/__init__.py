"""From solver runs to exhibits, claims and the report. Internal."""

__all__: list[str] = []
