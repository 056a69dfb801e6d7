"""The one table of problem kinds, for the solvers, the command line, solution files and `verify`.

Functions of the upper layers are named as text and loaded on use, so `--help` imports none of them.
"""

import pkgutil
from dataclasses import dataclass, field
from typing import Any

CENTERINGS = ("fast", "paper")
MAX_ITERATIONS = 10**5
MAX_MEMORY = 2.0  # GB
ANNEAL = 60  # sweeps

load = pkgutil.resolve_name


@dataclass(frozen=True)
class Kind:
    """`read` turns a word of the command line into a `problem`, and `prove` says what a `solution` proves about one.

    `solve` checks a user's arguments and calls `bound`, which runs one method. If it is `automatic`, it can pick the
    method itself. `reading` and `solving` are the flags that go to `read` and to `solve`, each with its keywords for
    argparse. The flags in `posing` go to `read` too, and a solution remembers them for `verify`.
    """

    name: str
    command: str
    purpose: str
    argument: tuple[str, str]  # the problem's placeholder and its help
    problem: str
    read: str
    solve: str
    bound: str
    solution: str  # one class, or several with spaces between
    prove: str
    reading: tuple[str, ...] = ("format", "repeats")
    solving: dict[str, dict[str, Any]] = field(default_factory=dict)
    automatic: bool = False
    posing: dict[str, dict[str, Any]] = field(default_factory=dict)
    formats: str = "sdplite.io.formats:GRAPH_FORMATS"

    @property
    def choices(self) -> tuple[str, ...]:
        """What `method` may be, the default first."""
        names = load("sdplite.methods.catalogue:names_for")(self.name)
        return ("auto", *names) if self.automatic else names

    @property
    def methods(self) -> dict[str, Any]:
        """Ours that take this kind, by name."""
        return load("sdplite.methods.catalogue:methods_for")(self.name)


_GRAPH_ARGUMENT = "FILE|G14", "a graph file, or a Gset name from G1 to G54"
_ANNEALING = {"anneal": {"type": int, "metavar": "SWEEPS", "help": f"that improve the rounding (default: {ANNEAL})"}}

KINDS = {
    "maxcut": Kind(
        name="maxcut",
        command="maxcut",
        purpose="bound a graph's Max-Cut relaxation, and find a cut",
        argument=_GRAPH_ARGUMENT,
        problem="sdplite.problems.graph:Graph",
        read="sdplite.datasets.lookup:load_graph",
        solve="sdplite.solvers.maxcut:solve_maxcut",
        bound="sdplite.solvers.maxcut:bound_maxcut",
        solution="sdplite.problems.solutions:MaxCutSolution",
        prove="sdplite.proofs.verify:prove_maxcut",
        solving=_ANNEALING,
    ),
    "qubo": Kind(
        name="qubo",
        command="qubo",
        purpose="bound a quadratic function of binary variables, and find a good assignment",
        argument=("FILE", "a QUBO file, or a square matrix"),
        problem="sdplite.problems.qubo:Qubo",
        read="sdplite.io.qubo:read_qubo",
        solve="sdplite.solvers.qubo:solve_qubo",
        bound="sdplite.solvers.qubo:bound_qubo",
        solution="sdplite.problems.solutions:QuboSolution",
        prove="sdplite.proofs.verify:prove_qubo",
        solving=_ANNEALING,
        posing={
            "maximize": {"action": "store_true", "help": "default: minimise"},
            "spin": {"action": "store_true", "help": "the variables are -1 or 1 (default: 0 or 1)"},
        },
        formats="sdplite.io.formats:QUBO_FORMATS",
    ),
    "mixing": Kind(
        name="mixing",
        command="mixing",
        purpose="find the fastest-mixing rates for a graph whose weights are squared lengths",
        argument=_GRAPH_ARGUMENT,
        problem="sdplite.problems.graph:Graph",
        read="sdplite.datasets.lookup:load_graph",
        solve="sdplite.solvers.mixing:solve_mixing",
        bound="sdplite.solvers.mixing:bound_mixing",
        solution="sdplite.problems.solutions:MixingSolution",
        prove="sdplite.proofs.verify:prove_mixing",
        automatic=True,
    ),
    "theta": Kind(
        name="theta",
        command="theta",
        purpose="bound a graph's stable sets by Lovász's theta number, and find one",
        argument=("FILE|G51", _GRAPH_ARGUMENT[1]),
        problem="sdplite.problems.graph:Graph",
        read="sdplite.datasets.lookup:load_graph",
        solve="sdplite.solvers.theta:solve_theta",
        bound="sdplite.solvers.theta:bound_theta",
        solution="sdplite.problems.solutions:ThetaSolution",
        prove="sdplite.proofs.verify:prove_theta",
        automatic=True,
    ),
    "sdp": Kind(
        name="sdp",
        command="solve",
        purpose="solve an SDP in an SDPA file",
        argument=("FILE", "an SDPA file, sparse or dense"),
        problem="sdplite.problems.sdp:BlockSDP",
        read="sdplite.io.sdpa:read_sdpa",
        solve="sdplite.solvers.sdp:solve_sdp",
        bound="sdplite.solvers.sdp:bound_sdp",
        solution="sdplite.problems.solutions:SDPSolution sdplite.problems.solutions:FactoredSolution",
        prove="sdplite.proofs.verify_sdp:prove_sdp",
        automatic=True,
        reading=("repeats",),
        solving={
            "centering": {"choices": CENTERINGS, "help": "of sdd and dd (default: fast)"},
            "decrease_steps": {"type": int, "metavar": "N", "help": "of sdd and dd, between centerings (default: 1)"},
            "max_memory": {"type": float, "metavar": "GB", "help": f"default: {MAX_MEMORY:g}"},
        },
    ),
}


def kind_of(solution: object) -> str | None:
    """The name of the kind that has solutions like this one."""
    return next((name for name, kind in KINDS.items() if type(solution) in map(load, kind.solution.split())), None)
