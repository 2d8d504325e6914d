"""The fits to a table: to each group of its records, of which a bad one fails alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias, cast

from maintlab.fitting.inspection import InspectionFit, fit_log
from maintlab.fitting.lifetime import LifetimeFit, fit_lives
from maintlab.numerics import Progress, silent
from maintlab.records.lives import Lives
from maintlab.records.log import Inspections
from maintlab.records.options import Reading
from maintlab.records.reading import Interpreter
from maintlab.tables.table import Table
from maintlab.validation import InputError

Fits: TypeAlias = dict[str, LifetimeFit | InputError]
AnyFits: TypeAlias = "dict[str, LifetimeFit | InspectionFit | InputError]"
Spell: TypeAlias = Callable[[Reading], str]
"""Writes a reading as its user would type it, for the answers to a question."""


def fit_any_table(
    table: Table,
    reading: Reading,
    spell: Spell,
    dist: str | None,
    shape: float | None = None,
    at: Sequence[float] = (),
    progress: Progress | None = None,
) -> AnyFits:
    """By group. A table that is not split has its fit under "", and raises if it has none.

    A log of inspections is fitted only by a caller that gives its `progress`.
    """
    fits: AnyFits = {}
    for name, read in Interpreter(table, spell, shape is not None).read(reading).items():
        if isinstance(read, Inspections) and (not progress or shape is not None or at):
            raise InputError(
                "is a maintenance log, for the inspection model, and not a table of lives"
            )
        try:
            if isinstance(read, Inspections):
                fits[name] = fit_log(read, dist, progress or silent)
            else:
                fits[name] = fit_lives(read, dist, shape, at) if isinstance(read, Lives) else read
        except InputError as error:
            if not reading.by:
                raise
            fits[name] = error
    return fits


def fit_table(
    table: Table,
    reading: Reading,
    spell: Spell,
    dist: str | None,
    shape: float | None,
    at: Sequence[float],
) -> Fits:
    """As `fit_any_table`, for a table that must hold lives or events."""
    return cast("Fits", fit_any_table(table, reading, spell, dist, shape, at))


def fit_log_table(
    table: Table,
    dist: str | None,
    progress: Progress = silent,
    reading: Reading | None = None,
    spell: Spell = Reading.as_keys,
) -> "InspectionFit":
    """The fit to a table that must be one log of inspections and failures."""
    reading = reading or Reading()
    if reading.rows not in (None, "inspections") or reading.by:
        key = "by" if reading.by else "rows"
        raise InputError(f"{key}: the inspection model is fitted to one log of inspections")
    fits = fit_any_table(
        table, replace(reading, rows="inspections"), spell, dist, progress=progress
    )
    return cast("InspectionFit", fits[""])
