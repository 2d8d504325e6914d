"""Workbooks as programs really save them. The numbers in these files are invented."""

import io
import sys
import zipfile
from pathlib import Path

import pytest

from maintlab import InputError, fit_lifetime, solve
from maintlab.tables.spreadsheet_errors import spoilt_cells
from tests.helpers import AGE, EXAMPLES, run
from tests.records.commands import as_json

BOOKS = Path(__file__).with_name("workbooks")


def sweep(name, status):
    return as_json("solve", EXAMPLES / "fleet.yaml", "--sweep", BOOKS / name, status=status)


@pytest.mark.parametrize("name", ["base", "formatted_far", "formatted_other"])
def test_formatting_changes_nothing(name):
    fit = fit_lifetime(BOOKS / f"{name}.xlsx")
    assert (fit.failures, fit.censored) == (5, 40)


def test_a_merged_cell_fills_its_rows():
    assert [round(row["replace_at"], 2) for row in sweep("merged.xlsx", 0)] == [1965.46] * 3


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sweep_err.xls", "B3 holds #N/A"),
        ("sweep_err_prefixed.xlsx", "B3 holds #N/A"),
        ("sweep_xlsxwriter.xlsx", "recalculate it and save"),
    ],
)
def test_a_spoilt_cell_fails_its_row_alone(name, words):
    good, bad = sweep(name, 1)
    assert good["status"] == "ok" and words in bad["error"]


@pytest.mark.parametrize("name", ["err_nor", "formula_shared", "formula_str"])
def test_a_spoilt_cell_is_never_an_empty_one(name):
    with pytest.raises(InputError, match="cell C5"):
        fit_lifetime(BOOKS / f"{name}.xlsx")


_LONG_RECORD = b"\x81\x01\x82\x01" + b"\x03" * 130  # of type 129; its data look like errors


@pytest.mark.parametrize(
    ("part", "sound", "spoilt"),
    [
        ("content.xml", b'<c value-type="float"/>', b'<c value-type="error"/>'),
        ("xl/worksheets/sheet1.bin", _LONG_RECORD, b"\x03\x00"),
        ("xl/worksheets/sheet1.bin", _LONG_RECORD, b"\x0b\x00"),
    ],
    ids=["ods", "xlsb", "xlsb formula"],
)
def test_an_error_cell_stops_a_format_that_cannot_place_it(part, sound, spoilt):
    def packed(content):
        with zipfile.ZipFile(book := io.BytesIO(), "w") as archive:
            archive.writestr(part, content)
        return book.getvalue()

    assert spoilt_cells(packed(sound), 0, "Sheet1") == []
    with pytest.raises(InputError, match="has an error cell"):
        spoilt_cells(packed(sound + spoilt), 0, "Sheet1")


def test_a_hidden_sheet_is_read_only_when_named():
    with pytest.raises(InputError, match="--sheet old"):
        fit_lifetime(BOOKS / "hiddensheet.xlsx")
    assert fit_lifetime(BOOKS / "hiddensheet.xlsx", tables={"sheet": "old"}).censored == 40


def test_durations_are_hours():
    fit = fit_lifetime(BOOKS / "duration.xlsx")
    assert fit.records.time == pytest.approx([100, 250, 300, 420])
    assert "Times are in hours" in fit.reading
    with pytest.raises(InputError, match="in hours"):
        solve(AGE | {"life": {"fit": BOOKS / "duration.xlsx"}, "time_unit": "days"})


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_a_vast_sheet_is_refused_within_two_gigabytes():
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)

    assert "CQ1048576" in run("fit", BOOKS / "big_nodim.xlsx", status=2, preexec_fn=cap).stderr
