"""A case file's YAML or JSON as plain values, within limits on its size.

A scalar becomes a number only if that loses nothing. Anything else stays as typed until its key
says what it is, so that `007` can be a name and `1e-3` a number.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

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


class _Anchored(NamedTuple):
    value: Any
    size: int  # values, with its own aliases expanded
    height: int


class _Builder:
    """Builds from the parser's events, so that a limit stops it before the file is all read."""

    def __init__(self, stream: Iterator[Any]) -> None:
        self.stream = stream
        self.values = 0
        self.anchors: dict[str, _Anchored] = {}

    def _check_limits(self, line: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"line {line}: nesting is over the limit of {MAX_DEPTH} levels")
        if self.values > MAX_VALUES:
            raise InputError(
                f"line {line}: with aliases expanded, it is over the limit of {MAX_VALUES:,} values"
            )

    def _alias(self, name: str, line: int, depth: int) -> tuple[Any, int]:
        if name not in self.anchors:
            raise InputError(f"line {line}: the alias *{name} has no finished anchor before it")
        anchored = self.anchors[name]
        self.values += anchored.size
        self._check_limits(line, depth + anchored.height)
        return anchored.value, anchored.height

    def _collection(self, start: Any, depth: int) -> tuple[Any, int]:
        items, lines, height = [], [], 0
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            item, levels = self.value(event, depth + 1)
            items.append(item)
            lines.append(event.start_mark.line + 1)
            height = max(height, levels + 1)
        is_mapping = isinstance(start, events.MappingStartEvent)
        return _mapping(items, lines) if is_mapping else items, height

    def value(self, event: Any, depth: int = 0) -> tuple[Any, int]:
        """The value that starts at `event`, and how many levels it has."""
        line, before = event.start_mark.line + 1, self.values
        self.values += 1
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, line, depth)
        self._check_limits(line, depth)
        if isinstance(event, events.ScalarEvent):
            value, height = _scalar(event), 0
        else:
            value, height = self._collection(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(value, self.values - before, height)
        return value, height


def _mapping(items: list[Any], lines: list[int]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    for key, value, line in zip(items[::2], items[1::2], lines[::2], strict=True):
        if str(key) in own:
            raise InputError(f"line {line}: the key {key!r:.40} is given twice; remove one")
        own[str(key)] = value
    merged = own.pop("<<", [])
    for source in merged if isinstance(merged, list) else [merged]:
        if not isinstance(source, dict):
            raise InputError(f"line {lines[0]}: << must merge keys and values, as in <<: *anchor")
        own = source | own
    return own


def read_document(path: Path) -> tuple[dict[str, Any], str]:
    """The keys of a case file, and a note if its encoding was guessed."""
    content = read_bytes(path, MAX_BYTES)
    encoding = Encoding.of(content)
    text = content.decode(encoding.name, "replace").rstrip("\x1a\0")
    note = encoding.doubt(text, content, "save it as UTF-8")
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs
        text = text.replace("\t", " ")
    try:
        stream = iter(YAML(typ="base", pure=True).parse(text))
        starts = (event for event in stream if isinstance(event, events.NodeEvent))
        values = (_Builder(stream).value(event) for event in starts)
        documents = [value for value, _ in values if value]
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
    return documents[0], note
