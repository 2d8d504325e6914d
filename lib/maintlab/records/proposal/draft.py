"""A declaration in the making."""

from collections.abc import Mapping

from maintlab.records.columns import Column, find
from maintlab.records.declaration import Meanings
from maintlab.records.options import Reading
from maintlab.records.questions import Answer, answer
from maintlab.tables.table import Table
from maintlab.validation import InputError

# By role: the kinds of content that suit it, and what it holds.
_ROLES = {
    "time": (["number"], "each unit's age"),
    "entry": (["number", "empty"], "the age at which observation began"),
    "count": (["number"], "how many units each row stands for"),
    "lower": (["number", "empty"], "the age at which a unit was last seen working"),
    "upper": (["number", "empty"], "the age by which it had failed"),
    "tested": (["number"], "how many units were looked at"),
    "failures": (["number"], "how many of them had failed"),
    "installed": (["date"], "the date of installation"),
    "removed": (["date", "empty"], "the date of removal"),
    "date": (["date"], "the date of each event"),
    "restored": (["date"], "when the unit ran again"),
    "unit": (["text", "number"], "the unit's name"),
    "event": (["text", "number"], "what happened"),
    "defects": (["number", "empty"], "how many defects an inspection found"),
}


def holds(role: str) -> str:
    """What a role's column holds, in words."""
    return _ROLES[role][1]


def as_role(role: str, column: Column) -> Answer:
    """The answer that gives `column` this role."""
    return answer(f"{column.name} is {holds(role)}", columns={role: column.name})


class Draft:
    """The `columns` that have a role so far, and the `spare` ones that have none.

    `filtered` names the columns that `only` and `skip` look at. Ages `may_be_outages` if they are
    short beside the gaps between the rows' dates. See also `Declaration`.
    """

    def __init__(self, table: Table, columns: Mapping[str, Column], said: Reading) -> None:
        """With the roles that the user has given, and no others."""
        names = {role: find(table, name, role) for role, name in said.columns.items() if name}
        used = [*names.values(), *{find(table, name, "ignore") for name in said.ignore}]
        if twice := [name for name in used if used.count(name) > 1]:
            raise InputError(f"the column {twice[0]} is given two roles; keep one")
        if {"event", "censored"} <= names.keys():
            raise InputError("columns: give event or censored, not both")
        used += [find(table, said.by, "by")] if said.by else []
        self.table, self.said, self.layout = table, said, ""
        self.columns = {role: columns[name] for role, name in names.items()}
        self.spare = [columns[name] for name in columns if name not in used]
        self.filtered = {find(table, name, "skip") for name in (*said.only, *said.skip)}
        self.meanings: Meanings = {}
        self.unfilled: str | None = None
        self.may_be_outages = False
        self.warnings: list[str] = []

    @property
    def event(self) -> Column | None:
        """The column that says what happened, in either sense."""
        return self.columns.get("event") or self.columns.get("censored")

    def is_open(self, *roles: str) -> bool:
        """Whether none of these roles has a column, or is said to have none."""
        return not any(role in self.columns or role in self.said.columns for role in roles)

    def take(self, role: str, column: Column) -> None:
        """Give a spare column a role."""
        self.columns[role] = column
        self.spare.remove(column)

    def reopen(self, *roles: str) -> None:
        """Take these roles from their columns, which become the first spare ones."""
        self.spare[:0] = [self.columns.pop(role) for role in [*self.columns] if role in roles]

    def of_kind(self, *kinds: str) -> list[Column]:
        """The spare columns with this kind of content."""
        return [column for column in self.spare if column.kind in kinds]

    def suiting(self, role: str) -> list[Column]:
        """The spare columns whose content suits a role."""
        return self.of_kind(*_ROLES[role][0])

    def named(self, role: str) -> list[Column]:
        """The column that has a role; or else those whose name and content both suit it."""
        if not self.is_open(role):
            return [self.columns[role]] if role in self.columns else []
        exact = [column for column in self.spare if column.is_called(role)]
        if exact and (role in ("entry", "count") or exact[0].kind in _ROLES[role][0]):
            return exact
        return [column for column in self.suiting(role) if column.role == role]

    def in_whole_table(self, column: Column) -> Column:
        """A column with the rows that `only` and `skip` left out."""
        whole = self.table.whole
        return Column(column.name, whole.columns[column.name], column.dates) if whole else column
