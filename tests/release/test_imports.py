"""Every name that a released notebook imports is still there, also for the slow notebooks."""

import ast
from pathlib import Path

import nbformat
import pytest

RELEASE = Path(__file__).with_name("v0_1_0")


@pytest.mark.parametrize(
    "path", sorted(RELEASE.glob("notebooks/*/*.ipynb")), ids=lambda path: path.stem
)
def test_its_imports_run(path):
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    imports = [
        node
        for node in ast.walk(ast.parse("\n".join(cells)))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("maintlab")
    ]
    assert imports
    exec("\n".join(map(ast.unparse, imports)), {})
