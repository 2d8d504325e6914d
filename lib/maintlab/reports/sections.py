"""A report on one case, section by section. Each model has a module of its own sections."""

import io
import json
from collections.abc import Callable
from html import escape
from importlib import import_module
from typing import Any

from matplotlib import rc_context
from ruamel.yaml import YAML

from maintlab import bundle
from maintlab.cases.given import Given
from maintlab.cases.loader import CaseSource, Loader
from maintlab.cases.models import MODELS
from maintlab.decisions import decide
from maintlab.decisions.result import about_fit
from maintlab.figures import show_figure, show_text
from maintlab.figures.output import show_html, show_versions
from maintlab.fitting.plots import plot_fit
from maintlab.recording import hand_over
from maintlab.records.lives import InService
from maintlab.reports.pieces import show_check
from maintlab.reports.sensitivity import show_sensitivity
from maintlab.summary import as_html, as_text
from maintlab.validation import InputError


def _as_typed(value: Any) -> Any:
    """A numpy value, a date or a path, as a case file would hold it."""
    return value.tolist() if hasattr(value, "dtype") and value.dtype.kind != "M" else str(value)


class Report:
    """A solved case in a notebook. Each method displays one section of its report.

    Parameters
    ----------
    source : path or dict
        A case file, or its keys as `solve` takes them. If it is empty,
        the shipped example of `model`.
    model : str, optional
        Refuse a case of any other model.

    Attributes
    ----------
    case : Case
        The validated inputs.
    result : Result
        As `solve` gives it. A batch takes the result of a notebook's first report.

    Examples
    --------
    >>> report = Report("", "replacement")
    >>> report.case.name, round(report.result.replace_at)
    ('Pump seals', 493)
    """

    def __init__(self, source: CaseSource, model: str | None = None) -> None:
        example = bundle.EXAMPLES / f"{model or MODELS[0]}.yaml"
        self.case: Any = Loader(source or example).case()
        if model and self.case.model != model:
            raise InputError(f"model: this template is for {model}; use {self.case.model}.ipynb")
        self.result: Any = decide(self.case)
        self._own = import_module(f"maintlab.reports.{self.case.model}").Sections(self.result)
        hand_over("result", self.result.to_dict())

    def decision(self) -> None:
        """The title, the decision, its saving and any warnings."""
        title, (first, *rest) = self.case.name or "Maintenance report", self.result.opening()
        html = f'<h1>{escape(title)}</h1>\n<p class="decision">{escape(first)}</p>\n{as_html(rest)}'
        show_html(html, as_text([title, first, *rest]))
        of_fits = {
            about_fit(name, note)
            for fit, name in self.case.fitted_files().items()
            for note in fit.notes
        }
        for note in self.result.notes:
            if note not in of_fits:  # those are shown with each fit
                show_text(f"Note: {note}", "caption")

    @rc_context()  # the caller keeps their own style
    def due(self) -> None:
        """The units in service and when each is due, under its own heading, if there are any."""
        self._own.due()

    @rc_context()
    def picture(self) -> None:
        """The cost curve, the timeline or the calendar."""
        self._own.picture()

    def deviations(self) -> None:
        """What it costs to do otherwise."""
        self._own.deviations()

    @rc_context()
    def sensitivity(self, measure: Callable[[Any], float] | None = None, label: str = "") -> None:
        """Which inputs move the result most; or another `measure` of a case, with its `label`."""
        if measure:
            show_sensitivity(self.case, measure, label or "result")
        else:
            show_sensitivity(self.case, self._own.under, self._own.label)

    def fits(self) -> None:
        """Each fit with its plot, if the case has any."""
        files = self.case.fitted_files()
        if files:
            show_html("<h2>The fit to the records</h2>", "The fit to the records")
        for position, (fit, name) in enumerate(files.items()):
            show_html(f"<h3>{escape(name)}</h3>{fit._repr_html_()}", f"{name}\n{fit}")
            if position < 12:
                caption = "The fit is good where it follows the records with no steady drift."
                show_figure(plot_fit(fit, time_unit=self.case.time_unit), caption)
        if self.result.uncertainty:
            show_text("The ranges at the top take the model and the other inputs as certain.")

    def simulation(self) -> None:
        """The result beside a simulation's."""
        self._own.simulation()

    check = staticmethod(show_check)

    def rerun(self) -> None:
        """The inputs as a case file, with the seed and the versions."""
        writer, text = YAML(typ="safe", pure=True), io.StringIO()
        writer.representer.sort_base_mapping_type_on_output = False
        writer.width = 4096
        case, keys = self.case, dict(self.case.source)
        if any((*place, "fit") not in case.files for place in case.fits):
            text.write(
                "# The records are in no file, so the fit stands here as if it were exact.\n"
            )
            keys = dict(case.keys)
        if isinstance(keys.get("in_service"), Given | InService):
            keys["in_service"] = [
                {key: getattr(own, key) for key in ("name", "age", "count")}
                for own in self.result.due
            ]
        writer.dump(json.loads(json.dumps(keys | {"seed": case.seed}, default=_as_typed)), text)
        show_html(f"<pre>{escape(text.getvalue())}</pre>", text.getvalue())
        show_versions()
