"""One row per case of a batch, for a CSV table or a JSON list."""

import json
from collections.abc import Mapping
from typing import Any

from maintlab.cases.sweep import Entry
from maintlab.decisions import decide
from maintlab.validation import InputError


def outcome(
    entry: Entry, result: Mapping[str, Any] | None = None, error: str = ""
) -> dict[str, Any]:
    """`name`, `status` and `error`, then the result keys."""
    error = error or entry.error
    status = {"name": entry.name, "status": "failed" if error else "ok", "error": error or None}
    return status | {key: value for key, value in (result or {}).items() if key != "name"}


def solved(entry: Entry) -> dict[str, Any]:
    """The outcome of solving an entry here and now."""
    try:
        return outcome(entry, decide(entry.case).to_dict() if entry.case else None)
    except InputError as error:
        return outcome(entry, error=str(error))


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
