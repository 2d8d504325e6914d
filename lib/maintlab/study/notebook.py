"""What a paper's notebook uses to show, save and score its tables and figures."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from maintlab.figures import show_figure, show_table, show_text
from maintlab.figures.output import render, show_html, show_versions
from maintlab.study import published
from maintlab.study.verdicts import VERDICTS, Cause, could_print, decimals, value_of
from maintlab.text import csv_text, html_table, plain_table

_MARKS = {"close": ("≈", "#fdf3d7"), "erratum": ("✗", "#fbdcc8"), "unreproduced": ("?", "#e6def3")}


def _cells(values: Any) -> dict[str, Any]:
    """A table or mapping as {quantity: plain Python value}."""
    if isinstance(values, pd.DataFrame):
        rows = values.astype(object).to_dict("index")
        values = {f"{row} | {column}": x for row in rows for column, x in rows[row].items()}
    return {key: x.item() if hasattr(x, "item") else x for key, x in values.items()}


def _text(value: Any, places: int | None) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, str):
        return value
    return (f"{value:g}" if places is None else f"{value:.{places}f}").replace("inf", "∞")


class Study:
    """One run of a paper's notebook. With the paper's own `parameters` it keeps the score.

    `parameters` is the notebook's namespace. Tables and figures are also saved in the folder
    `out`/PAPER, if `out` is given.
    """

    def __init__(self, paper: str, out: str, parameters: Mapping[str, object]) -> None:
        self.paper, self.inputs = paper, published.inputs(paper)
        self._published = published.results(paper)
        self._folder = Path(out, paper) if out else None
        self._scores: dict[tuple[str, str], dict[str, Any]] = {}
        changed = [key for key, x in self.inputs["parameters"].items() if parameters[key] != x]
        self.scoring = not changed
        if changed:
            show_text(
                f"This run changes {', '.join(changed)}. The published values no longer apply and "
                "nothing is scored. Tables and figures are recomputed; what the text says of the "
                "paper's inputs does not describe them.",
                "note",
            )

    def printed(self, source: str, quantity: str) -> float:
        """A published number, for replaying a decision of the paper's; nan if it prints none."""
        row = self._published.get((source, quantity))
        return value_of(row.published) if row else math.nan

    def _score(
        self, source: str, values: Any, note: Any, causes: Sequence[Cause], comparable: bool = True
    ) -> None:
        bounds = [(cause, _cells(cause.low), _cells(cause.high)) for cause in causes]
        for quantity, value in _cells(values).items():
            if not self.scoring or (row := self._published.get((source, quantity))) is None:
                continue
            verdict = "unreproduced"
            notes = [note if isinstance(note, str) else note.get(quantity, "")]
            if comparable and could_print(row.published, value, value):
                verdict = "match"
            else:
                for cause, low, high in bounds:
                    if could_print(row.published, low.get(quantity), high.get(quantity)):
                        verdict = cause.verdict
                        notes.append(cause.note)
                        break
            computed = f"{value:.8g}".replace("nan", "") if isinstance(value, float) else value
            self._scores[source, quantity] = {
                "paper": self.paper,
                "source": source,
                "quantity": quantity,
                "published": row.published,
                "computed": computed,
                "verdict": verdict,
                "note": " ".join(filter(None, notes)),
            }

    def _save(self, name: str, content: bytes) -> None:
        if self._folder:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / name).write_bytes(content)

    def table(
        self,
        number: int,
        table: pd.DataFrame,
        caption: str,
        places: Mapping[str, int] | None = None,
        note: str | Mapping[str, str] = "",
        causes: Sequence[Cause] = (),
        comparable: bool = True,
    ) -> None:
        """Show, save and score the paper's table of this `number`.

        `places` gives decimal places by row or column label. `note` goes to the scorecard, for all
        cells or by `row | column`. In a table that is not `comparable`, equal values are luck.
        """
        source, places, values = f"Table {number}", places or {}, _cells(table)
        self._score(source, table, note, causes, comparable)
        self._save(f"table_{number}.csv", table.to_csv(lineterminator="\n").encode())
        header = [str(table.index.name or ""), *map(str, table.columns)]
        plain, marked, used = [header], [header], set()
        for row in table.index:
            plain.append([str(row)])
            marked.append([str(row)])
            for column in table.columns:
                text = _text(values[f"{row} | {column}"], places.get(row, places.get(column)))
                score = self._scores.get((source, f"{row} | {column}"), {"verdict": "match"})
                html = text
                if score["verdict"] != "match":
                    used.add(score["verdict"])
                    sign, colour = _MARKS[score["verdict"]]
                    printed = f"{sign} {score['published'].replace(',', '.')}"
                    html = Markup('{}<br><small style="background:{};color:#222">{}</small>')
                    html, text = html.format(text, colour, printed), f"{text} [{printed}]"
                plain[-1].append(text)
                marked[-1].append(html)
        caption = f"{source}. {caption}"
        if used:
            key = ", ".join(f"{sign} {name}" for name, (sign, _) in _MARKS.items() if name in used)
            caption += f" Where the paper differs, its value is underneath: {key}."
        show_html(html_table(marked, caption), f"{caption}\n{plain_table(plain)}")

    def text(
        self,
        source: str,
        values: Mapping[str, object],
        note: str | Mapping[str, str] = "",
        causes: Sequence[Cause] = (),
    ) -> None:
        """Show and score results that the paper gives in its running text."""
        self._score(source, values, note, causes)
        rows = [[source, "Computed", *(["Published", "Verdict"] if self.scoring else [])]]
        for quantity, value in _cells(values).items():
            row = self._published.get((source, quantity))
            printed = row.published if row else "0.00"
            whole = isinstance(value, int) or math.isnan(value_of(printed))
            rows.append([quantity, _text(value, None if whole else decimals(printed) + 2)])
            if self.scoring:
                rows[-1] += [printed, self._scores[source, quantity]["verdict"]]
        show_table(rows)

    def figure(self, number: int, figure: Figure, caption: str) -> None:
        """Show and save the paper's figure of this `number`."""
        for kind in ("png", "svg") if self._folder else ():
            self._save(f"figure_{number}.{kind}", render(figure, kind, dpi=160))
        show_figure(figure, f"Figure {number}. {caption}")

    def scorecard(self) -> None:
        """Show the verdicts, and fail if any differs from the recorded one."""
        show_versions()
        if not self.scoring:
            show_text("Nothing is scored: the published values do not apply to these inputs.")
            return
        scores = [self._scores[key] for key in self._published if key in self._scores]
        self._save("scorecard.csv", csv_text(scores).encode())
        tally = Counter((score["source"], score["verdict"]) for score in scores)
        sources = dict.fromkeys(score["source"] for score in scores)
        rows = [[source, *(tally[source, verdict] for verdict in VERDICTS)] for source in sources]
        total = ["All", *(sum(score["verdict"] == v for score in scores) for v in VERDICTS)]
        show_table([["Source", *VERDICTS], *rows, total])
        changes = [
            f"{row.source}, {row.quantity}: published {row.published}, computed "
            f"{score.get('computed')}: {score['verdict']}, but recorded as {row.verdict}"
            for key, row in self._published.items()
            if (score := self._scores.get(key, {"verdict": "not scored"}))["verdict"] != row.verdict
        ]
        if changes:
            raise AssertionError("verdicts differ from the record:\n" + "\n".join(changes))
