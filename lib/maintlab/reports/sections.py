"""The sections that every report template shares."""

import io
import json
from collections.abc import Callable
from html import escape
from typing import Any

from ruamel.yaml import YAML

from maintlab import bundle
from maintlab.cases.loader import CaseSource, Loader
from maintlab.decisions import decide
from maintlab.decisions.uncertainty import sensitivities
from maintlab.figures import literal, show_figure, show_table, show_text, subplots
from maintlab.figures.output import show_html, show_versions
from maintlab.figures.plots import tornado
from maintlab.fitting.plots import fit_figure
from maintlab.simulation.estimate import Estimate
from maintlab.summary import Caution, as_html, as_text
from maintlab.text import number
from maintlab.validation import InputError


class Report:
    """A solved case: a file, its keys, or if `source` is empty the example of this `model`."""

    def __init__(self, source: CaseSource, model: str) -> None:
        self.case: Any = Loader(source or bundle.EXAMPLES / f"{model}.yaml").case()
        if self.case.model != model:
            raise InputError(f"model: this template is for {model}; use {self.case.model}.ipynb")
        self.result: Any = decide(self.case)

    def decision(self) -> None:
        """The title, the decision and its saving. A batch reads the result from this output."""
        title, (first, *rest) = self.case.name or "Maintenance report", self.result.advice()
        rest[:0] = map(Caution, self.result.warnings)
        if self.result.uncertainty:
            rest.append(self.result.doubts(self.result.uncertainty))
        html = f'<h1>{escape(title)}</h1>\n<p class="decision">{escape(first)}</p>\n{as_html(rest)}'
        show_html(html, as_text([title, first, *rest]), {"maintlab": self.result.to_dict()})
        for note in self.case.notes:
            show_text(note, "note")

    def sensitivity(self, measure: Callable[[Any], float], label: str) -> None:
        """How `measure` of the plan moves with the eight inputs that move it most."""
        effects = dict(list(sensitivities(self.case, measure).items())[:8])
        if not effects:
            show_text("No input changes the result when it moves by 10%.")
            return
        first, pair = next(iter(effects.items()))
        ends = " or ".join(number(value) for value in pair if value == value)
        base = measure(self.case)
        show_text(
            f"The input that matters most is {first}. If it is 10% off, the result below "
            f"moves from {number(base)} to {ends}."
        )
        figure, ax = subplots(height=1.2 + 0.38 * len(effects))
        tornado(ax, effects, base)
        ax.set_xlabel(literal(label))
        show_figure(
            figure,
            "The plan is held fixed while one input changes. "
            "A bar is missing where the input cannot go that far.",
        )

    def fits(self) -> None:
        """Each fit with its plot, if the case has any."""
        files = self.case.fitted_files()
        if files:
            show_html("<h2>The fit to the records</h2>", "The fit to the records")
        for position, (fit, name) in enumerate(files.items()):
            show_html(f"<h3>{escape(name)}</h3>{fit._repr_html_()}", f"{name}\n{fit}")
            if position < 12:
                caption = "The fit is good where it follows the records with no steady drift."
                show_figure(fit_figure(fit, self.case.time_unit), caption)
        if self.result.uncertainty:
            show_text("The ranges at the top take the model and the other inputs as certain.")

    def check(self, quantity: str, computed: float, simulated: Estimate, runs: str) -> None:
        """The model's value beside the simulation's, and whether they agree."""
        estimate = f"{number(simulated.mean, 5)} ± {number(round(simulated.error, 15), 2)}"
        show_table([["", "Model", "Simulated"], [quantity, number(computed, 5), estimate]])
        played = f"The simulation played out {runs} at random, using none of the model's formulas."
        if simulated.agrees_with(computed):
            show_text(f"{played} The two agree within four standard errors (± is one).")
        else:
            show_text(
                f"{played} The two differ by more than four standard errors. That can happen when "
                "failures are too rare for a simulation of this size; the result is unconfirmed.",
                "note",
            )

    def rerun(self) -> None:
        """The inputs as a case file, with the seed and the versions."""
        writer, text = YAML(typ="safe", pure=True), io.StringIO()
        writer.representer.sort_base_mapping_type_on_output = False
        writer.width = 4096
        writer.dump(
            json.loads(json.dumps({**self.case.source, "seed": self.case.seed}, default=repr)), text
        )
        show_html(f"<pre>{escape(text.getvalue())}</pre>", text.getvalue())
        show_versions()
