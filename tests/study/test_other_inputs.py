"""Each paper's notebook, on two sets of inputs that are far from the paper's."""

import re
from html import unescape

import nbformat
import pytest

from maintlab import bundle
from maintlab.runner.html import Page
from maintlab.runner.jobs import Job, run_job
from maintlab.study.published import PAPER_ONLY, PAPER_ONLY_MARK, PAPERS
from tests import prose

TWO_PARTS = {
    "replacement_cost": [300, 100],
    "replacement_setup": [200, 200],
    "repair_cost": [900, 400],
    "failure_cost": [5000, 3000],
    "inspection_cost": [50, 20],
    "inspection_setup": [100, 100],
    "defect_shape": [5, 4],
    "defect_scale": [60, 40],
    "delay_shape": [2, 1],
    "delay_scale": [4, 3],
    "inspect_before": [10, 8],
    "replace_before": [40, 24],
    "base": [8, 24],
    "max_replacement_interval": 100,
}
RUNS = [
    (
        "wang",
        {"delay_rate": 0.03, "defect_rate": [0.5, 0.5, 0.05], "downtime": [6, 0.05, 0.1]},
        "Within 1%|miss the best",
    ),
    ("wang", {"detection": [0.05, 0, 0], "downtime": [0.3, 1, 0.2]}, "inspection never pays"),
    (
        "wang_lin",
        {"missions": [16, 30, 8], "floors": [0.85, 0.95, 0.7]},
        r"Case 1 [1-9]\d*, proven",
    ),
    (
        "wang_lin",
        {"missions": [5, 9, 4], "floors": [0.5, 0.5, 0.5], "time_step": 0.5},
        "no renewal",
    ),
    ("siopa_garcao_silva", {"shape": 3, "cost_growth": 1}, r"cycles( ∞){8}.*no end"),
    (
        "siopa_garcao_silva",
        {"failure_cost": 40, "life_factor": 1.3},
        "Example 5. No optimum exists",
    ),
    (
        "bai_jia_cheng",
        {"failure_cost": [60000, 40000, 30000, 90000, 67000]},
        r"bound of 372 holds back: 1, ",
    ),
    ("bai_jia_cheng", TWO_PARTS, "bound of 100 holds back: none"),
]


def is_for_the_paper(cell):
    return PAPER_ONLY in cell.metadata.get("tags", [])


@pytest.mark.parametrize(("paper", "changes", "expected"), RUNS, ids=[run[0] for run in RUNS])
def test_it_is_recomputed_and_not_scored(paper, changes, expected):
    saves = paper == "bai_jia_cheng" and changes is TWO_PARTS  # all four save by the same code
    outcome = run_job(
        Job(f"papers/{paper}.ipynb", changes | {"out": "." * saves}, page=Page("hidden"))
    )
    assert not outcome.error
    body = outcome.html.decode().partition("<main>")[2]
    text = " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())
    assert "published values no longer apply" in text and re.search(expected, text)
    assert not re.search(
        r"\bnan\b|e-\d\d|Warning|Evidence|Verdict|Published|[Aa]ppendix|cell below", text
    )
    opening = text.partition("The problem")[0]
    assert all(f"{name} is {value} in place of" in opening for name, value in changes.items())
    assert PAPER_ONLY_MARK not in text.removeprefix(opening)
    assert f"{paper}/scorecard.csv" not in outcome.files
    assert (f"{paper}/table_1.csv" in outcome.files) == saves


@pytest.mark.parametrize("paper", PAPERS)
def test_prose_about_the_papers_results_is_tagged_and_marked(paper):
    """The tag takes it off a rerun's page. The mark is for papermill, which cannot drop it."""
    cells = nbformat.read(bundle.NOTEBOOKS / "papers" / f"{paper}.ipynb", 4).cells
    for cell in (cell for cell in cells if cell.cell_type == "markdown"):
        assert (f"<small>{PAPER_ONLY_MARK}</small>" in cell.source) == is_for_the_paper(cell)
        if not is_for_the_paper(cell):
            assert not re.search(r"\d\.\d|appendix", prose.NO_QUANTITY.sub("", cell.source))
