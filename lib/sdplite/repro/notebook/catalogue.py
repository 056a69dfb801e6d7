"""Which notebooks there are. A paper is found by its folder in `repro/papers`, so no list names them."""

import importlib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from types import ModuleType
from typing import Any

from sdplite.paths import PACKAGE
from sdplite.problems.errors import InputError, require_choice
from sdplite.repro.notebook import parameters
from sdplite.repro.notebook.parameters import Reader
from sdplite.repro.notebook.sources import read_users_graphs
from sdplite.repro.notebook.synopsis import Synopsis

EXTRAS = {
    "tour": parameters.OUTPUT,
    "your_method": parameters.OUTPUT,
    "comparison": parameters.OUTPUT | {"graphs": parameters.list_of(parameters.text), "time_limit": parameters.count},
    "benchmark": parameters.OUTPUT
    | {"sections": parameters.list_of(parameters.text), "time_limit": parameters.count, "baseline": parameters.text},
}


@dataclass(frozen=True)
class Paper:
    """`position` is its place in a run and in the report. `parameters` are its notebook's, beyond the common ones.

    `read_files` gets their values before any notebook runs, so that a user's bad file stops the command at once.
    `settings` has the usual value of each parameter that changes an experiment, and not just its scale.
    """

    position: int
    title: str
    parameters: dict[str, Reader]
    read_files: Callable[[dict[str, Any]], None] = read_users_graphs
    synopsis: Synopsis = field(default_factory=Synopsis)
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: int = 0
    figures: int = 0

    @property
    def parts(self) -> list[str]:
        """What the parameter `exhibits` may name. "text" is all that the paper says outside its tables and figures."""
        counts = {"table": self.tables, "figure": self.figures}
        return [*(f"{kind}-{n + 1}" for kind, count in counts.items() for n in range(count)), "lesson", "text"]

    @property
    def readers(self) -> dict[str, Reader]:
        own = {"exhibits": parameters.choice(*self.parts), "methods": parameters.method}
        return parameters.COMMON | {name: parameters.list_of(item) for name, item in own.items()} | self.parameters


@cache
def papers() -> dict[str, Paper]:
    """Each `PAPER` of a `paper.py`, by the name of its folder, which is that of its notebook too."""
    names = (file.parent.name for file in (PACKAGE / "repro" / "papers").glob("*/paper.py"))
    found = {name: importlib.import_module(f"sdplite.repro.papers.{name}.paper").PAPER for name in sorted(names)}
    return dict(sorted(found.items(), key=lambda item: item[1].position))


def notebooks() -> dict[str, dict[str, Reader]]:
    """Each notebook's parameters."""
    return {name: paper.readers for name, paper in papers().items()} | EXTRAS


def checked(notebook: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values in their proper types."""
    readers = notebooks()[notebook]
    for name in values:
        require_choice(f"parameter of {notebook}", name, readers)
    return {name: readers[name](name, value) for name, value in values.items()}


def _assigned(cells: Iterable[str]) -> list[str]:
    return [name for cell in cells for name in re.findall(r"^(\w+) *=", cell, re.M)]


def from_namespace(notebook: str, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a running notebook's variables. Papermill's cell is read from IPython's history.

    A copy of an earlier notebook lacks the later parameters, or has a module of such a name. It gets the usual values.
    """
    history = namespace.get("In", ())
    injected = _assigned(cell for cell in history if cell.startswith("# Parameters\n"))
    declared = _assigned(cell for cell in history if not cell.startswith("# Parameters\n"))
    settings = papers()[notebook].settings if notebook in papers() else {}
    usual = {"exhibits": [], "methods": [], **settings}
    values = {}
    for name in [*notebooks()[notebook], *injected]:
        if name in usual and name in injected and name not in declared:
            raise InputError(f"this copy of {notebook} has no parameter {name}: `sdplite notebooks DIR` gives today's")
        value = namespace.get(name, []) if name in usual else namespace[name]
        is_absent = isinstance(value, ModuleType) or (isinstance(value, list | str) and not value)
        values[name] = usual[name] if name in usual and is_absent else value
    return checked(notebook, values)
