"""A batch's cases: case files, each perhaps varied by every row of a sweep."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.given import Given
from maintlab.cases.loader import Loader
from maintlab.cases.measures import LABELS, Stated, settled
from maintlab.cases.rows import Row, Rows, overridden, read_sweep
from maintlab.cases.tree import Place, place_name
from maintlab.numerics import Progress, silent
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, suggest, within


@dataclass(frozen=True)
class Entry:
    """A case, or the `error` that keeps it from being one. `inputs` are its row's own cells.

    A row of a notebook's sweep has no case, and its `inputs` are the notebook's parameters.
    """

    name: str
    inputs: dict[str, Any]
    case: Case | None = None
    error: str = ""


def _rows_by_group(rows: list[Row], groups: Collection[str]) -> list[Row]:
    """A row for each group: the sweep's own of that name, or else one that changes nothing."""
    by_name = {name.casefold(): Row(0, {}) for name in groups}
    for row in rows:
        name = str(row.cells.get(("name",), ""))
        if name.casefold() not in by_name:
            raise InputError(
                f"row {row.number}: no group is named {name!r}; {suggest(name, groups)}"
            )
        if by_name[name.casefold()].number:
            raise InputError(f"row {row.number}: the group {name!r} has a row already")
        by_name[name.casefold()] = row
    named = zip(groups, by_name.values(), strict=True)
    return [row._replace(cells=row.cells | {("name",): name}) for name, row in named]


class Sweep:
    """A case's `rows`, from a table (a path or a DataFrame) or its records' groups; and `notes`."""

    def __init__(self, loader: Loader, table: Any, named_by_case: bool = False) -> None:
        self._loader, self._named_by_case = loader, named_by_case
        if not isinstance(table, Path | None):
            table = Given(table, "the sweep")
        self._source, tree = table.name if table else "", loader.kind.tree
        with within(f"{table}: "):
            rows, notes, self._stated = (
                read_sweep(table, loader.keys, tree, loader.options) if table else Rows([], [], {})
            )
            self.rows = _rows_by_group(rows, loader.grouped) if loader.grouped else rows
        self._has_labels = any((key,) in row.cells for row in rows for key in LABELS)
        with within(loader.prefix):  # a unit that would fail every row alike is refused at once
            settled(loader.keys, self._units_of({}))
        self.notes = [f"{self._source}: {note}" for note in notes]

    def _units_of(self, cells: Collection[Place]) -> list[Stated]:
        """Where rows may differ in their units, a column's unit holds only for its filled cells."""
        own = [x for place, x in self._stated.items() if place in cells or not self._has_labels]
        return [each for stated in own for each in stated]

    def entry(self, row: Row) -> Entry:
        """The case of a row."""
        name = row.name
        base = self._loader.grouped.get(name, self._loader.keys)
        name = f"{base['name']}, {name}" if self._named_by_case else name
        cells = {place: cell for place, cell in row.cells.items() if place != ("name",)}
        inputs = {place_name(base, place): cell for place, cell in cells.items()}
        try:
            if row.error:
                raise InputError(row.error)
            keys = overridden(base, cells, self._loader.kind.tree) | {"name": name}
            return Entry(name, inputs, self._loader.case(keys, self._units_of(cells)))
        except InputError as error:
            where = f"{self._source}: row {row.number}: " if row.number else ""
            return Entry(name, inputs, error=f"{where}{error}")


def batch_entries(
    paths: Sequence[Path],
    sweep: Path | None,
    options: TableOptions,
    progress: Progress = silent,
    by: str | None = None,
) -> tuple[list[Entry], list[str]]:
    """Every case of a batch, validated; and notes. Of several files, a bad one is only listed."""
    entries: list[Entry] = []
    notes: list[str] = []
    for path in dict.fromkeys(paths):
        try:
            loader = Loader(path, options, progress, by)
            if sweep or loader.grouped:
                varied = Sweep(loader, sweep, named_by_case=len(paths) > 1)
                entries += map(varied.entry, varied.rows)
                notes = varied.notes
            else:
                case = loader.case()
                entries.append(Entry(case.name, {}, case))
        except InputError as error:
            if sweep or len(paths) == 1:
                raise
            entries.append(Entry(path.stem, {}, error=str(error)))
    return entries, notes
