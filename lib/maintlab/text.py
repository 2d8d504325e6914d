"""Numbers and tables as text, for the terminal, notebooks and spreadsheets."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import chain, zip_longest

_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")


def number(value: float, digits: int = 4) -> str:
    """`value` to so many significant digits, without an exponent at everyday sizes."""
    if value == 0 or not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}".replace("inf", "never")
    magnitude = math.floor(math.log10(abs(value)))
    decimals = max(digits - 1 - magnitude, 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def in_full(value: float) -> str:
    """`value` with every digit that it has, for a number that must not be rounded."""
    return repr(float(value)).removesuffix(".0").replace("inf", "never")


def count(amount: int, noun: str) -> str:
    """`1 failure`, `2 failures`."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def in_units(label: str, unit: str) -> str:
    """The label of an axis or a column, with its unit if there is one."""
    return f"{label} ({unit})" if unit else label


def plain_table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns; the first row is the header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(rows: Sequence[Sequence[str]], caption: str = "") -> str:
    """A table that scrolls on a narrow screen. Cells are escaped unless they have `__html__`."""
    columns = zip(*rows[1:], strict=True)
    wordy = [any(len(text) > 30 and not hasattr(text, "__html__") for text in c) for c in columns]

    def cell(text: str, tag: str, wraps: bool) -> str:
        style = ' class="words"' if wraps else ""
        content = text.__html__() if hasattr(text, "__html__") else escape(text)
        return f"<{tag}{style}>{content}</{tag}>"

    def cells(row: Sequence[str], tag: str) -> str:
        pairs = zip_longest(row, wordy, fillvalue="")
        return "<tr>" + "".join(cell(text, tag, bool(wraps)) for text, wraps in pairs) + "</tr>"

    title = f'<p class="caption">{escape(caption)}</p>' if caption else ""
    body = "\n".join(cells(row, "td") for row in rows[1:])
    return (
        f'{title}<div class="scroll" style="overflow-x:auto"><table>'
        f"<thead>{cells(rows[0], 'th')}</thead>\n<tbody>{body}</tbody></table></div>"
    )


def _inert(cells: Iterable[object]) -> list[object]:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return [
        "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in cells
    ]


def columns_of(rows: Iterable[Mapping[str, object]]) -> list[str]:
    """Every key that any row has, in the order of the fullest row: a failed one has few."""
    fullest_first = sorted(rows, key=len, reverse=True)
    return list(dict.fromkeys(chain.from_iterable(fullest_first)))


def csv_text(rows: Iterable[Mapping[str, object]]) -> str:
    """A CSV with every key that any row has. Missing values are empty cells."""
    rows, buffer = list(rows), io.StringIO()
    columns = columns_of(rows)
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(_inert(columns))
    writer.writerows(_inert(map(row.get, columns)) for row in rows)
    return buffer.getvalue()
