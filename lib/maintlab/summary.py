"""Results that read well in a terminal, in a notebook and as JSON."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from html import escape
from textwrap import TextWrapper
from typing import Any, TypeAlias

import numpy as np

from maintlab.text import html_table, plain_table

NOT_A_KEY = {"key": False}
"""Marks a public field that `to_dict` leaves out."""

Part: TypeAlias = str | list[list[str]]
"""A paragraph, or a table whose first row is its header."""


class Caution(str):
    """A paragraph that warns of something that might change the decision."""


def strict_json(value: Any) -> Any:
    """`value` in JSON's own types, with None for never and for what does not apply."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Summary):
        return value.to_dict()
    if isinstance(value, np.generic):
        return strict_json(value.item())
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    items: Mapping[str, Any] = vars(value) if is_dataclass(value) else value
    return {key: strict_json(item) for key, item in items.items()}


def as_text(parts: list[Part]) -> str:
    """Paragraphs and tables for a terminal."""
    wrapper = TextWrapper(100, break_on_hyphens=False, break_long_words=False)
    parts = [f"Warning: {part}" if isinstance(part, Caution) else part for part in parts]
    blocks = (wrapper.fill(part) if isinstance(part, str) else plain_table(part) for part in parts)
    return "\n\n".join(blocks)


def as_html(parts: list[Part]) -> str:
    """Paragraphs and tables for a page, escaped."""

    def block(part: Part) -> str:
        if isinstance(part, Caution):
            return f'<p class="note"><b>Warning:</b> {escape(part)}</p>'
        return f"<p>{escape(part)}</p>" if isinstance(part, str) else html_table(part)

    return "\n".join(map(block, parts))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(ABC):
    """A result whose public fields are its keys. `notes` says what a reader should also know."""

    notes: tuple[str, ...] = ()

    @abstractmethod
    def _parts(self) -> list[Part]:
        """The result in words, with its headline first."""

    def _with_notes(self) -> list[Part]:
        return [*self._parts(), *(f"Note: {note}" for note in self.notes)]

    def to_dict(self) -> dict[str, Any]:
        """The keys that `--json` prints. "Never" is None."""
        public = (each for each in fields(self) if not each.name.startswith("_"))
        keys = [each.name for each in public if each.metadata != NOT_A_KEY]
        keys.sort(key=lambda key: key == "notes")  # last
        return {key: strict_json(getattr(self, key)) for key in keys}

    def __repr__(self) -> str:
        return as_text(self._with_notes())

    def _repr_html_(self) -> str:
        return f'<div class="tex2jax_ignore mathjax_ignore">{as_html(self._with_notes())}</div>'
