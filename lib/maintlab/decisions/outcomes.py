"""One row per case of a batch, for a CSV table, a JSON list or a DataFrame."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maintlab.cases.loader import CaseSource, Loader
from maintlab.cases.rows import Row
from maintlab.cases.sweep import Entry, Sweep
from maintlab.decisions import decide
from maintlab.numerics import Progress, floats, silent
from maintlab.text import columns_of
from maintlab.validation import InputError

if TYPE_CHECKING:
    import pandas as pd

_BLOCK = 10_000  # rows that are solved at a time
_NAME = ("name",)


def outcome(
    entry: Entry, result: Mapping[str, Any] | None = None, error: str = ""
) -> dict[str, Any]:
    """`name`, `status` and `error`, then the result keys."""
    error = error or entry.error
    status = {"name": entry.name, "status": "failed" if error else "ok", "error": error or None}
    return status | {key: value for key, value in (result or {}).items() if key != "name"}


def solved(entry: Entry, as_cells: bool = False) -> dict[str, Any]:
    """The outcome of solving an entry here and now; `flat`, if `as_cells`."""
    try:
        row = outcome(entry, decide(entry.case).to_dict() if entry.case else None)
    except InputError as error:
        row = outcome(entry, error=str(error))
    return flat(row, entry.inputs) if as_cells else row


def flat(row: Mapping[str, Any], inputs: Mapping[str, Any]) -> dict[str, Any]:
    """An outcome as cells: an interval takes two columns, and any other list is JSON.

    The sweep's own `inputs` come last, so that results can be plotted against them.
    """
    apart = "error", "uncertainty", "fits", "warnings", "notes"
    cells = {key: row[key] for key in row if key not in apart}
    for key, value in (row.get("uncertainty") or {}).items():
        is_pair = isinstance(value, list)
        cells |= {f"{key}_low": value[0], f"{key}_high": value[1]} if is_pair else {key: value}
    for key, value in cells.items():
        if isinstance(value, list | dict):
            cells[key] = json.dumps(value, ensure_ascii=False) if value else None
    cells |= {key: " ".join(row.get(key, ())) for key in ("warnings", "notes")}
    cells["error"] = row["error"]
    return cells | {f"input.{key}": value for key, value in inputs.items()}


def _kind(row: Row) -> tuple[Any, ...]:
    """Equal for rows that differ only in their names and in positive numbers of a usual size."""
    if row.error:
        return (row.number,)
    return tuple(
        place
        if place == _NAME or (type(cell) is float and 1e-30 < cell < 1e30)
        else (place, repr(cell))
        for place, cell in row.cells.items()
    )


def _alike(table: Sweep, rows: Sequence[Row], as_cells: bool) -> Iterator[dict[str, Any]]:
    """Outcomes of rows of one kind. A model's `decide_together` may solve them as arrays."""
    first, rest = table.entry(rows[0]), rows[1:]
    yield (pattern := solved(first, as_cells))
    places = [place for place in _kind(rows[0]) if place in rows[0].cells and place != _NAME]
    changes = None
    if rest and first.case and not pattern["error"]:
        module = import_module(f"maintlab.decisions.{first.case.model}")
        if together := getattr(module, "decide_together", None):
            changes = together(first.case, {p: floats([r.cells[p] for r in rest]) for p in places})
    if changes is None:
        yield from (solved(table.entry(row), as_cells) for row in rest)
        return
    inputs = {f"input.{'.'.join(place)}": place for place in places if as_cells}
    for row, changed in zip(rest, changes, strict=True):
        own = {column: row.cells[place] for column, place in inputs.items()}
        yield {**pattern, "name": row.name, **changed, **own}


def solved_rows(table: Sweep, as_cells: bool, progress: Progress) -> list[dict[str, Any]]:
    """The outcome of each row, in order; `flat`, if `as_cells`."""
    kinds: dict[object, list[int]] = {}
    for position, row in enumerate(table.rows):
        kinds.setdefault((_kind(row), position // _BLOCK), []).append(position)
    outcomes: dict[int, dict[str, Any]] = {}
    for positions in kinds.values():
        alike = _alike(table, [table.rows[position] for position in positions], as_cells)
        for position, own in zip(positions, alike, strict=True):
            outcomes[position] = own
            progress("Solving the rows", len(outcomes) / len(table.rows))
    return [outcomes[position] for position in range(len(outcomes))]


def sweep(
    case: CaseSource,
    table: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    *,
    by: str | None = None,
) -> "pd.DataFrame":
    """Solve a case once for each row of a table, or for each group of its records.

    Parameters
    ----------
    case : path or dict
        What the rows share, as `solve` takes it.
    table : DataFrame or path, optional
        A column `name`, and one for each dotted key to change, such as `costs.failure`. An empty
        cell keeps the case's value. Times and costs are in the case's own units.
    by : str, optional
        A column of the records, with a case for each of its values. Each row of `table` then
        changes the group of its name.

    Returns
    -------
    DataFrame
        What `maintlab solve --sweep` prints: `name`, `status`, the result keys, `error`, and the
        row's own cells as `input.KEY`. A bad row fails alone. "Never" is missing, as is all that
        does not apply. Each row's `notes` end with those on the table, as in `attrs["notes"]`.

    Raises
    ------
    InputError
        If the case or the table as a whole cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> life = {"dist": "weibull", "shape": 2.5, "scale": 1000}
    >>> case = {"model": "replacement", "life": life, "costs": {"preventive": 1}}
    >>> table = pd.DataFrame({"name": ["pump", "fan"], "costs.failure": [5, -1]})
    >>> sweep(case, table)[["name", "status", "replace_at"]].round()
       name  status  replace_at
    0  pump      ok       493.0
    1   fan  failed         NaN
    """
    import pandas as pd

    loader = Loader(case, by=by)
    if isinstance(table, str | os.PathLike):
        table = Path(table)
    elif not isinstance(table, pd.DataFrame) and (table is not None or not loader.grouped):
        raise InputError(f"table: must be a DataFrame or a file's path, not {table!r:.40}")
    varied = Sweep(loader, table)
    rows = solved_rows(varied, as_cells=True, progress=silent)
    frame = pd.DataFrame(rows, columns=columns_of(rows))
    frame["notes"] = [" ".join([row["notes"], *varied.notes]).strip() for row in rows]
    frame.attrs["notes"] = varied.notes
    return frame
