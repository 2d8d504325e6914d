"""How a notebook hands values to the batch that runs it."""

import json
import os
from pathlib import Path
from typing import Any

from maintlab.summary import strict_json

LOG = "MAINTLAB_LOG"  # the variable in which a batch names its file


def _plain(value: Any) -> Any:
    """What JSON lacks, such as an array or a date, as a list or as text."""
    is_array = hasattr(value, "tolist")
    return value.tolist() if is_array else str(value)


def hand_over(kind: str, values: dict[str, Any]) -> None:
    """Add a line to the log of the batch that runs this notebook, if one does."""
    if path := os.environ.get(LOG):
        plain = json.loads(json.dumps(values, default=_plain))
        with Path(path).open("a", encoding="ascii") as log:
            log.write(json.dumps([kind, strict_json(plain)]) + "\n")


def record(**values: Any) -> None:
    """Fill this notebook's row of `summary.csv` and of the index, under `maintlab report`.

    Anywhere else it does nothing. A later call adds values, or replaces those of the same name.

    Parameters
    ----------
    **values : number, text, truth value or list
        One for each column. A number that is not finite leaves its cell empty.

    Examples
    --------
    >>> record(best_age=493.05, pays=True)
    """
    hand_over("record", values)
