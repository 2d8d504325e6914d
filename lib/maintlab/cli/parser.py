"""The `maintlab` command line. Exit status: 0 done, 1 a check or a case failed, 2 bad input."""

import gc
import os
import sys
from argparse import ArgumentParser
from importlib import import_module

from maintlab._version import __version__
from maintlab.cli.options import COMMANDS
from maintlab.cli.terminal import restored, say
from maintlab.runner import skip_slow_import
from maintlab.validation import InputError


def _run(command: str, **options: object) -> int:
    """A command is the function of its name in the module of its name, which loads only now."""
    return int(getattr(import_module(f"maintlab.cli.{command}"), command)(**options))


def _parser() -> ArgumentParser:
    about = "Rerun four maintenance-optimisation papers, and apply their models to your equipment."
    parser = ArgumentParser("maintlab", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"maintlab {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", dest="command")
    for name, (summary, sections) in COMMANDS.items():
        command = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for heading, options in sections.items():
            group = command.add_argument_group(heading) if heading else command
            for flag, settings in options.items():
                group.add_argument(flag, **settings)
    return parser


def _prepare_process() -> None:
    """Set what only a program may set. Files and pipes get UTF-8, whatever the code page."""
    skip_slow_import()
    gc.set_threshold(100_000)  # a long table is many small objects, and none of them garbage
    if not sys.stderr.isatty():
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # HiGHS prints from C, which would break JSON, so only Python keeps the real standard output.
    # Windows' console is left alone, since the progress bar finds it through that output. NUL also
    # passes for a terminal there, but has the code page's encoding.
    if sys.platform != "win32" or not sys.stdout.isatty() or sys.stdout.encoding != "utf-8":
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=encoding, errors="replace")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main() -> int:
    """The entry point."""
    parser = _parser()
    arguments = vars(parser.parse_args(list(map(restored, sys.argv[1:]))))
    if not arguments["command"]:
        parser.print_help(sys.stderr)
        return 2
    _prepare_process()
    try:
        return _run(**arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(1, sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        say(f"maintlab: {error}", error=True)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        say("Interrupted. Run the same command again to finish.", error=True)
        return 130
