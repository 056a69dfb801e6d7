"""A solver run as a value, with the key under which its record is stored."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, ParamSpec, overload

from sdplite.problems.graph import Graph
from sdplite.repro.engine.digests import remembered_digest
from sdplite.repro.engine.keys import digest_of
from sdplite.repro.engine.source import ROOT
from sdplite.repro.engine.user_files import is_ours

Arguments = ParamSpec("Arguments")
Record = dict[str, Any]  # arrays, numbers and words


@dataclass(frozen=True, eq=False)
class Job:
    """`function(**arguments)`. `cost`, in rough seconds, orders the queue and estimates the time left.

    Several jobs may be one run, which is made once. `part` then picks this job's share of its record.
    """

    function: Callable[..., Record]
    arguments: dict[str, Any]
    label: str
    cost: float = 1.0
    part: Callable[[Record], Record] = dict

    @property
    def source(self) -> str:
        """A digest of the code of ours that a worker must have. A user's function may call any of it."""
        return remembered_digest(self.function.__module__ if is_ours(self.function.__module__) else ROOT)

    def key(self) -> str:
        """Raises `UnkeyableError` if there is none. A user's function may read the files that its arguments name."""
        words = () if is_ours(self.function.__module__) else self.arguments.values()
        files = [Path(word) for word in words if isinstance(word, str) and os.path.isfile(word)]  # noqa: PTH113 (any text)
        return digest_of(self.function, self.arguments, files)


class Experiment(Generic[Arguments]):
    """A function from plain arguments to a record.

    Calling it just calls the function. `map` makes stored runs, and `job` makes one for a notebook's session to run.
    """

    def __init__(self, function: Callable[Arguments, Record], label: str, cost: Callable[..., float] | None) -> None:
        functools.update_wrapper(self, function)
        self.function, self.label, self.cost = function, label or function.__name__, cost

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Record:
        return self.function(*args, **kwargs)

    def job(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Job:
        call = inspect.signature(self.function).bind(*args, **kwargs)
        call.apply_defaults()
        given, seconds = dict(call.arguments), 1.0
        if self.cost is not None:
            seconds = self.cost(**{name: given[name] for name in inspect.signature(self.cost).parameters})
        return Job(self, given, self.label.format(**given), seconds)

    def map(
        self,
        calls: Iterable[Mapping[str, Any]],
        *,
        workers: int = 0,
        scheduler: str = "",
        store: str | Path = "",
        fresh: bool = False,
    ) -> list[Record]:
        """The record for each dictionary of arguments. The options are those of `sdplite reproduce`."""
        from sdplite.repro.engine.runner import open_runner  # which imports this module

        jobs = {index: self.job(**arguments) for index, arguments in enumerate(calls)}  # type: ignore[call-arg]
        with open_runner(self.function.__name__, workers, scheduler, store, fresh) as runner:
            records = runner.run(jobs).values()
        return [{name: value for name, value in record.items() if name != "key"} for record in records]

    def __reduce__(self) -> str | tuple[Any, ...]:
        """A worker imports one of ours by its name. A user's travels whole."""
        if is_ours(self.function.__module__):
            return self.function.__name__
        return Experiment, (self.function, self.label, self.cost)


@overload
def experiment(label: Callable[Arguments, Record]) -> Experiment[Arguments]: ...
@overload
def experiment(
    label: str = "", cost: Callable[..., float] | None = None
) -> Callable[[Callable[Arguments, Record]], Experiment[Arguments]]: ...
def experiment(label: Any = "", cost: Callable[..., float] | None = None) -> Any:
    """Make a function's runs stored, shared and parallel. It returns a dictionary of arrays, numbers and words.

    `label`, for progress lines, is formatted with its arguments. `cost` takes those that it names and guesses the
    seconds, so that long runs start first. A plain `@experiment` needs neither.

    A run gets one thread. It should time itself by `time.thread_time`, so that other work matters little.
    """
    if callable(label):
        return Experiment(label, "", cost)
    return lambda function: Experiment(function, label, cost)


def product_seconds(graph: Graph, products: float) -> float:
    """About what this many sparse products on a graph take, for a job's cost."""
    return products * (1.2e-9 * graph.edges + 4e-9 * graph.nodes + 2e-6)


def lane_seconds(graph: Graph, iterations: float, lanczos_steps: float, lanes: int) -> float:
    """About what this many iterations on Max-Cut's lanes take, for a job's cost."""
    product = 0.55e-9 * graph.edges + (0.3e-9 + 0.2e-9 * lanes) * graph.nodes + 3e-7
    return iterations * (lanczos_steps * product + 4e-5 + 1.2e-8 * lanes * graph.nodes)
