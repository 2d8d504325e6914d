"""A batch's cases: case files, each perhaps varied by every row of a sweep."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.loader import Loader
from maintlab.cases.rows import Row, overridden, read_sweep
from maintlab.cases.tree import place_name
from maintlab.numerics import Progress, silent
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, suggest, within


@dataclass(frozen=True)
class Entry:
    """A case, or the `error` that keeps it from being one. `inputs` are its row's own cells."""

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


def sweep_entries(
    loader: Loader, sweep: Path | None, named_by_case: bool = False
) -> tuple[Iterator[Entry], int, list[str]]:
    """An entry for each row or group, as it is needed; their number; and notes on the table."""
    tree, groups = loader.kind.tree, loader.groups()
    with within(f"{sweep}: "):
        rows, notes = read_sweep(sweep, loader.keys, tree, loader.options) if sweep else ([], [])
        rows = _rows_by_group(rows, groups) if groups else rows
    source = sweep.name if sweep else ""

    def entry(row: Row) -> Entry:
        name = row.cells.pop(("name",), f"row {row.number}")
        base = groups.get(name, loader.keys)
        name = f"{base['name']}, {name}" if named_by_case else name
        inputs = {place_name(base, place): cell for place, cell in row.cells.items()}
        try:
            if row.error:
                raise InputError(row.error)
            return Entry(
                name, inputs, loader.case(overridden(base, row.cells, tree) | {"name": name})
            )
        except InputError as error:
            where = f"{source}: row {row.number}: " if row.number else ""
            return Entry(name, inputs, error=f"{where}{error}")

    return map(entry, rows), len(rows), [f"{source}: {note}" for note in notes]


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
                rows, _, notes = sweep_entries(loader, sweep, named_by_case=len(paths) > 1)
                entries += rows
            else:
                case = loader.case()
                entries.append(Entry(case.name, {}, case))
        except InputError as error:
            if sweep or len(paths) == 1:
                raise
            entries.append(Entry(path.stem, {}, error=str(error)))
    return entries, notes
