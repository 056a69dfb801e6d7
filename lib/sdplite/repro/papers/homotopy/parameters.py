"""The parameters of both homotopy notebooks."""

from typing import Any

from sdplite.repro.notebook.parameters import Reader, count, list_of, number, refusal, text


def _dataset(name: str, value: Any) -> int:
    if not 1 <= count(name, value) <= 8:
        raise refusal(name, value, "a list of numbers from 1 to 8")
    return count(name, value)


PARAMETERS: dict[str, Reader] = {
    "graphs": list_of(text),
    "datasets": list_of(_dataset),
    "iterations": count,
    "lanczos_steps": count,
    "sigmas": list_of(number(above=0, below=1)),
    "mixing_sigmas": list_of(number(above=0, below=1)),
    "etas": list_of(number(above=0)),
}
