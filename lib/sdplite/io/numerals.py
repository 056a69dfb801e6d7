"""Numbers as people and programs spell them."""

import contextlib
import re
from itertools import takewhile

NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII)
NOT_PLAIN = re.compile(r"[^-+.0-9eE \t]")
# Fortran exponents, typeset minus signs, decimal commas, and the wide digits of East Asian keyboards
RESPELLING = str.maketrans("dD−–,．－０１２３４５６７８９", "ee--..-0123456789")


def to_number(word: str) -> float | None:
    """The value of a word, which may be NaN or infinite, or None if it is not a number."""
    if word.isascii() and word.isdigit():  # the usual case, without the cost of a regular expression
        return float(word)
    plain = word.strip().translate(RESPELLING)
    return float(plain) if NUMBER.fullmatch(plain) else None


def leading_numbers(line: str) -> list[float]:
    """The values of a line's words, up to the first that is not a number."""
    words = line.split()
    if not NOT_PLAIN.search(line):  # ten times as fast, for a line that may hold millions
        with contextlib.suppress(ValueError):
            return list(map(float, words))
    return [value for value in map(to_number, takewhile(is_number, words)) if value is not None]


def to_integer(word: str) -> int | None:
    """The value of `12`, `12.0` or `1.2e1`, or None if the word is not a whole number."""
    if re.fullmatch(r"[-+]?[0-9]{1,30}", word):
        return int(word)
    value = None if re.search(r",\d{3}", word) else to_number(word)  # 1,000 is not 1
    return int(value) if value is not None and value.is_integer() else None


def is_number(word: str) -> bool:
    return to_number(word) is not None


def to_counts(words: list[str]) -> list[int]:
    """The values of a header's words if all are whole and none is negative, and else an empty list."""
    counts = [count for count in map(to_integer, words) if count is not None and count >= 0]
    return counts if len(counts) == len(words) else []
