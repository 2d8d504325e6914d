"""What a user says of a table of records, as `fit`, a case file and `fit_lifetime` all say it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeAlias

from maintlab.tables.cells import as_text
from maintlab.tables.frames import in_days
from maintlab.validation import InputError, check, suggest

ROLES = (
    *("time", "event", "censored", "entry", "count", "installed", "removed", "lower", "upper"),
    *("tested", "failures", "unit", "date", "restored", "defects"),
)
# The other keys, by what they hold.
LISTS = ("ignore", "failed", "replaced", "ended", "inspected")
FILTERS = ("only", "skip")  # each by the name of a column, so its own keys are free
TEXTS = ("rows", "as_of", "repair", "by")
NUMBERS = ("merge",)
CHOICES = {"rows": ("lives", "events", "inspections"), "repair": ("renews", "minimal")}

Filter: TypeAlias = Mapping[str, tuple[str, ...]]


def listed(values: Any) -> list[Any]:
    """None, one value or several, as a list."""
    if values is None:
        return []
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _filter(key: str, given: Any) -> Filter:
    """From a mapping, or from pairs such as Status=CANCELLED. None stands for an empty cell."""
    if isinstance(given, Mapping):
        pairs = [(name, value) for name in given for value in listed(given[name]) or [None]]
    else:
        pairs = [tuple(as_text(pair).split("=", 1)) for pair in listed(given)]
    values: dict[str, tuple[str, ...]] = {}
    for name, *value in pairs:
        if not value:
            raise InputError(f"{key}: give a column and its value, as in Status=CANCELLED")
        text = "" if value[0] is None else as_text(value[0])
        values[as_text(name)] = (*values.get(as_text(name), ()), text)
    return values


@dataclass(frozen=True)
class Reading:
    """What the user has said of a table. docs/data.md explains each field.

    A role whose column is "" is played by none.
    """

    rows: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    inspected: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()
    replaced: tuple[str, ...] = ()
    ended: tuple[str, ...] = ()
    only: Filter = field(default_factory=dict)
    skip: Filter = field(default_factory=dict)
    merge: float | None = None
    as_of: str | None = None
    repair: str | None = None
    by: str | None = None

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> "Reading":
        """From loosely typed `keys`, of which any others are left alone."""
        columns = keys.get("columns") or {}
        if not isinstance(columns, Mapping):
            raise InputError("columns: must give each role its column, as in {time: Hours}")
        for role in columns:
            if role not in ROLES:
                raise InputError(f"columns: {role!r} is not a role; {suggest(str(role), ROLES)}")
        said: dict[str, Any] = {key: tuple(map(as_text, listed(keys.get(key)))) for key in LISTS}
        said |= {key: as_text(keys[key]) for key in TEXTS if keys.get(key) is not None}
        if isinstance(as_of := keys.get("as_of"), datetime):  # its own day, whatever its zone
            said["as_of"] = as_text(as_of.replace(tzinfo=None))
        said |= {key: _filter(key, keys.get(key)) for key in FILTERS}
        for key, choices in CHOICES.items():
            if said.get(key, choices[0]) not in choices:
                raise InputError(f"{key}: must be {' or '.join(choices)}, not {said[key]!r}")
        if (merge := in_days(keys.get("merge"))[0]) is not None:
            check("merge", merge)
            said["merge"] = int(merge) if merge % 1 == 0 else float(merge)
        named = {role: as_text(name) for role, name in columns.items() if name is not None}
        return cls(columns=named, **said)

    def given(self) -> dict[str, Any]:
        """The fields that are set, with lists in place of tuples."""
        given = {key: value for key, value in vars(self).items() if value or value == 0}
        return dict(json.loads(json.dumps(given)))

    def plus(self, more: "Reading") -> "Reading":
        """With `more` said too. A column that `more` gives a role leaves any other."""
        mine, added = self.given(), more.given()
        added |= {key: [*getattr(self, key), *getattr(more, key)] for key in LISTS}
        for key in FILTERS:
            own, new = getattr(self, key), getattr(more, key)
            added[key] = {name: [*own.get(name, ()), *new.get(name, ())] for name in own | new}
        moved = {name.casefold() for name in more.columns.values() if name}
        kept = {role: name for role, name in self.columns.items() if name.casefold() not in moved}
        return Reading.of(mine | added | {"columns": {**kept, **more.columns}})

    def flags(self) -> list[str]:
        """As the options of `maintlab fit`."""
        flags = []
        for key, given in self.given().items():
            flag = "--column" if key == "columns" else f"--{key.replace('_', '-')}"
            if isinstance(given, dict):
                given = [f"{name}={value}" for name in given for value in listed(given[name])]
            for value in map(str, listed(given)):
                flags += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
        return flags

    def key_lines(self) -> list[str]:
        """As the lines that go beside `fit` in a case file."""
        pairs = self.given().items()
        return [f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in pairs]

    def as_keys(self) -> str:
        """As the keys that go beside `fit` in a case file, on one line."""
        return ", ".join(self.key_lines())

    def as_arguments(self) -> str:
        """As the keyword arguments of `fit_lifetime`."""
        return ", ".join(f"{key}={value!r}" for key, value in self.given().items())
