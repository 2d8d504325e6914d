"""Each group of the records gets its own units in service."""

import pandas as pd
import pytest

from maintlab import InputError
from maintlab.cases.loader import Loader
from maintlab.cases.sweep import Sweep
from tests.helpers import EXAMPLES, PART, load

LIFE = {"fit": EXAMPLES / "motors.csv", "failed": "Failure", "as_of": "2026-06-30"}


def entries(in_service, table=None):
    varied = Sweep(Loader(PART | {"life": LIFE, "in_service": in_service}, by="Model"), table)
    return {entry.name: entry for entry in map(varied.entry, varied.rows)}


def register(*models):
    return pd.DataFrame({"tag": [f"U{n}" for n in range(len(models))], "MODEL": models, "age": 9})


def test_a_register_is_split_in_any_letter_case():
    a, b = (entry.case for entry in entries(register("A", "b", "a ")).values())
    assert (a.in_service.names, b.in_service.names) == (["U0", "U2"], ["U1"])
    assert not a.unused and not any("not read" in note for note in a.notes)
    assert load(b.source).in_service.names == ["U1"]  # as a report's notebook gets it


def test_a_unit_of_no_group_is_not_lost_in_silence():
    a, b = (entry.case for entry in entries(register("A", "C", "", "C")).values())
    assert (a.in_service.names, b.in_service.names) == (["U0"], [])
    assert "no plan covers 3 units, as the records have no C, (empty)" in a.unused[0]


@pytest.mark.parametrize("units", [[5, 9], pd.DataFrame({"age": [5, 9]})], ids=["list", "table"])
def test_units_that_name_no_group_are_not_given_to_all(units):
    for entry in entries(units).values():
        assert "Model, so every group would get all of these units" in entry.error
    one_group = LIFE | {"by": "Model", "group": "A"}
    assert len(load(PART | {"life": one_group, "in_service": units}).in_service.names) == 2


def test_a_groups_row_may_name_a_table_of_its_own(tmp_path):
    (own := tmp_path / "a.csv").write_text("name,age\nMine,4\n", encoding="utf-8")
    found = entries([5], pd.DataFrame({"name": ["A"], "in_service": [str(own)]}))
    assert found["A"].case.in_service.names == ["Mine"] and found["B"].error


def test_a_group_without_records_is_refused_beside_a_register_too():
    life = PART["life"] | {"by": "Model", "group": "A"}
    with pytest.raises(InputError, match=r"life\.by: says how to read records, so it needs fit"):
        load(PART | {"life": life, "in_service": register("A", "B")})
