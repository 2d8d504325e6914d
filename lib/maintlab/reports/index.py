"""A batch's `index.html` and `summary.csv`."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from maintlab.cases.sweep import Entry
from maintlab.decisions import headline
from maintlab.decisions.outcomes import flat
from maintlab.decisions.words import percent
from maintlab.runner.html import render_page
from maintlab.text import count, csv_text


def _plot(done: Sequence[tuple[Entry, Mapping[str, Any]]]) -> str:
    """The savings, and the decisions too if they share a unit, as a PNG in base 64."""
    from maintlab.figures import in_units
    from maintlab.figures.output import render
    from maintlab.figures.plots import sweep_figure

    cases = [entry.case for entry, _ in done if entry.case]
    panels: dict[str, list[float | None]] = {}
    if len({(case.model, case.time_unit, case.currency) for case in cases}) == 1:
        key, label, unit = headline(cases[0])
        panels[in_units(label, unit)] = [row[key] for _, row in done]
    panels["Saving (%)"] = [100 * row["saving"] for _, row in done]
    columns = {
        key: [entry.inputs.get(key) for entry, _ in done]
        for entry, _ in done[:50]
        for key in entry.inputs
    }
    varied = [(key, cells) for key, cells in columns.items() if len(set(cells)) > 1]
    numeric = len(varied) == 1 and all(isinstance(cell, float) for cell in varied[0][1])
    figure = sweep_figure([entry.name for entry, _ in done], panels, varied[0] if numeric else None)
    return base64.b64encode(render(figure)).decode()


def index_files(
    entries: Sequence[Entry], stems: Sequence[str], rows: Sequence[Mapping[str, Any]]
) -> dict[str, bytes]:
    """Both files, by name."""
    done = [(entry, row) for entry, row in zip(entries, rows, strict=True) if not row["error"]]
    listed, table = [], []
    for entry, stem, row in zip(entries, stems, rows, strict=True):
        saving = "" if row["error"] else percent(row["saving"])
        listed.append({**row, "link": quote(f"{stem}.html"), "saving": saving})
        table.append(flat(row, entry.inputs) | {"report": None if row["error"] else f"{stem}.html"})
    page = render_page(
        __package__,
        "batch.html",
        title="Maintenance reports",
        cases=count(len(rows), "case"),
        unfinished=len(rows) - len(done),
        rows=listed,
        plot=_plot(done) if len(done) > 1 else "",
    )
    return {"summary.csv": csv_text(table).encode("utf-8-sig"), "index.html": page.encode()}
