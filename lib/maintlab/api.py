"""`solve`: from a case to its recommendation."""

import os
from collections.abc import Mapping
from typing import Any

from maintlab.cases.loader import Loader
from maintlab.decisions import decide
from maintlab.decisions.result import Result
from maintlab.validation import within


def solve(case: str | os.PathLike[str] | Mapping[str, Any]) -> Result:
    """The recommendation for a case, as `maintlab solve` gives it.

    Parameters
    ----------
    case : path or dict
        A case file, or its keys. In a dict, a lifetime may also be a `LifetimeFit`, a `Weibull` or
        the like, or a continuous `scipy.stats` distribution; any table may be a DataFrame; and
        paths are relative to the working folder. Times and costs are in the case's `time_unit` and
        `currency`, and a timedelta counts in days.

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
    loader = Loader(case)
    built = loader.case()
    with within(loader.prefix):
        return decide(built)
