"""The public functions that read files. Each imports what it needs when it is called."""

import os
from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike

from maintlab.cases.models import MODELS
from maintlab.validation import InputError, within

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from maintlab.decisions.result import Result
    from maintlab.fitting.inspection import InspectionFit
    from maintlab.fitting.lifetime import LifetimeFit

FilePath: TypeAlias = str | os.PathLike[str]

_HOMES = {
    "Result": "decisions.result",
    "LifetimeFit": "fitting.lifetime",
    "InspectionFit": "fitting.inspection",
    **{f"{model.title()}Result": f"decisions.{model}" for model in MODELS},
}


def public_class(name: str) -> Any:
    """One of the public classes that `import maintlab` does not load."""
    if name not in _HOMES:
        raise AttributeError(f"module 'maintlab' has no attribute {name!r}")
    return getattr(import_module(f"maintlab.{_HOMES[name]}"), name)


def solve(case: FilePath | Mapping[str, Any]) -> "Result":
    """The recommendation for a case, as `maintlab solve` gives it.

    Parameters
    ----------
    case : path or dict
        A case file, or its keys. In a dict, a lifetime may also be a `Weibull` or the like, or a
        continuous `scipy.stats` distribution, and paths are relative to the working folder.

    Returns
    -------
    Result
        Of the model's own class, such as `RedundancyResult`, whose attributes are the result keys.

    Raises
    ------
    InputError
        With the key at fault, and the fix.

    Examples
    --------
    >>> life = {"dist": "weibull", "shape": 2, "scale": 1}
    >>> costs = {"acquisition": 1, "preventive": 1, "failure": 100}
    >>> result = solve({"model": "redundancy", "life": life, "costs": costs})
    >>> result.units, round(result.replace_at, 4)
    (3, 0.5265)
    """
    from maintlab.cases.loader import Loader
    from maintlab.decisions import decide

    loader = Loader(case)
    built = loader.case()
    with within(loader.prefix):
        return decide(built)


def _prefix(source: object) -> str:
    return f"{source}: " if isinstance(source, str | os.PathLike) else ""


def fit_lifetime(
    time: "ArrayLike | pd.DataFrame | FilePath",
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    *,
    dist: str | None = None,
    tables: Mapping[str, str] | None = None,
) -> "LifetimeFit":
    """Fit a lifetime by maximum likelihood, with right censoring and late entry.

    Parameters
    ----------
    time : array, DataFrame or path
        Each unit's age at its failure, or when it was last seen working. Or a table with a column
        `time`, and perhaps `event` (or `censored`), `entry` and `count`.
    event : array, optional
        1 for a failure and 0 for a survivor. By default every unit failed.
    entry : array, optional
        The age at which observation began. By default 0.
    count : array, optional
        How many units each record stands for. By default 1.
    dist : {"weibull", "exponential", "gamma", "lognormal"}, optional
        By default, the one with the lowest AIC.
    tables : dict, optional
        `decimal`, `encoding` or `sheet`, if a file is ambiguous without them.

    Returns
    -------
    LifetimeFit

    Raises
    ------
    InputError
        If a record makes no sense, or the data have no converged maximum.

    Examples
    --------
    >>> time, event = [1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0]
    >>> fit = fit_lifetime(time, event, count=[1, 1, 1, 1, 1, 100], dist="weibull")
    >>> round(fit.life.shape, 6), round(fit.life.scale, 4)
    (1.215545, 71.8322)
    """
    from maintlab.fitting.lifetime import fit_records
    from maintlab.fitting.reading import fit_lifetimes_table, read_records
    from maintlab.fitting.records import Records
    from maintlab.tables.files import TableOptions

    if not (_prefix(time) or hasattr(time, "columns")):
        return fit_records(Records.checked(time, event, entry, count), dist)  # type: ignore[arg-type]
    if not (event is None and entry is None and count is None):
        raise InputError("with a table, give event, entry and count as its columns")
    with within(_prefix(time)):
        return fit_lifetimes_table(read_records(time, TableOptions.of(tables)), dist)


def fit_inspections(
    log: "pd.DataFrame | FilePath",
    *,
    dist: str = "exponential",
    tables: Mapping[str, str] | None = None,
) -> "InspectionFit":
    """Fit Wang's delay-time model to a maintenance log.

    Parameters
    ----------
    log : DataFrame or path
        Columns `time` or `date`; `event` (inspection, failure, and optionally start and end); and
        `defects`, the number that each inspection found.
    dist : {"exponential", "weibull", "gamma", "lognormal"}
        The distribution of the delay from a defect to its failure.
    tables : dict, optional
        `decimal`, `dates`, `encoding` or `sheet`, if a file is ambiguous without them.

    Returns
    -------
    InspectionFit

    Raises
    ------
    InputError
        With the row at fault, and the fix.
    """
    from maintlab.fitting.reading import fit_log_table, read_records
    from maintlab.tables.files import TableOptions

    if not (_prefix(log) or hasattr(log, "columns")):
        raise InputError(f"log: must be a DataFrame or a file's path, not {log!r:.40}")
    with within(_prefix(log)):
        return fit_log_table(read_records(log, TableOptions.of(tables)), dist)


def plot_fit(fit: "LifetimeFit | InspectionFit", *, time_unit: str = "") -> "Figure":
    """A picture of how well a fit follows its records.

    Parameters
    ----------
    fit
        From `fit_lifetime`, for a probability plot against the Kaplan–Meier estimate; or from
        `fit_inspections`, for the logged and fitted counts over time.
    time_unit : str, optional
        For the label of the time axis.

    Returns
    -------
    matplotlib.figure.Figure
    """
    from maintlab.fitting.plots import fit_figure

    return fit_figure(fit, time_unit)
