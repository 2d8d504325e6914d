"""Units in headers and labels: what agrees, what is refused, and what is only noted."""

import re

import pandas as pd
import pytest

from maintlab import InputError, solve, sweep
from maintlab.cases.measures import stated_by_records
from maintlab.tables.units import unit_of
from tests.helpers import EXAMPLES, PART, PLANT, STATION, load, save

ALIKE = [
    ["h", "Hours", "hrs", "operating hours", "Betriebsstunden", "in hours", "engine hrs"],
    ["d", "day", "calendar days", "Tage"],
    ["weeks", "wk"],
    ["years", "yr", "a"],
    ["km", "kilometres", "Kilometers"],
    ["1000 km", "thousand kilometres", "km x 1,000"],
    ["miles"],
    ["cycles"],
    ["kilocycles", "kcycles", "thousands of cycles", "10^3 cycles"],
    ["million revolutions", "millions of revs", "Mrev", "1e6 rev"],
    ["EUR", "€", "euros", "EUR each", "EUR/unit"],
    ["kEUR", "k€", "TEUR", "EUR '000", "€000", "thousand euros"],
    ["MEUR", "M€", "Mio. EUR"],
    ["USD", "US$", "$"],
    ["GBP", "£"],
]


def test_spellings_of_one_unit_agree_and_no_others_do():
    for own in ALIKE:
        for other in ALIKE:
            agreed = {unit_of(a).agrees_with(unit_of(b)) for a in own for b in other}
            assert agreed == {own is other}, (own, other)
    assert unit_of("$").agrees_with(unit_of("CAD"))
    assert not unit_of("USD").agrees_with(unit_of("CAD"))


@pytest.mark.parametrize("text", ["", "shifts", "working days", "100 h", "m", "%", "days or hours"])
def test_a_unit_is_never_guessed(text):
    assert unit_of(text) is None


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *[(name, "hours") for name in ("Hours", "RunHours", "age_h", "Min life [h]")],
        ("Days to failure (approx.)", "days"),
        ("Hours (x1000)", "thousand hours"),
        ("kilocycles", "kilocycles"),
        *[(name, None) for name in ("t", "Time to a fault", "Min age", "Second life")],
    ],
)
def test_the_unit_in_a_header_of_records(header, unit):
    found = [unit_of(each.unit) for each in stated_by_records([header], "file")]
    assert found == ([unit_of(unit)] if unit else [])


def table(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def lives(folder, header):
    return {"life": {"fit": table(folder, f"{header}\n5\n7\n8\n9\n12\n", "lives.csv")}}


def test_a_case_with_no_unit_takes_that_of_its_records(tmp_path):
    assert load(PART | lives(tmp_path, "Life (km)")).time_unit == "km"
    units = table(tmp_path, "name,Age (miles)\nA,3\n")
    with pytest.raises(InputError, match=r"lives.csv is in km, but .*table.csv is in miles"):
        load(PART | lives(tmp_path, "Life (km)") | {"in_service": units})


def test_a_row_of_units_counts_as_a_header_does(tmp_path):
    keys = PART | {"in_service": table(tmp_path, "name,age\n,hours\nA,3\nB,4\n")}
    assert load(keys | {"time_unit": "h"}).in_service.ages.tolist() == [3, 4]
    with pytest.raises(InputError, match=r"in days, but .* in hours"):
        load(keys | {"time_unit": "days"})


@pytest.mark.parametrize(
    ("header", "label", "is_noted"),
    [
        ("Life (shifts)", "days", True),
        ("Hours", "shifts", True),
        ("Life (shifts)", "Shifts", False),
        ("Life (h)", "running hours", False),
        ("Life", "days", False),
    ],
)
def test_an_unknown_unit_is_noted(header, label, is_noted, tmp_path):
    notes = load(PART | lives(tmp_path, header) | {"time_unit": label}).notes
    assert any("cannot be checked" in note for note in notes) == is_noted


def test_dates_leave_no_room_for_an_unknown_unit():
    life = {"fit": EXAMPLES / "motors.csv", "failed": "Failure", "as_of": "2026-06-30"}
    assert load(PART | {"life": life, "time_unit": "calendar days"}).time_unit == "calendar days"
    with pytest.raises(InputError, match=r"in shifts, but motors.csv is in days"):
        load(PART | {"life": life, "time_unit": "shifts"})


@pytest.mark.parametrize(
    ("keys", "column", "cell", "clash"),
    [
        (PART, "current (months)", 3, "months"),
        (PART, "life.scale [h]", 3, "h"),
        (PART, "discount_rate (% per year)", "5%", "year"),
        (PART, "costs.failure", "$30", "$"),
        (PLANT, "downtime.failure (hours)", 3, "hours"),
        (PLANT, "defect_rate (1/week)", 3, "week"),
        (STATION, "components.valve.cost (k€)", 3, "k€"),
    ],
)
def test_a_sweeps_units_are_checked(keys, column, cell, clash, tmp_path):
    keys = keys | {"time_unit": "days", "currency": "EUR"}
    with pytest.raises(InputError, match=f"table.csv is in {re.escape(clash)}\\."):
        sweep(keys, table(tmp_path, f"name,{column}\nA,{cell}\n"))


def test_only_a_column_that_is_read_and_has_a_unit_can_clash(tmp_path):
    text = "name,costs.failure (€),life.shape (h),Weight (hours),current (years)\nA,€9,2,4,\n"
    keys = PART | {"time_unit": "days", "currency": "EUR"}
    assert sweep(keys, table(tmp_path, text)).status.tolist() == ["ok"]


def test_a_row_with_a_unit_of_its_own_is_checked_against_that(tmp_path):
    text = "name,time_unit,life.scale (h)\nA,hours,90\nB,,90\nC,,\nD,hours,80\nE,,70\n"
    swept = sweep(PART | {"time_unit": "days"}, table(tmp_path, text))
    assert swept.status.tolist() == ["ok", "failed", "ok", "ok", "failed"]


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_sweeps_warnings_reach_the_terminal(options, tmp_path, run_here):
    case = save(tmp_path / "case.yaml", PART | {"time_unit": "days"})
    rows = table(tmp_path, "name,discount_rate\nA,0.05\nB,0\nC,0.05\n")
    (line,) = run_here("solve", case, "--sweep", rows, *options).stderr.splitlines()[-1:]
    assert line.startswith("warning for A, C: discount_rate is per day")


def test_a_log_in_other_units_is_refused():
    log = pd.read_csv(EXAMPLES / "inspection_log.csv", parse_dates=["date"]).head(40)
    log["time (weeks)"] = (log["date"] - log.pop("date")[0]).dt.days / 7
    keys = {"model": "inspection", "downtime": PLANT["downtime"], "time_unit": "days"}
    with pytest.raises(InputError, match=r"in days, but .* in weeks"):
        load(keys | {"fit": log})


@pytest.mark.parametrize(
    ("unit", "rate", "offered"),
    [
        ("days", 0.05, "0.000134"),
        ("operating hours", 0.05, "0.00000557"),
        ("days", 0.000134, None),
        ("months", 0.004, None),
        ("years", 0.6, None),
        ("cycles", 0.05, None),
    ],
)
def test_a_discount_rate_that_looks_yearly(unit, rate, offered):
    warnings = solve(PART | {"time_unit": unit, "discount_rate": rate}).warnings
    assert [f"write {offered}," in words for words in warnings] == [True] * bool(offered)


@pytest.mark.parametrize("rates", [(1e-4, 0.05, 2e-4), (0.05, 1e-4, 2e-4)])
def test_each_row_of_a_sweep_has_its_own_warning_of_that(rates, tmp_path):
    text = "name,discount_rate\n" + "".join(f"r{rate},{rate}\n" for rate in rates)
    swept = sweep(PART | {"time_unit": "days"}, table(tmp_path, text))
    assert [bool(words) for words in swept.warnings] == [rate == 0.05 for rate in rates]
