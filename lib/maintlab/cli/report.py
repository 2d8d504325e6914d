"""`maintlab report`: a batch of reports."""

import glob
from pathlib import Path
from textwrap import shorten

from maintlab.cases.sweep import Entry, batch_entries
from maintlab.cli.terminal import ProgressBar, exit_status, say
from maintlab.reports.batch import run_batch
from maintlab.reports.folder import OutputFolder
from maintlab.reports.parameters import notebook_entries, read_notebook
from maintlab.runner.jobs import UserNotebook
from maintlab.tables.files import TableOptions
from maintlab.text import count
from maintlab.validation import InputError, check, check_count


def _matching(pattern: Path) -> list[Path]:
    """The files that a pattern such as `*.yaml` names. Windows' shells leave that to us."""
    found = [] if pattern.exists() else sorted(glob.glob(str(pattern)))
    return list(map(Path, found)) or [pattern]


def _batch(
    paths: list[Path],
    template: Path | None,
    sweep: Path | None,
    by: str | None,
    options: TableOptions,
    progress: ProgressBar,
) -> tuple[UserNotebook | None, list[Entry], list[str]]:
    """The user's notebook, if there is one; the entries to run; and notes on their tables."""
    if any(path.suffix.lower() == ".ipynb" for path in paths):
        if len(paths) > 1 or template or by:
            raise InputError(
                "a notebook runs alone, with --sweep. For case files, pass it as --template"
            )
        own, kinds = read_notebook(paths[0])
        rows = (
            notebook_entries(sweep, kinds, options) if sweep else ([Entry(paths[0].stem, {})], [])
        )
        return own, *rows
    notebook = None
    if template:
        notebook, kinds = read_notebook(template)
        if "case" not in kinds:
            raise InputError(f'{template}: a template needs case = "" in its parameters cell')
    return notebook, *batch_entries(paths, sweep, options, progress, by)


def _compared(own: UserNotebook | None, paths: list[Path]) -> str:
    """What was found unchanged in the reports that were skipped."""
    names = shorten(", ".join(path.name for path in paths), 200, placeholder=" …") or "no file"
    seen = (
        f"the notebook's cells, its inputs, and what it read ({names})"
        if own
        else "each case, its data files and the template"
    )
    return f"Compared maintlab's version, {seen}. --force redoes every report."


def report(
    cases: list[Path],
    template: Path | None,
    sweep: Path | None,
    by: str | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    timeout: float,
    force: bool,
    **tables: str | None,
) -> int:
    """Write the reports that are not up to date. The status is 1 if any failed."""
    check("--timeout", timeout, positive=True, at_most=1e6)
    if workers is not None:
        check_count("--workers", workers, 256)
    paths = [path for pattern in cases for path in _matching(pattern)]
    with ProgressBar(after=0) as progress:
        own, entries, notes = _batch(paths, template, sweep, by, TableOptions(**tables), progress)
    with OutputFolder(out) as folder:
        with ProgressBar(after=0) as progress:
            rows, reused, compared = run_batch(
                entries,
                folder,
                progress,
                notebook=own,
                workers=workers,
                scheduler=scheduler,
                time_limit=timeout,
                force=force,
            )
        failed = sum(bool(row["error"]) for row in rows)
        written = count(len(rows) - reused - failed, "report")
        say(f"{written} written, {reused:,} already up to date, {failed:,} failed.")
        if reused:
            say(_compared(own, compared))
        say(f"Open {out / 'index.html'}")
        return exit_status(rows, notes)
