"""The experiments that the run store keeps, one module per method so that a change to one spares the others."""
