"""`maintlab report`: a report for each row, redoing only what is missing or out of date."""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Self

from maintlab import bundle
from maintlab._version import __version__
from maintlab.cases.sweep import Entry
from maintlab.cases.tree import with_value
from maintlab.decisions import decide, headline
from maintlab.decisions.outcomes import outcome
from maintlab.numerics import Progress, silent
from maintlab.reports.fleet import Share
from maintlab.reports.folder import OutputFolder, digest
from maintlab.reports.index import index_files
from maintlab.reports.names import file_stems
from maintlab.runner import reads
from maintlab.runner.cluster import ClusterLost
from maintlab.runner.html import Page
from maintlab.runner.jobs import Job, Outcome, UserNotebook
from maintlab.runner.workers import run_jobs
from maintlab.text import csv_text
from maintlab.validation import InputError


@dataclass(frozen=True)
class Settings:
    """How to run a batch.

    A user's `notebook` takes the place of the shipped templates. With `force`, no earlier report
    counts as up to date.
    """

    notebook: UserNotebook | None = None
    workers: int | None = None
    scheduler: str | None = None
    time_limit: float = 900
    force: bool = False


@dataclass(frozen=True)
class _Stamp:
    """What the journal keeps of a report.

    That is a hash of its `inputs`, the state of each path that its notebook `read`, and the files
    that were `written`. A journal of version 1 has only the hash.
    """

    inputs: str = ""
    read: dict[str, object] = field(default_factory=dict)
    written: Sequence[str] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        inputs, _, lists = text.partition(" ")
        paths, states, written = json.loads(lists) if lists else ([], [], [])
        return cls(inputs, dict(zip(paths, states, strict=True)), written)

    def __str__(self) -> str:
        lists = [list(self.read), list(self.read.values()), self.written]
        return f"{self.inputs} {json.dumps(lists)}"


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
        self._state = cache(reads.state)  # rows often read the same files
        self.compared: set[Path] = set()

    def job(self, entry: Entry) -> tuple[Job, str]:
        """The entry with its data files packed, so that it runs anywhere; and its inputs' hash."""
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
            Page("hidden", subtitle=subtitle),
            version=__version__,
            files_at=self.folder.as_given.absolute(),
        )
        return job, digest(json.dumps(inputs, sort_keys=True).encode())

    def _names(self, entry: Entry, stem: str) -> list[str]:
        tables = headline(entry.case).tables if entry.case else ()
        return [f"{stem}.{kind}" for kind in ("ipynb", "html", "json")] + [
            f"{stem}-{key}.csv" for key in tables
        ]

    def withdraw(self, entry: Entry, stem: str) -> None:
        """Remove an old report, so that it cannot pass for this entry's."""
        earlier = _Stamp.parse(self.folder.stamp_of(stem))
        self.folder.remove([*self._names(entry, stem), *earlier.written])
        self.folder.stamp(stem, "")

    def _holds(self, earlier: _Stamp, inputs: str, stem: str) -> bool:
        """Whether a report is up to date, and whole. Its notebook may have been rerun since."""
        return (
            earlier.inputs == inputs
            and all(self._state(path) == state for path, state in earlier.read.items())
            and (self.folder.path / f"{stem}.ipynb").exists()
            and f"{stem}.json" in earlier.written
            and all(map(self.folder.is_ours, earlier.written))
        )

    def stored(self, entry: Entry, stem: str) -> dict[str, Any] | None:
        """An earlier run's result, if it still holds."""
        folder, (job, inputs) = self.folder, self.job(entry)
        folder.write({name: job.files[name] for name in job.files.keys() - self._copied})
        self._copied |= job.files.keys()
        earlier = _Stamp.parse(folder.stamp_of(stem))
        if self.settings.force:  # marked now, in case the batch is stopped before it gets here
            folder.stamp(stem, str(_Stamp(written=earlier.written)))
        elif self._holds(earlier, inputs, stem):
            self.compared |= {Path(path) for path, state in earlier.read.items() if state}
            return dict(json.loads((folder.path / f"{stem}.json").read_bytes()))
        folder.check_free(self._names(entry, stem))
        return None

    def store(self, entry: Entry, stem: str, inputs: str, done: Outcome) -> dict[str, Any]:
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
                advice = {"advice": Share(case, result).advice}
                table = csv_text(row | advice for row in result[key])
                files[f"{stem}-{key}.csv"] = table.encode("utf-8-sig")
        if done.recorded or not case:
            result["recorded"] = done.recorded
        files[f"{stem}.json"] = json.dumps(result, indent=2).encode()
        folder.write({f"{stem}.ipynb": done.notebook} | files)
        if stale := folder.in_use.intersection(self._names(entry, stem)):
            raise InputError(f"{min(stale)} is open in another program; close it, and run again")
        folder.stamp(stem, str(_Stamp(inputs, done.read, list(files))))
        return result


def run_batch(
    entries: Sequence[Entry], folder: OutputFolder, settings: Settings, progress: Progress = silent
) -> tuple[list[dict[str, Any]], int, list[Path]]:
    """Write the batch in an open folder. Its index is written even if it is stopped.

    Returns each entry's outcome, how many were up to date, and the paths compared to tell so.
    """
    stems, rows = file_stems(entry.name for entry in entries), [outcome(entry) for entry in entries]
    todo, reused = list[int](), 0
    folder.check_free(["index.html", "summary.csv"])
    if any(getattr(entry.case, "in_service", None) for entry in entries):
        folder.check_free(["due.csv"])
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
            job, inputs = batch.job(entries[position])
            yield (position, inputs), job

    try:
        progress(f"Reports: 0 of {len(todo):,}", 0)
        finished = run_jobs(jobs(), settings.workers, settings.scheduler if todo else None)
        with closing(finished):
            for done, ((position, inputs), report) in enumerate(finished, 1):
                entry, stem = entries[position], stems[position]
                try:
                    rows[position] = outcome(entry, batch.store(entry, stem, inputs, report))
                except InputError as error:
                    rows[position] = outcome(entry, error=str(error))
                progress(f"Reports: {done:,} of {len(todo):,}", done / len(todo))
    except ClusterLost as error:
        for row in rows:
            row["error"] = str(error) if row["status"] == "not run" else row["error"]
        raise ClusterLost(f"{error}; run the same command again to finish") from None
    finally:
        index = index_files(entries, stems, rows)
        folder.remove({"due.csv"} - index.keys())
        folder.write(index)
    return rows, reused, sorted(batch.compared)
