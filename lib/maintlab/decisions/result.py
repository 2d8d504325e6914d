"""What the results of all models share."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from maintlab._released import ReleasedAttributes, moved_from
from maintlab.cases.case import Case
from maintlab.cases.tree import place_name
from maintlab.summary import NOT_A_KEY, Caution, Part, Summary

if TYPE_CHECKING:
    from maintlab.fitting.fit import Fit
else:
    __getattr__ = moved_from(__name__)

_SHARED_KEYS = "saving", "on_bound", "warnings", "uncertainty", "fits", "notes"


class Headline(NamedTuple):
    """The result `key` that a batch plots, the cost that it ranks by, and its `tables` as CSV."""

    key: str
    label: str
    unit: str
    cost_key: str
    cost_unit: str
    tables: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Summary, ReleasedAttributes):
    """A recommendation, as `solve` returns it. Each model's class adds its own keys.

    It is frozen, and prints as the command does. "Never" is `inf`, and None in `to_dict()`.

    Attributes
    ----------
    name, model : str
        From the case.
    recommendation : str
        The decision in words.
    saving : float
        The share saved against the alternative that the model's class names.
    on_bound : tuple of str
        What sits on a limit of the search, so that something better may lie beyond.
    warnings : tuple of str
        What might change the decision.
    fits : dict
        Each fit, by the key that it fills.
    uncertainty : dict or None
        95% ranges that follow from the fits.
    notes : tuple of str
        How the inputs were read.
    case : Case
        The validated inputs. It is not a result key.
    """

    name: str
    model: str
    saving: float
    on_bound: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    uncertainty: dict[str, Any] | None = None
    fits: dict[str, "Fit"]
    case: Case = field(metadata=NOT_A_KEY)

    @abstractmethod
    def advice(self) -> list[Part]:
        """The decision in a sentence, then its saving, then any details."""

    @abstractmethod
    def doubts(self, spread: dict[str, Any]) -> str:
        """The `uncertainty` in words."""

    def opening(self) -> list[Part]:
        """The `advice` that a report opens on: all but what it shows in a section of its own."""
        return self.advice()

    @property
    def recommendation(self) -> str:
        """The decision, in a sentence or two."""
        return str(self.advice()[0])

    def _parts(self) -> list[Part]:
        decision, *details = self.advice()
        parts: list[Part] = [decision, *map(Caution, self.warnings), *details]
        if len(self.fits) <= 5:  # more would bury the advice
            parts += [f"{name}: {fit.brief()}" for fit, name in self.case.fitted_files().items()]
        if self.uncertainty:
            parts.append(self.doubts(self.uncertainty))
        return parts

    def to_dict(self) -> dict[str, Any]:
        """The keys that `maintlab solve --json` prints. "Never" is None."""
        keys = super().to_dict()
        shared = {key: keys.pop(key) for key in _SHARED_KEYS}
        return keys | {"recommendation": self.recommendation} | shared


def shared_fields(case: Case) -> dict[str, Any]:
    """The fields of a result that come straight from its case."""
    fits = {place_name(case.keys, place) or "log": fit for place, fit in case.fits.items()}
    files = case.fitted_files()
    notes = case.notes + tuple(
        f"{name}: {note}" for fit, name in files.items() for note in fit.notes
    )
    return {"name": case.name, "model": case.model, "fits": fits, "notes": notes, "case": case}


def saving(cost: float, alternative: float) -> float:
    """The share of the alternative's cost that is saved."""
    return float(1 - cost / alternative) if alternative > 0 else 0.0
