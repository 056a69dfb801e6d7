"""A low-rank augmented Lagrangian, for any operator."""
