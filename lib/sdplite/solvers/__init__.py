"""One module or folder per method. Internal."""

__all__: list[str] = []
