"""The models that `solve` and `report` offer.

Each has a module of its name in `cases` and `decisions`, and a template. The modules are imported
when a case asks for them, so that no model slows the start of another.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maintlab.cases.case import Case

MODELS = (
    "replacement",
    "redundancy",
    "inspection",
    "schedule",
    "grouping",
)


def case_type(model: str) -> "type[Case]":
    """The class that holds this model's inputs."""
    kind: type[Case] = getattr(import_module(f"maintlab.cases.{model}"), f"{model.title()}Case")
    return kind
