"""A release's cases and tables still give every key that they gave, and no dearer plan."""

import json

import pytest
from ruamel.yaml import YAML

from tests.helpers import strict_json
from tests.release import RELEASES, in_releases, label

# The arguments that gave each result, by the table that names it.
SWEEPS = {
    "fleet.csv": ["fleet.yaml"],
    "homework.csv": ["homework.yaml"],
    "papers/wang_cases.csv": ["papers/wang.yaml"],
    "papers/methods.csv": ["papers/wang_lin_2.yaml"],
    "work_order_costs.csv": ["work_orders.yaml", "--by", "Equipment"],
}
FITS = {
    "bearings.csv": [],
    "inspection_log.csv": [],
    "cracks.csv": [],
    "motors.csv": ["--failed", "Failure", "--as-of", "2026-06-30"],
}
SEARCHED = "schedule", "grouping"  # a later search may find another plan
# 0.2.0 took the fit as exact, and so gave too few spares.
CORRECTED = {"spares"}
_SOLVED = {}


def each(tables):
    found = [(r, name) for r in RELEASES for name in tables if (r / "examples" / name).exists()]
    ids = [f"{release.name}-{name}" for release, name in found]
    return pytest.mark.parametrize(("release", "name"), found, ids=ids)


def released(release, name):
    return json.loads((release / "results" / f"{name.replace('/', '_')}.json").read_bytes())


@pytest.fixture
def now(run_here, monkeypatch):
    """Gives today's result. One run serves all the releases whose input files say the same."""

    def result(release, *arguments):
        monkeypatch.chdir(folder := release / "examples")
        files = [folder / name for name in arguments if (folder / name).is_file()]
        cases = [YAML(typ="safe").load(path) for path in files if path.suffix == ".yaml"]
        tables = [p for p in sorted(folder.rglob("*.csv")) if p in files or p.name in str(cases)]
        key = arguments, str(cases), *(path.read_bytes() for path in tables)
        if key not in _SOLVED:
            _SOLVED[key] = strict_json(run_here(*arguments, "--json").stdout)
        return _SOLVED[key]

    return result


def assert_keys_kept(old, new):
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old:
            assert_keys_kept(old[key], new[key])
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        assert_keys_kept(old[0], new[0])


def numbers(value, place=()):
    """Every number in a result, by its place."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from () if key in CORRECTED else numbers(inner, (*place, key))
    elif isinstance(value, int | float):
        yield place, value


def assert_numbers_kept(release, old, new):
    if release.name != "v0_1_0":  # 0.2.0 corrected its intervals
        before, after = dict(numbers(old)), dict(numbers(new))
        assert {place: after.get(place) for place in before} == pytest.approx(before, rel=1e-3)


def assert_no_dearer(release, old, new):
    assert_keys_kept(old, new)
    key = next(key for key in ("total_cost", "cost_rate", "downtime_rate") if old.get(key))
    assert new[key] <= old[key] * (1 + 1e-6)
    assert new["saving"] >= old["saving"] - 1e-6
    if old["model"] not in SEARCHED:  # true optima, which cannot improve either
        assert new[key] == pytest.approx(old[key], rel=1e-6)
        assert_numbers_kept(release, old, new)


@pytest.mark.parametrize("case", in_releases("examples/**/*.yaml"), ids=label)
def test_a_case(case, now):
    release = next(each for each in RELEASES if case.is_relative_to(each))
    name = case.relative_to(release / "examples").as_posix()
    assert_no_dearer(release, released(release, name), now(release, "solve", name))


@each(SWEEPS)
def test_a_sweep(release, name, now):
    rows = now(release, "solve", *SWEEPS[name], "--sweep", name)
    for old, new in zip(released(release, name), rows, strict=True):
        assert new["name"] == old["name"]
        assert_no_dearer(release, old, new)


@each(FITS)
def test_a_fit(release, name, now):
    old, new = released(release, name), now(release, "fit", name, *FITS[name])
    assert_keys_kept(old, new)
    assert new["failures"] == old["failures"]
    assert new["log_likelihood"] == pytest.approx(old["log_likelihood"], abs=1e-3)
    assert_numbers_kept(release, old, new)
