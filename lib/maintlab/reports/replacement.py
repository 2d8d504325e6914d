"""The sections of a report on `model: replacement`."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from maintlab.decisions.due import due_table
from maintlab.decisions.replacement import ReplacementResult, keeps_current, rate_at
from maintlab.decisions.uncertainty import near_best
from maintlab.decisions.words import between, span, too_few
from maintlab.figures import in_units, literal, show_figure, show_table, show_text, subplots
from maintlab.figures.output import show_html
from maintlab.figures.plots import due_timeline
from maintlab.reports.pieces import Check, Curve, Measure, cost_measure, show_drawn
from maintlab.simulation.replacement import simulate

_DRAWN, _LISTED = 30, 200  # units


def _advised(result: ReplacementResult) -> float:
    """The age or interval that the report is about: today's, if that is to be kept."""
    figures = result.replace_at, result.cost_rate, result.current_cost_rate
    return (result.case.current or np.inf) if keeps_current(result.case, *figures) else figures[0]


def measure(result: ReplacementResult) -> Measure:
    """What the plan is judged by."""
    return cost_measure(result.case, lambda other: float(rate_at(other, _advised(result))))


def _curve(result: ReplacementResult) -> Curve:
    case, chosen = result.case, _advised(result)
    name = "Replacement interval" if case.policy == "block" else "Age at replacement"
    typical = chosen if chosen < np.inf else float(case.part.life.mttf)
    return Curve(case, measure(result), name, partial(rate_at, case), chosen, typical)


def due(result: ReplacementResult) -> None:
    """The units in service, on a timeline and in a table."""
    case, units = result.case, result.due
    if not units:
        return
    show_html("<h2>What is due</h2>", "What is due")
    if too_few(case) or case.has_no_failure or _advised(result) != result.replace_at:
        show_text(
            "This list takes a plan at face value that is not recommended; see the top.", "note"
        )
    drawn = units[:_DRAWN]
    figure, ax = subplots(height=1.3 + 0.24 * len(drawn))
    due_in, left = np.transpose([(own.due_in, own.mean_remaining_life) for own in drawn])
    due_timeline(ax, [own.name for own in drawn], due_in, left, case.horizon)
    ax.set_xlabel(literal(in_units("Time from now", case.time_unit)))
    some = f"The {_DRAWN} most urgent units. " * (len(units) > _DRAWN)
    show_figure(figure, f"{some}A unit that is left alone may fail well before its mean.")
    caption = f"The first {_LISTED} of {len(units):,}; the CSV file has all." * (
        len(units) > _LISTED
    )
    show_table(due_table(case, units[:_LISTED], case.horizon), caption)


def draw(result: ReplacementResult, ax: Axes) -> None:
    """The cost against the age or interval."""
    _curve(result).draw(ax, "No planned replacement", result.case.current)


def picture(result: ReplacementResult) -> None:
    """That curve, with its caption."""
    show_drawn(draw, result, f"Long-run cost against the {_curve(result).name.lower()}.")


def deviations(result: ReplacementResult) -> None:
    """Other ages or intervals."""
    case, curve = result.case, _curve(result)
    if 0 < curve.rate(curve.chosen) < np.inf:
        near = near_best(curve.rate, curve.chosen, case.part.life.mttf)
        show_text(f"Anything from {between(case, near)} costs at most 1% more than this plan.")
    curve.show_nearby(case.step)


def simulation(result: ReplacementResult) -> Check:
    """Of the cost rate. Minimal repair without end has no cycles, so a finite age stands in."""
    case, curve = result.case, _curve(result)
    time, runs = curve.chosen, 100_000
    if case.policy == "minimal_repair":
        time = min(curve.typical, float(case.part.life.age_at(300)))
        runs = int(np.clip(2e6 / (1 + case.part.life.cumulative_hazard(time)), 1000, runs))
    played = simulate(case.part, case.policy, time, runs, case.seed)
    other = f" with replacement at {span(case, time)}" * (time != curve.chosen)
    return Check(curve.measure.label, float(curve.rate(time)), played, f"{runs:,} cycles{other}")
