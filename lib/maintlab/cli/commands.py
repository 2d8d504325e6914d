"""What each command does. Each imports only what it needs, and returns the exit status."""

import json
import signal
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from maintlab.cli.terminal import ProgressBar, say
from maintlab.tables.files import TableOptions
from maintlab.text import count, csv_text
from maintlab.validation import InputError, check, check_count, within


def _json(value: object) -> str:
    return json.dumps(value, indent=2, allow_nan=False)


def _status(rows: Iterable[Mapping[str, Any]], notes: Sequence[str] = ()) -> int:
    failures = [f"{row['name']} failed: {row['error']}" for row in rows if row["error"]]
    for line in *notes, *failures[:20]:
        say(line, error=True)
    if len(failures) > 20:
        say(f"and {len(failures) - 20:,} more", error=True)
    return int(bool(failures))


def reproduce(papers: list[str], out: Path, course: bool) -> int:
    """Rebuild the papers' tables and figures, and score every published number."""
    from maintlab.reports.study import reproduce

    with ProgressBar(after=0) as progress:
        totals, failures = reproduce(papers, out, course, progress)
    say(f"{totals}\nOpen {out / 'index.html'}")
    return _status({"name": name, "error": error} for name, error in failures.items())


def solve(case: Path, as_json: bool, sweep: Path | None, **tables: str | None) -> int:
    """Recommend a plan for a case, or for each row of a sweep."""
    from maintlab.cases.loader import Loader
    from maintlab.cases.sweep import sweep_entries
    from maintlab.decisions import decide, outcomes

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # HiGHS would not notice Ctrl-C until it was done
    rows, notes = list[dict[str, Any]](), list[str]()
    with ProgressBar() as progress:
        loader = Loader(case, TableOptions(**tables), progress)
        if sweep:
            entries, total, notes = sweep_entries(loader, sweep)
            for entry in entries:
                row = outcomes.solved(entry)
                rows.append(row if as_json else outcomes.flat(row, entry.inputs))
                progress("Solving the rows", len(rows) / total)
            text = _json(rows) if as_json else csv_text(rows).removesuffix("\n")
        else:
            built = loader.case()
            with within(loader.prefix):
                result = decide(built, progress)
            text = _json(result.to_dict()) if as_json else str(result)
    say(text)
    return _status(rows, notes)


def fit(
    table: Path, dist: str | None, as_json: bool, plot: Path | None, **tables: str | None
) -> int:
    """Fit a lifetime to failure records, or the inspection model to a maintenance log."""
    from maintlab.fitting import reading as records

    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot: {plot} must end in .png or .svg")
    options = TableOptions(**tables)
    with ProgressBar() as progress, within(f"{table}: "):
        read = records.read_records(table, options)
        is_log = records.is_log(read)
        fitted = (
            records.fit_log_table(read, dist, progress)
            if is_log
            else records.fit_lifetimes_table(read, dist)
        )
    if plot:
        from maintlab.cli.workspace import write_file
        from maintlab.figures.output import render
        from maintlab.fitting.plots import fit_figure

        write_file(plot, render(fit_figure(fitted), plot.suffix[1:].lower(), dpi=160))
    say(_json(fitted.to_dict()) if as_json else str(fitted))
    return 0


def report(
    cases: list[Path],
    sweep: Path | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    timeout: float,
    **tables: str | None,
) -> int:
    """Write a report for each case, with an index. Run it again to finish or refresh a batch."""
    from maintlab.cases.sweep import batch_entries
    from maintlab.reports.batch import run_batch

    check("--timeout", timeout, positive=True, at_most=1e6)
    if workers is not None:
        check_count("--workers", workers, 256)
    with ProgressBar(after=0) as progress:
        entries, notes = batch_entries(cases, sweep, TableOptions(**tables), progress)
        rows, reused = run_batch(entries, out, workers, scheduler, timeout, progress)
    failed = sum(bool(row["error"]) for row in rows)
    written = count(len(rows) - reused - failed, "report")
    say(f"{written} written, {reused:,} already up to date, {failed:,} failed.")
    say(f"Open {out / 'index.html'}")
    return _status(rows, notes)


def init(folder: Path, student: bool) -> int:
    """Copy the notebooks and examples to a working folder, overwriting nothing."""
    from maintlab.cli import workspace

    written, kept = workspace.init(folder, student)
    left = f"; left {len(kept)} that were already there" if kept else ""
    say(f"Copied {count(len(written), 'file')} to {folder}{left}.")
    if student and any("course" in name.parts for name in kept):
        say("Lessons that were there may hold solutions; give students a new folder.", error=True)
    say(f"Try: maintlab solve {folder / 'examples' / 'bearings.yaml'}")
    return 0
