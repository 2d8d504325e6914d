"""A user's own notebook or template, in a batch."""

import json
import shutil

import nbformat
import pytest
from matplotlib import font_manager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import maintlab
from maintlab import figures
from maintlab.figures import fonts, output
from maintlab.reports.folder import OutputFolder
from maintlab.runner import kernel
from maintlab.runner.jobs import Job, run_job
from tests.helpers import AGE, EXAMPLES, ROOT, run, save
from tests.reports.test_batch import summary


def notebook(path, parameters, *cells, language="python"):
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    first = new_code_cell(parameters, metadata={"tags": ["parameters"]})
    about = {"kernelspec": {"name": "conda-env-x", "display_name": "X", "language": language}}
    nbformat.write(new_notebook(cells=[first, *cells], metadata=about), path)
    return path


def swept(folder, table, *more, status=0):
    (folder / "rows.csv").write_text(table, encoding="utf-8")
    arguments = folder / "mine.ipynb", "--sweep", folder / "rows.csv", "--out", folder / "out"
    return run("report", *arguments, *more, status=status)


def test_cells_take_their_parameters_types_and_are_never_run(tmp_path):
    notebook(
        tmp_path / "mine.ipynb",
        'code = ""\nT, t = 1, 2.5\nok: bool = False\nsizes = [1]',
        "import maintlab; maintlab.record(seen=repr((code, T, t, ok, sizes)), status='mine')",
    )
    rows = [
        "name,code,T,t,ok,sizes",
        '''a,007,3,4,TRUE,"[1, 2.5, 'x']"''',
        """<b>,"{x}""; 1/0 #\\",,,0,""",
        "c,,__import__('os'),,,",
    ]
    assert "row 4: T: must be a number" in swept(tmp_path, "\n".join(rows), status=1).stderr
    first, second, third = summary(tmp_path / "out")
    assert first["seen"] == repr(("007", 3, 4.0, True, [1, 2.5, "x"]))
    assert second["seen"] == repr(('{x}"; 1/0 #\\', 1, 2.5, False, [1]))
    assert (first["status"], first["recorded.status"], third["status"]) == ("ok", "mine", "failed")
    index = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "007" in index and "&lt;b&gt;" in index


def test_no_row_sees_anothers_state_and_each_fails_alone(tmp_path):
    notebook(
        tmp_path / "mine.ipynb",
        'fault = ""',
        "import builtins, math, os, time, maintlab",
        "maintlab.record(clean=not hasattr(builtins, 'leak') and math.pi > 3)",
        "builtins.leak = math.pi = 0",
        "if fault == 'dies': os._exit(1)\nif fault == 'hangs': time.sleep(99)",
        "1 / (fault != 'raises')",
    )
    table = "name,fault\na,\nb,dies\nc,raises\nd,hangs\ne,\nf,\n"
    swept(tmp_path, table, "--workers", 1, "--timeout", 6, status=1)
    rows = summary(tmp_path / "out")
    assert [row["clean"] for row in rows] == ["True", "", "", "", "True", "True"]
    causes = "kernel died", "ZeroDivisionError", "time limit"
    assert all(cause in row["error"] for cause, row in zip(causes, rows[1:4], strict=True))


def test_files_beside_it_are_found_and_a_change_to_any_redoes_it(tmp_path):
    (tmp_path / "helper.py").write_text("FACTOR = 2")
    (tmp_path / "price.txt").write_text("5")
    code = "import helper, maintlab; price = int(open('price.txt').read())\n"
    code += "maintlab.record(y=x * helper.FACTOR * price)"
    path = notebook(tmp_path / "mine.ipynb", "x = 1", code, "open('log.txt', 'a').write('.')")
    assert "1 report written" in swept(tmp_path, "x\n3\n").stdout
    assert "1 already up to date" in swept(tmp_path, "x\n3\n").stdout
    for change, expected in (
        (lambda: (tmp_path / "helper.py").write_text("FACTOR = 20"), "300"),
        (lambda: (tmp_path / "price.txt").write_text("7"), "420"),
        (lambda: path.write_text(path.read_text().replace("y=x", "y=-x")), "-420"),
    ):
        change()
        swept(tmp_path, "x\n3\n")
        assert summary(tmp_path / "out")[0]["y"] == expected


@pytest.mark.parametrize(
    ("language", "table", "words"),
    [("python", "name,shap\na,1\n", "did you mean 'shape'"), ("R", "shape\n1\n", "only Python")],
)
def test_what_cannot_be_run_is_refused(tmp_path, language, table, words):
    notebook(tmp_path / "mine.ipynb", "shape = 1", language=language)
    assert words in swept(tmp_path, table, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_a_template_with_a_logo_and_a_section(tmp_path):
    (tmp_path / "own").mkdir()
    shutil.copy(ROOT / "docs" / "wang_lin.png", tmp_path / "own" / "logo.png")
    template = nbformat.read(ROOT / "notebooks" / "reports" / "replacement.ipynb", 4)
    template.cells.insert(0, new_markdown_cell("![Our logo](logo.png)\n\n## Sign-off"))
    template.cells.append(new_code_cell("maintlab.record(budget=365 * report.result.cost_rate)"))
    nbformat.write(template, tmp_path / "own" / "mine.ipynb")
    out = tmp_path / "out"
    run(
        "report",
        EXAMPLES / "bearings.yaml",
        "--template",
        tmp_path / "own" / "mine.ipynb",
        "--out",
        out,
    )
    (row,) = summary(out)
    assert float(row["budget"]) == pytest.approx(365 * float(row["cost_rate"]))
    page = (out / row["report"]).read_text(encoding="utf-8")
    assert "Sign-off" in page and "logo.png" not in page and "Our logo" in page


def test_a_template_that_makes_no_report_still_gives_the_result(tmp_path):
    mine = notebook(tmp_path / "mine.ipynb", 'case = ""', "print(case['model'])")
    run("report", save(tmp_path / "a.yaml", AGE), "--template", mine, "--out", tmp_path / "out")
    assert json.loads((tmp_path / "out" / "a.json").read_text())["replace_at"] == pytest.approx(
        493.047
    )


def test_the_shipped_sweep_of_a_paper(tmp_path):
    paper, table = ROOT / "notebooks/papers/wang.ipynb", EXAMPLES / "papers/wang_notebook.csv"
    run("report", paper, "--sweep", table, "--out", tmp_path)
    assert len({row["best_interval_1"] for row in summary(tmp_path)}) == 3


def test_record_does_nothing_outside_a_batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    maintlab.record(anything=object())
    assert not list(tmp_path.iterdir()) and not capsys.readouterr().out


def test_an_idle_kernel_that_died_is_replaced():
    with kernel.ready_kernel(fresh=False) as warm:
        warm.kill()
    try:
        assert run_job(Job("reports/inspection.ipynb")).result["interval"]
    finally:
        kernel.stop_kernels()


def test_a_second_run_is_kept_out_of_the_folder(tmp_path):
    with OutputFolder(tmp_path):
        done = run("report", EXAMPLES / "inspection.yaml", "--out", tmp_path, status=2)
    assert "another maintlab run" in done.stderr


def test_a_browser_draws_what_no_font_here_has(monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    figure, ax = figures.subplots()
    ax.set_xlabel("給水ポンプ")
    kind, content = output.as_image(figure)
    assert kind == "image/svg+xml" and "給水ポンプ</text>" in content.decode()


def test_a_system_font_fills_a_gap(monkeypatch):
    monkeypatch.setattr(fonts, "_system_fonts", lambda: [str(font_manager.findfont("STIXGeneral"))])
    figure, ax = figures.subplots()
    ax.set_xlabel("の")  # the one kana that matplotlib ships
    assert output.as_image(figure)[0] == "image/png"
    assert "STIXGeneral" in ax.xaxis.label.get_fontfamily()
