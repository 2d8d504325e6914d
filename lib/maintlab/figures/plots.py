"""Plots of results. Each draws on the axes that it is given."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from maintlab.figures.style import COLOURS, GREY, log_axis
from maintlab.lifetimes import Lifetime
from maintlab.models.schedule import Action, System, reliability
from maintlab.numerics import FloatArray, floats
from maintlab.text import number


def short(name: str) -> str:
    """A name cut to fit beside an axis."""
    name = " ".join(name.split())
    return name if len(name) <= 28 else name[:27] + "…"


def cost_curve(
    ax: Axes, rate: Callable[[FloatArray], FloatArray], over: ArrayLike, best: float, label: str = ""
) -> None:
    """`rate` against the decision, with the `best` one marked unless it is infinite."""
    (line,) = ax.plot(floats(over), rate(floats(over)), label=label)
    if np.isfinite(best):
        point = best, float(rate(floats(best)))
        ax.plot(*point, "o", color=line.get_color())
        ax.annotate(
            number(best), point, (0, 8), textcoords="offset points", ha="center", color=line.get_color()
        )


def reliability_curve(
    ax: Axes, system: System, actions: Sequence[Action], label: str = "", floor: bool = True
) -> None:
    """System reliability over the mission, drawn to the exact bottom of each dip."""
    dips = floats([action.time for action in actions])
    after = np.r_[0, dips] + 1e-9 * system.mission
    times = np.unique(np.r_[np.linspace(0, system.mission, 400)[1:], dips[dips > 0], after])
    curve = [reliability(system, actions, block) for block in np.array_split(times, 1 + len(times) // 2000)]
    ax.plot(times, np.concatenate(curve), label=label, linewidth=1.4)
    if floor:
        level = system.min_reliability
        ax.axhline(level, color=GREY, linestyle="--", linewidth=1, label=f"floor, {level:g}")
    ax.set(xlim=(0, system.mission), ylabel="System reliability")


def renewal_timeline(ax: Axes, system: System, actions: Sequence[Action]) -> None:
    """One row per component, with a mark at each of its renewals."""
    row = {name: position for position, name in enumerate(system.names)}
    few = len(row) <= 40
    times, rows = [action.time for action in actions], [row[action.component] for action in actions]
    ax.plot(times, rows, "D", markersize=6 if few else 2, clip_on=False)
    if few:
        ax.set_yticks(range(len(row)), [short(name) for name in row])
        ax.grid(axis="y", color="#e4e4e4")
    ax.set(xlim=(0, system.mission), ylim=(len(row) - 0.5, -0.5), ylabel="Component")
