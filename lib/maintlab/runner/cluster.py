"""Jobs on a Dask cluster. Dask reruns those of a worker that is lost, while any worker is left."""

import logging
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from maintlab.runner.jobs import Job, Key, Outcome, run_job
from maintlab.validation import InputError

_PATIENCE = 20  # seconds, for the scheduler to answer or for a worker to come back


class ClusterLost(ConnectionError):
    """The scheduler, or its last worker, has gone."""


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: in maintlab\'s folder, run pip install ".[cluster]"'
        ) from None
    # We tell the cause once. Dask gives its client a level of its own, apart from the parent's.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}") from None


def _run(
    client: Any, jobs: Iterator[tuple[Key, Job]], address: str
) -> Generator[tuple[Key, Outcome]]:
    running, last_seen = dict[Any, Key](), time.monotonic()
    cause = f"the Dask scheduler at {address} stopped answering, or cancelled the work"
    # Any error of Dask's means a lost scheduler. Its kind depends on when the client noticed.
    with suppress(Exception):
        while client.status == "running":  # it may reconnect, but has then cancelled the work
            if threads := sum(client.nthreads(callback_timeout=_PATIENCE).values()):
                last_seen = time.monotonic()
            elif time.monotonic() > last_seen + _PATIENCE:
                cause = f"the Dask cluster at {address} lost its last worker"
                break
            for key, job in islice(jobs, max(2 * max(threads, 1) - len(running), 0)):
                running[client.submit(run_job, job, pure=False)] = key
            if not running:
                return
            # A "lost" future is one whose result went with its worker, and which is being redone.
            done = [future for future in running if future.status not in ("pending", "lost")]
            for future in done:
                outcome = (
                    Outcome(f"the worker failed: {future.exception()!r}")
                    if future.status == "error"
                    else future.result(timeout=3 * _PATIENCE)
                )
                yield running.pop(future), outcome
            if not done:
                time.sleep(0.1)
    raise ClusterLost(cause)


def on_cluster(jobs: Iterator[tuple[Key, Job]], address: str) -> Generator[tuple[Key, Outcome]]:
    """Each job's outcome as it finishes. Raises `ClusterLost` if the rest cannot be run."""
    client = _connected(address)
    try:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(
                f"--scheduler: {address} has no workers; start `dask worker`"
            ) from None
        yield from _run(client, jobs, address)
    finally:
        with suppress(Exception):  # it may have no scheduler to say goodbye to
            client.close(timeout=5)
