"""Conic programs, as modelling languages state them, their presolve, and the two ways to write one as a block SDP."""
