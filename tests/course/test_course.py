import nbformat
import pytest

from maintlab import bundle
from maintlab.course.checks import verdict
from maintlab.course.exercises import EXERCISES
from maintlab.runner.jobs import Job
from maintlab.runner.workers import run_jobs
from tests.helpers import run

LESSONS = sorted((bundle.NOTEBOOKS / "course").glob("*.ipynb"))


@pytest.mark.parametrize("exercise", EXERCISES)
def test_a_check_takes_the_right_answer_and_explains_wrong_ones(exercise):
    right, hint, slips = EXERCISES[exercise]()
    assert verdict(exercise, float(f"{right:.3g}")) == "Correct."
    for wrong, advice in slips.items():
        assert verdict(exercise, wrong) == f"Not yet. {advice}"
    assert verdict(exercise, -right) == verdict(exercise, float("nan")) == f"Not yet. {hint}"
    assert verdict(exercise, 1.02 * right).startswith("Not yet.")
    assert "single number" in verdict(exercise, [1, 2])


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_every_exercise_has_a_solution_that_passes(path):
    """nbval reruns the lesson, and compares it with these stored outputs."""
    cells = nbformat.read(path, 4).cells
    said = [
        c.outputs[-1].data["text/plain"]
        for c in cells
        if c.cell_type == "code" and "solution" in c.metadata.get("tags", [])
    ]
    assert said == [f"Exercise {name}: Correct." for name in EXERCISES if name[0] == path.name[0]]
    assert len(said) >= 4


def test_student_copies_have_no_solutions_and_still_run(tmp_path):
    run("init", tmp_path, "--student")
    copies = sorted((tmp_path / "notebooks" / "course").glob("*.ipynb"))
    assert len(copies) == 6
    for path in copies:
        text = path.read_text(encoding="utf-8")
        assert "Correct." not in text and "Solution" not in text
    for path, outcome in run_jobs(((path, Job(str(path))) for path in copies), workers=1):
        assert not outcome.error, path
        assert outcome.html.count(b"Not answered yet") == sum(
            e[0] == path.name[0] for e in EXERCISES
        )
