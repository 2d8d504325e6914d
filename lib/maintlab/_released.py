"""Names that released notebooks use, and that have since moved. Each is kept for good."""

from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any

# By the module that had them: each name, and the module that has it now.
_MOVED = {
    "maintlab.decisions.result": dict.fromkeys(
        ["between", "money", "rate_unit", "span"], "maintlab.decisions.words"
    ),
}


def moved_from(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds the names that have left it."""

    def find(name: str) -> Any:
        if name not in _MOVED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(_MOVED[module][name]), name)

    return find


class ReleasedAttributes:
    """What the templates of 0.1.0 read from a result."""

    _plan = property(attrgetter("plan"))
    _intervals = property(attrgetter("intervals"))
