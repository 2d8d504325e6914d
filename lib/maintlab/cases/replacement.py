"""The keys and inputs of `model: replacement`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np

from maintlab.cases.case import Case
from maintlab.cases.given import Given
from maintlab.cases.keys import Section
from maintlab.cases.sources import Sources
from maintlab.cases.tree import COMMON, LIFE, Leaf, Tree, estimates, settings, value_at
from maintlab.lifetimes import Lifetime
from maintlab.models.replacement.part import Part
from maintlab.models.replacement.policy import POLICIES
from maintlab.records.lives import InService
from maintlab.validation import InputError, check, within

if TYPE_CHECKING:
    from maintlab.fitting.lifetime import LifetimeFit


def _means_records(given: object, life: object, sources: Sources) -> bool:
    """Whether `in_service` is the word "records", or names the table that the life is fitted to."""
    if not isinstance(given, str | os.PathLike):
        return given is True or given is value_at(life, ("fit",))
    path, fitted = sources.folder / given, sources.files.get(("life", "fit"))
    is_word = path.name.lower() == "records" and not path.is_file()
    return is_word or (
        fitted is not None and cast(Path, sources.path(given)).resolve() == fitted.resolve()
    )


def _in_service(keys: Mapping[str, Any], fit: "LifetimeFit | None", sources: Sources) -> object:
    """The units that `in_service` names. Dated records, or a horizon, bring their own."""
    given, life = keys.get("in_service"), keys.get("life")
    if given is False or (given is None and fit is None):
        return None
    if given is not None and not _means_records(given, life, sources):
        if isinstance(given, str | os.PathLike | Given):
            return sources.units(given, life)
        sources.refuse_shared("in_service", given, f"a list has no {value_at(life, ('by',))}")
        return given
    if fit is None:
        raise InputError("records needs a life that is fitted to them; use life: {fit: FILE}")
    is_dated = fit.layout in ("dates", "history")
    if given is None and not is_dated and keys.get("horizon") is None:
        return None
    if not is_dated:
        sources.notes.append(
            "The records' survivors are taken to be in service now, at the ages recorded, unless "
            "marked as removed. If some are gone, list the rest under in_service."
        )
    if fit.columns:
        return fit.in_service
    records = fit.records  # from arrays, which name no units
    pairs = zip(records.time[~records.failed], records.count[~records.failed], strict=True)
    return [{"age": age, "count": count} for age, count in pairs]


def _units(given: object, life: Lifetime) -> InService | None:
    if given is None:
        return None
    if not isinstance(given, InService):
        from maintlab.cases.units import listed_units

        given = listed_units(given)
    if (impossible := life.cumulative_hazard(given.ages) == np.inf).any():
        name, age = given.names[int(impossible.argmax())], given.ages[impossible.argmax()]
        raise InputError(f"{name} is at age {age:g}, which no unit with this life can reach")
    kept = np.flatnonzero(given.counts).tolist()
    return InService([given.names[i] for i in kept], given.ages[kept], given.counts[kept])


class ReplacementCase(Case):
    """One kind of part, its policy, today's practice and the units in service."""

    tree: ClassVar[Tree] = {
        **COMMON,
        "life": LIFE,
        "costs": estimates("preventive", "failure"),
        "policy": Leaf.TEXT,
        **estimates("discount_rate"),
        **settings("step", "current", "horizon"),
        "in_service": Leaf.PATH,
    }

    @property
    def fit(self) -> "LifetimeFit | None":
        """Of the life, if it is fitted."""
        return cast("LifetimeFit | None", self.fits.get(("life",)))

    @classmethod
    def read_files(cls, keys: dict[str, Any], sources: Sources) -> dict[str, Any]:
        """The units in service; and the policy, if a history of minimal repairs implies it."""
        fit = cast("LifetimeFit | None", sources.fits.get(("life",)))
        if fit and fit.repair == "minimal" and keys.get("policy") is None:
            keys = keys | {"policy": "minimal_repair"}
        with within("in_service: "):
            return keys | {"in_service": _in_service(keys, fit, sources)}

    def _read(self, root: Section) -> None:
        life, costs = root.life("life"), root.section("costs")
        self.part = Part(
            life,
            costs.positive("preventive"),
            costs.number("failure"),
            root.number("discount_rate", 0.0),
        )
        self.policy: str = root.choice("policy", POLICIES, "age")
        check("costs.failure", self.part.failure_cost, positive=self.policy == "minimal_repair")
        check("discount_rate", self.part.discount_rate)
        self.current: float | None = root.interval("current", None)
        with within("in_service: "):
            self.in_service = _units(root.values.get("in_service"), life)
        self.step: float | None = root.positive("step", None)
        self.horizon: float | None = root.positive("horizon", None)
        if not self.in_service:
            self._has_no_effect(root, "horizon", "without in_service")
