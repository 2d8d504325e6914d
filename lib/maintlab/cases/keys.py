"""The keys of a case file: which exist, and how to read one with a message that names it."""

import math
import numbers
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from maintlab.lifetimes import DISTRIBUTIONS, Lifetime, as_lifetime, family_named
from maintlab.validation import InputError, suggest, within

PARAMETERS = {
    dist: [field.name for field in fields(family)] for dist, family in DISTRIBUTIONS.items()
}
LIFE = dict.fromkeys(["dist", "fit", "shape", "scale", "mean", "median", "sigma"])
_RAMP = dict.fromkeys(["limit", "drop", "speed"])
_EVENTS = dict.fromkeys(["failure", "inspection", "repair"])
_COMMON = dict.fromkeys(["model", "name", "time_unit", "currency", "seed"])
_COMMON |= {"tables": dict.fromkeys(["decimal", "dates", "encoding", "sheet"])}

# For each model, a tree of keys. A leaf is None; a list holds the keys of each of its items.
KEYS: dict[str, dict[str, Any]] = {
    "redundancy": _COMMON
    | {
        "life": LIFE,
        "costs": dict.fromkeys(["acquisition", "preventive", "failure"]),
        "units": None,
        "needed": None,
        "repairs": dict.fromkeys(["cost_growth", "life_factor"]),
    },
    "inspection": _COMMON
    | {
        "defect_rate": _RAMP,
        "detection": _RAMP,
        "delay": LIFE,
        "downtime": _EVENTS,
        "costs": _EVENTS,
        **dict.fromkeys(["fit", "objective", "step", "interval"]),
    },
    "schedule": _COMMON
    | {
        **dict.fromkeys(["mission", "min_reliability", "method", "step", "time_limit"]),
        "components": [{**dict.fromkeys(["name", "subsystem", "cost", "age"]), "life": LIFE}],
    },
    "grouping": _COMMON
    | {
        **dict.fromkeys(["max_replacement_interval", "step"]),
        "components": [
            {
                **dict.fromkeys(["name", "inspect_every", "replace_every"]),
                "defect": LIFE,
                "delay": LIFE,
                "costs": dict.fromkeys(["inspection", "repair", "failure", "replacement"]),
                "setup": dict.fromkeys(["inspection", "replacement"]),
            }
        ],
    },
}
TEXT_KEYS = {"name", "subsystem", "dist", "fit", "objective", "method", "time_unit", "currency"}
_REQUIRED: Any = object()


def check_keys(values: object, tree: Mapping[str, Any], prefix: str = "") -> None:
    """Refuse a key that is not in `tree`, at any depth. Components are checked one by one."""
    for key, value in values.items() if isinstance(values, Mapping) else ():
        if key not in tree:
            raise InputError(f"{prefix}{key}: unknown key; {suggest(str(key), tree)}")
        if isinstance(tree[key], dict):
            check_keys(value, tree[key], f"{prefix}{key}.")


class Section:
    """A mapping in a case, whose values are converted as they are asked for."""

    def __init__(self, values: Mapping[str, Any], prefix: str = "") -> None:
        self.values, self.prefix = values, prefix

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def _get(self, key: str, default: Any, example: str) -> Any:
        if (value := self.values.get(key)) is None and default is _REQUIRED:
            raise InputError(f"{self.prefix}{key}: is missing; add {example}")
        return value

    def number(self, key: str, default: Any = _REQUIRED) -> Any:
        """A finite number, or the `default`."""
        if (value := self._get(key, default, "a number")) is None:
            return default
        if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
            with suppress(ValueError, OverflowError):
                if math.isfinite(result := float(value)):
                    return result
        fix = (
            "; write it with a decimal point and no commas"
            if "," in str(value) and isinstance(value, str)
            else ""
        )
        raise InputError(f"{self.prefix}{key}: must be a finite number, not {value!r:.40}{fix}")

    def interval(self, key: str, default: Any = _REQUIRED) -> Any:
        """A number, or inf for the word "never"."""
        return (
            math.inf if str(self.values.get(key)).lower() == "never" else self.number(key, default)
        )

    def whole(self, key: str, default: int | None) -> Any:
        """A whole number, zero or more."""
        if (value := self.number(key, default)) is not None and (value % 1 or value < 0):
            raise InputError(f"{self.prefix}{key}: must be a whole number, not {value:g}")
        return value if value is None else int(value)

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        """Text, as typed."""
        if (value := self._get(key, default, "it")) is None:
            return default
        if not isinstance(value, str | numbers.Real) or len(str(value)) > 500:
            raise InputError(
                f"{self.prefix}{key}: must be text of up to 500 characters; try quotes around it"
            )
        return str(value)

    def choice(self, key: str, choices: Collection[str], default: Any = _REQUIRED) -> Any:
        """One of the `choices`, in any letter case."""
        value = self._get(key, default, f"one of: {', '.join(choices)}")
        if (word := str(default if value is None else value).strip().lower()) not in choices:
            raise InputError(
                f"{self.prefix}{key}: {value!r:.40} is unknown; {suggest(word, choices)}"
            )
        return word

    def section(self, key: str, required: bool = True) -> "Section":
        """The keys under `key`."""
        value = self._get(
            key, _REQUIRED if required else None, "it, as docs/ describes for this model"
        )
        if not isinstance(value, Mapping | None):
            raise InputError(
                f"{self.prefix}{key}: must be keys and values in braces, not {value!r:.40}"
            )
        return Section(value or {}, f"{self.prefix}{key}.")

    def life(self, key: str) -> Lifetime:
        """A lifetime from its `dist` and parameters. From Python it may be one already."""
        value = self._get(key, _REQUIRED, "one, such as {dist: weibull, shape: 2, scale: 1000}")
        if hasattr(value, "cdf"):
            return as_lifetime(value, self.prefix + key)
        own = self.section(key)
        dist = own.choice("dist", DISTRIBUTIONS)
        for name in LIFE:
            if name in own and name not in ("dist", *PARAMETERS[dist]):
                raise InputError(
                    f"{own.prefix}{name}: dist {dist} takes {' and '.join(PARAMETERS[dist])}"
                )
        values = [own.number(name) for name in PARAMETERS[dist]]
        with within(own.prefix):
            return family_named(dist)(*values)
