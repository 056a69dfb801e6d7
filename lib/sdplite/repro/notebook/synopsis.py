"""How a paper asks to be shown in the report: what it claims, and which columns of its tables matter."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

Tables = Mapping[int, pd.DataFrame]  # a notebook's tables, by their numbers


@dataclass(frozen=True)
class Tolerance:
    """How far ours may be from a printed number: a `factor` or a share `rel`, `plus` an absolute amount.

    It only marks cells, and repeats what the notebook's claims use. With `methods`, it is for their rows alone.
    """

    rel: float = 0
    plus: float = 0
    factor: float = 1
    methods: tuple[str, ...] = ()

    def exceeded(self, ours: pd.Series, printed: pd.Series) -> pd.Series:
        slack = self.rel * printed.abs() + self.plus
        return (ours < (printed - slack) / self.factor) | (ours > (printed + slack) * self.factor)

    def __str__(self) -> str:
        sizes = ((f"{100 * self.rel:g} %", self.rel), (f"{self.plus:g}", self.plus))
        size = f"a factor of {self.factor:g}" if self.factor > 1 else " + ".join(text for text, used in sizes if used)
        return f"{size} for {' and '.join(self.methods)}" if self.methods else size or "none"


@dataclass(frozen=True)
class Column:
    """A column of a table's CSV. It is shown with its `published_` twin, if it has one.

    Columns with the same `panel` are plotted together against their twins, in the colour of `method` or of each row's
    method. `fitted` says that a setting was inferred from the printed numbers, so that agreement proves nothing.
    """

    name: str
    heading: str
    tolerances: tuple[Tolerance, ...] = ()
    panel: str = ""
    method: str = ""
    fitted: bool = False


@dataclass(frozen=True)
class View:
    """A table, cut to a few columns. `as_judged` makes its rows what the claims compare, and `note` says how."""

    columns: tuple[Column, ...]
    note: str = ""
    as_judged: Callable[[Tables], pd.DataFrame] | None = None


@dataclass(frozen=True)
class Summary:
    """How a table is gathered from many folders: the columns that name a row, and those whose means are shown.

    `pools` names the parameters whose problems a row averages over, so that it is another row when they change.
    """

    keys: tuple[str, ...]
    measures: tuple[str, ...]
    pools: tuple[str, ...] = ()


@dataclass(frozen=True)
class Synopsis:
    """`claim` is the paper in one plain sentence.

    Each of its main `statements` comes with a regular expression for the names of the findings that test it.
    """

    claim: str = ""
    statements: Mapping[str, str] = field(default_factory=dict)
    views: Mapping[int, View] = field(default_factory=dict)
    summaries: Mapping[int, Summary] = field(default_factory=dict)
