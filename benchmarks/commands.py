"""Whole commands: start-up, batches, and growth with size."""

import compileall
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks import inputs
from benchmarks.measure import MAINTLAB, command, duration, header, ratio, row
from maintlab.bundle import EXAMPLES, NOTEBOOKS, ROOT
from maintlab.cases.loader import Loader

FLEET = EXAMPLES / "fleet.yaml"


def _case(folder: Path, keys: dict) -> Path:
    (folder / "case.json").write_text(json.dumps(keys))
    return folder / "case.json"


def _sweep(folder: Path, count: int) -> Path:
    rows = (
        f"a{i},{b},{s},{800 * c}\n"
        for i, (b, s, c) in enumerate(zip(*inputs.assets(count), strict=True))
    )
    (folder / "rows.csv").write_text("name,life.shape,life.scale,costs.failure\n" + "".join(rows))
    return folder / "rows.csv"


def _records(folder: Path, count: int) -> Path:
    table = np.transpose(inputs.records(count))
    np.savetxt(folder / "records.csv", table, ["%.4f", "%d"], ",", header="time,event", comments="")
    return folder / "records.csv"


def start_up(peers_python: str) -> None:
    """Against importing the part of each peer that does age replacement or fitting."""
    compileall.compile_dir(ROOT / "lib", quiet=1)  # as pip has done for the peers
    modules = "relife.policies", "reliability.Repairable_systems", "repyability", "surpyval"
    peers = {f"`import {name}`": [peers_python, "-c", f"import {name}"] for name in modules}
    own = {"`import maintlab`": [sys.executable, "-c", "import maintlab"]}
    for name in "fleet.yaml", "redundancy.yaml", "inspection.yaml":
        own[f"`maintlab solve {name}`"] = [*MAINTLAB, "solve", EXAMPLES / name]
    # In rounds, so that a slow spell of the machine falls on all alike.
    rounds = [{name: command(line)[0] for name, line in (own | peers).items()} for _ in range(9)]
    least = {name: min(times[name] for times in rounds) for name in own | peers}
    peer = min(peers, key=least.get)
    for name in own:
        ratio(name, least[name], peer, least[peer], 2 if "solve" in name else 3)


def reports(folder: Path) -> None:
    """Against a shell loop over the same template and cases."""
    ours = command(
        [*MAINTLAB, "report", FLEET, "--sweep", _sweep(folder, 24), "--out", folder / "out"]
    )[0]
    for i, (shape, scale, cost) in enumerate(zip(*inputs.assets(24), strict=True)):
        life = {"dist": "weibull", "shape": shape, "scale": scale}
        costs = {"preventive": 800, "failure": 800 * cost}
        (folder / f"a{i}.yaml").write_text(
            json.dumps(Loader(FLEET).keys | {"life": life, "costs": costs})
        )
    loop = f"""set -e; PATH="{Path(sys.executable).parent}:$PATH"; cd "{folder}"
    for case in a*.yaml; do
        papermill "{NOTEBOOKS}/reports/redundancy.ipynb" $case.ipynb -p case $case
        jupyter nbconvert --to html --no-input $case.ipynb
    done"""
    ratio("24 reports", ours, "papermill and nbconvert loop", command(["sh", "-c", loop])[0], 3)


def _watched(arguments: list, children: bool = False) -> tuple[float, float]:
    """The wall time, and the peak memory of the parent alone or of its largest kernel."""
    start, peak = time.perf_counter(), 0
    parent = psutil.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while parent.poll() is None:
        with suppress(psutil.NoSuchProcess):
            processes = parent.children(recursive=True) if children else [parent]
            peak = max([peak, *(process.memory_info().rss for process in processes)])
        time.sleep(0.05)
    assert parent.returncode == 0
    return time.perf_counter() - start, peak / 2**20


def _batch(folder: Path, count: int) -> tuple[float, float]:
    out = folder / f"batch of {count}"
    return _watched([*MAINTLAB, "report", FLEET, "--sweep", _sweep(folder, count), "--out", out])


def growth(folder: Path) -> None:
    """Each job at a usual size and at ten times that."""

    def solve(keys: dict) -> tuple[float, float]:
        return command([*MAINTLAB, "solve", _case(folder, keys)])

    pumps = Loader(EXAMPLES / "redundancy.yaml").keys
    line = Loader(EXAMPLES / "inspection.yaml").keys
    jobs = {
        "Redundancy with repairs: units needed": (3, lambda n: solve(pumps | {"needed": n})),
        "Inspection: delay scale, in days": (
            60,
            lambda n: solve(line | {"step": None, "delay": line["delay"] | {"scale": n}}),
        ),
        "Schedule: components": (30, lambda n: solve(inputs.large_schedule(n))),
        "Grouping: components": (3, lambda n: solve(inputs.large_grouping(n))),
        "`fit`, all four distributions: records": (
            100_000,
            lambda n: command([*MAINTLAB, "fit", _records(folder, n)]),
        ),
        "`solve --sweep`: rows": (
            10_000,
            lambda n: command([*MAINTLAB, "solve", FLEET, "--sweep", _sweep(folder, n)]),
        ),
        "`report`, the parent's memory: reports": (20, lambda n: _batch(folder, n)),
    }
    header("Whole command", "Size", "Time", "Memory", "Ten times the size: time", "Memory")
    for name, (size, job) in jobs.items():
        runs = job(size), job(10 * size)
        row(
            name,
            f"{size:,}",
            *(cell for seconds, peak in runs for cell in (duration(seconds), f"{peak:.0f} MB")),
        )


def papers(folder: Path) -> None:
    """The papers' own problems, a large schedule, and the study."""
    cases = {path.stem: Loader(path).keys for path in sorted(EXAMPLES.glob("papers/*.yaml"))}
    cases |= {
        f"{name}, periodic": keys | {"method": "periodic"}
        for name, keys in cases.items()
        if "wang_lin" in name
    }
    cases["300 simulated components"] = inputs.large_schedule(300)
    header("`maintlab solve`", "Time", "Result")
    for name, keys in cases.items():
        start = time.perf_counter()
        printed = subprocess.check_output(
            [*MAINTLAB, "solve", _case(folder, keys), "--json"], stderr=subprocess.DEVNULL
        )
        seconds, result = time.perf_counter() - start, json.loads(printed)
        words = f"{result.get('total_cost') or result.get('interval') or result['cost_rate']:.9g}"
        words += ", proven" * result.get("proven_optimal", False)
        row(
            name,
            duration(seconds),
            words + (f"; the paper's rule {result['paper_rule_cost']:g}" if "300" in name else ""),
        )
    seconds, peak = _watched([*MAINTLAB, "reproduce", "--out", folder / "study"], children=True)
    row("`maintlab reproduce`", duration(seconds), f"largest kernel {peak:.0f} MB")
