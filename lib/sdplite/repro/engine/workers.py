"""Where jobs are computed: in this process, in a pool of processes, or on a Dask cluster."""

import contextlib
import itertools
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from types import ModuleType
from typing import Protocol

import numpy as np

from sdplite.kernels.threads import one_kernel_thread
from sdplite.linalg.blas import one_blas_thread
from sdplite.problems.errors import InputError, require_count
from sdplite.repro.engine.jobs import Job, Record
from sdplite.repro.engine.user_files import pickled_with_code

Outcome = Record | BaseException
Outcomes = Generator[tuple[Job, Outcome], None, None]
RESERVED_FIELDS = ("key", "file", "allow_pickle", "_format", "_key", "_fields")  # the runner's and the store's
LEAST_ON_A_CLUSTER = 64  # runs that are sent ahead, so that a cluster which grows sees a queue
MOST_ON_WINDOWS = 61  # processes in a pool; Windows cannot wait for more


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    with one_kernel_thread(), one_blas_thread():
        yield


def compute(job: Job, source: str) -> Record:
    """Run a job on one thread: independent runs share the cores better than one run's threads do."""
    if job.source != source:
        raise InputError("a worker has other solver code than this machine: install the same sdplite on both")
    with one_thread():
        record = job.function(**job.arguments)
    if not isinstance(record, dict):
        raise InputError(f"an experiment returns a dictionary, not a {type(record).__name__}", job.label)
    for name, value in record.items():
        if not isinstance(name, str) or name in RESERVED_FIELDS:
            raise InputError(f"a record cannot have a field called {name!r}", job.label)
        if np.asarray(value).dtype.hasobject:
            raise InputError(f"the field {name!r} is not an array, a number or a word", job.label)
    return record


def _compute_pickled(parcel: bytes) -> Record:
    return compute(*pickle.loads(parcel))


def _compute_here(job: Job) -> Outcome:
    try:
        return compute(job, job.source)
    except (Exception, SystemExit) as error:
        return error


def _as_they_end(jobs: Iterable[Job], submit: Callable[[Job, bytes], futures.Future], at_once: int) -> Outcomes:
    """A job is taken only when there is room for it, so that another command can take the rest meanwhile."""
    waiting, started = iter(jobs), dict[futures.Future, Job]()
    try:
        while (room := list(itertools.islice(waiting, at_once - len(started)))) or started:
            for job in room:
                try:
                    parcel = pickled_with_code((job, job.source))
                except Exception as error:  # whatever an object's own pickling raises
                    logging.getLogger("sdplite").warning("%s cannot be sent, so it runs here: %s", job.label, error)
                    yield job, _compute_here(job)
                else:
                    started[submit(job, parcel)] = job
            for future in futures.wait(started, return_when=futures.FIRST_COMPLETED).done:
                yield started.pop(future), future.exception() or future.result()
    finally:
        for future in started:
            future.cancel()


class Workers(Protocol):
    def finish(self, jobs: Iterable[Job]) -> Outcomes:
        """Start the jobs in this order, and yield each with its record or its error as it ends."""

    def close(self) -> None: ...


@contextlib.contextmanager
def _without_main_module() -> Iterator[None]:
    """A spawned process would run the user's script again. It need not, since a job brings its code."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    threading.Thread(target=watch, daemon=True).start()


class LocalWorkers:
    """Spawned processes, which every platform has. A count of 1 means this process."""

    def __init__(self, count: int) -> None:
        self.count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
        self.pool: futures.ProcessPoolExecutor | None = None

    def _submit(self, job: Job, parcel: bytes) -> futures.Future:
        context = multiprocessing.get_context("spawn")
        self.pool = self.pool or futures.ProcessPoolExecutor(self.count, context, _end_with_parent)
        try:
            with _without_main_module():
                return self.pool.submit(_compute_pickled, parcel)
        except BrokenProcessPool:
            self.close()
            return self._submit(job, parcel)

    def finish(self, jobs: Iterable[Job]) -> Outcomes:
        if self.count == 1:
            yield from ((job, _compute_here(job)) for job in jobs)
            return
        lost = []
        try:
            for job, outcome in _as_they_end(jobs, self._submit, self.count):
                if isinstance(outcome, BrokenProcessPool):
                    lost.append(job)
                else:
                    yield job, outcome
            # A process that dies takes all running jobs with it. One at a time, only the culprit fails again.
            yield from _as_they_end(lost, self._submit, 1)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self.pool is not None:
            for process in list((self.pool._processes or {}).values()):  # shutting down would wait for their runs
                process.kill()
            self.pool.shutdown(cancel_futures=True)
            self.pool = None


class ClusterWorkers:
    """Problems travel to the workers and records travel back, so they need no shared disk."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("a scheduler needs Dask: install sdplite with its extra, `cluster`") from None
        try:
            self.client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def _submit(self, job: Job, parcel: bytes) -> futures.Future:
        """Dask's own executor gives standard futures too, but takes no priority, and long runs must start first."""
        remote = self.client.submit(_compute_pickled, parcel, priority=float(job.cost), pure=False)
        local = futures.Future[Record]()

        def relay(_: object) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(remote.result())
                except BaseException as error:  # the job's own, or the loss of the cluster
                    local.set_exception(error)

        local.add_done_callback(lambda _: remote.release())  # which also stops a run that is no longer wanted
        remote.add_done_callback(relay)
        return local

    def finish(self, jobs: Iterable[Job]) -> Outcomes:
        return _as_they_end(jobs, self._submit, max(LEAST_ON_A_CLUSTER, 2 * sum(self.client.nthreads().values())))

    def close(self) -> None:
        self.client.close()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def choose_workers(count: int, scheduler: str) -> Workers:
    """A count of 0 means one process for each core."""
    require_count("workers", count)
    return ClusterWorkers(scheduler) if scheduler else LocalWorkers(count or available_cores())
