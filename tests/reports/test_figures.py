"""A figure as a file, and the words beside one."""

import io

import pytest
from matplotlib import rc_context

from maintlab.figures import subplots
from maintlab.figures.output import render
from maintlab.reports.sensitivity import show_sensitivity
from tests.helpers import PART, load


def drawn():
    figure, ax = subplots()
    ax.plot([1, 30, 900], label="cost")
    ax.set(xlabel="Age", title="Seals")
    ax.legend()
    return figure


@pytest.mark.parametrize("settings", [{}, {"savefig.bbox": "tight"}])
def test_a_png_is_what_savefig_writes_and_leaves_the_figure_as_it_was(settings):
    with rc_context(settings):
        figure, saved = drawn(), io.BytesIO()
        before = figure.canvas, figure.dpi
        drawn().savefig(saved, format="png", dpi=130, metadata={"Software": None})
        assert render(figure) == saved.getvalue()
        assert (figure.canvas, figure.dpi) == before


def test_a_change_in_the_last_digit_is_no_rise(capsys):
    def measure(case):
        return {4.5: 0.1 + 0.2, 5.5: 0.4}.get(case.part.failure_cost, 0.3)

    show_sensitivity(load(PART), measure, "Cost")
    assert "stays at 0.3. If that is 10% higher, the cost rises to 0.4." in capsys.readouterr().out
