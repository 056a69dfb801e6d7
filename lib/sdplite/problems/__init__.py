"""What is solved, what a solver returns, and how an answer is checked. Internal."""

__all__: list[str] = []
