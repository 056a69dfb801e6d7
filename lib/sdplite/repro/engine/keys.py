"""The key of a stored run: a digest of everything that decides its record."""

import contextlib
import dataclasses
import functools
import hashlib
import inspect
import sys
from collections.abc import Sequence
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from sdplite.repro.engine.digests import remembered_digest
from sdplite.repro.engine.user_files import files_digest, is_ours, is_users

_CODE = FunctionType | type


class UnkeyableError(TypeError):
    """Nothing that we can digest says what this value is, so a change to it would go unnoticed."""


def digest_of(*values: Any) -> str:
    return hashlib.sha256(repr(_canonical(values)).encode()).hexdigest()[:32]


def _canonical(value: Any) -> Any:
    """A form whose repr depends on the content alone. A problem stands for itself by its digest, not by its name."""
    if isinstance(value, _CODE):
        return _code(value)
    if isinstance(value, dict):
        return sorted(((_canonical(name), _canonical(item)) for name, item in value.items()), key=repr)
    if isinstance(value, list | tuple | range):
        return [_canonical(item) for item in value]
    if (parts := _parts(value)) is not None:
        return _canonical(parts)
    return _data(value)


def _parts(value: Any) -> Sequence[Any] | None:
    """What an object is made of, if that says all about it."""
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if hasattr(value, "__wrapped__"):  # an experiment, or a cached or compiled function
        return (value.__wrapped__,)
    if hasattr(value, "digest"):
        return None
    if dataclasses.is_dataclass(value):
        return type(value), {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "__dict__") and is_users(_home(type(value))):
        return type(value), vars(value)
    if sparse.issparse(value):
        return value.shape, *sparse.find(value)
    if type(value).__module__.startswith("networkx.classes") and hasattr(value, "edges"):
        return type(value).__name__, list(value.nodes(data=True)), list(value.edges(data=True))
    return None


def _data(value: Any) -> Any:
    if hasattr(value, "digest"):
        return value.digest()
    if value is None or isinstance(value, str | bytes):
        return value
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, float | np.floating):
        return int(value) if float(value).is_integer() else float(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, Path):
        return str(value), hashlib.sha256(value.read_bytes()).hexdigest() if value.is_file() else None
    if isinstance(value, np.ufunc) or (isinstance(value, BuiltinFunctionType) and value.__module__):
        return repr(value)
    raise UnkeyableError(f"a {type(value).__name__} cannot be part of a run's key")


def _home(code: Any) -> dict[str, Any]:
    """The variables of the module that defines a function or a class."""
    if isinstance(code, FunctionType):
        return code.__globals__
    return vars(sys.modules[code.__module__]) if code.__module__ in sys.modules else {"__name__": "__main__"}


def _code(code: Any) -> Any:
    name, home = code.__qualname__, _home(code)
    if "<locals>" in name or (isinstance(code, FunctionType) and code.__closure__ and "." not in name):
        raise UnkeyableError(f"{code.__name__} is a closure")
    if is_ours(code.__module__):
        return code.__module__, name, remembered_digest(code.__module__)
    try:
        return name, files_digest(home["__name__"], Path(home["__file__"])), _as_loaded(code, (), {})
    except (KeyError, OSError, SyntaxError):
        raise UnkeyableError(f"{name} is not defined in a file") from None


def _as_loaded(value: Any, names: tuple[str, ...], seen: dict[Any, Any]) -> Any:
    """A user's code as it is in memory, with the variables that it names.

    The files alone would not do: one may have been edited since it was imported, or a variable set from outside.
    """
    visit = id(value), names if isinstance(value, ModuleType) else None
    if visit in seen:
        return None
    parts: Sequence[Any] | None
    if isinstance(value, ModuleType):
        parts = [vars(value).get(name) for name in names] if is_users(vars(value)) else [value.__name__]
    elif isinstance(value, _CODE) and not is_users(_home(value)):
        parts = [value.__qualname__, getattr(value, "__wrapped__", None)]
    elif isinstance(value, FunctionType):
        names = tuple(sorted(_names_in(value.__code__)))
        named = (value.__globals__.get(name, sys.modules.get(name)) for name in names)
        enclosed = inspect.getclosurevars(value).nonlocals
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, *named]
    elif isinstance(value, type):
        parts = [*value.__bases__, *(item for name, item in vars(value).items() if callable(item) or name[:2] != "__")]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, value.co_consts]
    elif isinstance(value, dict):
        parts = list(value.items())
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, property):
        parts = [value.fget]
    else:
        parts = value if isinstance(value, list | tuple) else _parts(value)
    if parts is None:
        with contextlib.suppress(UnkeyableError):
            return _data(value)
        return type(value).__name__  # the files say how it was made
    if not isinstance(value, tuple):  # equal tuples may be one object or several, and alone they make no cycle
        seen[visit] = value
    return [_as_loaded(part, names, seen) for part in parts]


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
