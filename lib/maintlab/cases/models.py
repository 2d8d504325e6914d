"""The models that `solve` and `report` offer.

Each has a module of its name in `cases` and `decisions`, and a template. The modules are imported
when a case asks for them, so that no model slows the start of another.
"""

MODELS = (
    "replacement",
    "redundancy",
    "inspection",
    "schedule",
    "grouping",
)
