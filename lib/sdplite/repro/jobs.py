"""A solver run as a value, with the key under which its record is stored."""

import ast
import dataclasses
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from sdplite.paths import PACKAGE

Record = dict[str, Any]  # arrays, numbers and words


@dataclass(frozen=True, eq=False)
class Job:
    """`function(**arguments)`. `cost`, in rough seconds, orders the queue and estimates the time left."""

    function: Callable[..., Record]
    arguments: dict[str, Any]
    label: str
    cost: float = 1.0

    @property
    def source(self) -> str:
        return source_digest(self.function.__module__)

    def key(self) -> str:
        identity = (self.function.__module__, self.function.__name__, self.source, _canonical(self.arguments))
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:32]


def _canonical(value: Any) -> Any:
    """A form whose repr depends on the content alone. A problem stands for itself by its digest, not by its name."""
    if hasattr(value, "digest"):
        return value.digest()
    if dataclasses.is_dataclass(value):
        return type(value).__name__, _canonical(vars(value))
    if isinstance(value, dict):
        return sorted((name, _canonical(item)) for name, item in value.items())
    if isinstance(value, list | tuple | np.ndarray):
        return [_canonical(item) for item in value]
    if isinstance(value, float | np.number | np.bool_):
        number = float(value)
        return int(value) if number.is_integer() else number
    if value is None or isinstance(value, int | str):
        return int(value) if isinstance(value, int) else value
    raise TypeError(f"a {type(value).__name__} cannot be part of a run's key")


def _file_of(module: str, package: Path) -> Path | None:
    first, *rest = module.split(".")
    path = package.joinpath(*rest).with_suffix(".py")
    return path if first == "sdplite" and rest and path.is_file() else None


@cache
def _code_and_imports(file: Path) -> tuple[str, frozenset[str]]:
    """A module's code without comments, docstrings or the annotations of functions, and the names that it imports."""
    tree, imports = ast.parse(file.read_bytes()), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imports |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :] or [ast.Pass()]
            if isinstance(node, ast.FunctionDef):
                node.returns = None
    return ast.dump(tree), frozenset(imports)


@cache
def source_digest(module: str, package: Path = PACKAGE) -> str:
    """A SHA-256 of the code of a module of this package and of all that it imports from it, directly or not."""
    code: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in code and (file := _file_of(name, package)) is not None:
            code[name], imports = _code_and_imports(file)
            waiting += imports
    return hashlib.sha256(repr(sorted(code.items())).encode()).hexdigest()
