"""A batch on a Dask cluster, which may lose a worker or its scheduler."""

import json
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from maintlab.runner import cluster as on_dask
from maintlab.runner.cluster import ClusterLost, on_cluster
from tests.helpers import EXAMPLES
from tests.reports.helpers import alive, fleet, start, summary, wait_for

# The `dask` command, less an import that would take each worker two seconds.
DASK = "import sys; sys.modules['rfc3987_syntax'] = None; from dask.__main__ import main; main()"


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address; and its process, followed by those of two workers."""

    def dask(*arguments):
        folder = tmp_path / f"machine {len(processes)}"
        folder.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-c", DASK, *map(str, arguments), *local]
        processes.append(psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    processes, note = [], tmp_path / "scheduler.json"
    try:
        dask("scheduler", "--port", 0, "--scheduler-file", note)
        address = json.loads(wait_for(lambda: note.exists() and note.read_text()))["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", 1, "--no-nanny")
        yield address, processes
    finally:
        for process in filter(alive, processes):
            process.kill()
            process.wait()


def kernels_of(worker):
    return [p for p in worker.children(recursive=True) if "ipykernel_launcher" in p.cmdline()]


def check_that_the_run_ends_with_its_cause(folder, address, lose, cause):
    batch = start(*fleet(folder, 30), "--scheduler", address)
    wait_for(lambda: list(folder.glob("out/*.json")))
    lose()
    errors = batch.communicate(timeout=600)[1]
    assert batch.returncode == 1 and cause in errors and "Traceback" not in errors
    assert "distributed." not in errors  # Dask's own log
    rows = summary(folder / "out")
    assert {row["status"] for row in rows} == {"ok", "not run"} and cause in rows[-1]["error"]


def test_a_killed_worker_loses_nothing_and_a_killed_scheduler_ends_the_run(tmp_path, cluster):
    address, (scheduler, worker, _) = cluster
    shutil.copy(EXAMPLES / "bearings.csv", tmp_path)
    arguments = fleet(tmp_path, 0)
    rows = "name,units,life.fit\n" + "".join(f"a{i},1,\n" for i in range(6)) + "b,1,bearings.csv\n"
    (tmp_path / "rows.csv").write_text(rows)
    batch = start(*arguments, "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob("out/*.json")) and kernels_of(worker))
    kernels = kernels_of(worker)
    worker.kill()
    assert len(list(tmp_path.glob("out/*.json"))) < 7
    errors = batch.communicate(timeout=600)[1]
    assert batch.returncode == 0, errors
    assert [row["status"] for row in summary(tmp_path / "out")] == ["ok"] * 7
    wait_for(lambda: not any(map(alive, kernels)), 120)

    (later := tmp_path / "later").mkdir()
    check_that_the_run_ends_with_its_cause(later, address, scheduler.kill, "scheduler")


def test_a_few_jobs_are_sent_through_dasks_public_methods_until_no_worker_is_left(monkeypatch):
    """The client here has only Dask's public names, and its jobs never finish."""
    threads, sent = iter([{"a": 1, "b": 2}, {}, {}]), []
    client = SimpleNamespace(
        status="running",
        wait_for_workers=lambda *_, **__: None,
        nthreads=lambda **_: next(threads),
        submit=lambda _, job, **__: sent.append(job) or type("Future", (), {"status": "pending"}),
        close=lambda **_: None,
    )
    monkeypatch.setattr(on_dask, "_connected", lambda _: client)
    monkeypatch.setattr(on_dask, "_PATIENCE", 0.01)
    with pytest.raises(ClusterLost, match="last worker"):
        list(on_cluster(((n, n) for n in range(100)), "here"))
    assert sent == list(range(6))


@pytest.mark.slow
def test_a_frozen_scheduler_ends_the_run(tmp_path, cluster):
    address, (scheduler, *_) = cluster
    # On Windows an environment's python.exe only launches the real one.
    frozen = [scheduler, *scheduler.children()]
    check_that_the_run_ends_with_its_cause(
        tmp_path, address, lambda: [process.suspend() for process in frozen], "scheduler"
    )


@pytest.mark.slow
def test_losing_the_last_worker_ends_the_run(tmp_path, cluster):
    address, (_, *workers) = cluster
    check_that_the_run_ends_with_its_cause(
        tmp_path, address, lambda: [worker.kill() for worker in workers], "last worker"
    )


@pytest.mark.slow
def test_a_scheduler_lost_while_a_job_is_prepared_is_named_as_the_cause(cluster):
    address, (scheduler, *_) = cluster

    def slow_jobs():
        scheduler.kill()
        time.sleep(13)  # the client tries to reconnect for 10 s, then closes
        yield "first", None

    with pytest.raises(ClusterLost, match="scheduler"):
        list(on_cluster(slow_jobs(), address))
