"""Readers for the notebooks' parameters, which are checked before any work starts.

Papermill only warns about a misspelt name, and passes "false" or "1e-3" on as text. Here both are dealt with.
"""

import contextlib
import dataclasses
import math
import re
from collections.abc import Callable
from typing import Any

from sdplite.problems.errors import InputError, require_choice

Reader = Callable[[str, Any], Any]


def refusal(name: str, value: Any, wanted: str) -> InputError:
    return InputError(f"the parameter {name} must be {wanted}, not {value!r}")


def text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):  # papermill turns a folder named 7 into a number
        raise refusal(name, value, "text")
    return str(value)


def count(name: str, value: Any) -> int:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = -1
    if isinstance(value, bool) or not (number >= 0 and number.is_integer()):
        raise refusal(name, value, "a whole number, such as 3")
    return int(value) if str(value).isdecimal() else int(number)


def number(above: float, below: float = math.inf) -> Reader:
    def read(name: str, value: Any) -> float:
        with contextlib.suppress(TypeError, ValueError):
            if not isinstance(value, bool) and above < float(value) < below:
                return float(value)
        raise refusal(name, value, f"a number above {above:g}" + (f" and below {below:g}" if below < math.inf else ""))

    return read


def method(name: str, value: Any) -> Any:
    """Text on a command line. In a notebook's cell it may be a function or an object too."""
    return value if callable(value) or dataclasses.is_dataclass(value) else text(name, value)


def flag(name: str, value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise refusal(name, value, "true or false")
    return str(value).lower() == "true"


def choice(*choices: str) -> Reader:
    def read(name: str, value: Any) -> str:
        require_choice(name, value, choices)
        return value

    return read


def list_of(item: Reader) -> Reader:
    def read(name: str, value: Any) -> list[Any]:
        if isinstance(value, str):
            value = [
                word.strip().strip("'\"") for word in re.sub(r"^\[(.*)\]$", r"\1", value).split(",") if word.strip()
            ]
        items = [item(name, entry) for entry in (value if isinstance(value, list | tuple | range) else [value])]
        return [entry for index, entry in enumerate(items) if entry not in items[:index]]

    return read


def as_text(value: Any) -> str:
    """A parameter's value as it is typed after -p."""
    if isinstance(value, list):
        return ",".join(map(as_text, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


NO_EFFECT = ("output_dir", "workers", "scheduler", "store", "fresh")  # on any result
OUTPUT: dict[str, Reader] = {"profile": choice("quick", "paper"), "output_dir": text, "seed": count}
COMMON = OUTPUT | {"workers": count, "scheduler": text, "store": text, "fresh": flag}
