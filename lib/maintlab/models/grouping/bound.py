"""A lower bound on the cost of any grouped plan on a table's grid.

Cut the set-up cost into layers by height. A date pays for a layer if any of its tasks reaches that
high, so the layer is paid at least as often as any one component needs it, and at least as often as
any weighted mean of those. With such weights, or shares, each component optimises alone. Any shares
give a bound; a linear program picks the best.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from maintlab.models.grouping.component import cost_rate, task_rates
from maintlab.models.grouping.table import CostTable, visits_and_renewals
from maintlab.numerics import FloatArray, IntArray, Progress, floats, silent

_TABLE_ERROR = 1e-3  # allowed for in any rate that is not computed again in full


class _Options(NamedTuple):
    """A component's pairs of intervals, with the cost and tasks of each per step."""

    intervals: IntArray
    rates: FloatArray
    tasks: FloatArray  # [option, (inspections, replacements)]


def _options(table: CostTable, position: int) -> _Options:
    """Those that would beat the component's own best, if others paid for all its set-ups."""
    rates, setup = table.options(position), table.components[position].setup
    visits, renewals = visits_and_renewals(len(rates) - 1)
    alone = (rates + setup.inspection * visits + setup.replacement * renewals).min()
    every, span = np.nonzero(rates <= alone * (1 + 2 * _TABLE_ERROR))
    distinct = (every <= span) | (span == 0)
    every, span = every[distinct], span[distinct]
    tasks = np.column_stack([visits[every, span], renewals[span]])
    return _Options(np.column_stack([every, span]), rates[every, span], tasks)


def _prices(table: CostTable, options: list[_Options], progress: Progress) -> FloatArray:
    """What each component pays per [inspection, replacement] under the best shares."""
    setups = floats([[part.setup.inspection, part.setup.replacement] for part in table.components])
    tops = np.unique(np.r_[0, setups.ravel()])
    if len(tops) > 40:  # a set-up that is rounded down still gives a bound
        tops = np.unique(np.quantile(tops, np.linspace(0, 1, 40), method="lower"))
    count, layers, unit = len(setups), len(tops) - 1, sum(own.rates.min() for own in options) or 1
    reach = (setups[..., None] >= tops[1:]) * np.diff(tops)  # [component, task, layer]
    shares = np.full((count, layers), 1 / count)
    # Columns: each component's least priced cost, then its share of each layer.
    blank = scipy.sparse.csr_array((layers, count))
    rows = [scipy.sparse.hstack([blank, *[scipy.sparse.eye_array(layers)] * count])]
    limits, seen = [np.ones(layers)], set[tuple[int, int]]()
    for done in range(60):
        progress("Bounding the cost", done / 60)
        prices = np.einsum("ctl,cl->ct", reach, shares)
        picks = [
            int((o.rates + o.tasks @ p).argmin()) for o, p in zip(options, prices, strict=True)
        ]
        if not layers or seen >= set(enumerate(picks)):
            break
        seen |= set(enumerate(picks))
        picked = list(zip(options, picks, reach, strict=True))
        paid = scipy.sparse.block_diag([[o.tasks[pick] @ own / unit] for o, pick, own in picked])
        rows.append(scipy.sparse.hstack([scipy.sparse.eye_array(count), -paid]))
        limits.append(floats([o.rates[pick] / unit for o, pick, _ in picked]))
        gains = np.r_[-np.ones(count), np.zeros(count * layers)]
        matrix: Any = scipy.sparse.vstack(rows)
        result = scipy.optimize.linprog(gains, matrix, np.concatenate(limits))
        if result.x is None:
            break
        shares = floats(result.x)[count:].reshape(count, layers).clip(0)
        shares /= np.maximum(shares.sum(axis=0), 1)
    return floats(prices)


def lower_bound(table: CostTable, progress: Progress = silent) -> float:
    """No plan that the table holds has a lower cost rate."""
    options = [_options(table, position) for position in range(len(table.components))]
    total, prices = 0.0, _prices(table, options, progress)
    for part, own, price in zip(table.components, options, prices, strict=True):
        lowest = (own.rates * (1 - _TABLE_ERROR) + own.tasks @ price) / table.step
        least, unpaid = np.inf, price - [part.setup.inspection, part.setup.replacement]
        for rank, option in enumerate(np.argsort(lowest)):
            if lowest[option] >= least or rank > 150 // len(options):
                least = min(least, lowest[option])
                break
            (choice,) = table.intervals(own.intervals[[option]])
            intervals = choice.inspect_every, choice.replace_every
            least = min(least, cost_rate(part, *intervals) + unpaid @ task_rates(*intervals))
        total += least
    return float(total)
