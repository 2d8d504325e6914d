"""`maintlab solve`: a plan for a case, or for each row of a sweep."""

import os
from pathlib import Path
from typing import Any

from maintlab.cases.loader import Loader
from maintlab.cases.sweep import Sweep
from maintlab.cli.terminal import ProgressBar, exit_status, json_text, say
from maintlab.decisions import decide, outcomes
from maintlab.numerics import Interrupted
from maintlab.tables.files import TableOptions
from maintlab.text import csv_text
from maintlab.validation import within


def solve(
    case: Path, as_json: bool, sweep: Path | None, by: str | None, **tables: str | None
) -> int:
    """Print the plan, or a table of plans. The status is 1 if any row failed."""
    rows, notes, interrupted = list[dict[str, Any]](), list[str](), False
    with ProgressBar() as progress:
        loader = Loader(case, TableOptions(**tables), progress, by)
        if sweep or loader.grouped:
            varied = Sweep(loader, sweep)
            rows, notes = outcomes.solved_rows(varied, not as_json, progress), varied.notes
            text = json_text(rows) if as_json else csv_text(rows).removesuffix("\n")
        else:
            built = loader.case()
            try:
                with within(loader.prefix):
                    result = decide(built, progress)
            except Interrupted as stop:
                result, interrupted = stop.best, True
            text = json_text(result.to_dict()) if as_json else str(result)
    say(text)
    if interrupted:
        os._exit(130)  # HiGHS may still be at work, and would hold up an orderly exit
    return exit_status(rows, notes)
