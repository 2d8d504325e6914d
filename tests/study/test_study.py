import csv
import re
import shutil
from collections import Counter

import nbformat
import pytest

from maintlab import bundle
from maintlab.runner.kernel import Job
from maintlab.runner.workers import run_jobs
from maintlab.study import published
from maintlab.study.verdicts import VERDICTS, could_print
from tests.helpers import PAPERS, ROOT, load, run

SIZES = {"wang_lin": (9, 4), "bai_jia_cheng": (2, 4), "siopa_garcao_silva": (6, 2), "wang": (1, 8)}


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """The library, notebooks and data in a folder of their own, which subprocesses then import."""
    for name in "lib", "notebooks", "data":
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"))
    return tmp_path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_the_whole_study_is_written(tmp_path):
    run("reproduce", "--course", "--out", "study", cwd=tmp_path)
    out = tmp_path / "study"
    for paper, (tables, figures) in SIZES.items():
        names = {f"table_{n + 1}.csv" for n in range(tables)}
        names |= {f"figure_{n + 1}.{kind}" for n in range(figures) for kind in ("png", "svg")}
        assert {path.name for path in (out / paper).iterdir()} == names
    with (out / "scorecard.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == [
        "paper",
        "source",
        "quantity",
        "published",
        "computed",
        "verdict",
        "note",
    ]
    assert len(rows) == sum(len(published.results(paper)) for paper in SIZES)
    pages = list(out.rglob("*.html"))
    assert len(pages) == 10
    for page in pages:
        html = page.read_text(encoding="utf-8")
        assert "<script" not in html and "$$" not in html
        assert "<math" in html or page.stem == "index"
        for link in re.findall(r'(?:href|src)="(?!data:)([^"]+)"', html):
            assert (page.parent / link).exists()


def test_changing_a_published_value_fails_the_check(copy):
    edit(
        copy / "data/published/wang.csv",
        '"best interval, case 1",21,',
        '"best interval, case 1",22,',
    )
    done = run("reproduce", "wang", status=1, cwd=copy)
    assert "published 22" in done.stderr and "recorded as close" in done.stderr


def test_changing_a_model_by_one_percent_fails_the_check(copy):
    old = "return self.units * planned * self.reliability(age) + failed * self.unreliability(age)"
    edit(copy / "lib/maintlab/models/redundancy/system.py", old, f"return 1.01 * ({old[7:]})")
    assert (
        "siopa_garcao_silva failed"
        in run("reproduce", "siopa_garcao_silva", status=1, cwd=copy).stderr
    )


def test_other_parameters_are_recomputed_and_not_scored():
    changes = {
        "wang": {"delay_rate": 0.03},
        "wang_lin": {"missions": [20, 30, 10], "floors": [0.85, 0.95, 0.7]},
        "siopa_garcao_silva": {"shape": 3, "failure_cost": 40},
        "bai_jia_cheng": {"base": [20, 100], "max_replacement_interval": 150},
    }
    jobs = [
        (paper, Job(f"papers/{paper}.ipynb", values | {"out": "."}))
        for paper, values in changes.items()
    ]
    for paper, outcome in run_jobs(jobs, workers=1):
        assert not outcome.error, paper
        assert b"published values no longer apply" in outcome.html
        assert (
            f"{paper}/scorecard.csv" not in outcome.files
            and f"{paper}/table_1.csv" in outcome.files
        )


@pytest.mark.parametrize(
    ("printed", "value", "expected"),
    [
        ("0.528", 0.5284, True),
        ("0.528", 0.5265, False),
        ("14,10", 14.0955, True),
        ("12.57%", 12.58, False),
        (">0.9", 0.89, False),
        ("+∞", float("inf"), True),
    ],
)
def test_what_rounds_to_a_printed_value(printed, value, expected):
    assert could_print(printed, value, value) is expected


def test_the_readme_has_the_scorecards_totals():
    readme, total = (ROOT / "README.md").read_text(encoding="utf-8"), Counter()
    for paper in published.PAPERS:
        tally = Counter(row.verdict for row in published.results(paper).values())
        total += tally
        assert f"{paper}.ipynb) | {' | '.join(str(tally[v]) for v in VERDICTS)} |" in readme
    assert f"| All {total.total()} | {' | '.join(str(total[v]) for v in VERDICTS)} |" in readme


def test_the_example_files_hold_the_papers_inputs():
    inputs = published.inputs("wang_lin")
    for number, kinds in enumerate(inputs["cases"], 1):
        parts = load(PAPERS / f"wang_lin_{number}.yaml").system.components
        assert [[p.life.shape, round(1 / p.life.scale, 9), p.cost] for p in parts] == [
            inputs["kinds"][k] for k in kinds
        ]


@pytest.mark.parametrize(
    "path", sorted(bundle.NOTEBOOKS.glob("*/*.ipynb")), ids=lambda path: path.stem
)
def test_notebooks_keep_their_outputs_so_that_nbval_compares_them(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [
        output
        for output in outputs
        if output.get("name") == "stderr" or output.output_type == "error"
    ]
