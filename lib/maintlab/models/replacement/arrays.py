"""Classical age replacement (Siopa et al., eq. 4), for one asset or arrays of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maintlab.lifetimes import Weibull, as_lifetime
from maintlab.models.redundancy.search import optimise_ages
from maintlab.models.redundancy.system import RedundantSystem
from maintlab.models.replacement.weibull import weibull_age
from maintlab.text import html_table, number
from maintlab.validation import InputError, check


@dataclass(frozen=True)
class AgeReplacement:
    """The result of `optimal_age`: numbers for one asset, arrays for many.

    Attributes
    ----------
    age : float or ndarray
        Replace at this age. `inf` means run to failure.
    cost_rate : float or ndarray
        Long-run cost per unit time at that age.
    run_to_failure_cost_rate : float or ndarray
        Long-run cost per unit time with no planned replacement.
    """

    age: Any
    cost_rate: Any
    run_to_failure_cost_rate: Any

    def _repr_html_(self) -> str:
        first = np.column_stack([np.ravel(values)[:20] for values in vars(self).values()])
        rows = [[number(value, 6) for value in asset] for asset in first]
        size = np.size(self.age)
        caption = f"The first 20 of {size:,} assets." if size > 20 else ""
        return html_table([list(vars(self)), *rows], caption)


def optimal_age(
    life: object, *, preventive_cost: ArrayLike, failure_cost: ArrayLike
) -> AgeReplacement:
    """The replacement age with the least long-run cost per unit time.

    Parameters
    ----------
    life : Weibull, Exponential, Gamma, Lognormal or a continuous scipy.stats distribution
        The first four may have arrays as parameters, one entry per asset.
    preventive_cost, failure_cost : float or array
        The whole cost of a planned replacement, and of one after a failure.

    Returns
    -------
    AgeReplacement

    Examples
    --------
    >>> from maintlab import Weibull, optimal_age
    >>> optimal_age(Weibull([2.5, 0.8], 1000), preventive_cost=1, failure_cost=5).age.round(2)
    array([493.05,    inf])
    """
    life = as_lifetime(life, array=True)
    check("preventive_cost", preventive_cost, positive=True, array=True)
    check("failure_cost", failure_cost, array=True)
    try:
        assets = np.broadcast(preventive_cost, failure_cost, *life.parameters.values())
    except ValueError:
        raise InputError("the lifetime's parameters and the costs differ in length") from None
    if isinstance(life, Weibull):
        results = list(weibull_age(life, preventive_cost, failure_cost))
    else:
        family: Any = type(life)
        plans = [optimise_ages(RedundantSystem(family(*rest), p, f)) for p, f, *rest in assets]
        rows = [(plan.replace_at, plan.cost_rate, plan.run_to_failure_cost_rate) for plan in plans]
        results = list(np.transpose(rows).reshape(3, *assets.shape))
    return AgeReplacement(*(values if assets.nd else float(values) for values in results))
