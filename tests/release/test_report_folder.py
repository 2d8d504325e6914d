"""A report folder that a release wrote is resumed, and the user's files in it are safe."""

import shutil
from pathlib import Path

import pytest

from maintlab import __version__
from tests.helpers import run

RELEASE = Path(__file__).with_name("v0_1_0")
CASES = [RELEASE / "examples" / name for name in ("bearings.yaml", "inspection.yaml")]


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(RELEASE / "reports", tmp_path / "reports"))


def test_stale_reports_are_redone_once(folder):
    assert "2 reports written" in run("report", *CASES, "--out", folder).stdout
    assert f"maintlab {__version__}" in (folder / "Ball bearing.html").read_text(encoding="utf-8")
    assert "0 reports written, 2 already" in run("report", *CASES, "--out", folder).stdout


def test_edited_and_added_files_are_kept(folder):
    mine = [folder / name for name in ("Ball bearing.ipynb", "notes.txt", "data/mine.csv")]
    for path in mine:
        path.write_text("mine")
    done = run("report", *CASES, "--out", folder, status=1)
    assert "Ball bearing.ipynb in the output folder was changed" in done.stderr
    assert "1 report written" in done.stdout
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert (folder / "Ball bearing.html").exists()
