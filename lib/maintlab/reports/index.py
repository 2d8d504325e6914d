"""A batch's `index.html`, `summary.csv` and `due.csv`."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

from maintlab.cases.sweep import Entry
from maintlab.decisions import headline
from maintlab.decisions.outcomes import flat
from maintlab.decisions.words import percent, span
from maintlab.reports import fleet
from maintlab.runner.html import fit_for_phones, render_page
from maintlab.text import count, csv_text, in_units, number

_PLOTTED = 20  # cases, by name
_OWN_COLUMNS = "name", "status", "error", "report"


def _shown(value: object) -> str:
    if isinstance(value, float):
        return number(value)
    if isinstance(value, list):
        return ", ".join(map(_shown, value[:12])) + ", …" * (len(value) > 12)
    return "" if value is None else str(value)[:300]


@dataclass
class Line:
    """An entry with the `stem` of its files' names, and its outcome, which is its `row`."""

    entry: Entry
    stem: str
    row: dict[str, Any]

    @property
    def recorded(self) -> dict[str, Any]:
        """What its notebook passed to `record`."""
        return dict(self.row.get("recorded", {}))

    @property
    def tables(self) -> dict[str, str]:
        """The CSV file of each result key that can have one. An empty table has none."""
        keys = headline(self.entry.case).tables if self.entry.case else ()
        return {key: f"{self.stem}-{key}.csv" for key in keys}

    @cached_property
    def share(self) -> fleet.Share:
        """Of a case that is solved."""
        assert self.entry.case
        return fleet.Share(self.entry.case, self.row)

    def cells(self) -> dict[str, Any]:
        """Its row of the summary. A recorded value never takes the place of another."""
        row = {key: value for key, value in self.row.items() if key != "recorded"}
        cells = flat(row | {key: file for key, file in self.tables.items() if row.get(key)}, {})
        if not self.entry.case:
            cells = {key: cells[key] for key in ("name", "status", "error")}
        elif not row["error"]:
            cells["advice"] = self.share.advice
        for key, value in self.recorded.items():
            cell = (
                json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
            )
            is_taken = key in _OWN_COLUMNS or cells.get(key, cell) != cell
            cells[f"recorded.{key}" if is_taken else key] = cell
        cells |= {f"input.{key}": value for key, value in self.entry.inputs.items()}
        return cells | {"report": None if row["error"] else f"{self.stem}.html"}


def _by_stake(lines: Sequence[Line]) -> tuple[list[Line], str]:
    """The largest saving first: by its amount if all are in one unit, or else by its share."""
    if not any(line.entry.case for line in lines):
        return list(lines), "in the table's order"
    if (
        len({headline(line.share.case).cost_unit for line in lines if line.share.saved is not None})
        == 1
    ):
        ranked = sorted(lines, key=lambda line: -abs(line.share.stake * line.share.units))
        return ranked, "by the amount at stake"
    ranked = sorted(lines, key=lambda line: -abs(line.share.saved or 0))
    return ranked, "by the share saved, since their units differ"


def _plot(lines: Sequence[Line], order: str) -> dict[str, str]:
    """The decisions and savings, or else the first recorded numbers, as a picture."""
    from maintlab.figures.output import as_image
    from maintlab.figures.plots import sweep_figure

    keys = dict.fromkeys(key for line in lines for key in line.entry.inputs)
    columns = {key: [line.entry.inputs.get(key) for line in lines] for key in keys}
    varied = [(key, cells) for key, cells in columns.items() if len(set(map(str, cells))) > 1]
    is_numeric = len(varied) == 1 and all(type(x) in (int, float) for x in varied[0][1])
    caption = "" if is_numeric or len(lines) <= _PLOTTED else f"The first {_PLOTTED}, {order}."
    lines = lines[:_PLOTTED] if caption else lines
    cases, panels = [line.entry.case for line in lines if line.entry.case], {}
    if len({(case.model, case.time_unit, case.currency) for case in cases}) == 1:
        about = headline(cases[0])
        panels[in_units(about.label, about.unit)] = [line.share.choice for line in lines]
    if cases and all(line.share.saved is not None for line in lines):
        panels["Saving (%)"] = [100 * line.share.saved for line in lines]
    for key in () if cases else lines[0].recorded:
        values = [line.recorded.get(key) for line in lines]
        if len(panels) < 2 and all(type(value) in (int, float) for value in values):
            panels[key] = values
    if not panels:
        return {}
    names = [line.entry.name for line in lines]
    kind, content = as_image(sweep_figure(names, panels, varied[0] if is_numeric else None))
    return {
        "source": f"data:{kind};base64,{base64.b64encode(content).decode()}",
        "caption": caption,
    }


def index_files(lines: Sequence[Line]) -> dict[str, bytes]:
    """The files, by name. The summary keeps the batch's own order."""
    done, order = _by_stake([line for line in lines if not line.row["error"]])
    failed = [line for line in lines if line.row["error"]]
    shares = [line.share for line in done if line.entry.case]
    decided = [line for line in done if not (line.entry.case and line.share.undecided)]
    tasks = fleet.tasks(shares)
    page = render_page(
        __package__,
        "batch.html",
        title="Maintenance reports",
        cases=count(len(lines), "case"),
        failed=sorted(failed, key=lambda line: line.row["status"] != "failed"),
        warned=[line for line in done if line.row.get("warnings")],
        others=[line for line in done if not line.row.get("warnings")],
        order=order,
        solved=bool(shares),
        recorded=list(dict.fromkeys(key for line in done for key in line.recorded)),
        plot=_plot(decided, order) if len(decided) > 1 else {},
        shares=shares,
        tasks=tasks,
        has_repeats=fleet.has_repeats(shares),
        count=count,
        figure=lambda value, digits=3: number(float(f"{value:.{digits}g}"), digits),
        headline=headline,
        number=number,
        percent=percent,
        span=span,
        shown=_shown,
        link=quote,
    )
    tables = {
        "summary.csv": [line.cells() for line in lines],
        "due.csv": [task.unit for task in tasks],
    }
    files = {name: csv_text(rows).encode("utf-8-sig") for name, rows in tables.items() if rows}
    return files | {"index.html": fit_for_phones(page).encode()}
