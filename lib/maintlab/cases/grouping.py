"""The keys and inputs of `model: grouping`."""

import math
from dataclasses import dataclass
from typing import Any

from maintlab.cases.case import Case
from maintlab.cases.keys import Section
from maintlab.cases.tree import COMMON, LIFE, Leaf, Tree, estimates, settings
from maintlab.models.grouping import MAX_COMPONENTS, Component, Costs, Intervals, Setup
from maintlab.models.grouping.table import count_steps, open_grid
from maintlab.validation import InputError, check, check_components, within

_COSTS = estimates("inspection", "repair", "failure", "replacement")
_SETUP = estimates("inspection", "replacement")
_COMPONENT: Tree = {
    "name": Leaf.TEXT,
    **settings("inspect_every", "replace_every"),
    "defect": LIFE,
    "delay": LIFE,
    "costs": _COSTS,
    "setup": _SETUP,
}
KEYS: Tree = {**COMMON, **settings("max_replacement_interval", "step"), "components": [_COMPONENT]}


def _component(own: Section) -> Component:
    costs, setup = own.section("costs"), own.section("setup")
    return Component(
        name=own.text("name"),
        defect=own.life("defect"),
        delay=own.life("delay"),
        costs=Costs(**{key: costs.number(key) for key in _COSTS}),
        setup=Setup(**{key: setup.number(key, 0.0) for key in _SETUP}),
    )


def _intervals(own: Section) -> Intervals:
    if "replace_every" not in own:
        raise InputError(
            "replace_every: is missing; give it, or never, on every component or on none"
        )
    inspect_every = own.interval("inspect_every", math.inf)
    replace_every = own.interval("replace_every")
    for key, interval in ("inspect_every", inspect_every), ("replace_every", replace_every):
        check(key, min(interval, 1), positive=True)
    return Intervals(inspect_every, replace_every)


@dataclass(frozen=True, kw_only=True)
class GroupingCase(Case):
    """A `plan`, if given, is evaluated and not optimised.

    Intervals are sought up to `max_replacement_interval`, and "never" if `may_go_unreplaced`.
    """

    model = "grouping"
    tree = KEYS
    components: tuple[Component, ...]
    max_replacement_interval: float
    may_go_unreplaced: bool
    step: float
    plan: tuple[Intervals, ...]

    @classmethod
    def inputs(cls, root: Section) -> dict[str, Any]:
        sections = list(root.components())
        given = any("replace_every" in own or "inspect_every" in own for _, own in sections)
        parts, plan = [], []
        for prefix, own in sections:
            with within(prefix):
                parts.append(_component(own))
                if given:
                    plan.append(_intervals(own))
        check_components([part.name for part in parts], MAX_COMPONENTS)
        default = max(own.replace_every for own in plan) if given else math.inf
        longest = root.interval("max_replacement_interval", default)
        if never := longest == math.inf:
            longest, step = open_grid(parts, root.number("step", None))
        else:
            # A given plan needs the grid only for its comparison, so any sensible one will do.
            is_odd = given and not 10 <= longest <= 1000
            step = root.number("step", longest / 500 if is_odd else 1.0)
        count_steps(parts, longest, step)
        return {
            "components": tuple(parts),
            "max_replacement_interval": longest,
            "may_go_unreplaced": never,
            "step": step,
            "plan": tuple(plan),
        }
