"""The notebooks' parameters, checked before any work starts.

Papermill only warns about a misspelt name, and passes "false" or "1e-3" on as text. Here both are dealt with.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

from sdplite.problems.errors import InputError, require_choice

Reader = Callable[[str, Any], Any]


def _refuse(name: str, value: Any, wanted: str) -> InputError:
    return InputError(f"the parameter {name} must be {wanted}, not {value!r}")


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):  # papermill turns a folder named 7 into a number
        raise _refuse(name, value, "text")
    return str(value)


def _count(name: str, value: Any) -> int:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = -1
    if isinstance(value, bool) or not (number >= 0 and number.is_integer()):
        raise _refuse(name, value, "a whole number, such as 3")
    return int(value) if str(value).isdecimal() else int(number)


def _flag(name: str, value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise _refuse(name, value, "true or false")
    return str(value).lower() == "true"


def _choice(*choices: str) -> Reader:
    def read(name: str, value: Any) -> str:
        require_choice(name, value, choices)
        return value

    return read


def _list_of(item: Reader) -> Reader:
    def read(name: str, value: Any) -> list[Any]:
        if isinstance(value, str):
            value = [
                word.strip().strip("'\"") for word in re.sub(r"^\[(.*)\]$", r"\1", value).split(",") if word.strip()
            ]
        return list(
            dict.fromkeys(item(name, entry) for entry in (value if isinstance(value, list | tuple) else [value]))
        )

    return read


def _dataset(name: str, value: Any) -> int:
    if not 1 <= _count(name, value) <= 8:
        raise _refuse(name, value, "a list of numbers from 1 to 8")
    return _count(name, value)


_OUTPUT: dict[str, Reader] = {"profile": _choice("quick", "paper"), "output_dir": _text, "seed": _count}
_COMMON = _OUTPUT | {"workers": _count, "scheduler": _text, "store": _text, "fresh": _flag}
_HOMOTOPY = _COMMON | {
    "graphs": _list_of(_text),
    "datasets": _list_of(_dataset),
    "iterations": _count,
    "lanczos_steps": _count,
}
PAPERS = {
    "homotopy_2022": _HOMOTOPY,
    "homotopy_revised": _HOMOTOPY,
    "dd_sdd": _COMMON | {"problems": _list_of(_text), "decrease_steps": _count, "centering": _choice("fast", "paper")},
    "frank_wolfe_maxcut": _COMMON | {"graphs": _list_of(_text), "largest_graph": _count},
}
EXTRAS = {"tour": _OUTPUT, "benchmark": _OUTPUT | {"sections": _list_of(_text), "time_limit": _count}}
NOTEBOOKS = PAPERS | EXTRAS


def checked(notebook: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values in their proper types."""
    for name in values:
        require_choice(f"parameter of {notebook}", name, NOTEBOOKS[notebook])
    return {name: NOTEBOOKS[notebook][name](name, value) for name, value in values.items()}


def from_namespace(notebook: str, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among a running notebook's variables. Papermill's cell is read from IPython's history."""
    injected = (cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n"))
    names = [*NOTEBOOKS[notebook], *(name for cell in injected for name in re.findall(r"^(\w+) = ", cell, re.M))]
    return checked(notebook, {name: namespace[name] for name in names})
