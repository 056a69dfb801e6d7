"""What bad input raises."""

import difflib
import math
from collections.abc import Collection
from numbers import Integral, Real
from os import PathLike


class InputError(ValueError):
    """A file, matrix or option that cannot be used. The message names the file and line where there is one."""

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        self.cause, self.path, self.line = cause, path, line
        place = [] if path is None else [str(path)]
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {cause}" if place else cause)


class RefusalError(InputError):
    """A method does not take a problem, which others may."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of `choices`, and suggest the nearest."""
    if isinstance(value, str) and value in choices:
        return
    nearest = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    raise InputError(f"unknown {what} {value!r}: {hint}choose from {', '.join(choices)}")


def require_positive(name: str, value: object, below: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < below:
        limits = f"above 0 and below {below:g}" if below < math.inf else "above 0"
        raise InputError(f"{name} must be a number {limits}, not {value!r}")


def require_count(name: str, value: object, least: int = 0) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
