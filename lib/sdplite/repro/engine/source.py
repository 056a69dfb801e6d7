"""A digest of the code that a module depends on. It is the same under every version of Python."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

ROOT = "sdplite"
PACKAGE = Path(__file__).resolve().parents[2]  # not from `paths`, so that any bare Python can run this file
IGNORED_FIELDS = {"ctx", "kind", "type_comment", "type_ignores", "returns"}
NAMED_AS_TEXT = re.compile(rf"({ROOT}(?:\.\w+)+):\w+")  # as in the table of problem kinds


def _file_of(module: str, package: Path) -> Path | None:
    first, *rest = module.split(".")
    path = package.joinpath(*rest)
    files = (path / "__init__.py", path.with_suffix(".py")) if first == ROOT else ()
    return next((file for file in files if file.is_file()), None)


def _is_filler(node: Any) -> bool:
    """A docstring, or the empty text that some versions of Python put into an f-string."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Constant) and node.value == ""


def _outline(node: Any) -> Any:
    """A syntax tree as nested lists, without docstrings, the annotations of functions, or empty fields.

    `ast.dump` will not do: each version of Python adds fields, and prints empty ones in its own way.
    """
    if isinstance(node, list):
        return [_outline(item) for item in node]
    if isinstance(node, ast.Constant) or not isinstance(node, ast.AST):
        return ascii(getattr(node, "value", node))
    if isinstance(node, ast.arg):
        return node.arg
    fields = {name: value for name, value in ast.iter_fields(node) if name not in IGNORED_FIELDS}
    if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.JoinedStr):
        name = "values" if isinstance(node, ast.JoinedStr) else "body"
        fields[name] = [item for item in fields[name] if not _is_filler(item)]
    return [type(node).__name__, [[name, _outline(value)] for name, value in fields.items() if value not in (None, [])]]


def imports(tree: ast.AST, home: str) -> Iterator[str]:
    """Everything that may be a module which this code loads. `home` is the package that its file lies in."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = home.split(".")[: home.count(".") + 2 - node.level] if node.level else []
            base = ".".join([*parents, *filter(None, [node.module])])
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Constant) and (found := NAMED_AS_TEXT.fullmatch(str(node.value))):
            yield found[1]


@cache
def _code_and_imports(module: str, file: Path) -> tuple[str, frozenset[str]]:
    tree = ast.parse(file.read_bytes())
    home = module if file.name == "__init__.py" else module.rpartition(".")[0]
    return repr(_outline(tree)), frozenset(imports(tree, home))


@cache
def source_digest(module: str, package: Path = PACKAGE) -> str:
    """A SHA-256 of a module of this package, of the packages around it, and of all that it imports, directly or not."""
    code: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in code and (file := _file_of(name, package)) is not None:
            code[name], imports = _code_and_imports(name, file)
            waiting += imports
            if name.count(".") > 1:
                waiting.append(name.rpartition(".")[0])
    # The top package loads its names on use, so its imports count only for a module that asks it for one.
    code[ROOT] = _code_and_imports(ROOT, package / "__init__.py")[0]
    return hashlib.sha256(repr(sorted(code.items())).encode()).hexdigest()
