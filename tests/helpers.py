"""Small cases, and the command line as a user runs it."""

import ast
import json
import subprocess
import sys
from pathlib import Path
from types import ModuleType

from maintlab.cases.loader import Loader

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "data" / "examples"
PAPERS = EXAMPLES / "papers"
MAINTLAB = [sys.executable, "-m", "maintlab"]


def weibull(shape, scale):
    return {"dist": "weibull", "shape": shape, "scale": scale}


AGE = {
    "model": "redundancy",
    "life": weibull(2.5, 1000),
    "costs": {"preventive": 1, "failure": 5},
    "units": 1,
}
PART = {"model": "replacement", "life": AGE["life"], "costs": AGE["costs"]}
PLANT = {
    "model": "inspection",
    "defect_rate": 0.1,
    "detection": 0.8,
    "delay": {"dist": "exponential", "mean": 20},
    "downtime": {"failure": 0.5, "inspection": 0.1, "repair": 0.05},
}
STATION = {
    "model": "schedule",
    "mission": 30,
    "min_reliability": 0.9,
    "components": [
        {"name": "A", "subsystem": "pumps", "cost": 10, "life": weibull(2, 24)},
        {"name": "B", "subsystem": "pumps", "cost": 7.3, "life": weibull(1.5, 30), "age": 4},
        {"name": "valve", "subsystem": "valve", "cost": 2.1, "life": weibull(3, 32)},
    ],
}
_TASKS = {
    "defect": weibull(3, 18),
    "delay": weibull(1.6, 10),
    "costs": {"inspection": 50, "repair": 900, "failure": 4000, "replacement": 300},
    "setup": {"inspection": 200, "replacement": 600},
}
LINE = {
    "model": "grouping",
    "max_replacement_interval": 40,
    "components": [_TASKS | {"name": "a"}, _TASKS | {"name": "b", "defect": weibull(2, 35)}],
}


def code_of(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


def names_used(notebook):
    """What a notebook imports from maintlab, or takes as `module.name`; by that name."""
    nodes, found = list(ast.walk(ast.parse(code_of(notebook)))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom) and " maintlab" in ast.unparse(node):
            exec(ast.unparse(node), {}, found)
    modules = {name: value for name, value in found.items() if isinstance(value, ModuleType)}
    for node in nodes:
        if isinstance(node, ast.Attribute) and (owner := ast.unparse(node.value)) in modules:
            found[f"{owner}.{node.attr}"] = getattr(modules[owner], node.attr)
    return found


def load(source):
    return Loader(source).case()


def save(path, keys):
    path.write_text(json.dumps(keys), encoding="utf-8")
    return path


def run(*arguments, status=0, **options):
    done = subprocess.run(
        [*MAINTLAB, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr and "Warning" not in done.stderr
    return done


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(text, parse_constant=refuse)


def run_json(*arguments, **options):
    return strict_json(run(*arguments, "--json", **options).stdout)
