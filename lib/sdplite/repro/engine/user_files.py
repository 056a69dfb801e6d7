"""A user's Python files: which they are, what they import, and how their code reaches a worker."""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from sdplite.repro.engine.digests import remembered_digest
from sdplite.repro.engine.source import ROOT, imports

_LIBRARIES = (*map(sysconfig.get_path, ("stdlib", "platstdlib")), *site.getsitepackages(), site.getusersitepackages())


def is_ours(module: str | None) -> bool:
    return str(module).partition(".")[0] == ROOT


@cache
def _is_installed(file: str | Path) -> bool:
    """A cluster's modules, Spack and Nix put packages outside this Python's own folders, under the usual names."""
    path = Path(file).resolve()
    is_elsewhere = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_elsewhere or any(path.is_relative_to(Path(library).resolve()) for library in _LIBRARIES)


def is_users(namespace: dict[str, Any]) -> bool:
    """Whether these are the variables of a user's module or notebook, and not of ours or of an installed package."""
    name, file = namespace.get("__name__"), namespace.get("__file__")
    if not isinstance(file, str):
        return name == "__main__"
    return file.endswith(".py") and not is_ours(name) and not _is_installed(file)


def _files_of(module: str, beside: Path) -> Iterator[Path]:
    """Where a module was loaded from, and where an import inside a function would find it."""
    if loaded := getattr(sys.modules.get(module), "__file__", None):
        yield Path(loaded)
    paths = (Path(folder, *module.split(".")) for folder in [str(beside), *sys.path])
    files = (file for path in paths for file in (path / "__init__.py", path.with_name(f"{path.name}.py")))
    if found := next(filter(Path.is_file, files), None):
        yield found


@cache
def _imported_by(content: bytes, home: str) -> list[str]:
    """With the packages around each module, which are run too."""
    names = [name.split(".") for name in imports(ast.parse(content), home) if name]
    return sorted({".".join(parts[:length]) for parts in names for length in range(1, len(parts) + 1)})


def files_digest(module: str, file: Path) -> str:
    """A SHA-256 of a user's file, and of the user's files and our code that it imports, directly or not."""
    package = module.partition(".")[0]
    contents: dict[Path, bytes] = {}
    ours: set[str] = set()
    waiting = [(module, file)]
    while waiting:
        module, file = waiting.pop()
        if file.suffix != ".py" or file.resolve() in contents:
            continue
        contents[file.resolve()] = content = file.read_bytes()
        for name in _imported_by(content, module if file.name == "__init__.py" else module.rpartition(".")[0]):
            if is_ours(name):
                ours.add(remembered_digest(name))
                continue
            is_own = name.partition(".")[0] == package
            waiting += [(name, found) for found in _files_of(name, file.parent) if is_own or not _is_installed(found)]
    return hashlib.sha256(repr((list(contents.values()), sorted(ours))).encode()).hexdigest()


def pickled_with_code(value: Any) -> bytes:
    """The user's functions and classes go whole, not by name, so a worker needs none of the user's files."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and name == module.__name__ and name not in already and is_users(vars(module))
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
