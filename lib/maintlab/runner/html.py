"""Executed notebooks as single HTML files that need no network: equations become MathML."""

import re
from functools import cache
from html import unescape
from itertools import groupby
from typing import Any, Literal, TypeAlias

import jinja2
from markupsafe import Markup

Code: TypeAlias = Literal["shown", "folded", "hidden"]
"""How a page treats code. Where it is folded, a cell tagged `shown` stays open."""

_FOLDED = Markup('<details class="folded"><summary>Code</summary>{}</details><!--code-->')
_BETWEEN_FOLDS = '</details><!--code-->\n<details class="folded"><summary>Code</summary>'
_SOLUTION = Markup("<details><summary>Worked solution</summary>{}</details>")


@cache
def _templates(package: str) -> jinja2.Environment:
    loader = jinja2.ChoiceLoader(list(map(jinja2.PackageLoader, (package, "maintlab.runner"))))
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def render_page(package: str, template: str, **values: object) -> str:
    """Fill one of a package's templates, which may extend `page.html`. Values are escaped."""
    return _templates(package).get_template(template).render(**values)


@cache
def _markdown(source: str) -> Markup:
    """The notebooks' own prose. Users' text never comes this way."""
    import mistune
    from latex2mathml.converter import convert

    parser: Any = mistune.create_markdown(escape=False, plugins=["table", "math"])
    parser.renderer.register("inline_math", lambda _, text: convert(text))
    parser.renderer.register(
        "block_math", lambda _, text: f'<div class="scroll">{convert(text, display="block")}</div>'
    )
    html = parser(source).replace("<table>", '<div class="scroll"><table class="prose">')
    html = re.sub(r'(href="[\w./]+)\.ipynb"', r'\1.html"', html)
    return Markup(html.replace("</table>", "</table></div>"))


@cache
def _code(source: str) -> Markup:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return Markup(highlight(source, PythonLexer(), HtmlFormatter(cssclass="code")))


def _output(output: Any) -> Markup:
    data = output.get("data", {})
    if "application/vnd.jupyter.widget-view+json" in data:
        return Markup('<p class="note">The sliders work when this notebook runs in JupyterLab.</p>')
    if "image/png" in data:
        alt = output.metadata.get("image/png", {}).get("alt") or "A figure"
        return Markup('<img alt="{}" src="data:image/png;base64,{}">').format(
            alt, data["image/png"]
        )
    if "text/html" in data:
        return Markup(data["text/html"])
    if output.output_type == "error":
        return Markup('<pre class="failed">{}: {}</pre>').format(output.ename, output.evalue)
    return Markup("<pre>{}</pre>").format(output.get("text") or data.get("text/plain", ""))


def _tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))


def _source(cell: Any, code: Code) -> Markup:
    if code == "hidden" or "injected-parameters" in _tags(cell):
        return Markup()
    if code == "folded" and not {"shown", "parameters"} & set(_tags(cell)):
        return _FOLDED.format(_code(cell.source))
    return _code(cell.source)


def _cell(cell: Any, code: Code) -> Markup:
    if cell.cell_type != "code":
        return Markup() if "notebook-only" in _tags(cell) else _markdown(cell.source)
    return Markup("\n").join([_source(cell, code), *map(_output, cell.outputs)])


def _with_contents(body: str) -> str:
    """`body`, with links to its sections before the first of them."""
    opening, *sections = body.split("<h2>")
    links, anchored = [], []
    for number, section in enumerate(sections, 1):
        heading = section.partition("</h2>")[0]
        links.append(f'<li><a href="#section-{number}">{heading}</a></li>')
        anchored.append(f'<h2 id="section-{number}">{section}')
    return f'{opening}<nav><ul class="contents">{"".join(links)}</ul></nav>{"".join(anchored)}'


def notebook_page(notebook: Any, code: Code, contents: bool, home: str) -> tuple[str, str]:
    """The title, from the first heading, and the page."""
    parts = []
    for is_solution, cells in groupby(notebook.cells, lambda cell: "solution" in _tags(cell)):
        html = Markup("\n").join(_cell(cell, code) for cell in cells)
        parts.append(_SOLUTION.format(html) if is_solution else html)
    body = "\n".join(parts).replace(_BETWEEN_FOLDS, "\n")  # neighbours share one fold
    heading = re.search(r"<h1>(.*?)</h1>", body, re.DOTALL)
    title = unescape(heading[1]) if heading else "maintlab"
    body = Markup(_with_contents(body) if contents else body)
    return title, render_page(__package__, "notebook.html", title=title, body=body, home=home)
