"""sdplite."""
