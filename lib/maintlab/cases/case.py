"""A case: a model's validated inputs, built from keys that name no file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from maintlab.cases.keys import Section
from maintlab.models import grouping, inspection, redundancy, schedule
from maintlab.models.grouping.table import count_steps
from maintlab.models.schedule.periodic import check_step
from maintlab.validation import InputError, check, check_components, within

if TYPE_CHECKING:
    from maintlab.fitting.fit import Fit

Place: TypeAlias = tuple[str | int, ...]
"""The way to a value in a case's keys, such as ("components", 0, "life")."""


def with_value(keys: Any, place: Place, value: Any) -> Any:
    """A copy of `keys` with one value changed. At the empty place, `value`'s keys are merged in."""
    if not place:
        return {**keys, **value}
    first, rest = place[0], place[1:]
    listed = isinstance(first, int)
    copy: Any = list(keys) if listed else dict(keys if isinstance(keys, Mapping) else {})
    inner = copy[first] if listed else copy.get(first)
    copy[first] = with_value(inner, rest, value) if rest else value
    return copy


def place_name(keys: Mapping[str, Any], place: Place) -> str:
    """A place as a sweep's column would name it, with a component by its name."""
    return ".".join(str(keys["components"][x]["name"]) if isinstance(x, int) else x for x in place)


def component_sections(root: Section) -> Iterator[tuple[str, Section]]:
    """Each component, and the words that begin a message about it."""
    items = root.values.get("components")
    if not isinstance(items, list | tuple) or not all(isinstance(item, Mapping) for item in items):
        raise InputError(
            "components: must be a list of components with their keys, or a table's path"
        )
    for position, item in enumerate(items, 1):
        name = item.get("name")
        yield f"component {position if name is None else repr(str(name))}: ", Section(item)


@dataclass(frozen=True, kw_only=True)
class Case(ABC):
    """`keys` has fitted parameters in place of records; `source` still names the `files`."""

    model: ClassVar[str]
    keys: Mapping[str, Any]
    name: str
    time_unit: str
    currency: str
    seed: int
    source: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[Place, Path] = field(default_factory=dict)
    fits: Mapping[Place, "Fit"] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    @abstractmethod
    def _inputs(cls, root: Section) -> dict[str, Any]:
        """The model's own fields."""

    @classmethod
    def build(cls, keys: Mapping[str, Any], **origin: Any) -> Self:
        """The case with these keys."""
        root = Section(keys)
        texts = {key: root.text(key, "") for key in ("name", "time_unit", "currency")}
        return cls(keys=keys, seed=root.whole("seed", 0), **texts, **cls._inputs(root), **origin)

    def varied(self, values: Mapping[Place, Any]) -> Self:
        """This case with other values in some places."""
        keys = self.keys
        for place, value in values.items():
            keys = with_value(keys, place, value)
        return replace(self, keys=keys, fits={}, **self._inputs(Section(keys)))


def _positive(root: Section, key: str, default: float | None = None) -> Any:
    if (value := root.number(key, default)) is not None:
        check(key, value, positive=True)
    return value


@dataclass(frozen=True, kw_only=True)
class RedundancyCase(Case):
    """With `choose_units`, the system's own number of units is only the least."""

    model = "redundancy"
    system: redundancy.RedundantSystem
    choose_units: bool

    @classmethod
    def _inputs(cls, root: Section) -> dict[str, Any]:
        costs = root.section("costs")
        wear = root.section("repairs", False)
        needed = root.whole("needed", 1)
        repairs = redundancy.Repairs(
            wear.number("cost_growth", 1.0), wear.number("life_factor", 1.0)
        )
        if repairs.cost_growth < 1 or repairs.life_factor > 1:
            raise InputError(
                "repairs: cost_growth must be 1 or more, and life_factor 1 or less; "
                "repairs that keep getting cheaper or better are not modelled"
            )
        system = redundancy.RedundantSystem(
            root.life("life"),
            costs.number("preventive"),
            costs.number("failure"),
            costs.number("acquisition", 0.0),
            root.whole("units", needed),
            needed,
            repairs if "repairs" in root else None,
        )
        return {"system": system, "choose_units": "units" not in root}


def _ramp(root: Section, key: str) -> inspection.Ramp:
    if not isinstance(root.values.get(key), Mapping):
        return inspection.Ramp(root.number(key))
    own = root.section(key)
    drop = own.number("drop", 0.0)
    return inspection.Ramp(
        own.number("limit"), drop, own.number("speed") if drop else own.number("speed", 0.0)
    )


def _per_event(own: Section) -> inspection.PerEvent:
    return inspection.PerEvent(*map(own.number, ("failure", "inspection", "repair")))


@dataclass(frozen=True, kw_only=True)
class InspectionCase(Case):
    """An `interval`, if given, is evaluated and not optimised."""

    model = "inspection"
    plant: inspection.Plant
    objective: inspection.Objective
    step: float | None
    interval: float | None

    @classmethod
    def _inputs(cls, root: Section) -> dict[str, Any]:
        objective = root.choice("objective", ("downtime", "cost"), "downtime")
        if objective == "cost" and "costs" not in root:
            raise InputError(
                "costs: the objective is cost, so add costs: {failure, inspection, repair}"
            )
        timed = "downtime" in root or objective == "downtime"
        plant = inspection.Plant(
            _ramp(root, "defect_rate"),
            _ramp(root, "detection"),
            root.life("delay"),
            _per_event(root.section("downtime")) if timed else inspection.PerEvent(),
            _per_event(root.section("costs")) if "costs" in root else None,
        )
        if (interval := root.interval("interval", None)) not in (None, float("inf")):
            check("interval", interval, positive=True)
        return {
            "plant": plant,
            "objective": objective,
            "step": _positive(root, "step"),
            "interval": interval,
        }


@dataclass(frozen=True, kw_only=True)
class ScheduleCase(Case):
    """A system, and how to plan its renewals."""

    model = "schedule"
    system: schedule.System
    method: str
    step: float | None
    time_limit: float

    @classmethod
    def _inputs(cls, root: Section) -> dict[str, Any]:
        parts = []
        for prefix, own in component_sections(root):
            with within(prefix):
                values = own.number("cost"), own.life("life"), own.number("age", 0.0)
                parts.append(schedule.Component(own.text("name"), own.text("subsystem"), *values))
        system = schedule.System(
            tuple(parts), root.number("mission"), root.number("min_reliability")
        )
        method = root.choice("method", ("best", "periodic", "paper"), "best")
        step = _positive(root, "step", 1.0 if method == "periodic" else None)
        if method == "periodic":
            check_step(system, step)
        return {
            "system": system,
            "method": method,
            "step": step,
            "time_limit": _positive(root, "time_limit", 120),
        }


@dataclass(frozen=True, kw_only=True)
class GroupingCase(Case):
    """A `plan`, if given, is evaluated and not optimised."""

    model = "grouping"
    components: tuple[grouping.Component, ...]
    max_replacement_interval: float
    step: float
    plan: tuple[grouping.Intervals, ...]

    @classmethod
    def _inputs(cls, root: Section) -> dict[str, Any]:
        parts, plan, sections = [], [], list(component_sections(root))
        given = any("replace_every" in own or "inspect_every" in own for _, own in sections)
        for prefix, own in sections:
            with within(prefix):
                prices, setup = own.section("costs"), own.section("setup")
                costs = grouping.Costs(
                    *map(prices.number, ("inspection", "repair", "failure", "replacement"))
                )
                shared = grouping.Setup(
                    setup.number("inspection", 0.0), setup.number("replacement", 0.0)
                )
                parts.append(
                    grouping.Component(
                        own.text("name"), own.life("defect"), own.life("delay"), costs, shared
                    )
                )
                if given and "replace_every" not in own:
                    raise InputError(
                        "replace_every: is missing; give it on every component or on none"
                    )
                if given:
                    every = own.interval("inspect_every", float("inf"))
                    span = _positive(own, "replace_every")
                    check("inspect_every", min(every, span), positive=True)
                    plan.append(grouping.Intervals(every, span))
        check_components([part.name for part in parts], grouping.MAX_COMPONENTS)
        key = "max_replacement_interval"
        longest = (
            root.number(key, max(own.replace_every for own in plan)) if given else root.number(key)
        )
        # A given plan needs the grid only for its comparison, so any sensible one will do.
        step = root.number("step", longest / 500 if given and not 10 <= longest <= 1000 else 1.0)
        count_steps(parts, longest, step)
        return {"components": tuple(parts), key: longest, "step": step, "plan": tuple(plan)}


CASES: dict[str, type[Case]] = {kind.model: kind for kind in Case.__subclasses__()}
