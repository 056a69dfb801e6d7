"""A user's method: how it is found, and the checks between it and the solver."""

import copy
import hashlib
import importlib
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from sdplite.arrays import Array
from sdplite.methods.contract import Candidate, Method, Request
from sdplite.problems.errors import InputError, RefusalError, require_choice
from sdplite.problems.operator import Operator
from sdplite.problems.points import checked_dual, checked_primal


def load(reference: str) -> Any:
    """What "file.py:name" or "package.module:name" names. An error inside that module keeps its own traceback."""
    place, _, name = reference.rpartition(":")
    module = _from_file(Path(place).expanduser()) if place.endswith(".py") else _from_package(place)
    if not hasattr(module, name):
        public = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        try:
            require_choice("method", name, public)
        except InputError as error:
            raise InputError(error.cause if public else f"it defines no method {name!r}", place) from None
    return getattr(module, name)


def _from_file(path: Path) -> ModuleType:
    """Run as a script would be, with its folder on the search path. It is run again if it has been edited."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the method's file: {error.strerror}", path) from None
    path = path.resolve()
    name = f"{path.stem}_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    if name in sys.modules:
        return sys.modules[name]
    try:
        code = compile(source, path, "exec")
    except SyntaxError as error:
        raise InputError(error.msg, path, error.lineno) from None
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    module = sys.modules[name] = ModuleType(name)  # dataclasses look their module up
    module.__file__ = str(path)
    try:
        exec(code, vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _from_package(name: str) -> ModuleType:
    if not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"a method of your own is named as file.py:name or package.module:name, not {name!r}")
    if "" not in sys.path:  # as under `python -m`, which the installed command is not
        sys.path.append("")
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"there is no module {name!r}; the name of a file ends in .py") from None


def instance_of(method_class: type) -> Any:
    try:
        return method_class()
    except TypeError as error:
        raise InputError(f"the method {method_class.__name__} cannot be made with its defaults: {error}") from None


@dataclass(frozen=True)
class UsersMethod(Method):
    """It works on a copy of the problem, with random numbers of its own, so nothing that it does can reach a proof."""

    source: Callable[[Operator, Request], Any]

    @property
    def name(self) -> str:  # type: ignore[override]
        source = getattr(self.source, "func", self.source)  # of a `functools.partial`
        return str(vars(type(source)).get("name") or getattr(source, "__name__", None) or self._inherited_name(source))

    @staticmethod
    def _inherited_name(source: Any) -> str:
        """A subclass of one of our methods must not pass for it."""
        return getattr(source, "__dict__", {}).get("name") or type(source).__name__

    @property
    def tol(self) -> float:  # type: ignore[override]
        return getattr(self.source, "tol", Method.tol)

    @property
    def label(self) -> str:
        source = self.source
        return (
            self.name + source.label.removeprefix(source.name)
            if hasattr(source, "name") and isinstance(source, Method)
            else self.name
        )

    def refusal(self, problem: Operator) -> str | None:
        return self.source.refusal(copy.deepcopy(problem)) if isinstance(self.source, Method) else None

    def memory(self, problem: Operator) -> float:
        return self.source.memory(copy.deepcopy(problem)) if isinstance(self.source, Method) else 0.0

    def __call__(self, problem: Operator, request: Request) -> Iterator[Candidate]:
        request = replace(request, rng=np.random.default_rng(request.rng.integers(2**63)))
        try:
            candidates = self.source(copy.deepcopy(problem), request)
            if not np.iterable(candidates) or isinstance(candidates, np.ndarray):
                raise self._fault(f"it must yield candidates, but it returned {type(candidates).__name__}")
            for candidate in candidates:
                yield self._checked(candidate, problem)
        except NotImplementedError as error:
            reason = f": {error}" if str(error) else ""
            raise RefusalError(f"the method {self.name!r} does not take {problem.title}{reason}") from None

    def _checked(self, candidate: Any, problem: Operator) -> Candidate:
        """Its points are checked when they are formed. What it says of its bound is not passed on."""
        if not isinstance(candidate, Candidate):
            raise self._fault(f"it must yield a Candidate, as in Candidate(primal=V), not {type(candidate).__name__}")
        objective = math.nan if candidate.objective is None else candidate.objective
        if not isinstance(objective, Real):
            raise self._fault(f"its objective must be a number, not {type(objective).__name__}")
        if not isinstance(candidate.steps, Integral) or candidate.steps < 1:
            candidate = replace(candidate, steps=1)  # or no limit on the iterations would ever end it
        primal, dual = (partial(form, candidate, problem) for form in (self._primal, self._dual))
        return replace(candidate, primal=primal, dual=dual, objective=float(objective), estimated_bound=None)

    def _primal(self, candidate: Candidate, problem: Operator) -> Any:
        point = candidate.primal_point()
        if point is None and candidate.is_ray:
            return None
        return checked_primal(point, problem.blocks, candidate.factored, self._fault)

    def _dual(self, candidate: Candidate, problem: Operator) -> Array | None:
        point = candidate.dual_point()
        return None if point is None else checked_dual(point, len(problem.rhs), self._fault)

    def _fault(self, cause: str) -> InputError:
        return InputError(f"the method {self.name!r}: {cause}")
