"""One module or folder per algorithm. Each is a `Method` that yields candidate points, as a user's own does."""

import importlib
import pkgutil
from typing import Any

# Names are imported on first use, so that asking for one method does not load them all.
_HOMES = {
    **dict.fromkeys(("Candidate", "Method", "Request"), "methods.contract"),
    "Operator": "problems.operator",
}
_OURS = {
    place.partition(":")[2]: place for place, _ in importlib.import_module(f"{__name__}.catalogue").METHODS.values()
}
__all__ = sorted([*_HOMES, *_OURS])


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(_OURS.get(name) or f"sdplite.{_HOMES[name]}:{name}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
