"""The files that a case names, and the fits to them."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maintlab.cases.tree import Place
from maintlab.numerics import Progress
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, within

if TYPE_CHECKING:
    from maintlab.fitting.fit import Fit


@dataclass(frozen=True)
class Sources:
    """Reads a case's files, and keeps account of them in `files` and `fits`."""

    folder: Path
    options: TableOptions
    progress: Progress
    files: dict[Place, Path] = field(default_factory=dict)
    fits: dict[Place, "Fit"] = field(default_factory=dict)
    _known: dict[object, Any] = field(default_factory=dict)

    def for_another_case(self) -> "Sources":
        """With an empty account. What was read is kept, so a sweep fits each file once."""
        return replace(self, files={}, fits={})

    def path(self, name: object) -> Path:
        """Where a file that the case names is."""
        if not isinstance(name, str | os.PathLike):
            raise InputError(f"must be the path of a table, not {name!r:.40}")
        return self.folder / os.fspath(name).replace("\\", "/")

    def fit(self, place: Place, name: object, dist: str, log: bool = False) -> "Fit":
        """The fit that fills the section at `place`: to lifetimes, or to a maintenance `log`."""
        from maintlab.fitting import reading

        path = self.path(name)
        key = path, dist, log
        if key not in self._known:
            with within(f"{path}: "):
                table = reading.read_records(path, self.options)
                if log:
                    self._known[key] = reading.fit_log_table(table, dist, self.progress)
                else:
                    self._known[key] = reading.fit_lifetimes_table(table, dist)
        self.files[(*place, "fit")] = path
        self.fits[place] = self._known[key]
        return self.fits[place]
