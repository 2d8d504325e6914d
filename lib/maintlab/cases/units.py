"""Units in service, from a case's list, from a table, or from the records."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from maintlab.cases.given import Given, content_of
from maintlab.cases.keys import Section
from maintlab.cases.measures import Stated, stated_by_column
from maintlab.cases.sources import Sources
from maintlab.cases.tree import Leaf, check_keys, value_at
from maintlab.lifetimes import Lifetime
from maintlab.numerics import floats
from maintlab.records.lives import InService
from maintlab.records.vocabulary import word
from maintlab.tables.files import TableOptions
from maintlab.tables.header import Layout, heading
from maintlab.tables.reader import read_table
from maintlab.text import count
from maintlab.validation import InputError, check, within

if TYPE_CHECKING:
    from maintlab.fitting.lifetime import LifetimeFit

_KEYS = {"name": Leaf.TEXT, "age": Leaf.SETTING, "count": Leaf.SETTING}
_NAMES = "name", "unit", "asset", "tag", "id", "serial", "serial_number"
_COUNTS = "count", "quantity", "qty"
_STATES = "status", "state", "event", "failed", "removed", "in_service"


def _listed_units(items: object) -> InService:
    """From a list of ages, or of mappings with `age` and optionally `name` and `count`."""
    if not isinstance(items, list | tuple | np.ndarray):
        raise InputError("must be a list such as [{name: P-101, age: 620}], a table, or records")
    names, ages, counts = [], [], []
    for position, item in enumerate(items, 1):
        own = Section(item if isinstance(item, Mapping) else {"age": item})
        with within(f"unit {position}: "):
            check_keys(own.values, _KEYS)
            names.append(own.text("name", f"unit {position}"))
            ages.append(own.number("age"))
            counts.append(own.whole("count", 1))
            check("age", ages[-1])
    return InService(names, floats(ages), floats(counts))


def _read_register(
    path: Path | Given, options: TableOptions, by: str | None
) -> tuple[tuple[InService, list[str] | None], list[str], list[Stated]]:
    """A table's units, with each one's group if it has the column `by`; notes; and its unit."""
    split = heading(by or "")
    known = {"age", *_NAMES, *_COUNTS, split}
    content = content_of(path)
    if isinstance(path, Given) and "age" not in map(heading, content.columns):
        raise InputError("no column is named age; rename the one that holds each unit's age now")
    if isinstance(path, Given) and content.index.inferred_type == "string":
        content = content.rename_axis(content.index.name or "tag" * ("tag" not in content) or None)
    table = read_table(content, Layout(known.__contains__, "age"), options)
    if state := next((name for name in table.ignored if heading(name) in _STATES), None):
        raise InputError(
            f"column {state} may say that some units are not in service; keep only the rows of "
            "those that are, and remove or rename the column"
        )
    # The column of groups names the units only if no other does.
    labels = sorted((name for name in _NAMES if name in table.columns), key=split.__eq__)
    counted = [name for name in _COUNTS if name in table.columns]
    if len(counted) > 1:
        raise InputError(f"both {' and '.join(counted)} could count the units; remove one")
    numeric = ["age", *counted]
    ages = table.numbers("age", numeric)
    counts = table.numbers(counted[0], numeric) if counted else np.ones(len(ages))
    for good, problem in (
        ((ages >= 0) & (ages < 1e100), "age must be a number, zero or more"),
        ((counts >= 0) & (counts % 1 == 0), "count must be a whole number"),
    ):
        if not good.all():
            raise InputError(f"row {table.rows[int(good.argmin())]}: {problem}")
    texts = table.texts(labels[0]) if labels else [""] * len(ages)
    names = [text or f"row {row}" for text, row in zip(texts, table.rows, strict=True)]
    each = f"as many units as {counted[0]} says" if counted else "one unit"
    notes = [f"Each row is {each}, with its age in the case's time unit.", *table.notes]
    if table.ignored:
        notes.append(f"Columns not read: {', '.join(table.ignored[:20])}.")
    groups = table.texts(split) if split in table.columns else None
    stated = stated_by_column(table, "age", ("age",), path.name)
    return (InService(names, ages, counts), groups), notes, stated


def _refuse_shared(given: object, sources: Sources, cause: str) -> None:
    """Raise if these units would be given to each of several groups."""
    if given is sources.shared.get("in_service"):
        raise InputError(
            f"{cause}, so every group would get all of these units; list them in a table with "
            "that column, or write in_service: records"
        )


def _tabled_units(given: object, life: Mapping[str, Any], sources: Sources) -> InService:
    """The units that a table lists; those of its own group, if the `life` has one."""
    path, by = sources.path(given, ("in_service",)), Section(life).text("by", None)
    (names, ages, counts), groups = sources.table(path, _read_register, by=by)
    if groups is None:
        _refuse_shared(given, sources, f"{path} has no column {by}")
        return InService(names, ages, counts)
    group, known = Section(life).text("group"), sources.fits_by_group(life)
    spellings = {word(name): name for name in known}
    typed = [text or "(empty)" for text in groups]
    found = [text if text in known else spellings.get(word(text)) for text in typed]
    if strays := {text: None for text, name in zip(typed, found, strict=True) if name is None}:
        lost = count(int(counts @ [name is None for name in found]), "unit")
        sources.unused.append(
            f"{path.name}: no plan covers {lost}, as the records have no "
            f"{', '.join(list(strays)[:12])}."
        )
    own = [position for position, name in enumerate(found) if name == group]
    return InService([names[i] for i in own], ages[own], counts[own])


def _means_records(given: object, life: object, sources: Sources) -> bool:
    """Whether `in_service` is the word "records", or names the table that the life is fitted to."""
    if not isinstance(given, str | os.PathLike):
        return given is True or given is value_at(life, ("fit",))
    path, fitted = sources.folder / given, sources.files.get(("life", "fit"))
    is_word = path.name.lower() == "records" and not path.is_file()
    return is_word or (
        fitted is not None and cast(Path, sources.path(given)).resolve() == fitted.resolve()
    )


def named_units(keys: Mapping[str, Any], fit: "LifetimeFit | None", sources: Sources) -> object:
    """The units that `in_service` names. Dated records, or a horizon, bring their own."""
    given, life = keys.get("in_service"), keys.get("life")
    if given is False or (given is None and fit is None):
        return None
    if given is not None and not _means_records(given, life, sources):
        if isinstance(given, str | os.PathLike | Given):
            return _tabled_units(given, keys["life"] if fit else {}, sources)
        _refuse_shared(given, sources, f"a list has no {value_at(life, ('by',))}")
        return given
    if fit is None:
        raise InputError("records needs a life that is fitted to them; use life: {fit: FILE}")
    is_dated = fit.layout in ("dates", "history")
    if given is None and not is_dated and keys.get("horizon") is None:
        return None
    if not is_dated:
        sources.notes.append(
            "The records' survivors are taken to be in service now, at the ages recorded, unless "
            "marked as removed. If some are gone, list the rest under in_service."
        )
    if fit.columns:
        return fit.in_service
    records = fit.records  # from arrays, which name no units
    pairs = zip(records.time[~records.failed], records.count[~records.failed], strict=True)
    return [{"age": age, "count": count} for age, count in pairs]


def checked_units(given: object, life: Lifetime) -> InService | None:
    """From what `named_units` gives, without any whose count is zero."""
    if given is None:
        return None
    if not isinstance(given, InService):
        given = _listed_units(given)
    if (impossible := life.cumulative_hazard(given.ages) == np.inf).any():
        name, age = given.names[int(impossible.argmax())], given.ages[impossible.argmax()]
        raise InputError(f"{name} is at age {age:g}, which no unit with this life can reach")
    kept = np.flatnonzero(given.counts).tolist()
    return InService([given.names[i] for i in kept], given.ages[kept], given.counts[kept])
