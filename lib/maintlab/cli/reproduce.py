"""`maintlab reproduce`: the study, as pages."""

from pathlib import Path

from maintlab.cli.terminal import ProgressBar, exit_status, say
from maintlab.reports import study


def reproduce(papers: list[str], out: Path, course: bool) -> int:
    """Write the pages of these `papers`, or of all. The status is 1 if any failed."""
    with ProgressBar(after=0) as progress:
        totals, failures = study.reproduce(papers, out, course, progress)
    say(f"{totals}\nOpen {out / 'index.html'}")
    return exit_status({"name": name, "error": error} for name, error in failures.items())
