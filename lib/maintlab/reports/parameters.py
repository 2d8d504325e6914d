"""A user's notebook: its `parameters` cell, and a sweep's rows as values for it."""

import ast
import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintlab.cases.rows import MAX_SWEEP_ROWS, cell_errors
from maintlab.cases.sweep import Entry
from maintlab.runner.jobs import UserNotebook
from maintlab.tables.files import TableOptions, read_bytes
from maintlab.tables.header import Layout
from maintlab.tables.reader import read_table
from maintlab.validation import InputError, suggest, within

_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def _assignments(source: str) -> Iterator[tuple[str, ast.expr | None, ast.expr | None]]:
    """Each name that the code sets, with its value and its annotation. Nothing is run."""
    try:
        statements = ast.parse(re.sub(r"(?m)^[%!].*", "", source)).body
    except SyntaxError as error:
        raise InputError(f"its parameters cell is not Python: {error.msg}") from None
    for statement in statements:
        if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            yield statement.target.id, statement.value, statement.annotation
        elif isinstance(statement, ast.Assign):
            for target in statement.targets:
                names, values = (getattr(x, "elts", None) for x in (target, statement.value))
                pairs = (
                    zip(names, values or [None] * len(names), strict=False)
                    if names
                    else [(target, statement.value)]
                )
                yield from (
                    (name.id, value, None) for name, value in pairs if isinstance(name, ast.Name)
                )


def _kind(default: ast.expr | None, annotation: ast.expr | None) -> type:
    if isinstance(default, ast.JoinedStr) or (
        annotation and re.search(r"^(Optional\[)?str\b", ast.unparse(annotation))
    ):
        return str
    with suppress(ValueError, TypeError):
        return type(ast.literal_eval(default)) if default else object
    return object


def read_notebook(path: Path) -> tuple[UserNotebook, dict[str, type]]:
    """The notebook without its outputs, and the type of each parameter's default."""
    import nbformat

    with within(f"{path}: "):
        content = read_bytes(path, 300_000_000)
        try:
            notebook = nbformat.reads(content.decode("utf-8-sig"), 4)
            about = notebook.metadata.get("kernelspec", {}).get("language")
            tagged = [c for c in notebook.cells if "parameters" in c.metadata.get("tags", [])]
        except Exception:  # nbformat lets through whatever a damaged file provokes
            raise InputError("is not a Jupyter notebook; open and save it in JupyterLab") from None
        language = about or notebook.metadata.get("language_info", {}).get("name") or "python"
        if not language.lower().startswith("python"):
            raise InputError(f"is in {language}, and only Python notebooks can be run")
        if len(tagged) != 1:
            raise InputError(f"needs one cell with the tag parameters, and has {len(tagged)}")
        kinds = {name: _kind(*rest) for name, *rest in _assignments(tagged[0].source)}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return UserNotebook(path.absolute(), json.dumps(notebook)), kinds


def _is_plain(value: object) -> bool:
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def _value(text: str, number: object, kind: type) -> Any:
    """A cell as a number, a truth value or a list. `number` is how the table reads it."""
    if text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    if isinstance(number, float):
        if kind is bool and number in (0, 1):
            return bool(number)
        if kind is float or not number.is_integer() or (abs(number) > 2**53 and not text.isdigit()):
            return number
        return int(text) if text.isdecimal() else int(number)
    for parse in json.loads, ast.literal_eval:
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if text.startswith("[") and _is_plain(value := parse(text)):
                return value
    raise InputError(
        f"must be a number, true or false, or a list such as [1, 2], not {text!r:.40}. For text, "
        "give the parameter a default that is text"
    )


def _parameter(column: str, kinds: dict[str, type]) -> str | None:
    """The parameter that a column names; letter case matters only where two differ by it."""
    names = {"name": str} | kinds
    alike = [name for name in names if name.casefold() == column.casefold()]
    return column if column in names else alike[0] if len(alike) == 1 else None


def notebook_entries(
    sweep: Path, kinds: dict[str, type], options: TableOptions
) -> tuple[list[Entry], list[str]]:
    """An entry for each row, whose `inputs` are the parameters that it sets; and notes."""
    layout = Layout(lambda column: bool(_parameter(column, kinds)), max_rows=MAX_SWEEP_ROWS)
    with within(f"{sweep}: "):
        table = read_table(sweep, layout, options)
        columns: dict[str, str] = {}
        for column in table.columns:
            if (name := _parameter(column, kinds)) in columns:
                raise InputError(f"two columns are named {name}; rename or remove one")
            if name:
                columns[name] = column
            elif any(table.texts(column)) or not re.fullmatch("column [A-Z]+", column):
                fix = suggest(column, ["name", *kinds])
                raise InputError(f"{column!r} is not a parameter of the notebook; {fix}")
        numeric = [column for name, column in columns.items() if kinds.get(name, str) is not str]
        texts = {name: table.texts(column) for name, column in columns.items()}
        numbers = {column: table.values(column, numeric) for column in numeric}
    entries, errors = [], cell_errors(table)
    for position, row in enumerate(table.rows):
        cells = {name: own[position] for name, own in texts.items() if own[position]}
        label, inputs = cells.get("name", f"row {row}"), {}
        try:
            if row in errors:
                raise InputError(errors[row])
            for name in filter(kinds.__contains__, cells):
                inputs[name] = cells[name]
                if kinds[name] is not str:
                    with within(f"{name}: "):
                        inputs[name] = _value(
                            cells[name], numbers[columns[name]][position], kinds[name]
                        )
            entries.append(Entry(label, inputs))
        except InputError as error:
            entries.append(Entry(label, inputs, error=f"{sweep.name}: row {row}: {error}"))
    return entries, [f"{sweep.name}: {note}" for note in table.notes]
