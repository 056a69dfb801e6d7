"""Conic programs: any `finder` gives points, `repair` moves them into the cones, and `proofs.conic` has the last word."""
