"""Semidefinite programs by cheap steps, with proved bounds. `__all__` is the whole public interface."""

import importlib
from typing import TYPE_CHECKING, Any

from sdplite import moved

if TYPE_CHECKING:
    from sdplite.datasets.gset import gset
    from sdplite.io.entries import build_sdp
    from sdplite.io.graphs import read_graph
    from sdplite.io.sdpa import read_sdpa
    from sdplite.io.sdpa_writer import write_sdpa
    from sdplite.io.solution import load_solution
    from sdplite.problems.errors import InputError
    from sdplite.problems.result import Result
    from sdplite.solvers.maxcut import solve_maxcut
    from sdplite.solvers.mixing import solve_mixing
    from sdplite.solvers.prove import prove
    from sdplite.solvers.qubo import solve_qubo
    from sdplite.solvers.sdp import solve_sdp
    from sdplite.solvers.theta import solve_theta

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Result",
    "build_sdp",
    "gset",
    "load_solution",
    "prove",
    "read_graph",
    "read_sdpa",
    "solve_maxcut",
    "solve_mixing",
    "solve_qubo",
    "solve_sdp",
    "solve_theta",
    "write_sdpa",
]

# Names are imported on first use, so that `sdplite --help` does not wait for Numba.
_HOMES = {
    "InputError": "problems.errors",
    "Result": "problems.result",
    "build_sdp": "io.entries",
    "gset": "datasets.gset",
    "load_solution": "io.solution",
    "prove": "solvers.prove",
    "read_graph": "io.graphs",
    "read_sdpa": "io.sdpa",
    "solve_maxcut": "solvers.maxcut",
    "solve_mixing": "solvers.mixing",
    "solve_qubo": "solvers.qubo",
    "solve_sdp": "solvers.sdp",
    "solve_theta": "solvers.theta",
    "write_sdpa": "io.sdpa_writer",
}


moved.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdplite' has no attribute {name!r}")
    return getattr(importlib.import_module(f"sdplite.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
