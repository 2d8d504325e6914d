"""The notebooks that a release wrote into users' folders still run to their end."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

RELEASE = Path(__file__).with_name("v0_1_0")
QUICK = {"grouping", "inspection", "redundancy", "schedule", "wang"}
NOTEBOOKS = [
    pytest.param(path, id=path.stem, marks=() if path.stem in QUICK else pytest.mark.slow)
    for path in sorted(RELEASE.glob("notebooks/*/*.ipynb"))
]


def printed(path, folder):
    """All the text that a notebook shows when it runs in `folder`. An error in a cell raises."""
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return "\n".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs)


def test_all_thirteen_are_kept():
    assert len(NOTEBOOKS) == 13


@pytest.mark.parametrize("path", NOTEBOOKS)
def test_a_notebook_from_init(path, tmp_path):
    text = printed(path, tmp_path)
    if path.parent.name == "reports":
        assert "The two agree" in text
    elif path.parent.name == "papers":
        assert "unreproduced" in text and "The record has changed since" in text
    else:
        assert text.count("Correct.") == text.count("Not answered yet.") >= 4


def test_a_notebook_from_report():
    folder = RELEASE / "reports"
    assert "Replace the unit at age 25.1" in printed(folder / "Ball bearing.ipynb", folder)
