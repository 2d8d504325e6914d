"""Timing, and the rows of the table."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

MAINTLAB = [str(Path(sys.executable).with_name("maintlab"))]
# In a small process of its own, because a child starts with its parent's memory high-water mark.
_WATCH = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
unit = 2**20 if sys.platform == "darwin" else 2**10
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit
print(json.dumps([time.perf_counter() - start, peak]))
"""


def fastest(work: Callable[[], object], seconds: float = 2) -> float:
    """The least time of at least three calls, or as many as fit in `seconds`."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(arguments: Sequence[object]) -> tuple[float, float]:
    """The wall time of a command, and its largest process's peak memory in MB."""
    watch = [sys.executable, "-c", _WATCH, *map(str, arguments)]
    return tuple(json.loads(subprocess.check_output(watch)))


def duration(seconds: float) -> str:
    """`3.5 ms` or `1.2 s`."""
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    """Start a Markdown table."""
    print()
    row(*cells)
    print("|---" * len(cells) + "|", flush=True)


def ratio(work: str, ours: float, other: str, theirs: float) -> None:
    """A row of the speed table."""
    row(work, duration(ours), f"{other}: {duration(theirs)}", f"{theirs / ours:.3g}×")
