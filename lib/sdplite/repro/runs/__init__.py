"""The experiments that the run store keeps, one module per method so that a change to one spares the others.

Each runs on one thread, and its seconds are that thread's processor time, so other work on the machine matters little.
"""
