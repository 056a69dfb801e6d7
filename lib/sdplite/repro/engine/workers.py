"""Where jobs are computed: in this process, in a pool of processes, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Protocol

from sdplite.kernels.threads import one_kernel_thread
from sdplite.linalg.blas import one_blas_thread
from sdplite.problems.errors import InputError
from sdplite.repro.engine.jobs import Job, Record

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
        return job.function(**job.arguments)


class Workers(Protocol):
    def finish(self, jobs: list[Job]) -> Iterator[tuple[Job, Record]]:
        """Start the jobs in this order, and yield them as they end."""

    def close(self) -> None: ...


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

    def finish(self, jobs: list[Job]) -> Iterator[tuple[Job, Record]]:
        if self.count == 1:
            yield from ((job, compute(job, job.source)) for job in jobs)
            return
        left = dict.fromkeys(jobs)
        for tries_left in (2, 1, 0):
            context = multiprocessing.get_context("spawn")
            self.pool = self.pool or futures.ProcessPoolExecutor(self.count, context, _end_with_parent)
            try:
                started = {self.pool.submit(compute, job, job.source): job for job in left}
                for future in futures.as_completed(started):
                    yield started[future], future.result()
                    del left[started[future]]
                return
            except BaseException as error:
                self.close()
                if not (tries_left and isinstance(error, BrokenProcessPool)):
                    raise

    def close(self) -> None:
        if self.pool is not None:
            for process in list(self.pool._processes.values()):  # shutting down would wait for their runs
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

    def finish(self, jobs: list[Job]) -> Iterator[tuple[Job, Record]]:
        import distributed

        started = {self.client.submit(compute, job, job.source, priority=job.cost, pure=False): job for job in jobs}
        for future in distributed.as_completed(list(started), loop=self.client.loop):
            yield started.pop(future), future.result()

    def close(self) -> None:
        self.client.close()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
