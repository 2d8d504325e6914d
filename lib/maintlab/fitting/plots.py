"""Fits against the records that they came from."""

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maintlab.figures.style import COLOURS, in_units, literal, log_axis, subplots
from maintlab.fitting.inspection import InspectionFit
from maintlab.fitting.lifetime import LifetimeFit
from maintlab.fitting.log import FOUND, QUARTERS
from maintlab.numerics import floats
from maintlab.validation import InputError


def _probability_plot(ax: Axes, fit: LifetimeFit) -> None:
    """The fit against the Kaplan–Meier estimate, on paper where a Weibull is straight."""
    life, (times, survival) = fit.life, fit._records.kaplan_meier()
    # Each point sits halfway up its step, which keeps the last failure on the paper. With late
    # entry the estimate starts from the fitted survival at the youngest age watched.
    middle = (survival + np.r_[1, survival[:-1]]) / 2 * life.sf(fit._records.entry.min())
    keep = np.unique(np.geomspace(1, len(times), 2000).round().astype(int) - 1)
    keep = np.arange(len(times)) if len(times) <= 2000 else keep
    keep = keep[middle[keep] > 0]
    ages = np.geomspace(times[0] / 1.3, times[-1] * 1.3, 100)
    ax.plot(
        ages, np.log(np.maximum(life.cumulative_hazard(ages), 1e-12)), label=f"Fitted {life.dist}"
    )
    heights = np.log(-np.log(middle[keep]))
    ax.plot(times[keep], heights, "o", color=COLOURS[1], markersize=4, label="Kaplan–Meier")
    shares = floats([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.999])
    shares = shares if np.ptp(heights) < 8 else shares[[0, 1, 2, 3, 4, 7, 9, 11]]
    ax.set_yticks(np.log(-np.log1p(-shares)), [f"{100 * share:g}%" for share in shares])
    ax.set(ylim=(heights.min() - 0.6, heights.max() + 0.6), ylabel="Share failed (Weibull scale)")
    log_axis(ax.xaxis)
    ax.grid(color="#e4e4e4")


def _counts_plot(ax: Axes, fit: InspectionFit) -> None:
    """Running totals of the log, against what the fit expects. A bend is a trend that it lacks."""
    log = fit._model.log
    means = np.zeros(log.counts.shape)
    means[log.seen] = fit._model.means(fit._point)
    rows = log.seen.any(axis=1)
    dates = log.edges[rows, -1]
    series: dict[str, slice | list[int]] = {"Defects found": [FOUND], "Failures": QUARTERS}
    for (name, columns), colour in zip(series.items(), COLOURS, strict=False):
        logged = log.counts[rows][:, columns].sum(axis=1).cumsum()
        fitted = means[rows][:, columns].sum(axis=1).cumsum()
        ax.step(dates, logged, where="post", color=colour, label=f"{name}, logged")
        ax.plot(dates, fitted, "--", color=colour, linewidth=1, label=f"{name}, fitted")
    ax.set_ylabel("Running total")


@rc_context()  # the caller keeps their own style
def fit_figure(fit: object, time_unit: str = "") -> Figure:
    """The plot that suits this kind of fit."""
    figure, ax = subplots()
    if isinstance(fit, LifetimeFit):
        _probability_plot(ax, fit)
        ax.set_xlabel(literal(in_units("Age", time_unit)))
    elif isinstance(fit, InspectionFit):
        _counts_plot(ax, fit)
        ax.set_xlabel(
            literal(in_units("Time since the log opened", time_unit or fit.time_unit or ""))
        )
    else:
        raise InputError("fit: must be a result of fit_lifetime or fit_inspections")
    ax.legend(loc="upper left")
    return figure
