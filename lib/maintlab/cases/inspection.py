"""The keys and inputs of `model: inspection`."""

from collections.abc import Mapping
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.keys import Section
from maintlab.cases.sources import Sources
from maintlab.cases.tree import COMMON, LIFE, RECORDS, Leaf, Shorthand, estimates, settings
from maintlab.models.inspection import Objective, PerEvent, Plant, Ramp
from maintlab.validation import InputError, within

_RAMP = Shorthand(estimates("limit", "drop", "speed"))
_PER_EVENT = estimates("failure", "inspection", "repair")
_READING = "columns", "rows", "ignore", "inspected", "failed", "only", "skip", "as_of"


def _ramp(root: Section, key: str) -> Ramp:
    if not isinstance(root.values.get(key), Mapping):
        return Ramp(root.number(key))
    own = root.section(key)
    drop = own.number("drop", 0.0)
    speed = own.number("speed") if drop else own.number("speed", 0.0)
    return Ramp(own.number("limit"), drop, speed)


def _per_event(own: Section) -> PerEvent:
    return PerEvent(**{key: own.number(key) for key in _PER_EVENT})


class InspectionCase(Case):
    """An `interval`, if given, is evaluated and not optimised."""

    tree = COMMON | {
        "defect_rate": _RAMP,
        "detection": _RAMP,
        "delay": LIFE,
        "downtime": _PER_EVENT,
        "costs": _PER_EVENT,
        "fit": Leaf.PATH,
        **{key: RECORDS[key] for key in _READING},
        "objective": Leaf.TEXT,
        **settings("step", "interval"),
    }

    @classmethod
    def read_files(cls, keys: dict[str, Any], sources: Sources) -> dict[str, Any]:
        """A maintenance log under `fit` gives the defect rate, the detection and the delay."""
        root = Section(keys)
        if "fit" not in root:
            for key in filter(root.__contains__, _READING):
                raise InputError(f"{key}: says how to read a log, so it needs fit")
            return keys
        delay = root.section("delay", {})
        clashes = [key for key in ("defect_rate", "detection") if key in root]
        clashes += [f"delay.{key}" for key in delay.values if key != "dist"]
        if clashes:
            raise InputError(
                f"{clashes[0]}: comes from the log that fit names; remove one of the two"
            )
        with within("fit: "):
            fit = sources.fit_log(keys, delay.text("dist", None))
        return {key: x for key, x in keys.items() if key not in ("fit", *_READING)} | fit.parameters

    def _read(self, root: Section) -> None:
        self.objective: Objective = root.choice("objective", ("downtime", "cost"), "downtime")
        if self.objective == "cost" and "costs" not in root:
            raise InputError(
                "costs: the objective is cost, so add costs: {failure, inspection, repair}"
            )
        timed = "downtime" in root or self.objective == "downtime"
        self.plant = Plant(
            defect_rate=_ramp(root, "defect_rate"),
            detection=_ramp(root, "detection"),
            delay=root.life("delay"),
            downtime=_per_event(root.section("downtime")) if timed else PerEvent(),
            costs=_per_event(root.section("costs")) if "costs" in root else None,
        )
        self.interval: float | None = root.interval("interval", None)
        self.step: float | None = root.positive("step", None)
        if self.interval is not None:
            self._has_no_effect(root, "step", "when interval is given")
        for key in "defect_rate", "detection":
            if isinstance(root.values[key], Mapping) and not getattr(self.plant, key).drop:
                self._has_no_effect(root.section(key), "speed", "without a drop")
