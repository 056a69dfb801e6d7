"""Conic programs: a finder gives points, a repair moves them into the cones, and `proofs.conic` has the last word."""
