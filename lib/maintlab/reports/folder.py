"""An output folder in which maintlab replaces only what it wrote, and never leaves half a file.

A journal records each file's hash before the file appears. So after a kill at any point, a file is
maintlab's exactly when its hash is in the journal.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from maintlab.validation import InputError

JOURNAL = ".maintlab-journal"


def digest(content: bytes) -> str:
    """A short hash that stands for `content`."""
    return hashlib.sha256(content).hexdigest()[:24]


class OutputFolder:
    """Use as a context manager; it also keeps a second run out of the folder."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path / f"{JOURNAL}.lock")
        self._hashes: dict[str, set[str]] = {}
        self._stamps: dict[str, str] = {}

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with suppress(NotImplementedError):  # some network file systems have no locks
                self._lock.acquire(blocking=False)
            self._journal = (self.path / JOURNAL).open("a+", encoding="ascii", errors="replace")
        except Timeout:
            raise InputError(f"--out: another maintlab run is writing in {self.path}") from None
        except OSError as error:
            self._lock.release()
            raise InputError(f"--out: cannot write in {self.path}: {error.strerror}") from None
        self._journal.seek(0)
        for line in self._journal:
            with suppress(ValueError):  # a kill can cut a line short
                self._apply(*json.loads(line))
        return self

    def __exit__(self, *_: object) -> None:
        self._journal.close()
        self._lock.release()

    def _apply(self, kind: str, name: str, value: str) -> None:
        if kind == "file":
            self._hashes.setdefault(name, set()).add(value)
        else:
            self._stamps[name] = value

    def _record(self, kind: str, name: str, value: str) -> None:
        self._apply(kind, name, value)
        self._journal.write("\n" + json.dumps([kind, name, value]))
        self._journal.flush()

    def is_ours(self, name: str) -> bool:
        """Whether the file is there, just as maintlab wrote it."""
        path = self.path / name
        if name not in self._hashes or path.is_symlink() or not path.is_file():
            return False
        return digest(path.read_bytes()) in self._hashes[name]

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse if any of these names is taken by someone else's file."""
        for name in names:
            if os.path.lexists(self.path / name) and not self.is_ours(name):
                why = (
                    "was changed after maintlab wrote it"
                    if name in self._hashes
                    else "is not maintlab's"
                )
                raise InputError(
                    f"{name} in the output folder {why}; move it, or use another --out"
                )

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write each file in one step."""
        self.check_free(files)
        partial = self.path / f"{JOURNAL}.partial"
        for name, content in files.items():
            if digest(content) not in self._hashes.get(name, ()):
                self._record("file", name, digest(content))
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_bytes(content)
                partial.replace(self.path / name)
            finally:
                partial.unlink(missing_ok=True)

    def remove(self, names: Iterable[str]) -> None:
        """Delete those of these files that are maintlab's."""
        for name in filter(self.is_ours, names):
            (self.path / name).unlink()

    def stamp(self, name: str, value: str) -> None:
        """Remember from what inputs the files of `name` were finished."""
        self._record("stamp", name, value)

    def stamp_of(self, name: str) -> str:
        """The last stamp of `name`, or an empty one."""
        return self._stamps.get(name, "")
