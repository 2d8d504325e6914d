"""`maintlab fit`: from a table of records to a fit."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from maintlab.cli.terminal import (
    ProgressBar,
    ask,
    can_ask,
    command_line,
    exit_status,
    json_text,
    say,
)
from maintlab.fitting.api import Fits, fit_table
from maintlab.records.options import Reading, listed
from maintlab.records.questions import AS_OF, Question, in_words
from maintlab.records.reading import read_records
from maintlab.tables.files import Ambiguous, TableOptions
from maintlab.validation import InputError, within


def _reading(column: list[str], options: dict[str, Any]) -> Reading:
    columns: dict[str, str] = {}
    for pair in column:
        role, equals, name = pair.partition("=")
        if not equals or role.strip().lower() in columns:
            raise InputError(f"--column {pair}: give each role once, as in --column time=Hours")
        columns[role.strip().lower()] = name
    return Reading.of(options | {"columns": columns})


def _show_groups(fits: Fits, as_json: bool) -> int:
    errors = {name: str(fit) for name, fit in fits.items() if isinstance(fit, InputError)}
    if as_json:
        rows = [
            {"group": name, "status": "failed", "error": errors[name]}
            if isinstance(fit, InputError)
            else {"group": name, "status": "ok", "error": None, **fit.to_dict()}
            for name, fit in fits.items()
        ]
        say(json_text(rows))
    else:
        say(
            "\n\n".join(
                f"== {name} ==\n\n{fit}" for name, fit in fits.items() if name not in errors
            )
        )
    return exit_status({"name": name, "error": error} for name, error in errors.items())


def _plot(fits: Mapping[str, object], path: Path) -> None:
    """Draw each fit. A group's name joins the file's."""
    from maintlab.cli.init import write_file
    from maintlab.figures.output import render
    from maintlab.fitting.plots import plot_fit
    from maintlab.reports.names import file_stems

    for (name, fitted), stem in zip(fits.items(), file_stems(fits), strict=True):
        if not isinstance(fitted, InputError):
            own = path.with_stem(f"{path.stem}-{stem}") if name else path
            write_file(own, render(plot_fit(fitted), path.suffix[1:].lower(), dpi=160))


@dataclass(frozen=True)
class _Command:
    """One run of `fit`: what is said of the records and of the file, and its other `flags`."""

    table: Path
    reading: Reading
    tables: TableOptions
    flags: tuple[str, ...]

    def __str__(self) -> str:
        tables = [
            x for key, value in vars(self.tables).items() if value for x in (f"--{key}", value)
        ]
        words = [str(self.table), *self.reading.flags(), *tables, *self.flags]
        return command_line(["maintlab", "fit", *words])

    def as_case(self, key: str) -> str:
        """The lines of a case file that read the table in the same way, under `key` if any."""
        lines = [
            f"fit: {json.dumps(str(self.table), ensure_ascii=False)}",
            *self.reading.key_lines(),
        ]
        lines = [f"{key}:", *(f"  {line}" for line in lines)] if key else lines
        if tables := {name: value for name, value in vars(self.tables).items() if value}:
            lines.append(f"tables: {json.dumps(tables, ensure_ascii=False)}")
        return "\n".join(f"  {line}" for line in lines)


def _answered(command: _Command, question: Question | Ambiguous) -> _Command:
    """The command with the user's answer to a prompt. With nobody to ask, this raises."""
    if isinstance(question, Ambiguous):
        doubt, takes_a_date = f"{question.doubt}.", False
        answers = [
            (
                f"{question.option} is {value}",
                replace(command, tables=replace(command.tables, **{question.option: value})),
            )
            for value in question.values[:12]
        ]
        text = in_words(f"{question}.", [(if_true, str(other)) for if_true, other in answers])
    else:
        doubt, takes_a_date, text = question.doubt, question.others == AS_OF, str(question)
        answers = [(if_true, replace(command, reading=said)) for if_true, said in question.answers]
        if answers and not question.routine:
            text += f"\n\nGive any other answer with {question.others}."
    chosen = None
    if answers and can_ask():
        chosen = ask(doubt, [if_true for if_true, _ in answers], takes_a_date)
    if chosen is None:
        raise InputError(text)
    if isinstance(chosen, str):
        return replace(command, reading=replace(command.reading, as_of=chosen))
    return answers[chosen][1]


def fit(table: Path, column: list[str], as_json: bool, plot: Path | None, **options: Any) -> int:
    """Print the fit, or each group's, once the table leaves no question open."""
    if plot and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"--plot: {plot} must end in .png or .svg")
    dist, shape, at = options["dist"], options["shape"], options["at"]
    kept = {"dist": dist, "shape": shape, "at": at, "plot": plot}
    flags = [x for key in kept for value in listed(kept[key]) for x in (f"--{key}", str(value))]
    tables = TableOptions(**{key: options[key] for key in TableOptions.__annotations__})
    typed = command = _Command(
        table, _reading(column, options), tables, (*flags, *["--json"] * as_json)
    )

    def spell(other: Reading) -> str:
        return str(replace(command, reading=other))

    fits: Any = None
    with within(f"{table}: "):
        while fits is None:
            try:
                with ProgressBar() as progress:
                    read = read_records(table, command.tables, command.reading)
                    fits = fit_table(read, command.reading, spell, dist, shape, at, progress)
            except (Question, Ambiguous) as question:
                command = _answered(command, question)
    if plot:
        _plot(fits, plot)
    status = 0
    if command.reading.by:
        status = _show_groups(fits, as_json)
    else:
        say(json_text(fits[""].to_dict()) if as_json else str(fits[""]))
    if command is not typed:
        is_log = any(hasattr(each, "inspections") for each in fits.values())
        case = command.as_case("" if is_log else "life")
        say(f"\nTo do this again with no questions:\n  {command}\n\nIn a case file:\n{case}")
    return status
