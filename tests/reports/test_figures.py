"""A figure as a file."""

import io

import pytest
from matplotlib import rc_context

from maintlab.figures import subplots
from maintlab.figures.output import render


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
