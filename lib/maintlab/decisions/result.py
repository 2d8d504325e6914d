"""What the results of all four models share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from maintlab.cases.case import Case, place_name
from maintlab.summary import Part, Summary
from maintlab.text import number

if TYPE_CHECKING:
    from maintlab.fitting.fit import Fit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Summary):
    """A recommendation. Its attributes are the result keys; `solve` describes them."""

    name: str
    model: str
    saving: float
    on_bound: tuple[str, ...] = ()
    uncertainty: dict[str, Any] | None = None
    fits: dict[str, "Fit"]
    _case: Case

    @abstractmethod
    def _advice(self) -> list[Part]:
        """The decision in a sentence, then its saving, then any details."""

    @abstractmethod
    def _doubts(self, spread: dict[str, Any]) -> str:
        """The `uncertainty` in words."""

    @property
    def recommendation(self) -> str:
        """The decision, in a sentence or two."""
        return str(self._advice()[0])

    def _parts(self) -> list[Part]:
        parts, files = self._advice(), self._case.files
        if len(self.fits) <= 5:  # more would bury the advice
            parts += [f"{files[at].name}: {fit._brief()}" for at, fit in self._case.fits.items()]
        return parts + ([self._doubts(self.uncertainty)] if self.uncertainty else [])

    def to_dict(self) -> dict[str, Any]:
        """The keys that `maintlab solve --json` prints. "Never" is None."""
        keys = super().to_dict()
        shared = {
            key: keys.pop(key) for key in ("saving", "on_bound", "uncertainty", "fits", "notes")
        }
        return keys | {"recommendation": self.recommendation} | shared


def shared_fields(case: Case) -> dict[str, Any]:
    """The fields of a result that come straight from its case."""
    fits = {place_name(case.keys, place) or "log": fit for place, fit in case.fits.items()}
    files = dict.fromkeys((case.files[place].name, fit) for place, fit in case.fits.items())
    notes = case.notes + tuple(f"{name}: {note}" for name, fit in files for note in fit.notes)
    return {"name": case.name, "model": case.model, "fits": fits, "notes": notes, "_case": case}


def saving(cost: float, alternative: float) -> float:
    """The share of the alternative's cost that is saved."""
    return float(1 - cost / alternative) if alternative > 0 else 0.0


def percent(share: float) -> str:
    """A share as a percentage that never rounds a small gain to nothing."""
    return f"{share:.1%}" if abs(share) >= 1e-3 or abs(share) < 1e-9 else f"{share:.3%}"


def change(share: float, worse: str = "costs {} more") -> str:
    """`saves 12.0%`, or for a negative saving, `costs 3.0% more`."""
    return f"saves {percent(share)}" if share >= 0 else worse.format(percent(-share))


def span(case: Case, time: float, digits: int = 4) -> str:
    """`493 hours`."""
    return "never" if time == float("inf") else f"{number(time, digits)} {case.time_unit}".strip()


def money(case: Case, amount: float) -> str:
    """`1,200 EUR`."""
    return f"{number(amount, 5)} {case.currency}".strip()


def rate_unit(case: Case) -> str:
    """`EUR per hour`, from the time unit `hours`."""
    unit = case.time_unit or "unit time"
    if not unit.startswith(("million", "thousand")) and (len(unit) > 3 or unit == "hrs"):
        unit = unit.removesuffix("s")
    return f"{case.currency} per {unit.replace('s of ', ' ')}".strip()


def money_rate(case: Case, rate: float) -> str:
    """`3.46 EUR per hour`."""
    return f"{number(rate, 5)} {rate_unit(case)}"


def between(case: Case, ends: tuple[float, float]) -> str:
    """`400 to 600 hours`, `400 hours to never`, or one value."""
    low, high = ends
    if number(low, 3) == number(high, 3):
        return span(case, low, 3)
    start = span(case, low, 3) if high == float("inf") else number(low, 3)
    return f"{start} to {span(case, high, 3)}"


def confidence(case: Case, noun: str, best: tuple[float, float], spread: dict[str, Any]) -> str:
    """The uncertainty of a best age or interval, in words."""
    low, high = spread["saving"]
    return (
        f"With 95% confidence the best {noun} is {between(case, best)}, and this plan saves "
        f"{percent(low)} to {percent(high)}. If the fit is right, any {noun} from "
        f"{between(case, spread['within_1_percent'])} is within 1% of the best."
    )
