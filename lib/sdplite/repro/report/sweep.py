"""`sdplite reproduce --over`: every combination of some parameters' values, each in a folder of its own."""

import contextlib
import hashlib
import itertools
import json
import re
import sys
import time
from pathlib import Path
from typing import Any

from sdplite.problems.errors import InputError
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.engine.progress import BatchProgress
from sdplite.repro.engine.workers import LocalWorkers, available_cores
from sdplite.repro.notebook.catalogue import papers
from sdplite.repro.notebook.folders import output_root
from sdplite.repro.notebook.parameters import NO_EFFECT, as_text
from sdplite.repro.report.driver import Task, check_inputs, run_tasks, tasks_for
from sdplite.repro.report.gathered import gather
from sdplite.repro.report.pages import rebuild

LONGEST_NAME = 80  # characters of a folder's name, before its checksum


def alternatives(word: str) -> tuple[str, list[Any]]:
    """
    >>> alternatives("seed=0,1"), alternatives("sigmas=[[0.5, 0.7], [0.9]]")
    (('seed', ['0', '1']), ('sigmas', [[0.5, 0.7], [0.9]]))
    """
    name, _, listed = (part.strip() for part in word.partition("="))
    try:
        values = json.loads(listed) if listed.startswith("[") else [part.strip() for part in listed.split(",")]
    except ValueError as error:
        raise InputError(f"--over {word}: this is no JSON array ({error}); text needs double quotes") from None
    if not values or "" in values:
        raise InputError(f"--over takes a name and its values, as in seed=0,1,2, not {word!r}")
    if name in NO_EFFECT:
        raise InputError(f"--over cannot vary {name}, which changes no result")
    return name, values


def folder_name(combination: dict[str, Any]) -> str:
    """Readable, and valid on every system. A checksum keeps apart names that had to be changed.

    >>> folder_name({"seed": "0", "sigmas": [0.5, 0.7]}), folder_name({"graphs": "../a b"})
    ('seed=0+sigmas=0.5,0.7', 'graphs=.._a_b-5e4bc879')
    """
    name = "+".join(f"{parameter}={as_text(value)}" for parameter, value in combination.items())
    safe = re.sub(r"[^\w=+,.-]|\.$", "_", name, flags=re.ASCII)[:LONGEST_NAME]
    return name if safe == name else f"{safe}-{hashlib.sha256(ascii(name).encode()).hexdigest()[:8]}"


def _combinations(words: list[str], flags: dict[str, Any], given: dict[str, str], over: list[str]) -> dict[str, list]:
    """The tasks of each folder, all checked. A notebook is not repeated for a parameter that it does not have."""
    varied: dict[str, list[Any]] = {}
    for name, values in map(alternatives, over):
        if name in varied or name in given:
            raise InputError(f"the parameter {name} is given twice")
        varied[name] = values
    seen: list[Task] = []
    folders = {}
    for chosen in itertools.product(*varied.values()):
        combination = dict(zip(varied, chosen))
        if tasks := [task for task in tasks_for(words, flags, given | combination) if task not in seen]:
            folders[folder_name(combination)] = tasks
            seen += tasks
    if extra := next((task.name for task in seen if task.name not in papers()), None):
        raise InputError(f"--over takes the papers' notebooks, and {extra} has no tables to gather")
    check_inputs(seen)
    return folders


def _run_combination(tasks: list[Task], folder: Path, workers: int, started: float) -> Record:
    placed = [task.with_values(output_dir=str(folder), workers=workers) for task in tasks]
    failures = run_tasks(placed, folder, started, quiet=True)
    rebuild(folder)
    return {"failures": "\n".join(f"{name}: {failure}" for name, failure in failures.items())}


def sweep(words: list[str], flags: dict[str, Any], given: dict[str, str], over: list[str]) -> int:
    """Combinations run side by side, so that no core waits while a notebook draws. The store shares their runs."""
    folders = _combinations(words, flags, given, over)
    first = next(iter(folders.values()))[0].values
    root = output_root(first["output_dir"], "sweep")
    cores = first["workers"] or available_cores()
    at_once, started, failed = min(cores, len(folders)), time.time(), []
    shared = {"workers": cores // at_once, "started": started}
    jobs = [
        Job(_run_combination, {"tasks": own, "folder": root / name} | shared, name) for name, own in folders.items()
    ]
    with (
        contextlib.closing(LocalWorkers(at_once)) as workers,
        contextlib.closing(BatchProgress("sweep", "combinations")) as progress,
    ):
        progress(0, len(jobs), jobs[0].label, None)
        for done, (job, outcome) in enumerate(workers.finish(jobs), 1):
            if failure := (
                str(outcome) or repr(outcome) if isinstance(outcome, BaseException) else outcome["failures"]
            ):
                failed.append(job.label)
                progress.say(f"{job.label}: {failure}")
            progress(done, len(jobs), job.label, (time.time() - started) * (len(jobs) - done) / max(done, at_once))
    if failed:
        print(f"failed: {', '.join(failed)}")
    try:
        print(f"results are in {root}: open {gather(root).report.relative_to(root)}")
    except InputError as error:
        if not failed:
            raise
        print(f"sdplite: error: {error}", file=sys.stderr)
    return 1 if failed else 0
