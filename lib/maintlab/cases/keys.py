"""How to read one key of a case, with a message that names it."""

import math
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from maintlab.cases.tree import LIFE, PARAMETERS, RECORDS
from maintlab.lifetimes import DISTRIBUTIONS, Lifetime, as_lifetime, family_named
from maintlab.validation import InputError, check, suggest, within

_REQUIRED: Any = object()


class Section:
    """A mapping in a case, whose values are converted as they are asked for."""

    def __init__(self, values: Mapping[str, Any], prefix: str = "") -> None:
        self.values, self.prefix = values, prefix

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def _get(self, key: str, default: Any, example: str) -> Any:
        value = self.values.get(key)
        if value is None and default is _REQUIRED:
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
        has_comma = isinstance(value, str) and "," in value
        fix = "; write it with a decimal point and no commas" if has_comma else ""
        raise InputError(f"{self.prefix}{key}: must be a finite number, not {value!r:.40}{fix}")

    def positive(self, key: str, default: Any = _REQUIRED) -> Any:
        """A number above zero, or the `default`."""
        value = self.number(key, default)
        if key in self:
            check(self.prefix + key, value, positive=True)
        return value

    def interval(self, key: str, default: Any = _REQUIRED) -> Any:
        """A number above zero, or inf for the word "never"."""
        if str(self.values.get(key)).lower() == "never":
            return math.inf
        return self.positive(key, default)

    def numbers(self, key: str) -> list[float]:
        """A list of finite numbers. In a table's cell they are apart by spaces or semicolons."""
        values = self.values[key]
        if isinstance(values, str):
            values = re.split(r"[,;]?\s+|;", values.strip("[] "))
        if isinstance(values, Mapping) or not isinstance(values, Iterable):
            values = [values]
        return [Section({key: "" if x is None else x}, self.prefix).number(key) for x in values]

    def whole(self, key: str, default: int) -> int:
        """A whole number, zero or more."""
        value = self.number(key, default)
        if value % 1 or value < 0:
            raise InputError(f"{self.prefix}{key}: must be a whole number, not {value:g}")
        return int(value)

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
        word = str(default if value is None else value).strip().lower()
        if word not in choices:
            raise InputError(
                f"{self.prefix}{key}: {value!r:.40} is unknown; {suggest(word, choices)}"
            )
        return word

    def section(self, key: str, default: Any = _REQUIRED) -> "Section":
        """The keys under `key`, or the `default` ones."""
        value = self._get(key, default, "it, as docs/ describes for this model")
        if not isinstance(value, Mapping | None):
            raise InputError(
                f"{self.prefix}{key}: must be keys and values in braces, not {value!r:.40}"
            )
        return Section(default if value is None else value, f"{self.prefix}{key}.")

    def components(self) -> Iterator[tuple[str, "Section"]]:
        """Each component's keys, after the words that begin a message about it."""
        items = self.values.get("components")
        if not isinstance(items, list | tuple) or not all(isinstance(x, Mapping) for x in items):
            raise InputError(
                "components: must be a list of components with their keys, or a table's path"
            )
        for position, item in enumerate(items, 1):
            name = item.get("name")
            label = position if name is None else repr(str(name))
            yield f"component {label}: ", Section(item)

    def each_component(self, read: Callable[["Section"], Any]) -> Iterator[Any]:
        """What `read` makes of each component's keys. An error names the component."""
        for prefix, own in self.components():
            with within(prefix):
                yield read(own)

    def life(self, key: str) -> Lifetime:
        """A lifetime from its `dist` and parameters. From Python it may be one already."""
        value = self._get(key, _REQUIRED, "one, such as {dist: weibull, shape: 2, scale: 1000}")
        if hasattr(value, "cdf"):
            return as_lifetime(value, self.prefix + key)
        own = self.section(key)
        dist = own.choice("dist", DISTRIBUTIONS)
        needed = family_named(dist).parameter_names()
        for name in LIFE:
            if name in own and name in RECORDS:
                raise InputError(f"{own.prefix}{name}: says how to read records, so it needs fit")
            if name in own and name not in ("dist", *PARAMETERS[dist]):
                raise InputError(f"{own.prefix}{name}: dist {dist} takes {' and '.join(needed)}")
        values = [own.number(name) for name in PARAMETERS[dist] if name in needed or name in own]
        with within(own.prefix):
            return family_named(dist)(*values)
