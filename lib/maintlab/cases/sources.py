"""The files that a case names, and the fits to them."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from maintlab.cases.given import Given, content_of
from maintlab.cases.keys import Section
from maintlab.cases.measures import Stated, stated_by_records
from maintlab.cases.rows import read_components
from maintlab.cases.tree import Place, Tree
from maintlab.fitting.fit import Fit
from maintlab.numerics import Progress
from maintlab.records.options import Reading, listed
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, within

if TYPE_CHECKING:
    from maintlab.fitting.groups import Fits
    from maintlab.fitting.inspection import InspectionFit
    from maintlab.fitting.lifetime import LifetimeFit

AnyFit: TypeAlias = "LifetimeFit | InspectionFit"


@dataclass
class Sources:
    """Reads a case's files, and keeps account of them: `files`, `fits`, and the units `stated`."""

    folder: Path
    options: TableOptions
    progress: Progress
    shared: Mapping[str, Any] = field(default_factory=dict)  # the keys of several groups' cases
    files: dict[Place, Path] = field(default_factory=dict)
    fits: dict[Place, AnyFit] = field(default_factory=dict)
    stated: list[Stated] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    _known: dict[object, Any] = field(default_factory=dict)

    def for_another_case(self) -> "Sources":
        """With an account of its own. What was read is kept, so a sweep fits each file once."""
        return replace(
            self, files={}, fits={}, stated=[*self.stated], notes=[*self.notes], unused=[]
        )

    def path(self, name: object) -> Path | Given:
        """Where a file that the case names is; or what a program gave in its place."""
        if isinstance(name, Given):
            return name
        if not isinstance(name, str | os.PathLike):
            raise InputError(f"must be the path of a table, not {name!r:.40}")
        return self.folder / os.fspath(name).replace("\\", "/")

    @property
    def has_read(self) -> bool:
        """Whether any table was read."""
        return bool(self._known)

    def _once(self, path: Path | Given, how: object, read: Callable[[], Any]) -> Any:
        """What `read` makes of this file. It runs once for each way of reading it."""
        if (path, how) not in self._known:
            with within(f"{path}: "):
                self._known[path, how] = read()
        return self._known[path, how]

    def _records(self, path: Path | Given, reading: Reading) -> Any:
        from maintlab.records.reading import read_records

        read = partial(read_records, content_of(path), self.options, reading)
        return self._once(path, ("records", *reading.columns.values()), read)

    def with_components(self, keys: dict[str, Any], tree: Tree) -> dict[str, Any]:
        """`keys`, with any table of components read into a list."""
        if not isinstance(keys.get("components"), str | os.PathLike | Given):
            return keys
        path = self.path(keys["components"])
        read = partial(read_components, path, tree, self.options)
        with within("components: "):
            parts, table = self._once(path, "components", read)
        self.notes.extend(f"{path.name}: {note}" for note in table.notes)
        self.stated.extend(each for own in table.stated.values() for each in own)
        return keys | {"components": parts}

    def fits_by_group(self, keys: Mapping[str, Any]) -> "Fits":
        """The fits to the records that a lifetime's `keys` name."""
        from maintlab.fitting.groups import fit_table

        own, path = Section(keys), self.path(keys["fit"])
        if fit := _ready(path, "LifetimeFit", keys.keys() - {"fit"}):
            return cast("Fits", {"": fit})
        reading = Reading.of({**keys, "merge": own.number("merge", None)})
        dist, shape = own.text("dist", "weibull"), own.positive("shape", None)
        at = [Section({"at": age}).number("at") for age in listed(keys.get("at"))]
        fit_all = partial(
            fit_table,
            self._records(path, reading),
            reading,
            partial(_spell, reading),
            dist,
            shape,
            at,
        )
        return cast("Fits", self._once(path, (reading.as_keys(), dist, shape, *at), fit_all))

    def fit_life(self, place: Place, keys: Mapping[str, Any]) -> AnyFit:
        """The fit that fills the lifetime at `place`."""
        fits, group = self.fits_by_group(keys), Section(keys).text("group", "")
        if group not in fits:
            if keys.get("by") is None:
                raise InputError("group: needs by, the column that holds it")
            raise InputError(
                f"by {keys['by']} gives the groups {', '.join(list(fits)[:12])}; name one as "
                "group, or solve them all with the command line"
            )
        fit, path = fits[group], self.path(keys["fit"])
        if isinstance(fit, InputError):
            raise InputError(f"{path}: {fit}")
        return self._kept(place, path, fit)

    def fit_log(self, keys: Mapping[str, Any], dist: str | None) -> AnyFit:
        """The fit to the maintenance log that a case's `keys` name, which fills several of them."""
        from maintlab.fitting.groups import fit_log_table

        path, reading = self.path(keys["fit"]), Reading.of(keys)
        if fit := _ready(path, "InspectionFit", [*reading.given(), *["delay.dist"] * bool(dist)]):
            return self._kept((), path, fit)
        fit_it = partial(
            fit_log_table,
            self._records(path, reading),
            dist,
            self.progress,
            reading,
            partial(_spell, reading),
        )
        return self._kept((), path, self._once(path, ("log", reading.as_keys(), dist), fit_it))

    def units(self, name: object, life: object) -> object:
        """The units in service that a table lists; of its own group, if the `life` has one."""
        from maintlab.cases.units import read_register

        keys = life if isinstance(life, Mapping) else {}
        path, by = self._listed(("in_service",), self.path(name)), Section(keys).text("by", None)
        register = self._once(path, ("units", by), partial(read_register, path, self.options, by))
        self.notes.extend(f"{path.name}: {note}" for note in register.notes)
        self.stated.extend(register.stated)
        if register.groups is None:
            self.refuse_shared("in_service", name, f"{path} has no column {by}")
            return register.units
        units, strays = register.of_group(Section(keys).text("group"), self.fits_by_group(keys))
        self.unused.extend(f"{path.name}: {words}" for words in strays)
        return units

    def refuse_shared(self, key: str, units: object, cause: str) -> None:
        """Raise if these units would be given to each of several groups."""
        if self.shared.get(key) is units:
            raise InputError(
                f"{cause}, so every group would get all of these units; list them in a table with "
                f"that column, or write {key}: records"
            )

    def _listed(self, place: Place, path: Path | Given) -> Path | Given:
        if isinstance(path, Path):
            self.files[place] = path
        return path

    def _kept(self, place: Place, path: Path | Given, fit: AnyFit) -> AnyFit:
        self._listed((*place, "fit"), path)
        self.fits[place] = fit
        if fit.time_unit:
            self.stated.append(Stated("time_unit", fit.time_unit, path.name, is_certain=True))
        read: Any = getattr(fit, "lives", fit)
        for header in () if fit.time_unit else read.headers:
            self.stated.extend(stated_by_records(header, path.name))
        return fit


def _spell(present: Reading, offered: Reading) -> str:
    """Only the keys that change, so that one can be pasted among the others in any YAML style."""
    changed = [line for line in offered.key_lines() if line not in present.key_lines()]
    dropped = [f"; and remove {key}" for key in present.given() if key not in offered.given()]
    return f"beside fit, write {', '.join(changed)}{''.join(dropped)}"


def _ready(source: Path | Given, kind: str, options: Collection[str]) -> "AnyFit | None":
    """The fit that a program gave, if it gave one. No `options` can change it any more."""
    if not isinstance(fit := content_of(source), Fit):
        return None
    if str(source) != kind:
        raise InputError(f"must be records or their {kind}, not their {source}")
    if options:
        raise InputError(f"is a finished fit, which {min(options)} cannot change; give its records")
    return cast(AnyFit, fit)
