"""The keys and inputs of `model: schedule`."""

from collections.abc import Sized

from maintlab.cases.case import Case
from maintlab.cases.keys import Section
from maintlab.cases.tree import COMMON, LIFE, estimates, settings, texts
from maintlab.models.schedule import Component, System
from maintlab.models.schedule.periodic import EXACT, Step, check_step
from maintlab.models.schedule.search import EFFORTS
from maintlab.models.schedule.system import MAX_STOPS
from maintlab.numerics import tidy
from maintlab.validation import InputError, check

_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
# By method, the keys that it does not use; and what to do instead.
_UNUSED = {
    "best": {
        "step": ". To work only at set times, use stops",
        "time_limit": ". For a longer search, use effort: thorough",
    },
    "periodic": {"effort": ""},
    "paper": {"effort": "", "time_limit": ""},
}


def _component(own: Section) -> Component:
    return Component(
        name=own.text("name"),
        subsystem=own.text("subsystem"),
        cost=own.number("cost"),
        life=own.life("life"),
        age=own.number("age", 0.0),
        working=own.choice("working", _YES + _NO, "false") in _YES,
    )


def _stops(root: Section, mission: float) -> tuple[float, ...] | None:
    """The times for work within the mission. One number is a regular interval, a list is not."""
    if "stops" not in root:
        return None
    times, given = root.numbers("stops"), root.values["stops"]
    is_list = given.strip().startswith("[") if isinstance(given, str) else isinstance(given, Sized)
    if len(times) == 1 and not is_list:
        check("stops", times[0], positive=True)
        count = min(mission / times[0], MAX_STOPS + 1)
        times = [tidy(times[0] * k) for k in range(1, int(count) + 1)]
    if len(times) > MAX_STOPS:
        raise InputError(f"stops: the mission has over {MAX_STOPS:,}; leave it out for exact times")
    check("stops", min(times, default=0))
    return tuple(sorted({time for time in times if time < mission}))


def _step(root: Section, method: str) -> Step | None:
    """None stands for exact times, which are the default unless the plan is periodic."""
    if str(root.values.get("step")).strip().lower() == EXACT:
        return EXACT if method == "periodic" else None
    try:
        step: float | None = root.positive("step", 1.0 if method == "periodic" else None)
    except InputError as error:
        raise InputError(f"{error}; or write step: exact") from None
    return step


class ScheduleCase(Case):
    """A system, and how to plan its renewals."""

    tree = COMMON | {
        **settings("mission", "min_reliability"),
        **texts("method", "effort"),
        **settings("stops", "step", "time_limit"),
        "components": [
            {**texts("name", "subsystem", "working"), **estimates("cost", "age"), "life": LIFE}
        ],
    }

    def _read(self, root: Section) -> None:
        parts = tuple(root.each_component(_component))
        self.undeclared = tuple(  # used components, of which it is not said whether they work
            part.name
            for part, (_, own) in zip(parts, root.components(), strict=True)
            if part.age > 0 and "working" not in own
        )
        mission = root.positive("mission")
        self.system = System(parts, mission, root.number("min_reliability"), _stops(root, mission))
        self.method: str = root.choice("method", ("best", "periodic", "paper"), "best")
        if "stops" in root and self.method != "best":
            raise InputError(f"stops: needs method: best; with method: {self.method}, use step")
        self.step = _step(root, self.method)
        if self.method == "periodic":
            check_step(self.system, self.step or 1)
        self.effort: str = root.choice("effort", EFFORTS, "quick")
        self.time_limit: float = root.positive("time_limit", 120)
        for key, hint in _UNUSED[self.method].items():
            self._has_no_effect(root, key, f"under method: {self.method}{hint}")
        if "stops" in root and (late := sum(time > mission for time in root.numbers("stops"))):
            self.unused += (f"stops after the mission's end have no effect, and there are {late}.",)
