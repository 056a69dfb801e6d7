"""The one list of our methods. They are named as text and loaded on use, so `--help` imports none of them."""

import pkgutil
from typing import TYPE_CHECKING, Any

from sdplite.problems.errors import InputError, RefusalError, require_choice

if TYPE_CHECKING:
    from sdplite.methods.contract import Method

# Each method's class, and the kinds of problem that it takes. Without `auto`, a kind's first method is its default.
METHODS = {
    "lowrank": ("sdplite.methods.lowrank:LowRank", "maxcut qubo"),
    "frank-wolfe": ("sdplite.methods.frank_wolfe.candidates:FrankWolfe", "maxcut qubo"),
    "interior-point": ("sdplite.methods.interior_point.method:InteriorPoint", "mixing theta sdp"),
    "lagrangian": ("sdplite.methods.lagrangian.method:Lagrangian", "maxcut qubo mixing theta sdp"),
    "scs": ("sdplite.methods.scs:SCS", "theta sdp"),
    "homotopy": ("sdplite.methods.homotopy.candidates:Homotopy", "maxcut qubo mixing sdp"),
    "cgal": ("sdplite.methods.cgal:CGAL", "maxcut qubo mixing theta sdp"),
    "sdd": ("sdplite.methods.dd_sdd.candidates:SDD", "sdp"),
    "dd": ("sdplite.methods.dd_sdd.candidates:DD", "sdp"),
}


def names_for(kind: str) -> tuple[str, ...]:
    return tuple(name for name, (_, kinds) in METHODS.items() if kind in kinds.split())


def methods_for(kind: str) -> dict[str, "Method"]:
    """Each with its default settings."""
    return {name: resolve(name, kind) for name in names_for(kind)}


def resolve(method: Any, kind: str | None = None) -> "Method":
    """A `Method` from one of our names, an object, a function, "file.py:name" or "package.module:name".

    Raises RefusalError if it is one of ours that does not take this `kind` of problem.
    """
    from sdplite.methods import users  # it needs NumPy

    if isinstance(method, str) and ":" not in method:
        if method not in METHODS:
            require_choice("method", method, names_for(kind) if kind else METHODS)
        method = pkgutil.resolve_name(METHODS[method][0])()
    if isinstance(method, users.UsersMethod):
        return method
    found = users.load(method) if isinstance(method, str) else method
    if isinstance(found, type):
        found = users.instance_of(found)
    if not callable(found):
        raise InputError(f"a method is a name, a function or a Method, not {found!r}")
    place = f"{type(found).__module__}:{type(found).__name__}"
    name = next((name for name, entry in METHODS.items() if entry[0] == place), None)
    if name is None:
        return users.UsersMethod(found)
    if kind is not None and name not in names_for(kind):
        raise RefusalError(f"the method {name!r} does not take this problem: choose from {', '.join(names_for(kind))}")
    return found
