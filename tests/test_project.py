"""The project's own promises: its layers, its public names, its pins and its wheel."""

import ast
import doctest
import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

import maintlab
from tests.helpers import ROOT, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDS = [
    *PROJECT["dependencies"],
    *PROJECT["optional-dependencies"]["cluster"],
    *PROJECT["optional-dependencies"]["dev"],
]
# Each may import only those before it.
LAYERS = """_version bundle validation text numerics lifetimes models simulation summary tables figures fitting
figures study cases decisions runner reports api course cli
__init__ __main__"""


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    order, package = LAYERS.split(), ROOT / "lib" / "maintlab"
    for path in package.rglob("*.py"):
        layer, names = path.relative_to(package).parts[0].removesuffix(".py"), list(imports(path))
        own = {name.split(".")[1] for name in names if name.startswith("maintlab.")}
        assert all(order.index(other) <= order.index(layer) for other in own & set(order)), path
        if layer == "models":
            assert own <= {"models", "lifetimes", "numerics", "validation"}, path
            assert {name.split(".")[0] for name in names} <= {
                "maintlab",
                "numpy",
                "scipy",
                *sys.stdlib_module_names,
            }
        if (
            layer == "simulation"
        ):  # the models' inputs, which are classes, and none of their formulas
            assert all(name.split(".")[-1][0].isupper() for name in names if ".models." in name), (
                path
            )


def test_a_small_case_loads_nothing_heavy():
    script = (
        "import sys, maintlab; maintlab.solve('data/examples/redundancy.yaml'); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"matplotlib", "pandas", "IPython", "jupyter_client", "scipy.special"} & set(
        loaded.stdout.split()
    )


@pytest.mark.parametrize("name", sorted(set(maintlab.__all__) - {"__version__"}))
def test_each_public_name_is_documented_and_its_examples_run(name):
    public = getattr(maintlab, name)
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert "Parameters\n" in public.__doc__ or name == "InputError"
    test = doctest.DocTestParser().get_doctest(public.__doc__, vars(maintlab).copy(), name, None, 0)
    assert not doctest.DocTestRunner().run(test).failed


def test_the_pins_meet_the_projects_needs():
    lines = [
        line for line in (ROOT / "requirements.txt").read_text().splitlines() if line[0] != "#"
    ]
    pins = {
        canonicalize_name(pin.name): next(iter(pin.specifier)).version
        for pin in map(Requirement, lines)
    }
    for need in map(Requirement, NEEDS):
        assert pins[canonicalize_name(need.name)] in need.specifier


def test_the_conda_environment_is_in_step():
    python, *conda, pip, installs = YAML(typ="safe").load(ROOT / "environment.yml")["dependencies"]
    assert (python, pip) == (f"python{PROJECT['requires-python']}", "pip")
    assert conda == PROJECT["dependencies"]
    assert installs == {"pip": ["-e .[cluster,dev]"]}


def test_the_wheel_carries_all_that_the_commands_need(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    assert (tmp_path / "site" / "maintlab" / "py.typed").exists()
    where = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    script = "from maintlab import bundle; print(bundle.ROOT)"
    assert "bundled" in subprocess.check_output([sys.executable, "-c", script], text=True, **where)
    run("init", "work", **where)
    run("report", "work/examples/inspection.yaml", **where)
    run("reproduce", "wang", **where)
