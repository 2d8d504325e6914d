"""A batch's cases: case files, each perhaps varied by every row of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.loader import Loader
from maintlab.cases.rows import overridden, read_sweep
from maintlab.cases.tree import place_name
from maintlab.numerics import Progress, silent
from maintlab.tables.files import TableOptions
from maintlab.validation import InputError, within


@dataclass(frozen=True)
class Entry:
    """A case, or the `error` that keeps it from being one. `inputs` are its row's own cells."""

    name: str
    inputs: dict[str, Any]
    case: Case | None = None
    error: str = ""


def sweep_entries(
    loader: Loader, sweep: Path, named_by_case: bool = False
) -> tuple[Iterator[Entry], int, list[str]]:
    """An entry for each row, as it is needed; their number; and notes on the table."""
    with within(f"{sweep}: "):
        rows, notes = read_sweep(sweep, loader.keys, loader.kind.tree, loader.options)

    def entries() -> Iterator[Entry]:
        for row, cells in rows:
            name = cells.pop(("name",), f"row {row}")
            name = f"{loader.keys['name']}, {name}" if named_by_case else name
            inputs = {place_name(loader.keys, place): cell for place, cell in cells.items()}
            try:
                keys = overridden(loader.keys, cells, loader.kind.tree) | {"name": name}
                yield Entry(name, inputs, loader.case(keys))
            except InputError as error:
                yield Entry(name, inputs, error=f"{sweep.name}: row {row}: {error}")

    return entries(), len(rows), [f"{sweep.name}: {note}" for note in notes]


def batch_entries(
    paths: Sequence[Path], sweep: Path | None, options: TableOptions, progress: Progress = silent
) -> tuple[list[Entry], list[str]]:
    """Every case of a batch, validated; and notes. Of several files, a bad one is only listed."""
    entries: list[Entry] = []
    notes: list[str] = []
    for path in dict.fromkeys(paths):
        try:
            loader = Loader(path, options, progress)
            if sweep:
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
