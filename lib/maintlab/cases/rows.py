"""Tables whose columns are a case's keys: components, and sweeps."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from maintlab.cases.tree import (
    LIFE,
    PARAMETERS,
    Leaf,
    Place,
    Shorthand,
    Tree,
    branch_at,
    leaves,
    value_at,
    with_value,
)
from maintlab.tables.files import TableOptions
from maintlab.tables.reader import Layout, heading, read_table
from maintlab.validation import InputError, suggest

MAX_SWEEP_ROWS = 200_000
MAX_COMPONENT_ROWS = 2000


class Column(NamedTuple):
    """The key that a table's column sets."""

    place: Place
    holds: Leaf


class Row(NamedTuple):
    """A row's number, as a spreadsheet shows it, and its filled cells."""

    number: int
    cells: dict[Place, Any]


def _columns(tree: Tree) -> dict[str, Column]:
    return {".".join(map(str, place)): Column(place, holds) for place, holds in leaves(tree)}


def _is_key(name: str, columns: Mapping[str, Column]) -> bool:
    """Whether a column is a key. One that nearly is, is refused: ignoring it would mislead."""
    if name in columns:
        return True
    sections = {key.partition(".")[0] for key in columns if "." in key}
    meant = [key for key in columns if name in (key.rpartition(".")[2], key.replace(".", "_"))]
    if meant or name.partition(".")[0] in sections or get_close_matches(name, columns, 1, 0.8):
        fix = f"did you mean {meant[0]!r}?" if meant else suggest(name, columns)
        raise InputError(f"column {name}: unknown key; {fix} If it is only a remark, rename it")
    return False


def _read(
    path: Path, columns: Mapping[str, Column], options: TableOptions, most: int
) -> tuple[list[Row], list[str]]:
    """The rows, and notes on the table."""
    layout = Layout(("name",), lambda name: _is_key(name, columns), most)
    table = read_table(path, layout, options)
    numeric = [name for name in table.columns if columns[name].holds not in (Leaf.TEXT, Leaf.PATH)]
    values: dict[Place, list[Any]] = {}
    for name in table.columns:
        place, holds = columns[name]
        values[place] = table.values(name, numeric) if name in numeric else table.texts(name)
        if holds is Leaf.PATH:
            values[place] = [cell and str(path.parent.absolute() / cell) for cell in values[place]]
    rows = []
    for number, *cells in zip(table.rows, *values.values(), strict=True):
        placed = zip(values, cells, strict=True)
        rows.append(Row(number, {at: cell for at, cell in placed if cell not in (None, "")}))
    notes = list(table.notes)
    if table.ignored:
        notes.append(f"Columns not read: {', '.join(table.ignored[:20])}.")
    last_name = str(rows[-1].cells.get(("name",))).lower().rstrip(":")
    if last_name in ("total", "totals", "sum"):
        notes.append(f"Row {rows[-1].number} looks like a total, but is read like any other row.")
    return rows, notes


def _keys_that_stay(changed: str, value: Any) -> list[str]:
    """Which of a lifetime's keys still apply once one of them has this new value."""
    if changed == "dist":
        return ["fit", *PARAMETERS.get(str(value).lower(), [])]
    if changed == "fit":
        return ["dist"]
    return [key for key in LIFE if key != "fit"]


def overridden(keys: Mapping[str, Any], cells: Mapping[Place, Any], tree: Tree) -> dict[str, Any]:
    """`keys` with a row's cells in place. A new kind of lifetime drops what no longer fits."""
    result = keys
    # Sections come before their keys, and a lifetime's family before its parameters.
    for place in sorted(cells, key=lambda place: (len(place), place[-1] != "dist")):
        section, value = place[:-1], cells[place]
        branch, present = branch_at(tree, section), value_at(result, section)
        if isinstance(branch, Shorthand) and not isinstance(present, Mapping | None):
            result = with_value(result, section, {next(iter(branch)): present})
        elif branch is LIFE and isinstance(present, Mapping):
            stay = _keys_that_stay(str(place[-1]), value)
            kept = {key: x for key, x in present.items() if key in stay or (*section, key) in cells}
            result = with_value(result, section, kept)
        result = with_value(result, place, value)
    return dict(result)


def read_components(
    path: Path, tree: Tree, options: TableOptions
) -> tuple[list[dict[str, Any]], list[str]]:
    """A table of components as a case with this `tree` would list them; and notes."""
    (component,) = tree["components"]
    columns = _columns(component)
    columns |= {key: columns[f"life.{key}"] for key in LIFE if f"life.{key}" in columns}
    rows, notes = _read(path, columns, options, MAX_COMPONENT_ROWS)
    for row in rows:
        if ("name",) not in row.cells:
            raise InputError(f"row {row.number}: name is empty; fill it in, or delete the row")
    return [overridden({}, row.cells, component) for row in rows], notes


def read_sweep(
    path: Path, keys: Mapping[str, Any], tree: Tree, options: TableOptions
) -> tuple[list[Row], list[str]]:
    """What each row changes in a case with these `keys`; and notes."""
    columns = _columns({key: x for key, x in tree.items() if key not in ("model", "tables")})
    listed = keys.get("components")
    for position, part in enumerate(listed if isinstance(listed, list) else []):
        if not isinstance(part, Mapping):
            continue
        for key, (place, holds) in _columns(tree["components"][0]).items():
            name = heading(f"components.{part.get('name')}.{key}")
            columns[name] = Column(("components", position, *place), holds)
    return _read(path, columns, options, MAX_SWEEP_ROWS)
