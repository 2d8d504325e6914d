"""`maintlab report`: a report for each row, redoing only what is missing or out of date."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Any

from maintlab import bundle
from maintlab._version import __version__
from maintlab.cases.sweep import Entry
from maintlab.cases.tree import with_value
from maintlab.decisions import decide
from maintlab.decisions.outcomes import outcome
from maintlab.numerics import Progress
from maintlab.reports.fleet import Share
from maintlab.reports.folder import OutputFolder, digest
from maintlab.reports.index import Line, index_files
from maintlab.reports.names import file_stems
from maintlab.runner import reads
from maintlab.runner.cluster import ClusterLost
from maintlab.runner.html import Page
from maintlab.runner.jobs import Job, Outcome, UserNotebook
from maintlab.runner.workers import run_jobs
from maintlab.text import csv_text
from maintlab.validation import InputError


def _source(notebook: str | UserNotebook) -> str:
    """A hash of a shipped notebook; or of what a user's says, whatever its outputs and metadata."""
    if isinstance(notebook, str):
        return digest((bundle.NOTEBOOKS / notebook).read_bytes())
    cells = json.loads(notebook.text)["cells"]
    said = [
        [c["source"], c["cell_type"], c["metadata"].get("tags"), c.get("attachments")]
        for c in cells
    ]
    return digest(json.dumps([str(notebook.path), said]).encode())


def _copy_into(folder: OutputFolder, path: Path) -> tuple[str, bytes]:
    """Copy a data file for the reports' reruns. Returns its name there, and its content."""
    content = path.read_bytes()
    name = f"data/{digest(content)[:12]}/{file_stems([path.stem])[0]}{path.suffix[:6]}"
    folder.write({name: content})
    return name, content


def _job(
    entry: Entry,
    own: UserNotebook | None,
    time_limit: float,
    out: Path,
    copy: Callable[[Path], tuple[str, bytes]],
) -> Job:
    """The entry with its data files packed, so that it runs anywhere."""
    case, files, subtitle = entry.case, {}, ""
    if case:
        keys = case.source
        for place, path in case.files.items():
            name, content = copy(path)
            keys, files[name] = with_value(keys, place, name), content
        parameters = {"case": keys}
    else:
        parameters = entry.inputs
        shown = (f"{name} = {value}" for name, value in parameters.items() if name != "name")
        subtitle = " · ".join([entry.name, *shown])
    notebook = own or f"reports/{case and case.model}.ipynb"
    page = Page("hidden", subtitle=subtitle)
    return Job(notebook, parameters, files, time_limit, page, out.absolute(), __version__)


def _inputs(entry: Entry, job: Job, source: str) -> str:
    """A hash of all that an entry's report is made from, but for what its notebook reads."""
    remarks = entry.case.notes if entry.case else job.page.subtitle
    inputs = [job.version, source, job.parameters, remarks]
    return digest(json.dumps(inputs, sort_keys=True).encode())


class _Report(Line):
    """A line of the index, with its files in an open folder.

    The journal has the stamp of an earlier run: the hash of the inputs that it was `made_from`,
    the state of each path that its notebook `read`, and the files that were `written`. A journal
    of version 1 has only the hash.
    """

    def __init__(self, folder: OutputFolder, entry: Entry, stem: str) -> None:
        super().__init__(entry, stem, outcome(entry))
        self.folder = folder
        self.names = [f"{stem}.ipynb", f"{stem}.html", f"{stem}.json", *self.tables.values()]
        self.made_from, _, lists = folder.stamp_of(stem).partition(" ")
        paths, states, self.written = json.loads(lists or "[[], [], []]")
        self.read = dict(zip(paths, states, strict=True))

    def stamp(self, inputs: str, read: Mapping[str, object], written: Sequence[str]) -> None:
        """Leave the stamp that the next run will find."""
        lists = [list(read), list(read.values()), written]
        self.folder.stamp(self.stem, f"{inputs} {json.dumps(lists)}")

    def withdraw(self) -> None:
        """Remove the old report, so that it cannot pass for this entry's."""
        self.folder.remove([*self.names, *self.written])
        self.folder.stamp(self.stem, "")

    def holds(self, inputs: str, state: Callable[[str], object]) -> bool:
        """Whether the old report is up to date, and whole. Its notebook may have been rerun."""
        return (
            self.made_from == inputs
            and all(state(path) == then for path, then in self.read.items())
            and (self.folder.path / f"{self.stem}.ipynb").exists()
            and f"{self.stem}.json" in self.written
            and all(map(self.folder.is_ours, self.written))
        )

    def store(self, inputs: str, done: Outcome) -> dict[str, Any]:
        """Write the finished files. A failed run keeps its notebook, to show the cause."""
        folder, case, stem = self.folder, self.entry.case, self.stem
        self.withdraw()
        if done.error:
            folder.write({f"{stem}.ipynb": done.notebook} if done.notebook else {})
            raise InputError(done.error)
        result, files = {}, {f"{stem}.html": done.html}
        if case:  # a user's template need not make a Report
            result = done.result or decide(case).to_dict()
            result["notes"] = list(dict.fromkeys([*case.notes, *result["notes"]]))
            for key in filter(result.get, self.tables):
                advice = {"advice": Share(case, result).advice}
                table = csv_text(row | advice for row in result[key])
                files[self.tables[key]] = table.encode("utf-8-sig")
        if done.recorded or not case:
            result["recorded"] = done.recorded
        files[f"{stem}.json"] = json.dumps(result, indent=2).encode()
        folder.write({f"{stem}.ipynb": done.notebook} | files)
        if stale := folder.in_use.intersection(self.names):
            raise InputError(f"{min(stale)} is open in another program; close it, and run again")
        self.stamp(inputs, done.read, list(files))
        return result


def _to_do(
    reports: Sequence[_Report], job_of: Callable[[Entry], Job], force: bool
) -> Iterator[tuple[tuple[_Report, str], Job]]:
    """The reports that must be run, each with its inputs' hash. The others get their outcomes."""
    state, source = cache(reads.state), cache(_source)  # rows often read the same files
    for report in reports:
        entry, folder = report.entry, report.folder
        if entry.error:
            report.withdraw()
            continue
        try:
            job = job_of(entry)
            inputs = _inputs(entry, job, source(job.notebook))
            if force:  # marked now, in case the batch is stopped before it gets here
                report.stamp("", {}, report.written)
            elif report.holds(inputs, state):
                result = json.loads((folder.path / f"{report.stem}.json").read_bytes())
                report.row = outcome(entry, result)
                continue
            folder.check_free(report.names)
            report.row |= {"status": "not run", "error": "the batch stopped before it"}
            yield (report, inputs), job
        except InputError as error:
            report.row = outcome(entry, error=str(error))


def run_batch(
    entries: Sequence[Entry],
    folder: OutputFolder,
    progress: Progress,
    *,
    notebook: UserNotebook | None,
    workers: int | None,
    scheduler: str | None,
    time_limit: float,
    force: bool,
) -> tuple[list[dict[str, Any]], int, list[Path]]:
    """Write the batch in an open folder. Its index is written even if it is stopped.

    A user's `notebook` takes the place of the shipped templates. With `force`, no earlier report
    counts as up to date.

    Returns each entry's outcome, how many were up to date, and the paths compared to tell so.
    """
    folder.check_free(["index.html", "summary.csv"])
    if any(getattr(entry.case, "in_service", None) for entry in entries):
        folder.check_free(["due.csv"])
    stems = file_stems(entry.name for entry in entries)
    reports = [_Report(folder, entry, stem) for entry, stem in zip(entries, stems, strict=True)]
    copy = cache(partial(_copy_into, folder))
    job_of = partial(_job, own=notebook, time_limit=time_limit, out=folder.as_given, copy=copy)
    jobs = list(_to_do(reports, job_of, force))
    reused = [report for report in reports if not report.row["error"]]
    try:
        progress(f"Reports: 0 of {len(jobs):,}", 0)
        with closing(run_jobs(jobs, workers, scheduler if jobs else None)) as finished:
            for count, ((report, inputs), done) in enumerate(finished, 1):
                try:
                    report.row = outcome(report.entry, report.store(inputs, done))
                except InputError as error:
                    report.row = outcome(report.entry, error=str(error))
                progress(f"Reports: {count:,} of {len(jobs):,}", count / len(jobs))
    except ClusterLost as error:
        for report in reports:
            if report.row["status"] == "not run":
                report.row["error"] = str(error)
        raise ClusterLost(f"{error}; run the same command again to finish") from None
    finally:
        index = index_files(reports)
        folder.remove({"due.csv"} - index.keys())
        folder.write(index)
    compared = {Path(path) for report in reused for path, state in report.read.items() if state}
    return [report.row for report in reports], len(reused), sorted(compared)
