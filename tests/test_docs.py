"""The manual's commands, case files and Python examples are run, and their output is compared."""

import doctest
import os
import re
import shlex
import shutil

import pytest

from maintlab import solve
from tests.helpers import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
START_KERNELS = "report", "reproduce"  # these share the tests' kernel; others get a process each


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, run_here):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#]+)", re.sub("`!.*?`", "", text)):
        assert (page.parent / link).exists()
    shutil.copytree(ROOT / "data", tmp_path / "data")
    shutil.copytree(ROOT / "data" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "console":
            for command, shown in re.findall(
                r"^\$ maintlab (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
            ):
                words = shlex.split(command, comments=True)
                done = (run_here if words[0] in START_KERNELS else run)(*words)
                printed = done.stdout.replace(os.sep, "/")
                assert not shown or doctest.OutputChecker().check_output(shown, printed, FLAGS), (
                    printed
                )
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "yaml":
            (tmp_path / "case.yaml").write_text(block, encoding="utf-8")
            assert solve("case.yaml").recommendation
