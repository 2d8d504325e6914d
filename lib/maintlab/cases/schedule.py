"""The keys and inputs of `model: schedule`."""

from dataclasses import dataclass
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.keys import Section
from maintlab.cases.tree import COMMON, LIFE, Leaf, Tree, estimates, settings, texts
from maintlab.models.schedule import Component, System
from maintlab.models.schedule.periodic import check_step
from maintlab.validation import within

KEYS: Tree = {
    **COMMON,
    **settings("mission", "min_reliability"),
    "method": Leaf.TEXT,
    **settings("step", "time_limit"),
    "components": [{**texts("name", "subsystem"), **estimates("cost", "age"), "life": LIFE}],
}


def _component(own: Section) -> Component:
    return Component(
        name=own.text("name"),
        subsystem=own.text("subsystem"),
        cost=own.number("cost"),
        life=own.life("life"),
        age=own.number("age", 0.0),
    )


@dataclass(frozen=True, kw_only=True)
class ScheduleCase(Case):
    """A system, and how to plan its renewals."""

    model = "schedule"
    tree = KEYS
    system: System
    method: str
    step: float | None
    time_limit: float

    @classmethod
    def inputs(cls, root: Section) -> dict[str, Any]:
        parts = []
        for prefix, own in root.components():
            with within(prefix):
                parts.append(_component(own))
        system = System(tuple(parts), root.number("mission"), root.number("min_reliability"))
        method = root.choice("method", ("best", "periodic", "paper"), "best")
        step = root.positive("step", 1.0 if method == "periodic" else None)
        if method == "periodic":
            check_step(system, step)
        time_limit = root.positive("time_limit", 120)
        return {"system": system, "method": method, "step": step, "time_limit": time_limit}
