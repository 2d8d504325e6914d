"""Tables whose columns are a case's keys: components, and sweeps."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from maintlab.cases.case import Place, with_value
from maintlab.cases.keys import KEYS, LIFE, PARAMETERS, TEXT_KEYS
from maintlab.models.schedule.system import MAX_COMPONENTS
from maintlab.tables.files import TableOptions
from maintlab.tables.reader import Layout, heading, read_table
from maintlab.validation import InputError, suggest

MAX_SWEEP_ROWS = 200_000


def _places(tree: Mapping[str, Any], above: Place = ()) -> Iterator[Place]:
    """Every place that can hold one value."""
    for key, branch in tree.items():
        if not isinstance(branch, dict) or "limit" in branch:
            yield (*above, key)
        if isinstance(branch, dict):
            yield from _places(branch, (*above, key))


def _is_key(name: str, places: Mapping[str, Place]) -> bool:
    """Whether a column is a key. One that nearly is, is refused: ignoring it would mislead."""
    if name in places:
        return True
    sections = {key.partition(".")[0] for key in places if "." in key}
    leaves = [
        key for key in places if key.rpartition(".")[2] == name or key.replace(".", "_") == name
    ]
    if leaves or name.partition(".")[0] in sections or get_close_matches(name, places, 1, 0.8):
        fix = f"did you mean {leaves[0]!r}?" if leaves else suggest(name, places)
        raise InputError(f"column {name}: unknown key; {fix} If it is only a remark, rename it")
    return False


def _read(
    path: Path, places: Mapping[str, Place], options: TableOptions, most: int
) -> tuple[list[tuple[int, dict[Place, Any]]], list[str]]:
    """Each row's number and its filled cells by place; and notes."""
    table = read_table(path, Layout(("name",), lambda name: _is_key(name, places), most), options)
    numeric = [
        name for name in table.columns if places[name][-1] not in TEXT_KEYS and name != "components"
    ]
    columns = {
        places[name]: table.values(name, numeric) if name in numeric else table.texts(name)
        for name in table.columns
    }
    for place, cells in columns.items():
        if place[-1] in ("fit", "components"):
            columns[place] = [cell and str(path.parent.absolute() / cell) for cell in cells]
    rows = [
        (row, {place: x for place, x in zip(columns, cells, strict=True) if x not in (None, "")})
        for row, *cells in zip(table.rows, *columns.values(), strict=True)
    ]
    unread = [f"Columns not read: {', '.join(table.ignored[:20])}."] if table.ignored else []
    if str(rows[-1][1].get(("name",))).lower().rstrip(":") in ("total", "totals", "sum"):
        unread.append(f"Row {rows[-1][0]} looks like a total, but is read like any other row.")
    return rows, table.notes + unread


def overridden(keys: Mapping[str, Any], cells: Mapping[Place, Any]) -> dict[str, Any]:
    """`keys` with a row's cells in place. A new kind of lifetime drops what no longer fits."""
    result: Any = dict(keys)
    for place, value in sorted(
        cells.items(), key=lambda cell: (len(cell[0]), cell[0][-1] != "dist")
    ):
        holder, leaf = result, place[-1]
        for step in place[:-1]:
            holder = holder[step] if isinstance(step, int) else holder.get(step)
        if leaf in ("limit", "drop", "speed") and not isinstance(holder, Mapping | None):
            result = with_value(result, place[:-1], {"limit": holder})
        elif leaf in LIFE and len(place) > 1 and isinstance(holder, Mapping):
            stays = {"dist": ["fit", *PARAMETERS.get(str(value).lower(), [])], "fit": ["dist"]}
            names = stays.get(str(leaf), [name for name in LIFE if name != "fit"])
            kept = {k: x for k, x in holder.items() if k in names or (*place[:-1], k) in cells}
            result = with_value(result, place[:-1], kept)
        result = with_value(result, place, value)
    return dict(result)


def read_components(
    path: Path, model: str, options: TableOptions
) -> tuple[list[dict[str, Any]], list[str]]:
    """A table of components as a case file would list them; and notes."""
    places = {".".join(map(str, place)): place for place in _places(KEYS[model]["components"][0])}
    places |= {name: ("life", name) for name in LIFE if f"life.{name}" in places}
    rows, notes = _read(path, places, options, MAX_COMPONENTS)
    for row, cells in rows:
        if ("name",) not in cells:
            raise InputError(f"row {row}: name is empty; fill it in, or delete the row")
    return [overridden({}, cells) for _, cells in rows], notes


def read_sweep(
    path: Path, keys: Mapping[str, Any], model: str, options: TableOptions
) -> tuple[list[tuple[int, dict[Place, Any]]], list[str]]:
    """Each row's number and what it changes in a case with these `keys`; and notes."""
    places = {
        ".".join(map(str, p)): p for p in _places(KEYS[model]) if p[0] not in ("model", "tables")
    }
    listed = keys.get("components")
    for position, part in enumerate(listed if isinstance(listed, list) else []):
        for place in _places(KEYS[model]["components"][0]) if isinstance(part, Mapping) else ():
            name = heading(".".join(["components", str(part.get("name")), *map(str, place)]))
            places[name] = ("components", position, *place)
    return _read(path, places, options, MAX_SWEEP_ROWS)
