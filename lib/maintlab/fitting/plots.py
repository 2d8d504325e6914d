"""Fits against the records that they came from."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maintlab.figures.style import COLOURS, canvas, literal, log_axis
from maintlab.fitting.goodness import hazard_steps, kaplan_meier, turnbull
from maintlab.fitting.inspection import InspectionFit
from maintlab.fitting.lifetime import LifetimeFit
from maintlab.lifetimes import Lifetime
from maintlab.numerics import FloatArray, floats
from maintlab.records.log import FOUND, QUARTERS
from maintlab.text import in_units, number
from maintlab.validation import InputError


def _observed(fit: LifetimeFit) -> tuple[FloatArray, FloatArray, str]:
    """Ages, the cumulative hazard that the records show at each, and that estimate's name."""
    records = fit.records
    before_entry = fit.life.cumulative_hazard(records.entry.min())  # no record can show this part
    if fit.repair == "minimal":
        ages, steps = hazard_steps(records)
        return ages, before_entry + steps.cumsum() - steps / 2, "Nelson–Aalen"
    if records.inexact.any():
        (ages, survival), name = turnbull(records), "Turnbull"
    else:
        ages, survival = kaplan_meier(records)
        # Each point sits halfway up its step, which keeps the last failure on the paper.
        survival, name = (survival + np.r_[1, survival[:-1]]) / 2, "Kaplan–Meier"
    shown = survival > 1e-9
    return ages[shown], before_entry - np.log(survival[shown]), name


def _label_heights(ax: Axes, is_process: bool) -> None:
    low, high = ax.get_ylim()
    if is_process:
        hazards = np.outer(10.0 ** np.arange(-6, 6), [1, 3]).ravel()
        labels = list(map(number, hazards))
    else:
        shares = [1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999]
        shares += [0.002, 0.005, 0.02, 0.05, 0.2] if high - low < 8 else []
        hazards, labels = -np.log1p(-floats(shares)), [f"{100 * share:g}%" for share in shares]
    ax.set_yticks(np.log(hazards), labels)
    title = "Failures per unit, so far" if is_process else "Share failed (Weibull scale)"
    ax.set(ylim=(low, high), ylabel=title)


def _probability_plot(ax: Axes, fit: LifetimeFit) -> None:
    """The fit, its band and the records, on paper where a Weibull is straight."""
    times, hazards, name = _observed(fit) if fit.failures else (np.empty(0), np.empty(0), "")
    youngest, oldest = (times[0], times[-1]) if len(times) else (fit.oldest / 3, fit.oldest)
    ages = np.geomspace(youngest / 1.3, oldest * 1.3, 100)

    def height(life: Lifetime) -> FloatArray:
        return floats(np.log(np.clip(life.cumulative_hazard(ages), 1e-30, 1e30)))

    line, band = height(fit.life), height(fit.edge)
    label = (
        "At the scale's lower bound" if fit.scale_is_lower_bound else f"Fitted {fit.life.family}"
    )
    earlier = (ax.get_xlim(), ax.get_ylim()) if ax.has_data() else ((), ())
    colour = ax.plot(ages, line, label=label)[0].get_color()
    heights = np.log(hazards) if len(times) else line
    if len(times):
        thinned = np.unique(np.geomspace(1, len(times), 2000).round().astype(int) - 1)
        keep = thinned if len(times) > 2000 else slice(None)
        ax.plot(
            times[keep],
            heights[keep],
            "o",
            color=colour,
            fillstyle="none",
            markersize=4,
            label=name,
        )
    low, high = band.min(axis=0), band.max(axis=0)
    ax.fill_between(
        ages, low, high, color=colour, alpha=0.15, lw=0, label="95% interval at each age"
    )
    # A fit that was drawn here before stays in view.
    across = [*earlier[0], ages[0], ages[-1]]
    up = [*earlier[1], heights.min() - 0.9, heights.max() + 0.9]
    ax.set(xlim=(min(across), max(across)), ylim=(min(up), max(up)))
    _label_heights(ax, fit.repair == "minimal")
    log_axis(ax.xaxis)
    ax.grid(color="#e4e4e4")


def _counts_plot(ax: Axes, fit: InspectionFit) -> None:
    """Running totals of the log, against what the fit expects. A bend is a trend that it lacks."""
    log = fit._model.log
    means = np.zeros(log.counts.shape)
    means[log.seen] = fit._model.means(fit._model.point)
    rows = log.seen.any(axis=1)
    dates = log.edges[rows, -1]
    series: dict[str, slice | list[int]] = {"Defects found": [FOUND], "Failures": QUARTERS}
    for (name, columns), colour in zip(series.items(), COLOURS, strict=False):
        logged = log.counts[rows][:, columns].sum(axis=1).cumsum()
        fitted = means[rows][:, columns].sum(axis=1).cumsum()
        ax.step(dates, logged, where="post", color=colour, label=f"{name}, logged")
        ax.plot(dates, fitted, "--", color=colour, linewidth=1, label=f"{name}, fitted")
    ax.set_ylabel("Running total")


def draw_fit(fit: object, ax: Axes, time_unit: str = "") -> None:
    """The plot that suits this kind of fit."""
    if isinstance(fit, LifetimeFit):
        _probability_plot(ax, fit)
        label, time_unit = "Age", time_unit or fit.lives.unit
    elif isinstance(fit, InspectionFit):
        _counts_plot(ax, fit)
        label = "Time since the log opened"
    else:
        raise InputError("fit: must be a result of fit_lifetime or fit_inspections")
    ax.set_xlabel(literal(in_units(label, time_unit or fit.time_unit or "")))
    ax.legend(loc="upper left")


def plot_fit(fit: object, *, time_unit: str = "") -> Figure:
    """A picture of how well a fit follows its records.

    Parameters
    ----------
    fit
        From `fit_lifetime`, for a probability plot with its 95% band; or from
        `fit_inspections`, for the logged and fitted counts over time.
    time_unit : str, optional
        For the label of the time axis.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = plot_fit(fit_lifetime([410, 620, 705, 790, 960], dist="weibull"), time_unit="h")
    >>> figure.axes[0].get_xlabel()
    'Age (h)'
    """
    with canvas(None, managed=False) as ax:
        draw_fit(fit, ax, time_unit)
    return cast(Figure, ax.figure)
