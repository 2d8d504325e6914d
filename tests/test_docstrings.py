"""Whatever a user or a shipped notebook imports has a numpydoc docstring, and its example runs."""

import doctest
import inspect
import re
import sys

import pytest

import maintlab
from tests.helpers import ROOT, names_used

PUBLIC = {name: getattr(maintlab, name) for name in maintlab.__all__}
FOUND = [PUBLIC, *map(names_used, sorted(ROOT.glob("notebooks/*/*.ipynb")))]
NAMED = {
    f"{value.__module__}.{value.__name__}": value
    for names in FOUND
    for value in names.values()
    if inspect.isclass(value) or inspect.isroutine(value)
}


def sections(value):
    return set(re.findall(r"^(\w+)\n-{3,}$", inspect.cleandoc(value.__doc__), re.MULTILINE))


@pytest.mark.parametrize("name", sorted(NAMED))
def test_its_docstring(name, tmp_path, monkeypatch):
    value = NAMED[name]
    assert "Examples" in sections(value)
    if inspect.isclass(value):
        assert sections(value) & {"Parameters", "Attributes"} or issubclass(value, Exception)
    else:
        signature = inspect.signature(value)
        assert "Parameters" in sections(value) or not signature.parameters
        assert sections(value) & {"Returns", "Yields"} or signature.return_annotation is None
    monkeypatch.chdir(tmp_path)
    names = PUBLIC | vars(sys.modules[value.__module__])
    tests = doctest.DocTestFinder().find(value, name, globs=names)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    outcomes = [runner.run(test) for test in tests]
    assert sum(each.attempted for each in outcomes) and not any(each.failed for each in outcomes)


def test_the_manual_lists_each_public_name():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in PUBLIC if f"`{name}" not in page] == ["__version__"]
