"""Run inside a kernel, as plain source: log the user's files that the notebook reads.

It imports nothing that a kernel has not, so the notebook starts as it would in JupyterLab.
"""

import json
import os
import sys
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path


def watch(log: str) -> None:
    """From now on, note each file that is opened in the working folder or by a relative path."""
    folder, seen = Path.cwd(), set[tuple[str, str]]()
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def note(event: str, arguments: tuple[object, ...]) -> None:
        if event != "open" or not isinstance(name := arguments[0], str | Path):
            return
        path, flags = Path(name), arguments[2]
        if path.is_absolute() and (
            not path.is_relative_to(folder) or path.is_relative_to(sys.prefix)
        ):
            return
        kind = "wrote" if isinstance(flags, int) and flags & (os.O_WRONLY | os.O_RDWR) else "read"
        if path.parent.name == "__pycache__":
            with suppress(ValueError):
                kind, path = "read", Path(source_from_cache(str(path)))
        if (entry := (kind, str(path.absolute()))) not in seen:
            seen.add(entry)
            os.write(descriptor, json.dumps(entry).encode() + b"\n")

    sys.addaudithook(note)
