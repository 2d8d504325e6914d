"""What the papers print: their inputs, and each result with its recorded verdict."""

import csv
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML

from maintlab import bundle

PAPERS = ("wang_lin", "bai_jia_cheng", "siopa_garcao_silva", "wang")


@dataclass(frozen=True)
class Published:
    """One printed result. A table's `quantity` is `row | column`."""

    source: str
    quantity: str
    published: str
    verdict: str
    kind: str
    erratum: str  # a label shared by the rows that come from one mistake


def inputs(paper: str) -> dict[str, Any]:
    """The paper's citation, findings, notebook parameters, other inputs and record's edition."""
    return dict(YAML(typ="safe").load(bundle.PUBLISHED / f"{paper}.yaml"))


def results(paper: str) -> dict[tuple[str, str], Published]:
    """Every result that the paper prints, by source and quantity."""
    with (bundle.PUBLISHED / f"{paper}.csv").open(encoding="utf-8", newline="") as file:
        return {(row["source"], row["quantity"]): Published(**row) for row in csv.DictReader(file)}
