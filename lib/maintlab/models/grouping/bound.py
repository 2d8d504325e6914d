"""A lower bound on the cost of any grouped plan on a table's grid.

Cut the set-up cost into layers by height. A date pays for a layer if any of its tasks reaches that
high, so the layer is paid at least as often as any one component needs it, and at least as often as
any weighted mean of those. With such weights, or shares, each component optimises alone. Any shares
give a bound; a linear program picks the best.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from maintlab.models.grouping.table import CostTable, visits_and_renewals
from maintlab.numerics import FloatArray, IntArray, Progress, floats, silent

_TABLE_ERROR = 1e-3  # allowed for in any rate that is not computed in full; 1e-5 is usual
_MOST_LAYERS = 40  # the program has a share for each component and layer; more add little
_MOST_ROUNDS = 60  # of adding options to the program; any round's prices give a true bound
_RATES_IN_FULL = 150  # shared among the components; each takes about 10 ms


class _Options(NamedTuple):
    """A component's pairs of intervals, with the cost and tasks of each per step."""

    intervals: IntArray
    rates: FloatArray
    tasks: FloatArray  # [option, (inspections, replacements)]


def _options(table: CostTable, position: int) -> _Options:
    """Those that could beat the component's own best at some price for its set-ups.

    The prices that suit an option best are nothing for a task that it needs more often than the
    component's own best does, and the full set-up for one that it needs less often.
    """
    rates, (inspection, replacement) = table.options(position), table.setups[position]
    visits, renewals = visits_and_renewals(table.steps)
    best = tuple(table.own_optima[position])
    at_best_prices = (
        rates
        + inspection * np.minimum(visits, visits[best])
        + replacement * np.minimum(renewals, renewals[best[1]])
    )
    # The margin is wide, because it must also cover a table that is worse than usual.
    every, span = np.nonzero(at_best_prices <= at_best_prices[best] * (1 + 10 * _TABLE_ERROR))
    distinct = (every <= span) | (span == 0)
    every, span = every[distinct], span[distinct]
    tasks = np.column_stack([visits[every, span], renewals[span]])
    return _Options(np.column_stack([every, span]), rates[every, span], tasks)


def _prices(setups: FloatArray, options: list[_Options], progress: Progress) -> FloatArray:
    """What each component pays per [inspection, replacement] under the best shares.

    This is Kelley's cutting-plane method: each round finds every component's cheapest option at
    the latest prices, and adds it to the program as a limit on that component's cost.
    """
    tops = np.unique(np.r_[0, setups.ravel()])
    if len(tops) > _MOST_LAYERS:  # a set-up that is rounded down still gives a bound
        tops = np.unique(np.quantile(tops, np.linspace(0, 1, _MOST_LAYERS), method="lower"))
    count, layers = len(setups), len(tops) - 1
    unit = sum(own.rates.min() for own in options) or 1  # the solver's tolerances are absolute
    reach = (setups[..., None] >= tops[1:]) * np.diff(tops)  # [component, task, layer]
    shares = np.full((count, layers), 1 / count)
    # Columns: each component's least priced cost, then its share of each layer.
    blank = scipy.sparse.csr_array((layers, count))
    rows = [scipy.sparse.hstack([blank, *[scipy.sparse.eye_array(layers)] * count])]
    limits, seen = [np.ones(layers)], set[tuple[int, int]]()
    for done in range(_MOST_ROUNDS):
        progress("Bounding the cost", done / _MOST_ROUNDS)
        prices = np.einsum("ctl,cl->ct", reach, shares)
        picks = [
            int((own.rates + own.tasks @ price).argmin())
            for own, price in zip(options, prices, strict=True)
        ]
        if not layers or seen >= set(enumerate(picks)):
            break
        seen |= set(enumerate(picks))
        picked = list(zip(options, picks, reach, strict=True))
        paid = [[own.tasks[pick] @ heights / unit] for own, pick, heights in picked]
        cuts = [scipy.sparse.eye_array(count), -scipy.sparse.block_diag(paid)]
        rows.append(scipy.sparse.hstack(cuts))
        limits.append(floats([own.rates[pick] / unit for own, pick, _ in picked]))
        gains = np.r_[-np.ones(count), np.zeros(count * layers)]
        matrix: Any = scipy.sparse.vstack(rows)
        result = scipy.optimize.linprog(gains, matrix, np.concatenate(limits))
        if result.x is None:
            break
        shares = floats(result.x)[count:].reshape(count, layers).clip(0)
        shares /= np.maximum(shares.sum(axis=0), 1)  # the solver may overstep by its tolerance
    return floats(prices)


def _least_cost(table: CostTable, position: int, own: _Options, price: FloatArray) -> float:
    """No option costs this component less per unit time, at this `price` for its set-ups."""
    part, unpaid = table.components[position], price - table.setups[position]

    def in_full(option: np.intp) -> float:
        (choice,) = table.intervals(own.intervals[[option]])
        alone = table.rate_alone(part, choice.inspect_every, choice.replace_every)
        return float(alone + unpaid @ own.tasks[option] / table.step)

    rates = own.rates / table.step
    tabulated = rates + own.tasks @ price / table.step
    cheapest = tabulated.argmin()
    least = in_full(cheapest)
    # A delay much shorter than a step can make the table worse than usual. Its error at the
    # cheapest option shows this, and the errors at that option's neighbours are of the same size.
    lowest = tabulated - np.maximum(_TABLE_ERROR * rates, 3 * abs(tabulated[cheapest] - least))
    for rank, option in enumerate(np.argsort(lowest)):
        if lowest[option] >= least or rank > _RATES_IN_FULL // len(table.components):
            return min(least, float(lowest[option]))
        least = min(least, in_full(option))
    return least


def lower_bound(table: CostTable, progress: Progress = silent) -> float:
    """A cost per unit time that no plan on the table's grid can beat.

    Parameters
    ----------
    table : CostTable
        Each component's cost over the grid of intervals.
    progress : callable, optional
        Told the name of the stage, and the fraction of it that is done.

    Returns
    -------
    float

    Examples
    --------
    >>> from maintlab import Weibull
    >>> from maintlab.models.grouping import Component, Costs, Setup
    >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
    >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
    >>> round(lower_bound(CostTable.build([seal], longest=60, step=5)), 1)
    27.0
    """
    options = [_options(table, position) for position in range(len(table.components))]
    priced = zip(options, _prices(table.setups, options, progress), strict=True)
    return sum(_least_cost(table, position, *each) for position, each in enumerate(priced))
