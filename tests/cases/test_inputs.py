"""Cases with the faults of real plants' tables. Each once gave a wrong plan with exit status 0."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from maintlab import InputError, solve
from maintlab.cases.document import read_document
from maintlab.cases.loader import Loader
from maintlab.cases.sweep import Sweep
from maintlab.models.replacement.policy import optimise
from tests.helpers import load
from tests.models.simulated import simulate_fleet

INPUTS = Path(__file__).with_name("inputs")


@pytest.fixture(autouse=True)
def among_the_inputs(monkeypatch):
    monkeypatch.chdir(INPUTS)


def case(name, **beside_fit):
    keys = read_document(INPUTS / f"{name}.yaml")[0]
    return keys | {"life": keys["life"] | beside_fit} if beside_fit else keys


def first_offer(keys, by=None):
    """The keys that a question offers first."""
    with pytest.raises(InputError) as asked:
        Loader(keys, by=by).case()
    return YAML(typ="safe").load(re.search("beside fit, write (.*)", str(asked.value))[1])


def offered_in(warning):
    return YAML(typ="safe").load(re.search(r"in a case file, (.*?)\)", warning)[1])


def parameters(built):
    return pytest.approx(tuple(built.part.life.parameters.values()), rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "units"),
    [
        (["hours.yaml"], "in days, but .* in hours"),
        (["ages.yaml"], "in days, but .* in hours"),
        (["comp.yaml"], "in months, but .* in hours"),
        (["keur.yaml", "--sweep", "keur.csv"], "in EUR, but .* in kEUR"),
    ],
    ids=["hours", "ages", "comp", "keur"],
)
def test_other_units_are_refused(arguments, units, run_here):
    done = run_here("solve", *arguments, status=2)
    assert re.search(units, done.stderr) and not done.stdout


def test_hours_give_the_right_age_as_hours():
    built = load(case("hours") | {"time_unit": "h"})
    assert round(float(optimise(built.part).replace_at) / 24) == 161


def test_a_yearly_discount_rate_is_warned_of_with_the_right_one():
    (warning,) = solve("discount.yaml").warnings
    mended = solve(case("discount") | {"discount_rate": re.search("write (.*?),", warning)[1]})
    assert round(mended.replace_at) == 408 and not mended.warnings


def test_a_second_order_for_one_breakdown():
    offered = offered_in(solve(case("followup") | {"horizon": None}).warnings[0])
    result = solve(case("followup", **offered))
    assert offered == {"merge": 1} and parameters(result.case) == (2.8949, 468.05)
    units = [own.age for own in result.due]
    exact = solve(case("followup") | {"life": result.case.part.life, "in_service": units})
    assert (round(result.replace_at, 1), exact.spares) == (197.3, 14)
    assert result.spares >= 14 and result.expected_failures == exact.expected_failures


def test_cancelled_orders():
    offered = first_offer(case("cancelled"))
    assert offered == {"skip": {"Status": ["CANCELLED"]}}
    assert parameters(load(case("cancelled", **offered))) == (2.8949, 468.05)


def test_a_scrapped_unit():
    built = load(case("decom", **first_offer(case("decom"))))
    assert parameters(built) == (2.9023, 468.34) and built.in_service.counts.sum() == 6


def test_each_group_gets_its_own_units():
    varied = Sweep(Loader("register.yaml", by="Equipment"), None)
    found = {entry.name: entry.case.in_service.names for entry in map(varied.entry, varied.rows)}
    register = pd.read_csv("register.csv")
    assert found == register.groupby("Equipment")["name"].agg(list).to_dict()


def test_other_failure_modes_are_said_to_be_left_out():
    seal = solve("modes.yaml")
    (warning,) = seal.warnings
    assert "bearing (19)" in warning and "spares leave them out" in warning
    assert not load(case("modes", failed=["seal", "bearing"])).fit.lives.other_modes

    # What is left out is much: under this plan, with each mode's own fit, as competing risks.
    modes = [load(case("modes", failed=mode)).part.life for mode in ("seal", "bearing")]
    ages = np.linspace(0, 4000, 4001)
    hazard = sum(life.cumulative_hazard(ages) for life in modes)
    both = SimpleNamespace(
        cumulative_hazard=lambda age: np.interp(age, ages, hazard),
        age_at=lambda level: np.interp(level, hazard, ages),
    )
    failures, planned = simulate_fleet(both, "age", seal.replace_at, seal.case.in_service.ages, 365)
    assert failures.mean() == pytest.approx(2.38, abs=0.04) and seal.expected_failures < 0.5
    assert np.quantile(failures + planned, 0.95) == 9 > seal.spares


def test_no_failure_saves_nothing_that_can_be_told():
    result = solve("zero.yaml")
    assert result.to_dict()["saving"] is None and "saves" not in str(result)


@pytest.mark.parametrize(("name", "age"), [("step", 365), ("inf", None)])
def test_a_dearer_plan_is_not_recommended(name, age):
    result = solve(f"{name}.yaml")
    assert str(result).startswith("Keep the current practice")
    assert result.to_dict()["replace_at"] == age
    assert not re.search("costs never|inf%", str(result))


def test_the_export_is_settled_by_a_question_and_a_warning():
    """`test_index.py` holds the plans that these two keys give."""
    skip = first_offer(case("export"), "Asset Class")
    fit = load(case("export", **skip, by="Asset Class", group="Fan bearing")).fit
    assert skip | offered_in(fit.warnings[0]) == {"skip": {"Status": ["CANCELLED"]}, "merge": 1}
