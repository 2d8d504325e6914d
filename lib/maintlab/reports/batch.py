"""`maintlab report`: a report for each row, redoing only what is missing or out of date."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from maintlab import bundle
from maintlab._version import __version__
from maintlab.cases.sweep import Entry
from maintlab.cases.tree import with_value
from maintlab.decisions import decide, headline
from maintlab.decisions.outcomes import outcome
from maintlab.numerics import Progress, silent
from maintlab.reports.folder import OutputFolder, digest
from maintlab.reports.index import index_files
from maintlab.reports.names import file_stems
from maintlab.runner.cluster import ClusterLost
from maintlab.runner.jobs import Job, Outcome, UserNotebook
from maintlab.runner.workers import run_jobs
from maintlab.text import csv_text
from maintlab.validation import InputError


@dataclass(frozen=True)
class Settings:
    """How to run a batch. A user's `notebook` takes the place of the shipped templates."""

    out: Path
    notebook: UserNotebook | None = None
    workers: int | None = None
    scheduler: str | None = None
    time_limit: float = 900


def _state(paths: Sequence[str]) -> list[Any]:
    """What changes when one of these files does."""
    states: list[Any] = [None] * len(paths)
    for position, path in enumerate(paths):
        with suppress(OSError):
            if (file := Path(path)).is_file():
                states[position] = [file.stat().st_size, file.stat().st_mtime_ns]
    return states


def _cells(notebook: UserNotebook) -> str:
    """A hash of what a notebook says, whatever its outputs and its editor's metadata."""
    cells = json.loads(notebook.text)["cells"]
    said = [
        [c["source"], c["cell_type"], c["metadata"].get("tags"), c.get("attachments")]
        for c in cells
    ]
    return digest(json.dumps([str(notebook.path), said]).encode())


class _Batch:
    """Each entry's files in an open folder."""

    def __init__(self, folder: OutputFolder, settings: Settings) -> None:
        self.folder, self.settings = folder, settings
        self._read = cache(lambda path: (content := path.read_bytes(), digest(content)))
        self._own_cells = settings.notebook and _cells(settings.notebook)
        self._copied: set[str] = set()

    def job(self, entry: Entry) -> tuple[Job, str]:
        """The entry with its data files packed, so that it runs anywhere; and its inputs' stamp."""
        case, settings, files, subtitle = entry.case, self.settings, {}, ""
        notebook = settings.notebook or f"reports/{case and case.model}.ipynb"
        if case:
            keys = case.source
            for place, path in case.files.items():
                content, hashed = self._read(path)
                name = f"data/{hashed[:12]}/{file_stems([path.stem])[0]}{path.suffix[:6]}"
                keys, files[name] = with_value(keys, place, name), content
            parameters = {"case": keys}
        else:
            parameters = entry.inputs
            shown = (f"{name} = {value}" for name, value in parameters.items() if name != "name")
            subtitle = " · ".join([entry.name, *shown])
        source = self._own_cells or self._read(bundle.NOTEBOOKS / str(notebook))[1]
        inputs = [__version__, source, parameters, case.notes if case else subtitle]
        job = Job(
            notebook,
            parameters,
            files,
            settings.time_limit,
            code="hidden",
            version=__version__,
            files_at=settings.out.absolute(),
            subtitle=subtitle,
        )
        return job, digest(json.dumps(inputs, sort_keys=True).encode())

    def _names(self, entry: Entry, stem: str) -> list[str]:
        tables = headline(entry.case).tables if entry.case else ()
        return [f"{stem}.{kind}" for kind in ("ipynb", "html", "json")] + [
            f"{stem}-{key}.csv" for key in tables
        ]

    def withdraw(self, entry: Entry, stem: str) -> None:
        """Remove an old report, so that it cannot pass for this entry's."""
        used = self.folder.stamp_of(stem).partition(" ")[2]
        self.folder.remove([*self._names(entry, stem), *(json.loads(used)[2] if used else ())])
        self.folder.stamp(stem, "")

    def stored(self, entry: Entry, stem: str) -> dict[str, Any] | None:
        """An earlier run's result, if it still holds. Its notebook may have been rerun since."""
        folder, (job, stamp) = self.folder, self.job(entry)
        folder.write({name: job.files[name] for name in job.files.keys() - self._copied})
        self._copied |= job.files.keys()
        earlier, _, used = folder.stamp_of(stem).partition(" ")
        if used and earlier == stamp and (folder.path / f"{stem}.ipynb").exists():
            read, state, written = json.loads(used)
            if _state(read) == state and all(map(folder.is_ours, written)):
                return dict(json.loads((folder.path / f"{stem}.json").read_bytes()))
        folder.check_free(self._names(entry, stem))
        return None

    def store(self, entry: Entry, stem: str, stamp: str, done: Outcome) -> dict[str, Any]:
        """Write a finished entry's files. A failed one keeps its notebook, to show the cause."""
        folder, case = self.folder, entry.case
        self.withdraw(entry, stem)
        if done.error:
            folder.write({f"{stem}.ipynb": done.notebook} if done.notebook else {})
            raise InputError(done.error)
        result, files = {}, {f"{stem}.html": done.html}
        if case:  # a user's template need not make a Report
            result = done.result or decide(case).to_dict()
            result["notes"] = list(dict.fromkeys([*case.notes, *result["notes"]]))
            for key in filter(result.get, headline(case).tables):
                files[f"{stem}-{key}.csv"] = csv_text(result[key]).encode("utf-8-sig")
        if done.recorded or not case:
            result["recorded"] = done.recorded
        files[f"{stem}.json"] = json.dumps(result, indent=2).encode()
        folder.write({f"{stem}.ipynb": done.notebook} | files)
        folder.stamp(stem, f"{stamp} {json.dumps([done.read, _state(done.read), list(files)])}")
        return result


def run_batch(
    entries: Sequence[Entry], settings: Settings, progress: Progress = silent
) -> tuple[list[dict[str, Any]], int]:
    """Write the batch. Returns each entry's outcome, and how many were up to date."""
    stems, rows = file_stems(entry.name for entry in entries), [outcome(entry) for entry in entries]
    todo, reused = list[int](), 0
    with OutputFolder(settings.out) as folder:
        folder.check_free(["index.html", "summary.csv"])
        batch = _Batch(folder, settings)
        for position, (entry, stem) in enumerate(zip(entries, stems, strict=True)):
            try:
                if entry.error:
                    batch.withdraw(entry, stem)
                elif result := batch.stored(entry, stem):
                    rows[position], reused = outcome(entry, result), reused + 1
                else:
                    rows[position] |= {"status": "not run", "error": "the batch stopped before it"}
                    todo.append(position)
            except InputError as error:
                rows[position] = outcome(entry, error=str(error))

        def jobs() -> Iterator[tuple[tuple[int, str], Job]]:
            for position in todo:
                job, stamp = batch.job(entries[position])
                yield (position, stamp), job

        try:
            progress(f"Reports: 0 of {len(todo):,}", 0)
            finished = run_jobs(jobs(), settings.workers, settings.scheduler if todo else None)
            with closing(finished):
                for done, ((position, stamp), report) in enumerate(finished, 1):
                    entry = entries[position]
                    try:
                        rows[position] = outcome(
                            entry, batch.store(entry, stems[position], stamp, report)
                        )
                    except InputError as error:
                        rows[position] = outcome(entry, error=str(error))
                    progress(f"Reports: {done:,} of {len(todo):,}", done / len(todo))
        except ClusterLost as error:
            for row in rows:
                row["error"] = str(error) if row["status"] == "not run" else row["error"]
            raise ClusterLost(f"{error}; run the same command again to finish") from None
        finally:
            folder.write(index_files(entries, stems, rows))
    return rows, reused
