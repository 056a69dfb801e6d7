"""From jobs to records: reuse what the store has, compute the rest, longest first."""

import contextlib
import logging
import time
import uuid
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.engine.keys import UnkeyableError
from sdplite.repro.engine.progress import BatchProgress
from sdplite.repro.engine.store import Store, plain
from sdplite.repro.engine.workers import Outcome, Workers, choose_workers

Name = TypeVar("Name", bound=Hashable)
# Runs done, runs in all, the one that just ended, and the seconds left if they are known.
Report = Callable[[int, int, str, float | None], None]
UNSTORED = "unstored-"  # begins the key of a run that has no lasting one
POLL = 0.05  # seconds between looks at runs that another command is making


class Runner:
    """`computed` holds the keys of the runs that this runner did not find in the store."""

    def __init__(self, store: Store, workers: Workers, report: Report = lambda *_: None) -> None:
        self.store, self.workers, self.report = store, workers, report
        self.computed: set[str] = set()
        self.notes: list[str] = []
        self._records: dict[str, Record] = {}

    def run(self, jobs: Mapping[Name, Job]) -> dict[Name, Record]:
        """The record of each job, with its key under "key". The first job that fails ends the batch with its error."""
        return self._run(jobs, go_on=False)[0]

    def attempt(self, jobs: Mapping[Name, Job]) -> tuple[dict[Name, Record], dict[Name, BaseException]]:
        """The records of the jobs that succeed, and the errors of the others."""
        return self._run(jobs, go_on=True)

    def _run(self, jobs: Mapping[Name, Job], go_on: bool) -> tuple[dict[Name, Record], dict[Name, BaseException]]:
        keys = {name: self._key(job) for name, job in jobs.items()}
        missing = {key: jobs[name] for name, key in keys.items() if not self._has(key)}
        errors = self._compute({job: key for key, job in missing.items()}, go_on) if missing else {}
        made = {name: key for name, key in keys.items() if key not in errors}
        records = {name: jobs[name].part(self._records[key]) | {"key": key} for name, key in made.items()}
        return records, {name: errors[key] for name, key in keys.items() if key in errors}

    def _key(self, job: Job) -> str:
        try:
            return job.key()
        except UnkeyableError as error:
            if (note := f"{error}, so its runs are made afresh and not stored") not in self.notes:
                self.notes.append(note)
                logging.getLogger("sdplite").warning("%s", note)
            return UNSTORED + uuid.uuid4().hex

    def _has(self, key: str) -> bool:
        if key not in self._records and (record := self.store.get(key)) is not None:
            self._records[key] = record
        return key in self._records

    def _compute(self, keys: dict[Job, str], go_on: bool) -> dict[str, BaseException]:
        queue = sorted(keys, key=lambda job: -job.cost)
        started, spent, budget = time.monotonic(), 0.0, sum(job.cost for job in queue)
        errors = {}
        self.report(0, len(queue), queue[0].label, budget / getattr(self.workers, "count", 1))
        with contextlib.closing(self._outcomes({job: keys[job] for job in queue})) as outcomes:
            for done, (job, outcome) in enumerate(outcomes, 1):
                if isinstance(outcome, BaseException):
                    if not go_on:
                        raise outcome
                    errors[keys[job]] = outcome
                spent += job.cost
                left = max(budget - spent, 0) * (time.monotonic() - started) / spent if spent else None
                self.report(done, len(queue), job.label, left)
        return errors

    def _outcomes(self, left: dict[Job, str]) -> Generator[tuple[Job, Outcome], None, None]:
        """Commands that share a store share the work: each takes the runs that no other has claimed."""

        def claimed() -> Iterator[Job]:
            for job, key in list(left.items()):
                if key.startswith(UNSTORED) or (self.store.claim(key) and not self._has(key)):
                    yield job
                elif key in self._records:
                    self.store.release(key)

        try:
            while left:
                with contextlib.closing(self.workers.finish(claimed())) as outcomes:
                    for job, outcome in outcomes:
                        self._keep(left.pop(job), outcome)
                        yield job, outcome
                for job in [job for job, key in left.items() if key in self._records]:
                    yield job, self._records[left.pop(job)]
                time.sleep(POLL if left else 0)
        finally:
            for key in left.values():
                self.store.release(key)

    def _keep(self, key: str, outcome: Outcome) -> None:
        if not isinstance(outcome, BaseException):
            self._records[key] = plain(outcome)
            self.computed.add(key)
            if not key.startswith(UNSTORED):
                self.store.put(key, outcome)
        self.store.release(key)


@contextlib.contextmanager
def open_runner(title: str, workers: int, scheduler: str, store: str | Path, fresh: bool) -> Iterator[Runner]:
    """A runner for one call from a user's program."""
    with (
        contextlib.closing(choose_workers(workers, scheduler)) as chosen,
        contextlib.closing(BatchProgress(title)) as bar,
    ):
        yield Runner(Store(store, time.time() if fresh else 0.0), chosen, bar)
