"""Strip an edge list down to lines of fields, and find what separates the fields."""

import logging
import re
from itertools import takewhile

from sdplite.io.table import SPACES
from sdplite.io.text import Text

SAMPLE_LINES = 200
COMMENTS = ("#", "%", "//")
HASHTAG_AS_TARGET = re.compile(r'[^\s#%\d,;][^,;\t]*[,;\t]"?#\w|#\w+[,;\t ]#\w')
SPACED_NUMBERS = re.compile(r"^\s*(?:[-+\d.eE]+\s+)+[-+\d.,eE]+\s*$")
DECIMAL_COMMA = re.compile(r"^\s*[^\s,]+\s+[^\s,]+\s+[-+−]?\d+,\d+(?:[eE][-+]?\d+)?\s*$")


def strip_comments(text: Text) -> tuple[Text, str]:
    """The text without comments, and the last comment above its data."""
    if any(HASHTAG_AS_TARGET.match(line.text) for line in text.head(SAMPLE_LINES)):
        text.note("words that start with # are names, not comments")
        return text.substitute(rb"^[ \t]*(?:#(?:[ \t#]|$)|%|//).*"), ""
    remark = ""
    for line in takewhile(lambda line: line.text.lstrip().startswith(COMMENTS), text.lines()):
        text, remark = text.after(line), line.text.lstrip("#%/ \t")
    if text.holds(b"#", b"%", b"/"):
        text = text.substitute(rb"^[ \t]*(?:[#%]|//).*")
        # After data, the mark must follow a number or stand alone: "Gate #3" and "50 %" are names.
        text = text.substitute(rb'(?<=\d)[ \t]++(?:#|%|//)[^"\n,;]{0,200}+$|[ \t]#[ \t][^"\n]{0,200}+$')
    return text, remark


def find_delimiter(text: Text) -> tuple[Text, str]:
    """The text without empty rows, and the delimiter that most of its lines have."""
    head = text.head(SAMPLE_LINES)
    if head and (declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', head[0].text, re.IGNORECASE)):
        text, delimiter = text.after(head[0]), declared[1]
    elif any("{" in line.text and re.search(r"\s\{(?:['\"]|\})", line.text) for line in head):
        return _unpack_attributes(text), SPACES
    else:
        delimiter = _vote([line.text[:1000] for line in head if line.text.strip(',;|" \t')][-50:])
    if delimiter != SPACES:
        padding = b' \t"' + delimiter.encode()
        if text.has_line_starting_with(padding):
            text = text.substitute(b"^[%s]+$" % re.escape(padding))
    return text, delimiter


def _vote(lines: list[str]) -> str:
    lines = [re.sub(r'"[^"]*"', "name", line).rstrip() for line in lines]

    def most(pattern: str) -> bool:
        return 2 * sum(re.search(pattern, line) is not None for line in lines) >= len(lines)

    if most(r"\t") and not most(r"[,;]\t"):
        mixed = any(re.search(r"\d[ \t]* [ \t]*[-+\d]", line) and SPACED_NUMBERS.match(line) for line in lines)
        aligned = (
            most(r"^\t|\t\t") and all(len(line.split()) <= 3 for line in lines) and not re.search(r"^\t\D", lines[0])
        )
        return SPACES if mixed or aligned else "\t"
    for delimiter in ";|":
        if most(rf"[{delimiter}]\s*[^\s{delimiter}]"):
            return delimiter
    return "," if most(",") and not all("," not in line or DECIMAL_COMMA.match(line) for line in lines) else SPACES


def _unpack_attributes(text: Text) -> Text:
    """`u v {'weight': 1.5}`, as networkx writes it, becomes `u v 1.5`."""
    ends = rb"^(?=.*\}[ \t]*$)([^{\n]*+)\{"  # a line that was cut lacks the last brace, and stays a fault
    text = text.substitute(ends + rb""".*?['"](?i:weight)['"]: *(?:np\.\w+\()?['"]?([^,})'"\n]*).*""", rb"\1 \2")
    if text.holds(b"{'", b'{"'):
        text.note("edge attributes other than 'weight' are ignored", logging.WARNING)
    return text.substitute(ends + rb".*", rb"\1")
