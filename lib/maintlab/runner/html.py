"""Executed notebooks as single HTML files that need no network: equations become MathML."""

import base64
import mimetypes
import re
from functools import cache, partial
from html import unescape
from itertools import cycle, filterfalse, groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote

import jinja2
from markupsafe import Markup

from maintlab.runner.equations import equations

_ANSI = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_PHONE = 45  # letters across, counting each column's longest word of heading, and its margins


class Page(NamedTuple):
    """How to lay a notebook out. Where its `code` is folded, a cell tagged `shown` stays open."""

    code: Literal["shown", "folded", "hidden"] = "shown"
    contents: bool = False
    home: str = "index.html"
    subtitle: str = ""


@cache
def _templates(package: str) -> jinja2.Environment:
    loader = jinja2.ChoiceLoader(list(map(jinja2.PackageLoader, (package, "maintlab.runner"))))
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def render_page(package: str, template: str, **values: object) -> str:
    """Fill one of a package's templates, which may extend `page.html`. Values are escaped."""
    return _templates(package).get_template(template).render(**values)


@cache
def _markdown(source: str, is_output: bool = False) -> Markup:
    """A notebook's prose. An output may hold a table's text, so its tags are escaped."""
    import mistune

    parser: Any = mistune.create_markdown(escape=is_output, plugins=["table", "math", equations])
    html = parser(source).replace("<table>", '<div class="scroll"><table class="prose">')
    html = re.sub(r'(href="[\w./]+)\.ipynb"', r'\1.html"', html)
    return Markup(html.replace("</table>", "</table></div>"))


@cache
def _code(source: str) -> Markup:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return Markup(highlight(source, PythonLexer(), HtmlFormatter(cssclass="code")))


def _encoded(kind: str, content: str) -> str:
    """An output's picture in base 64, which is how a notebook keeps every kind but SVG."""
    return base64.b64encode(content.encode()).decode() if kind.endswith("xml") else content.strip()


def _with_pictures(html: str, cell: Any, folder: Path, named: list[Path]) -> str:
    """`html` with its pictures inside it, so that the page stands alone. They join `named`."""

    def inlined(match: re.Match[str]) -> str:
        name = unquote(unescape(match[3]))
        kind, path = mimetypes.guess_type(name)[0] or "", folder / name
        named.append(path)
        if attached := cell.get("attachments", {}).get(name.removeprefix("attachment:")):
            kind, content = next(iter(attached.items()))
        elif kind.startswith("image/") and path.is_file():
            content = base64.b64encode(path.read_bytes()).decode()
        else:
            return match[0]
        return f'{match[1]}"data:{kind};base64,{content}"'

    return re.sub(r"""(<img\s[^>]*?src=)(["'])(?!data:)([^"']{1,250})\2""", inlined, html)


def _stackable(table: re.Match[str]) -> str:
    """A wide table with each cell labelled, for the style that stacks it on a narrow screen."""
    head, _, body = table[0].partition("</thead>")
    names = [
        re.sub("<[^>]*>", "", x)
        for x in re.findall(r"<th\b[^>]*>(.*?)</th>", head.split("</tr>")[0], re.S)
    ]
    width = sum(max(5, *map(len, name.split()), 0) + 2 for name in names)
    if width <= _PHONE or not body or re.search("(col|row)span", table[0]):
        return table[0]
    labels = cycle(name.replace('"', "&quot;") for name in names)
    body = re.sub(r"<t[dh]\b", lambda tag: f'{tag[0]} data-label="{next(labels)}"', body)
    return f"{head.replace('<table', '<table data-wide', 1)}</thead>{body}"


def fit_for_phones(html: str) -> str:
    """`html`, with its wide tables ready to be stacked."""
    return re.sub(r"<table\b.*?</table>", _stackable, html, flags=re.DOTALL)


def _tags(cell: Any) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _cells_shown(cells: list[Any]) -> list[Any]:
    """The cells of the page, which an output can change by a notice in its metadata.

    `{"maintlab": {"drop": TAG}}` leaves out the cells with that tag. The output, which says why,
    then comes straight after the first cell.
    """
    from nbformat.v4 import new_code_cell

    def dropped_by(output: Any) -> Any:
        return output.get("metadata", {}).get("maintlab", {}).get("drop")

    notices = [output for cell in cells for output in cell.get("outputs", []) if dropped_by(output)]
    tags = set(map(dropped_by, notices))
    kept = [
        cell | {"outputs": list(filterfalse(dropped_by, cell.get("outputs", [])))}
        for cell in cells
        if tags.isdisjoint(_tags(cell))
    ]
    return [*kept[:1], *(new_code_cell(outputs=[notice]) for notice in notices), *kept[1:]]


def notebook_page(notebook: Any, page: Page, folder: Path) -> tuple[str, str, list[Path]]:
    """The title, from the first heading; the page; and the pictures it looked for in `folder`."""
    pictures: list[Path] = []
    passages = groupby(_cells_shown(notebook.cells), lambda cell: "solution" in _tags(cell))
    body = render_page(
        __package__,
        "cells.html",
        passages=[(is_solution, list(cells)) for is_solution, cells in passages],
        code=page.code,
        ansi=_ANSI,
        encoded=_encoded,
        highlighted=_code,
        markdown=_markdown,
        tags_of=_tags,
        with_pictures=partial(_with_pictures, folder=folder, named=pictures),
    )
    heading = re.search(r"<h1>(.*?)</h1>", body, re.DOTALL)
    title = unescape(re.sub("<[^>]*>", "", heading[1])) if heading else "maintlab"
    body = fit_for_phones(body) if page.code == "hidden" else body
    html = render_page(__package__, "notebook.html", title=title, body=body, page=page)
    return title, html, pictures
