"""The `maintlab` command. Exit status: 0 done, 1 a check or a case failed, 2 bad input."""

import json
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from maintlab._version import __version__
from maintlab.cases.files import TableOptions
from maintlab.terminal import ProgressBar, say
from maintlab.text import count, csv_text
from maintlab.validation import InputError, check, within

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, Option("--json", help='Print strict JSON, in which "never" is null.')]
Sweep = Annotated[
    Path | None,
    Option(
        metavar="TABLE",
        help="A table with a name column and a column per dotted key: one case per row.",
    ),
]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The tables' decimal mark.")]
Dates = Annotated[
    str | None, Option(metavar="day-first|month-first", help="The order in dates like 03/04/2020.")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The tables' code page, such as cp1250.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet to read in a workbook.")]


def _print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def _finish(failures: list[str], notes: list[str]) -> None:
    for line in [
        *notes,
        *failures[:20],
        *[f"and {len(failures) - 20:,} more"] * (len(failures) > 20),
    ]:
        say(line, error=True)
    if failures:
        raise typer.Exit(1)


@app.callback(invoke_without_command=True)
def maintlab(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Rerun four maintenance-optimisation papers, and apply their models to your own equipment."""
    if version:
        say(f"maintlab {__version__}")
        raise typer.Exit


@app.command()
def reproduce(
    papers: Annotated[
        list[str] | None,
        Argument(
            metavar="[PAPER]...",
            help="wang_lin, bai_jia_cheng, siopa_garcao_silva or wang. By default, all.",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the pages.")] = Path(
        "build/study"
    ),
    course: Annotated[
        bool, Option("--course", help="Also export the course, linked from the index.")
    ] = False,
) -> None:
    """Rebuild the papers' tables and figures, and score every published number."""
    from maintlab.study import reproduce

    with ProgressBar(after=0) as progress:
        tally, failures = reproduce.reproduce(papers or [], out, course, progress)
    say(
        f"{tally.total()} published results: "
        + ", ".join(f"{n} {verdict}" for verdict, n in tally.items())
        + "."
    )
    say(f"Open {out / 'index.html'}")
    _finish([f"{name} failed: {error}" for name, error in failures.items()], [])


@app.command()
def solve(
    case: Annotated[
        Path, Argument(metavar="CASE.yaml", help="A case file; `maintlab init` gives examples.")
    ],
    as_json: Json = False,
    sweep: Sweep = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Recommend a plan for a case, or for each row of a sweep."""
    from maintlab.cases.loader import Loader
    from maintlab.cases.sweep import sweep_entries
    from maintlab.decisions import decide, summary_rows

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # HiGHS would not notice Ctrl-C until it was done
    with ProgressBar() as progress:
        loader = Loader(case, TableOptions(decimal, dates, encoding, sheet), progress)
        if sweep:
            (entries, total, notes), rows = sweep_entries(loader, sweep), []
            for entry in entries:
                row = summary_rows.solved(entry)
                rows.append(row if as_json else summary_rows.flat(row, entry.inputs))
                progress("Solving the rows", len(rows) / total)
        else:
            built = loader.case()
            with within(loader.prefix):
                result = decide(built, progress)
    if not sweep:
        return _print_json(result.to_dict()) if as_json else say(str(result))
    if as_json:
        _print_json(rows)
    else:
        say(csv_text(rows).removesuffix("\n"))
    _finish([f"{row['name']} failed: {row['error']}" for row in rows if row["error"]], notes)


@app.command()
def fit(
    table: Annotated[
        Path,
        Argument(
            metavar="TABLE",
            help="Lifetimes (time, event, entry, count), or a log (time or date, event, defects).",
        ),
    ],
    dist: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="weibull, exponential, gamma or lognormal. "
            "By default the best by AIC; for a log's delay, exponential.",
        ),
    ] = None,
    as_json: Json = False,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the fit against the records, as .png or .svg."),
    ] = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Fit a lifetime to failure records, or the inspection model to a maintenance log."""
    from maintlab.cases import records

    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot: {plot} must end in .png or .svg")
    options = TableOptions(decimal, dates, encoding, sheet)
    with ProgressBar() as progress, within(f"{table}: "):
        read = records.read_records(table, options)
        is_log = records.is_log(read)
        fitted = (
            records.fit_log_table(read, dist, progress)
            if is_log
            else records.fit_lifetimes_table(read, dist)
        )
    if plot:
        from maintlab.figures.fits import fit_figure
        from maintlab.figures.output import render
        from maintlab.workspace import write_file

        write_file(plot, render(fit_figure(fitted), plot.suffix[1:].lower(), dpi=160))
    _print_json(fitted.to_dict()) if as_json else say(str(fitted))


@app.command()
def report(
    cases: Annotated[list[Path], Argument(metavar="CASE.yaml...", help="One or more case files.")],
    sweep: Sweep = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the reports.")] = Path(
        "reports"
    ),
    workers: Annotated[
        int | None,
        Option(
            metavar="N", min=1, max=256, help="Local processes. By default one per core, up to 8."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The time limit for each case.")
    ] = 900,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Write a report for each case, with an index. Run it again to finish or refresh a batch."""
    from maintlab.cases.sweep import batch_entries
    from maintlab.reports.batch import run_batch

    check("--timeout", timeout, positive=True, at_most=1e6)
    with ProgressBar(after=0) as progress:
        entries, notes = batch_entries(
            cases, sweep, TableOptions(decimal, dates, encoding, sheet), progress
        )
        try:
            rows, reused = run_batch(entries, out, workers, scheduler, timeout, progress)
        except KeyboardInterrupt:
            say("Interrupted. Run the same command to finish the batch.", error=True)
            raise typer.Exit(130) from None
    failures = [f"{row['name']} failed: {row['error']}" for row in rows if row["error"]]
    written = len(rows) - reused - len(failures)
    say(
        f"{count(written, 'report')} written, {reused:,} already up to date, "
        f"{len(failures):,} failed."
    )
    say(f"Open {out / 'index.html'}")
    _finish(failures, notes)


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Created if it is missing.")],
    student: Annotated[
        bool, Option("--student", help="Leave the worked solutions out of the lessons.")
    ] = False,
) -> None:
    """Copy the notebooks and examples to a working folder, overwriting nothing."""
    from maintlab import workspace

    written, kept = workspace.init(folder, student)
    say(
        f"Copied {count(len(written), 'file')} to {folder}"
        + (f"; left {len(kept)} that were already there." if kept else ".")
    )
    if student and any("course" in name.parts for name in kept):
        say(
            "Lessons that were already there may hold solutions; for students, use a new folder.",
            error=True,
        )
    say(f"Try: maintlab solve {folder / 'examples' / 'bearings.yaml'}")


def main() -> None:
    """The entry point."""
    # HiGHS prints from C, which would break JSON, so only Python keeps the real standard output.
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    sys.stdout = os.fdopen(os.dup(1), "w", encoding=encoding, errors="replace")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        app(prog_name="maintlab")
    except InputError as error:
        say(f"maintlab: {error}", error=True)
        sys.exit(2)
    except OSError as error:
        say(f"maintlab: {error}", error=True)
        sys.exit(1)
