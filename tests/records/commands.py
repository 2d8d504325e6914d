"""The command line, run in this process, and the commands that it offers."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from functools import cache

from maintlab import InputError
from maintlab.cli.parser import _parser, _run
from maintlab.records.options import Reading
from maintlab.records.reading import Interpreter, read_records
from maintlab.tables.files import TableOptions
from tests.shells import words

parser = cache(_parser)


def printed(*arguments, status=0):
    """What a command prints; or with status 2, its message."""
    options, out = vars(parser().parse_args(map(str, arguments))), io.StringIO()
    try:
        with redirect_stdout(out), redirect_stderr(io.StringIO()):
            ended, text = _run(**options), out.getvalue()
    except InputError as error:
        ended, text = 2, str(error)
    assert status in (None, ended), text
    return text


def as_json(*arguments, status=0):
    return json.loads(printed(*arguments, "--json", status=status))


def offered(message):
    """The arguments of each command in a question, which must be short."""
    assert len(message.splitlines()) <= 30 and len(message) < 5000
    return [words(line)[1:] for line in message.splitlines() if line.startswith("  maintlab ")]


def pasted(*arguments, picks=()):
    """The fit after pasting these answers, counted from 1, to as many questions."""
    arguments = ["fit", *arguments, "--dist", "weibull", "--json"]
    for pick in picks:
        arguments = offered(printed(*arguments, status=2))[pick - 1]
    return json.loads(printed(*arguments))


def counts_of(log, **options):
    """All that a fit takes from a log of inspections."""
    reading = Reading.of(options)
    read = Interpreter(read_records(log, TableOptions(), reading), str).read(reading)[""]
    return read.log.counts
