import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import nbformat
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maintlab import solve
from maintlab.reports.names import file_stems
from maintlab.runner.cluster import ClusterLost, on_cluster
from tests.helpers import (
    AGE,
    EXAMPLES,
    LINE,
    MAINTLAB,
    PAPERS,
    PART,
    PLANT,
    ROOT,
    STATION,
    load,
    run,
    run_json,
    save,
    weibull,
)


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sweep(folder, rows):
    with (folder / "rows.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["name", "life.shape"], *rows])
    return (
        "report",
        save(folder / "case.yaml", AGE),
        "--sweep",
        folder / "rows.csv",
        "--out",
        folder / "out",
    )


def fleet(folder, count):
    return sweep(folder, [[f"asset {i}", 1.5 + i / 20] for i in range(count)])


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def start(*arguments, **options):
    return psutil.Popen(
        [*MAINTLAB, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_every_model_and_its_edge_cases(tmp_path):
    awkward = {"time_unit": "$\\frac <i>h", "currency": "$"}
    first, second = STATION["components"][:2]
    cases = {
        "age": AGE | awkward,
        "never": AGE | {"life": weibull(0.8, 10)},
        "endless": AGE
        | {"costs": {"acquisition": 3, "preventive": 1, "failure": 9}, "repairs": {}},
        "free": AGE | {"costs": {"preventive": 1, "failure": 0}},
        "plant": PLANT | awkward,
        "blind": PLANT | {"detection": 0},
        "station": STATION
        | awkward
        | {"components": [first | {"name": "$\\a$ <i>"}, second], "method": "periodic"},
        "idle": STATION | {"mission": 1},
        "line": LINE | awkward,
        "unreplaced": LINE | {"max_replacement_interval": "never", "step": 6},
        "block": PART | awkward | {"policy": "block", "in_service": [{"name": "<i>", "age": 9}]},
        "patched": PART | {"policy": "minimal_repair", "discount_rate": 1e-4, "current": "never"},
        "unworn": PART | {"life": weibull(0.8, 10), "in_service": [1, 2], "horizon": 5},
    }
    paths = [save(tmp_path / f"{name}.yaml", keys) for name, keys in cases.items()]
    run("report", *paths, "--out", tmp_path / "out", "--workers", 1)
    for path in paths:
        assert (
            json.loads((tmp_path / "out" / f"{path.stem}.json").read_text())
            == solve(path).to_dict()
        )
        html = (tmp_path / "out" / f"{path.stem}.html").read_text(encoding="utf-8")
        assert "The two agree" in html and "seed: 0" in html
        assert not re.search(
            r"<i>|<script|import |[a-z]Warning|http|\bnan\b", re.sub(r'src="data:[^"]+"', "", html)
        )
        assert html.index('class="decision"') < html.index("<h2>")


def test_names_are_text_and_a_bad_row_stops_no_other(tmp_path):
    names = [
        "{x}",
        "../../up",
        "a/b",
        "Pümp",
        "pump",
        "PUMP",
        "pump",
        "<script>1</script>",
        "=1+1",
        "index",
        "CON",
    ]
    arguments = sweep(tmp_path, [[name, 2] for name in names] + [["bad", -1]])
    done = run(*arguments, status=1)
    out = tmp_path / "out"
    rows = summary(out)
    assert [row["name"].removeprefix("'") for row in rows] == [*names, "bad"]
    assert rows[8]["name"] == "'=1+1"
    assert [row["status"] for row in rows] == ["ok"] * len(names) + ["failed"]
    assert "row 13: life.shape" in rows[-1]["error"] and "row 13" in done.stderr
    assert len({path.name.lower() for path in out.glob("*.html")}) == len(names) + 1
    assert {path.name for path in tmp_path.iterdir()} == {"case.yaml", "rows.csv", "out"}
    assert not any("<script" in path.read_text(encoding="utf-8") for path in out.glob("*.html"))
    swept = run_json("solve", *arguments[1:4], status=1)
    assert [float(row["replace_at"]) for row in rows[:-1]] == [
        row["replace_at"] for row in swept[:-1]
    ]


@settings(max_examples=200)
@given(st.lists(st.text() | st.sampled_from(["a", "A", "a.", "é", "e\u0301", "Index", "nul.x"])))
def test_file_names_are_safe_and_distinct(names):
    stems = file_stems(names)
    assert len({stem.casefold() for stem in stems} - {"index", "summary"}) == len(names)
    for stem in stems:
        assert (
            not re.search(r'^[-.=+@ ]|\.\.|[\x00-\x1f<>:"/\\|?*{}]', stem)
            and 0 < len(stem.encode()) < 200
        )


def test_only_what_changed_is_redone_and_other_files_are_safe(tmp_path):
    shutil.copy(EXAMPLES / "bearings.csv", tmp_path)
    paths = [
        save(tmp_path / "a.yaml", AGE),
        save(tmp_path / "b.yaml", AGE | {"life": {"fit": "bearings.csv"}}),
    ]
    arguments, out = ("report", *paths, "--out", tmp_path / "out"), tmp_path / "out"
    run(*arguments)
    assert "0 reports written, 2 already" in run(*arguments).stdout
    with (tmp_path / "bearings.csv").open("a") as file:
        file.write("90\n")
    assert "1 report written, 1 already" in run(*arguments).stdout
    assert json.loads((out / "b.json").read_text())["fits"]["life"]["failures"] == 24
    (out / "a.html").write_text("mine")
    assert "a.html in the output folder was changed" in run(*arguments, status=1).stderr
    assert (out / "a.html").read_text() == "mine"
    (out / "index.html").write_text("mine")
    run(*arguments, status=2)
    assert (out / "index.html").read_text() == "mine"

    # The executed notebook reruns where it lies, with no case file, under plain papermill.
    command = [sys.executable, "-m", "papermill", "b.ipynb", tmp_path / "again.ipynb"]
    path = {"PATH": f"{os.path.dirname(sys.executable)}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(command, cwd=out, check=True, capture_output=True, env=os.environ | path)
    assert "24 failures" in nbformat.writes(nbformat.read(tmp_path / "again.ipynb", 4))


def test_a_new_template_or_version_redoes_the_report(tmp_path):
    for name in "lib", "notebooks", "data":
        shutil.copytree(ROOT / name, tmp_path / name)
    arguments, env = fleet(tmp_path, 1), os.environ | {"PYTHONPATH": str(tmp_path / "lib")}
    run(*arguments, env=env)
    for name, addition in (
        ("notebooks/reports/redundancy.ipynb", "\n"),
        ("lib/maintlab/_version.py", "__version__ += '1'"),
    ):
        with (tmp_path / name).open("a") as file:
            file.write(addition)
        assert "1 report written" in run(*arguments, env=env).stdout


def test_a_registered_kernel_is_ignored(tmp_path):
    spec = tmp_path / "kernels" / "python3"
    spec.mkdir(parents=True)
    save(spec / "kernel.json", {"argv": ["false"], "display_name": "Other", "language": "python"})
    done = run(*fleet(tmp_path, 1), env=os.environ | {"JUPYTER_PATH": str(tmp_path)})
    assert all("Reports:" in line for line in done.stderr.splitlines())


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_batch_resumes_and_leaves_no_kernel(how, tmp_path):
    arguments = fleet(tmp_path, 10)
    batch = start(
        *arguments,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: len(list(tmp_path.glob("out/*.json"))) >= 2)
    children = batch.children(recursive=True)
    os.killpg(batch.pid, how) if how == signal.SIGINT else batch.kill()
    assert "Traceback" not in batch.communicate(timeout=60)[1]
    wait_for(lambda: not any(map(alive, children)), 20)
    written, reused, failed = map(int, re.findall(r"\d+", run(*arguments).stdout)[:3])
    assert written > 0 and reused > 0 and (written + reused, failed) == (10, 0)


def slow_then_quick(folder):
    slow = load(PAPERS / "wang_lin_1.yaml").source | {
        "name": "slow",
        "method": "periodic",
        "step": 0.25,
        "time_limit": 600,
    }
    return (
        "report",
        save(folder / "slow.yaml", slow),
        save(folder / "quick.yaml", AGE),
        "--workers",
        1,
        "--out",
        folder / "out",
    )


def test_a_case_past_its_time_limit(tmp_path):
    run(*slow_then_quick(tmp_path), "--timeout", 15, status=1)
    slow, quick = summary(tmp_path / "out")
    assert "time limit" in slow["error"] and quick["status"] == "ok"


def test_a_dead_kernel(tmp_path):
    batch = start(*slow_then_quick(tmp_path))

    def busy_kernels():
        return [
            p
            for p in batch.children(recursive=True)
            if "ipykernel_launcher" in p.cmdline() and p.cpu_times().user > 3
        ]

    wait_for(busy_kernels)[0].kill()
    batch.communicate(timeout=120)
    slow, quick = summary(tmp_path / "out")
    assert "kernel died" in slow["error"] and quick["status"] == "ok" and batch.returncode == 1


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address; and its process, followed by those of two workers."""

    def dask(*arguments):
        folder = tmp_path / f"machine {len(processes)}"
        folder.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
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


def test_a_cluster_loses_nothing_when_a_worker_is_killed(tmp_path, cluster):
    address, (_, worker, _) = cluster
    shutil.copy(EXAMPLES / "bearings.csv", tmp_path)
    arguments = fleet(tmp_path, 0)
    rows = "name,units,life.fit\n" + "".join(f"a{i},1,\n" for i in range(9)) + "b,1,bearings.csv\n"
    (tmp_path / "rows.csv").write_text(rows)
    batch = start(*arguments, "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob("out/*.json")) and worker.children())
    kernels = worker.children()
    worker.kill()
    assert len(list(tmp_path.glob("out/*.json"))) < 10
    errors = batch.communicate(timeout=180)[1]
    assert batch.returncode == 0, errors
    assert [row["status"] for row in summary(tmp_path / "out")] == ["ok"] * 10
    wait_for(lambda: not any(map(alive, kernels)), 20)


@pytest.mark.parametrize(
    ("lost", "how", "cause"),
    [
        ([0], signal.SIGKILL, "scheduler"),
        pytest.param([0], signal.SIGSTOP, "scheduler", marks=pytest.mark.slow),
        pytest.param([1, 2], signal.SIGKILL, "last worker", marks=pytest.mark.slow),
    ],
)
def test_losing_the_cluster_ends_the_run_with_its_cause(tmp_path, cluster, lost, how, cause):
    address, processes = cluster
    batch = start(*fleet(tmp_path, 30), "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob("out/*.json")))
    for position in lost:
        processes[position].send_signal(how)
    errors = batch.communicate(timeout=90)[1]
    assert batch.returncode == 1 and cause in errors and "Traceback" not in errors
    assert "distributed." not in errors  # Dask's own log
    rows = summary(tmp_path / "out")
    assert {row["status"] for row in rows} == {"ok", "not run"} and cause in rows[-1]["error"]


@pytest.mark.slow
def test_a_scheduler_lost_while_a_job_is_prepared_is_named_as_the_cause(cluster):
    address, (scheduler, *_) = cluster

    def slow_jobs():
        scheduler.kill()
        time.sleep(13)  # the client tries to reconnect for 10 s, then closes
        yield "first", None

    with pytest.raises(ClusterLost, match="scheduler"):
        list(on_cluster(slow_jobs(), address))


def test_an_export_gives_a_report_and_a_due_list_for_each_kind(tmp_path):
    costs = EXAMPLES / "work_order_costs.csv"
    run(
        "report",
        EXAMPLES / "work_orders.yaml",
        "--by",
        "Equipment",
        "--sweep",
        costs,
        "--out",
        tmp_path,
    )
    rows = {row["name"]: row for row in summary(tmp_path)}
    with (tmp_path / rows["Pump seal"]["due"]).open(encoding="utf-8-sig") as file:
        due = [float(unit["due_in"]) for unit in csv.DictReader(file)]
    assert len(rows) == 4 and len(due) > 10 and due == sorted(due)
    index = (tmp_path / "index.html").read_text(encoding="utf-8")
    places = [index.index(f">{name}<") for name in ("Gearbox", "Pump seal", "Fan bearing")]
    assert places == sorted(places)  # a warning first, then by what is at stake


@pytest.mark.slow
def test_a_hundred_reports(tmp_path):
    assert (
        "100 reports written, 0 already up to date, 0 failed" in run(*fleet(tmp_path, 100)).stdout
    )
