"""Guessing, which only ever proposes a declaration, and asks where a table leaves one open.

The steps are those of the questions: what a row is (`rows`), which column plays each role
(`roles`), what the values mean (`values`), and whether a log has faults of its own (`faults`).

A step takes what the user has said, and then what is evident. It stops to ask if the table speaks
against that reading. If the table could honestly be read either way, it asks too, unless a release
would have fitted the table: then it warns, and names the option that settles the doubt.
"""

from collections.abc import Mapping

from maintlab.records.columns import Column, some
from maintlab.records.declaration import Declaration
from maintlab.records.options import Reading
from maintlab.records.proposal import answers, faults, roles, rows, values
from maintlab.records.proposal.draft import Draft
from maintlab.records.questions import Question
from maintlab.tables.table import Table


def propose(
    table: Table, columns: Mapping[str, Column], said: Reading, may_lack_failures: bool = False
) -> Declaration:
    """The one declaration that fits a table and what was `said` of it. Raises a `Question`."""
    draft = Draft(table, columns, said)
    try:
        rows.settle(draft)
        for step in roles.STEPS[draft.layout]:
            step(draft)
        values.settle(draft, may_lack_failures)
    except Question as question:
        rows.refuse_triangle([*columns.values()])
        if draft.layout == "lives" and not said.rows:  # so that was only proposed
            unsettled = Draft(table, columns, said)
            dated = [x for x in answers.events(unsettled) if "date" in x.reading.columns][:3]
            question.answers[6:6] = [*answers.logs(unsettled), *dated]
            question.answers[:0] = answers.with_difference(unsettled)
        raise
    faults.settle(draft)
    roles.warn_of_unread_columns(draft)
    unread = [c.name for c in draft.spare if c.kind != "empty" and c.name not in draft.filtered]
    return Declaration(
        draft.layout,
        {role: column.name for role, column in draft.columns.items()},
        draft.meanings,
        values.other_modes(draft),
        roles.label(draft),
        draft.unfilled,
        said,
        notes=[f"Columns not read: {some(unread, 20)}."] if unread else [],
        warnings=draft.warnings,
    )
