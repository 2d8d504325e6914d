"""Tables whose columns are a case's keys: components, and sweeps."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from maintlab.cases.given import Given, content_of
from maintlab.cases.measures import Stated, stated_by_column
from maintlab.cases.tree import (
    LIFE,
    PARAMETERS,
    RECORDS,
    Leaf,
    Place,
    Shorthand,
    Tree,
    branch_at,
    leaves,
    value_at,
    with_value,
)
from maintlab.tables.cells import ERROR_TEXT, Unreadable, is_blank
from maintlab.tables.files import TableOptions
from maintlab.tables.header import Layout, heading
from maintlab.tables.reader import read_table
from maintlab.tables.table import Table
from maintlab.tables.units import unit_in
from maintlab.validation import InputError, suggest

MAX_SWEEP_ROWS = 200_000
MAX_COMPONENT_ROWS = 5000
# Keys that are also ordinary names for a column of remarks. They count only with their section.
_EVERYDAY = {*RECORDS, "location"}


Columns: TypeAlias = dict[str, tuple[Place, Leaf]]
"""By a column's name: the key that it sets, and what that holds."""


class Row(NamedTuple):
    """A row's number, as a spreadsheet shows it; its filled cells; and any that is unreadable."""

    number: int
    cells: dict[Place, Any]
    error: str = ""

    @property
    def name(self) -> str:
        """Its own, or else its number."""
        return self.cells.get(("name",)) or f"row {self.number}"


class Rows(NamedTuple):
    """A table's `rows`, the `notes` on it, and the units that each column has `stated`."""

    rows: list[Row]
    notes: list[str]
    stated: dict[Place, list[Stated]]


def _columns(tree: Tree) -> Columns:
    return {".".join(map(str, place)): (place, holds) for place, holds in leaves(tree)}


def _stems(name: str) -> set[str]:
    """Equal for `failure_cost` and `costs.failure`."""
    return {word.removesuffix("s") for word in name.replace(".", "_").split("_")}


def _is_key(name: str, columns: Columns) -> bool:
    """Whether a column is a key. One that nearly is, is refused: ignoring it would mislead."""
    if name in columns:
        return True
    sections = {key.partition(".")[0] for key in columns if "." in key}
    usual = [key for key in columns if _EVERYDAY.isdisjoint(key.split("."))]
    if "." not in name:  # such a column may be older than the family that has this parameter
        usual = [key for key in usual if key.rpartition(".")[2] not in ("low", "high", "sd")]
    meant = [key for key in usual if name == key.rpartition(".")[2]]
    meant += [key for key in columns if _stems(name) == _stems(key)]
    start, _, unit = name.rpartition("_")
    if start in columns and unit_in(unit):
        meant.append(f"{start} ({unit})")
    if name in sections:
        raise InputError(
            f"column {name}: a cell holds one value, so give each of its keys a column, as in "
            f"{name}.KEY. From Python, a fit goes in the case, or in a list of components"
        )
    if meant or name.partition(".")[0] in sections or get_close_matches(name, usual, 1, 0.8):
        fix = f"did you mean {meant[0]!r}?" if meant else suggest(name, columns)
        raise InputError(f"column {name}: unknown key; {fix} If it is only a remark, rename it")
    return False


def cell_errors(table: Table) -> dict[int, str]:
    """By row, a cell that holds a spreadsheet's error."""
    errors: dict[int, str] = {}
    for name, cells in table.columns.items():
        texts = [cell for cell in cells if isinstance(cell, str)]
        spoilt: dict[str, str] = {
            cell: f"{name}: {cell}" for cell in texts if isinstance(cell, Unreadable)
        }
        saved = filter(ERROR_TEXT.fullmatch, texts)
        spoilt |= {cell: f"{name} holds the error {cell}; correct it" for cell in saved}
        if spoilt:
            pairs = zip(table.rows, cells, strict=True)
            errors |= {row: spoilt[cell] for row, cell in pairs if cell in spoilt}
    return errors


def _read(path: Path | Given, columns: Columns, options: TableOptions, most: int) -> Rows:
    layout = Layout(lambda name: _is_key(name, columns), "name", most)
    table = read_table(content_of(path), layout, options)
    found = {name: columns[name] for name in table.columns}
    numeric = {
        name: at for name, (at, holds) in found.items() if holds not in (Leaf.TEXT, Leaf.PATH)
    }
    values: dict[Place, list[Any]] = {}
    for name, (place, holds) in found.items():
        values[place] = table.values(name, numeric) if name in numeric else table.texts(name)
        if holds is Leaf.PATH:
            values[place] = [cell and str(path.parent.absolute() / cell) for cell in values[place]]
    rows, errors = [], cell_errors(table)
    for number, *cells in zip(table.rows, *values.values(), strict=True):
        placed = zip(values, cells, strict=True)
        filled = {at: cell for at, cell in placed if cell not in (None, "")}
        rows.append(Row(number, filled, errors.get(number, "")))
    notes = list(table.notes)
    if table.ignored:
        notes.append(f"Columns not read: {', '.join(table.ignored[:20])}.")
    if "location" in map(heading, table.ignored):
        notes.append("location is taken for a remark. For a Weibull's, name it life.location.")
    if table.doubtful_total:
        notes.append(
            f"Row {rows[-1].number} is named like a total but does not add up, so it is read."
        )
    stated = {
        place: stated_by_column(table, name, place, path.name)
        for name, place in numeric.items()
        if not all(map(is_blank, table.columns[name]))
    }
    return Rows(rows, notes, stated)


def _keys_that_stay(present: Mapping[str, Any], changes: Mapping[Any, Any]) -> list[str]:
    """Which of a lifetime's `present` keys still apply beside a row's `changes` to it."""
    given = changes.keys() - {"dist", "fit", *RECORDS}
    dist = str(changes.get("dist", present.get("dist", "weibull"))).lower()
    parameters = (
        PARAMETERS.get(dist, []) if "dist" in changes else present.keys() - {"fit", *RECORDS}
    )
    if "fit" in changes:
        return ["dist", *RECORDS, *["shape"] * ("fit" in present)]
    if given - {"shape"}:  # a shape alone is held in a fit
        return ["dist", *parameters]
    return ["dist", "fit", *RECORDS, *parameters]


def overridden(keys: Mapping[str, Any], cells: Mapping[Place, Any], tree: Tree) -> dict[str, Any]:
    """`keys` with a row's cells in place. A new kind of lifetime drops what no longer fits."""
    result = keys
    for place in sorted(cells, key=len):  # sections come before their keys
        section, value = place[:-1], cells[place]
        branch, present = branch_at(tree, section), value_at(result, section)
        if isinstance(branch, Shorthand) and not isinstance(present, Mapping | None):
            result = with_value(result, section, {next(iter(branch)): present})
        elif branch is LIFE and isinstance(present, Mapping):
            stay = _keys_that_stay(
                present, {at[-1]: cells[at] for at in cells if at[:-1] == section}
            )
            kept = {key: x for key, x in present.items() if key in stay or (*section, key) in cells}
            result = with_value(result, section, kept)
        result = with_value(result, place, value)
    return dict(result)


def read_components(
    path: Path | Given, tree: Tree, options: TableOptions
) -> tuple[list[dict[str, Any]], list[str], list[Stated]]:
    """A table of components as a case with this `tree` would list them; notes; and its units."""
    (component,) = tree["components"]
    columns = _columns(component)
    columns |= {
        key: columns[f"life.{key}"] for key in LIFE.keys() - _EVERYDAY if f"life.{key}" in columns
    }
    table = _read(path, columns, options, MAX_COMPONENT_ROWS)
    for row in table.rows:
        if row.error:
            raise InputError(f"row {row.number}: {row.error}")
        if ("name",) not in row.cells:
            raise InputError(f"row {row.number}: name is empty; fill it in, or delete the row")
    stated = [each for own in table.stated.values() for each in own]
    return [overridden({}, row.cells, component) for row in table.rows], table.notes, stated


def read_sweep(
    path: Path | Given, keys: Mapping[str, Any], tree: Tree, options: TableOptions
) -> Rows:
    """What each row changes in a case with these `keys`."""
    fixed = "model", "tables", *(() if "fit" in keys else RECORDS)
    columns = _columns({key: x for key, x in tree.items() if key not in fixed})
    for position, part in enumerate(keys.get("components", ())):
        for key, (place, holds) in _columns(tree["components"][0]).items():
            name = heading(f"components.{part.get('name')}.{key}")
            columns[name] = ("components", position, *place), holds
    return _read(path, columns, options, MAX_SWEEP_ROWS)
