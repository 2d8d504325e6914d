"""What the commands write to a terminal: safe text, commands to paste, prompts and progress."""

import json
import re
import shlex
import sys
import textwrap
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from maintlab.records.options import listed

_MOST_LINES = 20  # of each kind, after a batch
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELLED = re.compile(r"\{U\+([0-9A-F]{4})\}")
# What no pasted line can hold, and a brace that would pass for the start of a spelling.
_UNSAFE_ANYWHERE = r"[\x00-\x1f\x7f-\x9f\u2028\u2029]|\{(?=U\+)"
# Between double quotes, cmd.exe expands % and !, and PowerShell $ and `. PowerShell also takes
# curly quotes for straight ones. A last backslash would escape the closing quote.
_UNSAFE_ON_WINDOWS = _UNSAFE_ANYWHERE + r'|[%!$`"“”„]|\\\Z'
_BARE_ON_WINDOWS = re.compile(r"(--)?\w[\w./:=+-]*")


def say(text: str, *, error: bool = False) -> None:
    """Print `text`, without any control characters that a name may have brought."""
    print(_CONTROL.sub("\ufffd", text), file=sys.stderr if error else sys.stdout, flush=True)


def json_text(value: object) -> str:
    """`value` as strict JSON."""
    return json.dumps(value, indent=2, allow_nan=False)


def exit_status(rows: Iterable[Mapping[str, Any]], notes: Sequence[str] = ()) -> int:
    """Print the notes, the warnings and the failed rows. The status is 1 if any row failed."""
    warned: dict[str, list[str]] = {}
    for row in (rows := list(rows)):
        for words in filter(None, listed(row.get("warnings"))):  # a list, or one cell of a table
            warned.setdefault(words, []).append(row["name"])
    warnings = [
        f"warning for {', '.join(names[:5])}{' and others' * (len(names) > 5)}: {words}"
        for words, names in warned.items()
    ]
    failures = [f"{row['name']} failed: {row['error']}" for row in rows if row["error"]]
    for lines in notes, warnings, failures:
        for line in lines[:_MOST_LINES]:
            say(line, error=True)
        if len(lines) > _MOST_LINES:
            say(f"and {len(lines) - _MOST_LINES:,} more", error=True)
    return int(bool(failures))


def command_line(words: Iterable[str], windows: bool = sys.platform == "win32") -> str:
    """A `maintlab` command that can be pasted into the user's shell, whatever its words hold.

    On Windows the shell may be cmd.exe, a batch file or PowerShell, which share no way to escape
    a character. So one that any of them would act on is spelled by its code point, as `{U+0025}`
    for `%`, and `restored` undoes that.
    """
    unsafe = _UNSAFE_ON_WINDOWS if windows else _UNSAFE_ANYWHERE
    safe = [re.sub(unsafe, lambda found: f"{{U+{ord(found[0]):04X}}}", word) for word in words]
    if not windows:
        return shlex.join(safe)
    line = " ".join(word if _BARE_ON_WINDOWS.fullmatch(word) else f'"{word}"' for word in safe)
    return line.replace(' ""', "=")  # Windows PowerShell would drop an option's empty value


def restored(argument: str) -> str:
    """An argument, with the characters that `command_line` spelled by code point put back."""
    return _SPELLED.sub(lambda found: chr(int(found[1], 16)), argument)


def can_ask() -> bool:
    """Whether someone is there to answer."""
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stdout.isatty()


def ask(doubt: str, answers: Sequence[str], takes_a_date: bool) -> int | str | None:
    """The position of the answer that is chosen, or a date that is typed; None to stop."""
    say(f"\n{textwrap.fill(doubt[0].upper() + doubt[1:], 100)} Which is so?\n")
    numbers = [str(number) for number in range(1, len(answers) + 1)]
    for number, if_true in zip(numbers, answers, strict=True):
        say(f"{number:>4}. {if_true}")
    prompt = f"\nType a number{', or a date such as 2026-06-30' * takes_a_date} (q to stop): "
    while True:
        try:
            typed = input(prompt).strip()
        except EOFError:
            return None
        if typed in numbers:
            return numbers.index(typed)
        if typed.lower() == "q":
            return None
        if takes_a_date and len(typed) > 5:
            return typed


class ProgressBar(ExitStack):
    """A `Progress` on standard error that appears once work has taken `after` seconds.

    In a terminal it is a bar. In a log it is a line, at most every few seconds.
    """

    def __init__(self, after: float = 1.0) -> None:
        super().__init__()
        self._due = time.monotonic() + after
        self._bar: Any = None

    def __call__(self, stage: str, done: float) -> None:
        if (now := time.monotonic()) < self._due:
            return
        if not sys.stderr.isatty():
            self._due = now + 3
            say(f"[{'#' * int(20 * done):<20}] {done:4.0%} {stage}", error=True)
            return
        if not self._bar:
            from rich import console, progress

            columns = (
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
            )
            label = progress.TextColumn("{task.description}", markup=False)
            self._bar = progress.Progress(
                *columns,
                label,
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar.add_task(stage, total=1.001)
            self.enter_context(self._bar)
            self._bar.console.show_cursor()  # a kill would leave it hidden
        self._due = now + 0.05
        self._bar.update(0, description=_CONTROL.sub(" ", stage), completed=done)
