"""`maintlab report`: a report for each case, redoing only what is missing or out of date."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

from maintlab import bundle
from maintlab._version import __version__
from maintlab.cases.case import Case
from maintlab.cases.sweep import Entry
from maintlab.cases.tree import with_value
from maintlab.decisions.outcomes import outcome
from maintlab.numerics import Progress, silent
from maintlab.reports.folder import OutputFolder, digest
from maintlab.reports.index import index_files
from maintlab.reports.names import file_stems
from maintlab.runner.kernel import Job, Outcome
from maintlab.runner.workers import run_jobs
from maintlab.validation import InputError


def _files(stem: str) -> list[str]:
    return [f"{stem}.{kind}" for kind in ("ipynb", "html", "json")]


def _job(
    case: Case, time_limit: float, read: Callable[[Path], tuple[bytes, str]]
) -> tuple[Job, str]:
    """The case with its data files packed, so that it runs anywhere; and a stamp of its inputs."""
    keys, files, template = case.source, {}, f"reports/{case.model}.ipynb"
    for place, path in case.files.items():
        content, hashed = read(path)
        name = f"data/{hashed[:12]}/{file_stems([path.stem])[0]}{path.suffix[:6]}"
        keys, files[name] = with_value(keys, place, name), content
    inputs = json.dumps(
        [__version__, read(bundle.NOTEBOOKS / template)[1], keys, case.notes], sort_keys=True
    )
    job = Job(template, {"case": keys}, files, time_limit, code="hidden", version=__version__)
    return job, digest(inputs.encode())


def _stored(folder: OutputFolder, stem: str, stamp: str) -> dict[str, Any] | None:
    """An earlier run's result, if it still holds. Its notebook may have been rerun and saved."""
    notebook, page, result = _files(stem)
    if (
        folder.stamp_of(stem) == stamp
        and (folder.path / notebook).exists()
        and all(map(folder.is_ours, (page, result)))
    ):
        return dict(json.loads((folder.path / result).read_bytes()))
    return None


def _store(
    folder: OutputFolder, entry: Entry, stem: str, stamp: str, done: Outcome
) -> dict[str, Any]:
    """Write a finished case's files. A failed one keeps only its notebook, to show the cause."""
    folder.stamp(stem, "")
    if done.error or not done.result:
        folder.remove(_files(stem))
        folder.write({f"{stem}.ipynb": done.notebook} if done.notebook else {})
        return outcome(entry, error=done.error or "the template gave no result")
    result = done.result | {
        "notes": [*(entry.case.notes if entry.case else ()), *done.result["notes"]]
    }
    folder.write(done.pages(stem) | {f"{stem}.json": json.dumps(result, indent=2).encode()})
    folder.stamp(stem, stamp)
    return outcome(entry, result)


def run_batch(
    entries: Sequence[Entry],
    out: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = 900,
    progress: Progress = silent,
) -> tuple[list[dict[str, Any]], int]:
    """Write the batch in `out`. Returns each case's outcome, and how many were up to date."""
    stems, rows = file_stems(entry.name for entry in entries), [outcome(entry) for entry in entries]
    read = cache(lambda path: (content := path.read_bytes(), digest(content)))
    todo, reused, copied = list[tuple[int, Case]](), 0, set[str]()

    def jobs() -> Iterator[tuple[tuple[int, str], Job]]:
        for position, case in todo:
            job, stamp = _job(case, time_limit, read)
            yield (position, stamp), job

    with OutputFolder(out) as folder:
        folder.check_free(["index.html", "summary.csv"])
        for position, (entry, stem) in enumerate(zip(entries, stems, strict=True)):
            if entry.case is None:
                folder.remove(_files(stem))  # an old report must not pass for this row's
                continue
            job, stamp = _job(entry.case, time_limit, read)
            try:
                folder.write({name: job.files[name] for name in job.files.keys() - copied})
                copied |= job.files.keys()
                if result := _stored(folder, stem, stamp):
                    rows[position], reused = outcome(entry, result), reused + 1
                    continue
                folder.check_free(_files(stem))
            except InputError as error:
                rows[position] = outcome(entry, error=str(error))
                continue
            rows[position] |= {"status": "not run", "error": "the batch stopped before this case"}
            todo.append((position, entry.case))
        try:
            progress(f"Reports: 0 of {len(todo):,}", 0)
            with closing(run_jobs(jobs(), workers, scheduler if todo else None)) as finished:
                for done, ((position, stamp), report) in enumerate(finished, 1):
                    try:
                        rows[position] = _store(
                            folder, entries[position], stems[position], stamp, report
                        )
                    except InputError as error:
                        rows[position] = outcome(entries[position], error=str(error))
                    progress(f"Reports: {done:,} of {len(todo):,}", done / len(todo))
        finally:
            folder.write(index_files(entries, stems, rows))
    return rows, reused
