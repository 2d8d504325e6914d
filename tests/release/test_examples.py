"""A release's cases and tables still give every key that they gave, and no dearer plan."""

import json
from pathlib import Path

import pytest

from tests.helpers import run_json

RELEASE = Path(__file__).with_name("v0_1_0")
EXAMPLES = RELEASE / "examples"
CASES = [path.relative_to(EXAMPLES).as_posix() for path in sorted(EXAMPLES.rglob("*.yaml"))]
SWEEPS = {
    "fleet.csv": "fleet.yaml",
    "homework.csv": "homework.yaml",
    "papers/wang_cases.csv": "papers/wang.yaml",
    "papers/methods.csv": "papers/wang_lin_2.yaml",
}


def released(name):
    return json.loads((RELEASE / "results" / f"{name.replace('/', '_')}.json").read_bytes())


def assert_keys_kept(old, new):
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old:
            assert_keys_kept(old[key], new[key])
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        assert_keys_kept(old[0], new[0])


def assert_no_dearer(old, new):
    assert_keys_kept(old, new)
    key = next(key for key in ("total_cost", "cost_rate", "downtime_rate") if old.get(key))
    assert new[key] <= old[key] * (1 + 1e-6)
    assert new["saving"] >= old["saving"] - 1e-6
    if old["model"] in ("redundancy", "inspection"):  # true optima, which cannot improve either
        assert new[key] == pytest.approx(old[key], rel=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_a_case(case):
    assert_no_dearer(released(case), run_json("solve", EXAMPLES / case))


@pytest.mark.parametrize("table", SWEEPS)
def test_a_sweep(table):
    rows = run_json("solve", EXAMPLES / SWEEPS[table], "--sweep", EXAMPLES / table)
    for old, new in zip(released(table), rows, strict=True):
        assert new["name"] == old["name"]
        assert_no_dearer(old, new)


@pytest.mark.parametrize("table", ["bearings.csv", "inspection_log.csv"])
def test_a_fit(table):
    old, new = released(table), run_json("fit", EXAMPLES / table)
    assert_keys_kept(old, new)
    assert new["failures"] == old["failures"]
    assert new["log_likelihood"] == pytest.approx(old["log_likelihood"], abs=1e-3)
