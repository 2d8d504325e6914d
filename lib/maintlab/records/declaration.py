"""All that says how a table is read. `proposal` makes it, and `layouts` reads by it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from maintlab.records.options import Reading


class Layout(NamedTuple):
    """One way to lay records out: what its `rows` are, and the roles and options that it takes."""

    rows: str
    in_words: str
    needs: tuple[str, ...]
    may_have: tuple[str, ...]
    options: tuple[str, ...]


# The roles that hold ages, and those that hold dates.
AGES = "time", "lower", "upper", "entry"
DATES = "date", "restored", "installed", "removed"

_OF_A_LIFE = "event", "censored", "count", "unit"
_CODES = "failed", "replaced", "ended"
LAYOUTS = {
    "lives": Layout("lives", "one row per life", ("time",), ("entry", *_OF_A_LIFE), _CODES),
    "dates": Layout(
        "lives",
        "dates of installation and removal",
        ("installed", "removed"),
        _OF_A_LIFE,
        (*_CODES, "as_of"),
    ),
    "intervals": Layout(
        "lives",
        "failures found between inspections",
        ("lower", "upper"),
        ("entry", *_OF_A_LIFE),
        _CODES,
    ),
    "tally": Layout(
        "lives", "a tally of units that were looked at once", ("tested", "failures", "time"), (), ()
    ),
    "history": Layout(
        "events",
        "a history of each unit",
        (),
        ("date", "time", "restored", *_OF_A_LIFE),
        (*_CODES, "as_of", "merge", "repair"),
    ),
    "log": Layout(
        "inspections",
        "a log of inspections",
        ("event", "defects"),
        ("date", "time"),
        ("inspected", "failed", "as_of"),
    ),
}


class Meaning(IntEnum):
    """Of a value in the event column. A unit's rows of one moment are taken in this order."""

    FAILED = 0
    REPLACED = 1  # a new life starts, with no failure; in a log, the plant has no defects
    OTHER = 2  # a survivor that is out of service, or work that changes nothing
    ENDED = 3  # the unit is gone, or the log ends
    RESUMED = 4  # the unit is watched from here on, at the age that it has
    RUNNING = 5  # a survivor that is still in service
    LEFT = 6  # it failed before this age
    INTERVAL = 7  # it failed between two ages
    INSPECTED = 8


FAILURES = Meaning.FAILED, Meaning.LEFT, Meaning.INTERVAL
# The options that give values a meaning.
CODES = {
    "failed": Meaning.FAILED,
    "replaced": Meaning.REPLACED,
    "ended": Meaning.ENDED,
    "inspected": Meaning.INSPECTED,
}

Meanings: TypeAlias = dict[str, Meaning]
"""By value, as `vocabulary.word` gives it."""


@dataclass(frozen=True)
class Declaration:
    """A key of `LAYOUTS`, the `columns` by role, and the `meanings` of the event column's values.

    `other_modes` are the values that are failures too, but not of the kind that is fitted. The
    column `label` names the units in service, and `unfilled` is an event column with nothing in it.
    Of what the user has `said`, only `as_of`, `repair` and `merge` are still needed. The `notes`
    tell what is left unread, and the `warnings` are the doubts that did not stop the proposal.
    """

    layout: str
    columns: Mapping[str, str]
    meanings: Meanings = field(default_factory=dict)
    other_modes: tuple[str, ...] = ()
    label: str | None = None
    unfilled: str | None = None
    said: Reading = field(default_factory=Reading)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def named(self, *roles: str) -> list[str]:
        """The columns of those of these roles that are played."""
        return [self.columns[role] for role in roles if role in self.columns]
