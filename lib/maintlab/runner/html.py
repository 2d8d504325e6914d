"""Executed notebooks as single HTML files that need no network: equations become MathML."""

import re
from functools import cache
from html import unescape
from itertools import groupby
from typing import Any

import jinja2
from markupsafe import Markup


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


def _cell(cell: Any, hide_code: bool) -> Markup:
    if cell.cell_type != "code":
        return Markup() if "notebook-only" in _tags(cell) else _markdown(cell.source)
    shown = [] if hide_code or "injected-parameters" in _tags(cell) else [_code(cell.source)]
    return Markup("\n").join(shown + [_output(output) for output in cell.outputs])


def notebook_page(notebook: Any, hide_code: bool, home: str) -> tuple[str, str]:
    """The title, from the first heading, and the page."""
    parts = []
    for is_solution, cells in groupby(notebook.cells, lambda cell: "solution" in _tags(cell)):
        html = Markup("\n").join(_cell(cell, hide_code) for cell in cells)
        folded = Markup("<details><summary>Worked solution</summary>{}</details>")
        parts.append(folded.format(html) if is_solution else html)
    body = Markup("\n").join(parts)
    heading = re.search(r"<h1>(.*?)</h1>", str(body), re.DOTALL)
    title = unescape(heading[1]) if heading else "maintlab"
    return title, render_page(__package__, "notebook.html", title=title, body=body, home=home)
