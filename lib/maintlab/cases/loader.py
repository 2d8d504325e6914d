"""From a case file to a `Case`: read its tables, and fit its records."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maintlab.cases.case import CASES, Case, Place, component_sections, with_value
from maintlab.cases.document import read_document
from maintlab.cases.keys import KEYS, LIFE, Section, check_keys
from maintlab.cases.rows import read_components
from maintlab.numerics import Progress, silent
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, within

if TYPE_CHECKING:
    from maintlab.fitting.fit import Fit

CaseSource = str | os.PathLike[str] | Mapping[str, Any]


class Loader:
    """A case's keys, from which the case and its variants are built. Each file is fitted once."""

    def __init__(
        self, source: CaseSource, options: TableOptions | None = None, progress: Progress = silent
    ) -> None:
        self.progress, self.notes = progress, list[str]()
        self._fits: dict[tuple[Path, str | None, bool], Fit] = {}
        if not isinstance(source, str | os.PathLike | Mapping):
            raise InputError(
                f"case: must be a file's path or a dict of its keys, not {source!r:.40}"
            )
        path = None if isinstance(source, Mapping) else Path(source)
        self.folder, self.prefix = (path.parent, f"{path}: ") if path else (Path(), "")
        with within(self.prefix):
            keys, note = read_document(path) if path else (dict(source), "")  # type: ignore[arg-type]
            if path and keys.get("name") is None:
                keys["name"] = os.fsencode(path.stem).decode(errors="replace")
            if path and note:
                self.notes.append(f"{path.name} is not UTF-8. {note}")
            if "model" not in keys:  # perhaps misspelt
                check_keys(
                    dict.fromkeys(keys), {key: None for tree in KEYS.values() for key in tree}
                )
            root = Section(keys)
            self.model: str = root.choice("model", KEYS)
            check_keys(keys, KEYS[self.model])
            tables = root.section("tables", required=False)
            stated = {key: tables.text(key) for key in tables.values if key in tables}
            stated |= {key: x for key, x in asdict(options or TableOptions()).items() if x}
            with within("tables."):
                self.options = TableOptions(**stated)
            self.keys = self._with_components(keys | {"tables": stated} if stated else keys)

    def _with_components(self, keys: dict[str, Any]) -> dict[str, Any]:
        """`keys`, with a table of components read into a list."""
        if not isinstance(name := keys.get("components"), str | os.PathLike):
            return keys
        path = self._path(name)
        with within(f"components: {path}: "):
            components, notes = read_components(path, self.model, self.options)
        self.notes += [note for text in notes if (note := f"{path.name}: {text}") not in self.notes]
        return keys | {"components": components}

    def _path(self, name: str | os.PathLike[str]) -> Path:
        return self.folder / os.fspath(name).replace("\\", "/")

    def _lifetimes(self, keys: Mapping[str, Any]) -> Iterator[tuple[str, Place, Any]]:
        """Every lifetime in the case: how to name it, its place and its keys."""
        tree = KEYS[self.model]
        for key in (key for key in tree if tree[key] is LIFE):
            yield key, (key,), keys.get(key)
        components = component_sections(Section(keys)) if "components" in tree else ()
        for position, (prefix, own) in enumerate(components):
            check_keys(own.values, tree["components"][0], prefix)
            for key in (key for key, branch in tree["components"][0].items() if branch is LIFE):
                yield prefix + key, ("components", position, key), own.values.get(key)

    def _fit(self, name: Any, own: Section, log: bool) -> tuple["Fit", Path]:
        from maintlab.fitting import reading as records

        if not isinstance(name, str | os.PathLike):
            raise InputError(f"must be the path of a table, not {name!r:.40}")
        path, dist = self._path(name), own.text("dist", "exponential" if log else "weibull")
        if (path, dist, log) not in self._fits:
            with within(f"{path}: "):
                table = records.read_records(path, self.options)
                fit = (
                    records.fit_log_table(table, dist, self.progress)
                    if log
                    else records.fit_lifetimes_table(table, dist)
                )
            self._fits[path, dist, log] = fit
        return self._fits[path, dist, log], path

    def _fit_log(self, keys: dict[str, Any]) -> tuple["Fit", Path, dict[str, Any]]:
        root = Section(keys)
        delay = root.section("delay", required=False)
        clashes = [key for key in ("defect_rate", "detection") if key in root]
        if clashes := clashes + [f"delay.{key}" for key in delay.values if key != "dist"]:
            raise InputError(
                f"{clashes[0]}: comes from the log that fit names; remove one of the two"
            )
        with within("fit: "):
            fit, path = self._fit(keys["fit"], delay, log=True)
        if getattr(fit, "time_unit", None):
            if (unit := root.text("time_unit", "days")).lower() not in ("d", "day", "days"):
                raise InputError(f"time_unit: the log has dates, so give times in days, not {unit}")
            keys = keys | {"time_unit": unit}
        return fit, path, {key: x for key, x in keys.items() if key != "fit"} | fit.parameters

    def case(self, keys: dict[str, Any] | None = None) -> Case:
        """The file's case, or that of other `keys`."""
        with within("" if keys else self.prefix):
            source = keys = self._with_components(keys or self.keys)
            fits: dict[Place, Fit] = {}
            files: dict[Place, Path] = {}
            if keys.get("fit") is not None:
                fits[()], files[()], keys = self._fit_log(keys)
            for label, place, life in self._lifetimes(keys):
                if isinstance(life, Mapping) and life.get("fit") is not None:
                    if extra := [key for key in life if key not in ("fit", "dist")]:
                        raise InputError(
                            f"{label}.{extra[0]}: comes from the records that fit names; "
                            "remove one of the two"
                        )
                    with within(f"{label}.fit: "):
                        fits[place], files[place] = self._fit(life["fit"], Section(life), log=False)
                    keys = with_value(keys, place, fits[place].parameters)
            return CASES[self.model].build(
                keys, source=source, files=files, fits=fits, notes=tuple(self.notes)
            )
