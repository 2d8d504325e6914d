"""The `maintlab` command line. Exit status: 0 done, 1 a check or a case failed, 2 bad input."""

import gc
import os
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from maintlab._version import __version__
from maintlab.cli import commands
from maintlab.cli.terminal import say
from maintlab.validation import InputError

_JSON = 'print strict JSON, in which "never" is null'
_SWEEP = "a table with a name column and a column per dotted key: one case per row"
_BY = "one case for each value of this column of the records"


def _command(subparsers: Any, run: Callable[..., int]) -> ArgumentParser:
    """The parser of a command, which takes its name and its help from the function that runs it."""
    own: ArgumentParser = subparsers.add_parser(
        run.__name__, help=run.__doc__, description=run.__doc__, allow_abbrev=False
    )
    own.set_defaults(run=run)
    return own


def _repeated(metavar: str) -> dict[str, Any]:
    return {"action": "append", "default": [], "metavar": metavar}


def _table_options(command: ArgumentParser) -> None:
    group = command.add_argument_group("tables (only needed when a message asks for one)")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    group.add_argument(
        "--dates", choices=["day-first", "month-first"], help="the order in 03/04/2020"
    )
    group.add_argument("--encoding", metavar="NAME", help="the code page, such as cp1250")
    group.add_argument("--sheet", metavar="NAME", help="the sheet to read in a workbook")


def _reproduce(command: ArgumentParser) -> None:
    add = command.add_argument
    papers = "wang_lin, bai_jia_cheng, siopa_garcao_silva or wang (default: all)"
    add("papers", nargs="*", metavar="PAPER", help=papers)
    add("--out", type=Path, default="build/study", metavar="DIR", help="default: %(default)s")
    add("--course", action="store_true", help="also export the course, linked from the index")


def _solve(command: ArgumentParser) -> None:
    add = command.add_argument
    add("case", type=Path, metavar="CASE.yaml", help="a case file; `maintlab init` gives examples")
    add("--json", action="store_true", dest="as_json", help=_JSON)
    add("--sweep", type=Path, metavar="TABLE", help=_SWEEP)
    add("--by", metavar="NAME", help=_BY)
    _table_options(command)


def _fit(command: ArgumentParser) -> None:
    add = command.add_argument
    table = "lives, dates, ages at inspections, a history of each unit, or a maintenance log"
    families = "weibull, exponential, gamma or lognormal"
    default = "the best by AIC; for a log's delay, exponential"
    add("table", type=Path, metavar="TABLE", help=table)
    add("--dist", metavar="NAME", help=f"{families} (default: {default})")
    add("--json", action="store_true", dest="as_json", help=_JSON)
    add("--plot", type=Path, metavar="FILE", help="draw the fit and the records, as .png or .svg")
    add("--shape", type=float, metavar="X", help="hold the Weibull shape, for few failures or none")
    add("--at", type=float, **_repeated("TIME"), help="give the reliability at this age")
    add("--by", metavar="NAME", help="one fit for each value of this column")
    add = command.add_argument_group(
        "records (a message gives the command if it needs one)"
    ).add_argument
    roles = "time, event, censored, entry, count, installed, removed, lower, upper, unit or date"
    add("--column", **_repeated("ROLE=NAME"), help=f"the column that plays a role: {roles}")
    add("--ignore", **_repeated("NAME"), help="a column that looks meaningful and is not")
    add("--failed", **_repeated("VALUE"), help="a value of the event column that is a failure")
    add("--replaced", **_repeated("VALUE"), help="in a history, a value that starts a new life")
    add("--ended", **_repeated("VALUE"), help="in a history, a value after which the unit is gone")
    add("--as-of", metavar="DATE", help="when the records end, for units still in service")
    repair = "in a history, what a failure's repair does to the age (default: renews)"
    add("--repair", choices=["renews", "minimal"], help=repair)
    _table_options(command)


def _report(command: ArgumentParser) -> None:
    add = command.add_argument
    cases = "one or more case files; or one notebook, to run for each row of --sweep"
    add("cases", type=Path, nargs="+", metavar="CASE.yaml", help=cases)
    add("--template", type=Path, metavar="MINE.ipynb", help="in place of the shipped template")
    add("--sweep", type=Path, metavar="TABLE", help=_SWEEP)
    add("--by", metavar="NAME", help=_BY)
    add("--out", type=Path, default="reports", metavar="DIR", help="default: %(default)s")
    add("--workers", type=int, metavar="N", help="local processes (default: one per core, up to 8)")
    add("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")
    add("--timeout", type=float, default=900, metavar="SECONDS", help="per case (default: 900)")
    _table_options(command)


def _init(command: ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="created if it is missing")
    add("--student", action="store_true", help="leave the worked solutions out of the lessons")


def _parser() -> ArgumentParser:
    about = "Rerun four maintenance-optimisation papers, and apply their models to your equipment."
    parser = ArgumentParser("maintlab", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"maintlab {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND")
    _reproduce(_command(subparsers, commands.reproduce))
    _solve(_command(subparsers, commands.solve))
    _fit(_command(subparsers, commands.fit))
    _report(_command(subparsers, commands.report))
    _init(_command(subparsers, commands.init))
    return parser


def main() -> int:
    """The entry point."""
    parser = _parser()
    arguments = vars(parser.parse_args())
    if "run" not in arguments:
        parser.print_help(sys.stderr)
        return 2
    gc.set_threshold(100_000)  # a long table is many small objects, and none of them garbage
    # HiGHS prints from C, which would break JSON, so only Python keeps the real standard output.
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    sys.stdout = os.fdopen(os.dup(1), "w", encoding=encoding, errors="replace")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        return int(arguments.pop("run")(**arguments))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(1, sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        say(f"maintlab: {error}", error=True)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to finish.", error=True)
        return 130
