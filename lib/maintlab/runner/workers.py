"""Spread jobs over local processes or a Dask cluster, a few at a time so that memory stays flat."""

import atexit
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from multiprocessing import connection

from maintlab.runner import skip_slow_import
from maintlab.runner.cluster import on_cluster
from maintlab.runner.jobs import Job, Key, Outcome, run_job

_WAKE = 0.25  # seconds: on Windows, Ctrl-C is not noticed during a wait


def _start_worker(lifeline: connection.Connection) -> None:
    """Tie a worker and its kernel to the parent: when the pipe closes, for any reason, both end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    skip_slow_import()
    from maintlab.runner.kernel import stop_kernels

    def watch() -> None:
        connection.wait([lifeline])
        stop_kernels()
        os._exit(0)

    atexit.register(stop_kernels)
    threading.Thread(target=watch, daemon=True).start()


def _locally(jobs: Iterator[tuple[Key, Job]], workers: int) -> Generator[tuple[Key, Outcome]]:
    """Each worker is a pool of its own, so one that dies takes no other's job with it."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    running: dict[Future[Outcome], tuple[ProcessPoolExecutor, Key, Job, bool]] = {}
    pools: list[ProcessPoolExecutor] = []

    def submit(pool: ProcessPoolExecutor | None, key: Key, job: Job, again: bool = False) -> None:
        if pool is None:
            pool = ProcessPoolExecutor(1, context, _start_worker, (lifeline,))
            pools.append(pool)
        try:
            running[pool.submit(run_job, job)] = pool, key, job, again
        except BrokenProcessPool:
            submit(None, key, job, again)

    try:
        for key, job in islice(jobs, workers):
            submit(None, key, job)
        while running:
            for future in wait(running, _WAKE, FIRST_COMPLETED).done:
                pool, key, job, again = running.pop(future)
                error = future.exception()
                if isinstance(error, BrokenProcessPool) and not again:
                    submit(None, key, job, again=True)
                    continue
                for following in islice(jobs, 1):
                    submit(pool, *following)
                yield key, Outcome(f"the worker failed: {error!r}") if error else future.result()
    finally:
        held.close()
        for pool in pools:
            pool.shutdown(cancel_futures=True)


def run_jobs(
    jobs: Iterable[tuple[Key, Job]], workers: int | None = None, scheduler: str | None = None
) -> Generator[tuple[Key, Outcome]]:
    """Each job's outcome as it finishes. Jobs are drawn only when a worker is nearly free."""
    if scheduler:
        return on_cluster(iter(jobs), scheduler)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _locally(iter(jobs), workers or min(cores or 1, 8))
