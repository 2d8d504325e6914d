"""A case: a model's validated inputs, read from keys that name no file."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from maintlab.cases.keys import Section
from maintlab.cases.models import MODELS
from maintlab.cases.sources import AnyFit, Sources
from maintlab.cases.tree import Place, Tree, value_at, with_values


@dataclass
class Case(ABC):
    """What the cases of all models share. A model's subclass adds its `tree` and its inputs."""

    tree: ClassVar[Tree]
    keys: Mapping[str, Any]  # with fitted parameters in place of records
    source: Mapping[str, Any]  # the keys, still naming the files
    files: Mapping[Place, Path]  # by the key that names each
    fits: Mapping[Place, AnyFit]  # by the section that each fills
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        root = Section(self.keys)
        self.model: str = root.choice("model", MODELS)
        self.name: str = root.text("name", "")
        self.time_unit: str = root.text("time_unit", "")
        self.currency: str = root.text("currency", "")
        self.seed = root.whole("seed", 0)
        self.unused: tuple[str, ...] = ()  # a warning for each key or row that has no effect
        self._read(root)

    @abstractmethod
    def _read(self, root: Section) -> None:
        """Set the model's own inputs, from its keys."""

    def _has_no_effect(self, section: Section, key: str, reason: str) -> None:
        """Warn of `key`, if it is given."""
        if key in section:
            self.unused += (f"{section.prefix}{key} has no effect {reason}.",)

    @classmethod
    def read_files(cls, keys: dict[str, Any], sources: Sources) -> dict[str, Any]:
        """`keys`, with what they take from any file that is the model's own to read.

        The lifetimes are among the `sources`' fits by now.
        """
        return keys

    def varied(self, values: Mapping[Place, Any]) -> Self:
        """This case with other values in some places."""
        return replace(self, keys=with_values(self.keys, values), fits={})

    def fitted_files(self) -> dict[AnyFit, str]:
        """Each distinct fit, and the name of its file, with any group."""
        names = {}
        for place, fit in self.fits.items():
            group = value_at(self.source, (*place, "group"))
            table = self.files.get((*place, "fit")) or value_at(self.source, (*place, "fit"))
            names[fit] = table.name + (f" ({group})" if group else "")
        return names

    @property
    def has_no_failure(self) -> bool:
        """Whether some of its records hold no failure, so that no saving can be estimated."""
        return any(not fit.failures for fit in self.fits.values())

    @property
    def is_uncertain(self) -> bool:
        """Whether some fit has an interval on both sides."""
        return any(not getattr(fit, "scale_is_lower_bound", False) for fit in self.fits.values())
