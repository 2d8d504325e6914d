"""The keys and inputs of `model: grouping`."""

import math

from maintlab.cases.case import Case
from maintlab.cases.keys import Section
from maintlab.cases.tree import COMMON, LIFE, Leaf, Tree, estimates, settings
from maintlab.models.grouping import MAX_COMPONENTS, Component, Costs, Intervals, Setup
from maintlab.models.grouping.table import count_steps, open_grid
from maintlab.validation import InputError, check_components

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
    return Intervals(own.interval("inspect_every", math.inf), own.interval("replace_every"))


class GroupingCase(Case):
    """A `plan`, if given, is evaluated and not optimised.

    Intervals are sought up to `max_replacement_interval`, and "never" if `may_go_unreplaced`.
    """

    tree = COMMON | {
        **settings("max_replacement_interval", "step"),
        "components": [_COMPONENT],
    }

    def _read(self, root: Section) -> None:
        self.components: tuple[Component, ...] = tuple(root.each_component(_component))
        given = any(
            "replace_every" in own or "inspect_every" in own for _, own in root.components()
        )
        self.plan: tuple[Intervals, ...] = tuple(root.each_component(_intervals)) if given else ()
        check_components([part.name for part in self.components], MAX_COMPONENTS)
        default = max(own.replace_every for own in self.plan) if given else math.inf
        longest: float = root.interval("max_replacement_interval", default)
        self.may_go_unreplaced = longest == math.inf
        if self.may_go_unreplaced:
            longest, self.step = open_grid(self.components, root.number("step", None))
        else:
            # A given plan needs the grid only for its comparison, so any sensible one will do.
            is_odd = given and not 10 <= longest <= 1000
            self.step = root.number("step", longest / 500 if is_odd else 1.0)
        count_steps(self.components, longest, self.step)
        self.max_replacement_interval = longest
