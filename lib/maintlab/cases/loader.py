"""From a case file to a `Case`: read its tables, and fit its records."""

import os
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.document import read_document
from maintlab.cases.given import as_a_file_gives
from maintlab.cases.keys import Section
from maintlab.cases.measures import Stated, settled
from maintlab.cases.models import MODELS
from maintlab.cases.sources import Sources
from maintlab.cases.tree import LIFE, RECORDS, Place, Tree, check_keys, value_at, with_values
from maintlab.numerics import Progress, silent
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, within

CaseSource = str | os.PathLike[str] | Mapping[str, Any]


def _fitted_lives(
    keys: Mapping[str, Any], tree: Tree, prefix: str = "", above: Place = ()
) -> Iterator[tuple[Place, Section]]:
    """Every lifetime that names its records. Each component's keys are checked on the way."""
    for key, branch in tree.items():
        if branch is LIFE and value_at(keys, (key, "fit")) is not None:
            yield (*above, key), Section(keys[key], f"{prefix}{key}.")
        elif isinstance(branch, list):
            for position, (label, own) in enumerate(Section(keys).components()):
                check_keys(own.values, branch[0], label)
                yield from _fitted_lives(own.values, branch[0], label, (key, position))


def _fitted(place: Place, life: Section, sources: Sources) -> dict[str, Any]:
    """The parameters of a lifetime that names its records."""
    extra = [key for key in life.values if key not in ("fit", "dist", "shape", *RECORDS)]
    if "location" in extra:
        raise InputError(
            f"{life.prefix}location: a location is given, never fitted, and cannot go beside fit; "
            "give shape and scale too, or leave it out"
        )
    if extra:
        raise InputError(
            f"{life.prefix}{extra[0]}: comes from the records that fit names; remove one of the two"
        )
    with within(f"{life.prefix}fit: "):
        return sources.fit_life(place, life.values).parameters


def _kind(model: str) -> type[Case]:
    """The class that holds this model's inputs."""
    kind: type[Case] = getattr(import_module(f"maintlab.cases.{model}"), f"{model.title()}Case")
    return kind


def _stated_options(keys: Mapping[str, Any], options: TableOptions) -> dict[str, str]:
    """The table options of the case file, and over them those of the command line."""
    tables = Section(keys).section("tables", {})
    in_file = {key: tables.text(key) for key in tables.values if key in tables}
    return in_file | {key: value for key, value in vars(options).items() if value}


class Loader:
    """A case's keys, from which the case and its variants are built. Each file is fitted once.

    Parameters
    ----------
    source : path or dict
        A case file, or its keys.
    options : TableOptions, optional
        How to read its tables, over what the case says.
    progress : callable, optional
        Is told the stage of a long fit, and the share that is done.
    by : str, optional
        A column of the records, with a case for each of its values.

    Examples
    --------
    >>> from maintlab.bundle import EXAMPLES
    >>> Loader(EXAMPLES / "replacement.yaml").case().time_unit
    'days'
    """

    def __init__(
        self,
        source: CaseSource,
        options: TableOptions | None = None,
        progress: Progress = silent,
        by: str | None = None,
    ) -> None:
        if not isinstance(source, str | os.PathLike | Mapping):
            raise InputError(
                f"case: must be a file's path or a dict of its keys, not {source!r:.40}"
            )
        self.prefix = "" if isinstance(source, Mapping) else f"{Path(source)}: "
        folder = Path() if isinstance(source, Mapping) else Path(source).parent
        with within(self.prefix):
            keys, stated = as_a_file_gives(source) if isinstance(source, Mapping) else ({}, [])
            keys, notes = (keys, []) if isinstance(source, Mapping) else read_document(Path(source))
            if "model" not in keys:  # perhaps it is misspelt
                known = {key: None for model in MODELS for key in _kind(model).tree}
                check_keys(dict.fromkeys(keys), known)
            self.kind = _kind(Section(keys).choice("model", MODELS))
            check_keys(keys, self.kind.tree)
            self._has_table_options = bool(keys.get("tables"))
            tables = _stated_options(keys, options or TableOptions())
            with within("tables."):
                self.options = TableOptions(**tables)
            self.sources = Sources(folder, self.options, progress, stated=stated, notes=notes)
            keys = keys | {"tables": tables} if tables else keys
            self.keys = self.sources.with_components(keys, self.kind.tree)
            if by:
                self._split_by(by)
            self.grouped = self._groups()
        self.sources.shared = self.keys if len(self.grouped) > 1 else {}

    def _split_by(self, by: str) -> None:
        places = [(*place, "by") for place, _ in _fitted_lives(self.keys, self.kind.tree)]
        if not places:
            raise InputError("--by: no lifetime is fitted to records; use life: {fit: FILE}")
        self.keys = with_values(self.keys, dict.fromkeys(places, by))

    def _groups(self) -> dict[str, dict[str, Any]]:
        """The keys of each group's case, by its name; none if the case picks its group."""
        names: dict[str, None] = {}
        places = []
        for place, life in _fitted_lives(self.keys, self.kind.tree):
            if "by" in life and "group" not in life:
                with within(f"{life.prefix}fit: "):
                    names |= dict.fromkeys(self.sources.fits_by_group(life.values))
                places.append((*place, "group"))
        return {name: with_values(self.keys, dict.fromkeys(places, name)) for name in names}

    def case(self, keys: dict[str, Any] | None = None, stated: Sequence[Stated] = ()) -> Case:
        """The file's case; or that of other `keys`, from a table that has `stated` their units."""
        with within("" if keys else self.prefix):
            sources = self.sources.for_another_case()
            source = sources.with_components(keys or self.keys, self.kind.tree)
            lives = _fitted_lives(source, self.kind.tree)
            parameters = {place: _fitted(place, life, sources) for place, life in lives}
            keys = with_values(self.kind.read_files(source, sources), parameters)
            stated = [*sources.stated, *stated]
            labels, doubts = settled(keys, stated)
            notes = (*sources.notes, *doubts)
            case = self.kind(keys | labels, source | labels, sources.files, sources.fits, notes)
        is_timed = any(fit.time_unit for fit in sources.fits.values())
        if "time_unit" in labels and not is_timed and any(each.is_certain for each in stated):
            sources.unused.append(
                f"A duration makes the unit {case.time_unit}, so every plain number of time, the "
                "life's included, is read in that unit. If that is right, set time_unit."
            )
        if self._has_table_options and not sources.known:
            sources.unused.append("tables has no effect: no table is named.")
        case.unused += tuple(sources.unused)
        return case
