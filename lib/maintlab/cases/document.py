"""A case file's YAML or JSON as plain values, within limits on its size.

A scalar becomes a number only if that loses nothing. Anything else stays as typed until its key
says what it is, so that `007` can be a name and `1e-3` a number.
"""

import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from maintlab.tables.files import Encoding, read_bytes
from maintlab.validation import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000  # with every alias expanded


def _scalar(event: Any) -> Any:
    if event.style:  # quoted
        return event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    for kind in int, float:
        try:
            if repr(value := kind(event.value)) == event.value and abs(value) < 1e300:
                return value
        except ValueError:
            continue
    return None if event.value in ("", "~", "null", "Null", "NULL") else event.value


class _Builder:
    """Builds from the parser's events, so that a limit stops it before the file is all read."""

    def __init__(self, stream: Iterator[Any]) -> None:
        self.stream = stream
        self.depths: list[int] = []  # of every value so far, with the aliases expanded
        self.anchors: dict[str, tuple[Any, list[int]]] = {}  # a value, and the levels within it

    def _count(self, depths: list[int], line: int) -> None:
        self.depths += depths
        if max(depths) > MAX_DEPTH:
            raise InputError(f"line {line}: nesting is over the limit of {MAX_DEPTH} levels")
        if len(self.depths) > MAX_VALUES:
            raise InputError(
                f"line {line}: with aliases expanded, it is over the limit of {MAX_VALUES:,} values"
            )

    def value(self, event: Any, depth: int = 0) -> Any:
        """The value that starts at `event`."""
        line, before = event.start_mark.line + 1, len(self.depths)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"line {line}: the alias *{event.anchor} has no finished anchor before it"
                )
            value, levels = self.anchors[event.anchor]
            self._count([depth, *(depth + level for level in levels)], line)
            return value
        self._count([depth], line)
        is_scalar = isinstance(event, events.ScalarEvent)
        value = _scalar(event) if is_scalar else self._collection(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, [own - depth for own in self.depths[before:]]
        return value

    def _collection(self, start: Any, depth: int) -> Any:
        """A list or a mapping, from the events up to its end."""
        inner = takewhile(lambda x: not isinstance(x, events.CollectionEndEvent), self.stream)
        items = [(self.value(event, depth + 1), event.start_mark.line + 1) for event in inner]
        is_mapping = isinstance(start, events.MappingStartEvent)
        return _mapping(items) if is_mapping else [item for item, _ in items]


def _mapping(items: list[tuple[Any, int]]) -> dict[str, Any]:
    """From its keys and values in turn, each with its line."""
    own: dict[str, Any] = {}
    for (key, line), (value, _) in zip(items[::2], items[1::2], strict=True):
        if str(key) in own:
            raise InputError(f"line {line}: the key {key!r:.40} is given twice; remove one")
        own[str(key)] = value
    merged = own.pop("<<", [])
    for source in merged if isinstance(merged, list) else [merged]:
        if not isinstance(source, dict):
            raise InputError(
                f"line {items[0][1]}: << must merge keys and values, as in <<: *anchor"
            )
        own = source | own
    return own


def read_document(path: Path) -> tuple[dict[str, Any], list[str]]:
    """A case file's keys, with its name among them; and a note if its encoding was guessed."""
    content = read_bytes(path, MAX_BYTES)
    encoding = Encoding.of(content)
    text = content.decode(encoding.name, "replace").rstrip("\x1a\0")
    note = encoding.doubt(text, content, "save it as UTF-8")
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs
        text = text.replace("\t", " ")
    try:
        stream = iter(YAML(typ="base", pure=True).parse(text))
        starts = (event for event in stream if isinstance(event, events.NodeEvent))
        documents = list(filter(None, (_Builder(stream).value(event) for event in starts)))
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        marks = (getattr(error, name, None) for name in ("context_mark", "problem_mark"))
        lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks if mark))
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        where = f"line {lines}: " if lines else ""
        raise InputError(
            f"{where}broken YAML: {problem}; check the brackets, "
            "quotes and indentation, which must be spaces"
        ) from None
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError("must hold one case, as keys and values such as `model: redundancy`")
    if documents[0].get("name") is None:
        documents[0]["name"] = os.fsencode(path.stem).decode(errors="replace")
    return documents[0], [f"{path.name} is not UTF-8. {note}"] * bool(note)
